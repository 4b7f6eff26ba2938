// Every family of models is fitted, under each likely alignment, to the stretch that differs most. A model
// beats plain levels only if it leaves far less than they and its rivals do. The winner is then applied to
// all of the audio, and what it leaves is named too.

#include "diagnosis/estimate/estimation.hpp"

#include "diagnosis/estimate/alignment.hpp"
#include "diagnosis/estimate/blemishes.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

using Family = RatedFit (*)(const Excerpt&, const std::vector<Level>&);

/// A fit under an alignment. Its family is null if it has only levels.
struct Candidate {
    Model alignment;
    Family family = nullptr;
    std::shared_ptr<const Fit> fit;
    std::vector<Level> levels;
    /// The misfit of this fit, and of the levels alone, in decibels.
    double db = 0;
    double levels_db = 0;
    /// How many decibels it must gain to be worth its parameters.
    double cost = 0;

    double score() const { return db + cost; }
};

/// What a rest is. It is negligible if it is none of these.
struct Reading {
    std::optional<BlockEdges> edges;
    std::optional<Noise> noise;
    bool is_unexplained = false;
};

double cost_of(const Model& alignment) {
    const Warp& warp = alignment.warp;
    const bool is_swapped = !std::ranges::is_sorted(alignment.channels, {}, &ChannelMap::source);
    const bool is_uneven =
        std::ranges::any_of(alignment.channels, [](const ChannelMap& map) { return map.lateness != 0; });
    const std::array costs{std::pair{warp.shift != 0, 1.0}, std::pair{!warp.is_whole(), 3.0},
                           std::pair{warp.slope != 0, 3.0}, std::pair{warp.slip != 0, 3.0},
                           std::pair{is_swapped, 1.5},      std::pair{is_uneven, 1.5}};
    return std::accumulate(costs.begin(), costs.end(), 0.0,
                           [](double sum, const auto& cost) { return sum + (cost.first ? cost.second : 0); });
}

/// The share of the audio's energy in which two interpolators may differ.
double interpolation_slack(const Warp& warp) {
    if (warp.is_whole()) {
        return 0;
    }
    return warp.is_other_speed() ? 3e-3 : 1e-4;
}

/// The stretch in which most of the difference lies. Each window counts by its root, so that one click does
/// not outweigh a quiet fault.
Stretch worst_stretch(const Survey& survey) {
    const std::int64_t frames = longest_excerpt(survey.actual.channels());
    if (survey.frames() <= frames) {
        return {0, survey.frames()};
    }
    const auto windows = static_cast<std::size_t>(frames / Survey::window);
    std::pair<double, std::size_t> worst;
    double sum = 0;
    for (std::size_t end = 0; end < static_cast<std::size_t>(survey.frames() / Survey::window); ++end) {
        sum += std::sqrt(survey.error_energies[end]) -
               (end < windows ? 0 : std::sqrt(survey.error_energies[end - windows]));
        worst = sum > worst.first && end + 1 >= windows ? std::pair{sum, end + 1 - windows} : worst;
    }
    const std::int64_t start = static_cast<std::int64_t>(worst.second) * Survey::window;
    return {start, start + frames};
}

class Estimator {
public:
    explicit Estimator(const Survey& survey)
        : survey_(survey),
          stretch_(worst_stretch(survey)),
          alignments_(likely_alignments(survey, stretch_)) {}

    std::optional<Explanation> run() {
        // Blemishes spoil a fit, and show only against one, so the two take turns.
        std::vector<Blemish> blemishes;
        for (int round = 0; round < 3; ++round) {
            fit_all(blemishes);
            if (candidates_.empty()) {
                return std::nullopt;
            }
            std::vector<Blemish> found = rest_of(best(), stretch_).explanation.blemishes;
            std::erase_if(found, [](const Blemish& blemish) { return blemish.is_dropout; });
            if (found.size() <= blemishes.size()) {
                break;
            }
            blemishes = std::move(found);
        }
        for (const Candidate& c : candidates_) {
            if (std::getenv("DBG")) {
                fmt::print(
                    "  shift {:.3f} slope {:.6f} slip {} src {} late {} fam {} db {:.1f} cost {:.1f}\n",
                    c.alignment.warp.shift, c.alignment.warp.slope, c.alignment.warp.slip,
                    c.alignment.channels[0].source, c.alignment.channels.back().lateness,
                    c.family == nullptr          ? "levels"
                    : c.family == fit_response   ? "resp"
                    : c.family == fit_envelope   ? "env"
                    : c.family == fit_distortion ? "dist"
                                                 : "mix",
                    c.db, c.cost);
            }
        }
        const Candidate chosen = choose();
        if (std::optional<Explanation> found = explain(chosen)) {
            return found;
        }
        // A gain that is constant in the stretch may move elsewhere.
        const bool is_long = stretch_.second - stretch_.first < survey_.frames();
        return is_long && chosen.family == nullptr ? explain_as_envelope(chosen) : std::nullopt;
    }

private:
    Excerpt excerpt_of(const Model& alignment, std::span<const Blemish> blemishes,
                       std::int64_t margin) const {
        Excerpt excerpt(survey_, alignment, stretch_, margin);
        leave_out_suspects(survey_, excerpt);
        excerpt.leave_out(blemishes);
        return excerpt;
    }

    Rest rest_of(const Candidate& candidate, Stretch stretch) const {
        return {survey_, candidate.alignment, *candidate.fit, stretch};
    }

    const Candidate& best() const { return *std::ranges::min_element(candidates_, {}, &Candidate::score); }

    void fit_all(std::span<const Blemish> blemishes) {
        candidates_.clear();
        for (const Model& alignment : alignments_) {
            const Excerpt excerpt = excerpt_of(alignment, blemishes, 256);
            const double least = static_cast<double>(std::min(stretch_.second - stretch_.first,
                                                              survey_.golden.frames().count())) /
                                 (alignment.warp.is_other_speed() ? 8 : 2);
            if (energy_in(excerpt.known) >= least * static_cast<double>(excerpt.channels())) {
                Candidate plain{
                    .alignment = alignment, .levels = estimate_levels(excerpt), .cost = cost_of(alignment)};
                plain.fit = fit_of(plain.levels);
                plain.db = plain.levels_db = Misfit(excerpt, plain.fit->predict(excerpt)).db();
                candidates_.push_back(std::move(plain));
            }
        }
        for (const Candidate& plain : promising()) {
            fit_families(plain, blemishes);
        }
    }

    /// The alignments that are worth more than levels. A small lag may be a filter's own, so unless the audio
    /// has clearly moved, the golden is also tried where it is.
    std::vector<Candidate> promising() const {
        const Candidate& unmoved = candidates_.front();
        std::vector<Candidate> kept{plainest()};
        const auto is_constant = [](const Candidate& plain) { return plain.alignment.warp.is_whole() && plain.alignment.warp.slip == 0; };
        const Candidate& closest = *std::ranges::min_element(candidates_, {}, [](const Candidate& plain) { return plain.db + (plain.cost / 6); });
        const Candidate& constant = *std::ranges::min_element(candidates_, {}, [&](const Candidate& plain) { return std::pair{!is_constant(plain), plain.score()}; });
        const bool has_moved = constant.db < unmoved.db - 6 && std::abs(constant.alignment.warp.shift) > 16;
        for (const Candidate* other : {&closest, &constant, has_moved ? &constant : &unmoved}) {
            if (std::ranges::count(kept, other->alignment, &Candidate::alignment) == 0 && other->db < closest.db + 25) {
                kept.push_back(*other);
            }
        }
        std::ranges::stable_sort(kept, {}, &Candidate::cost);
        return kept;
    }

    void fit_families(const Candidate& plain, std::span<const Blemish> blemishes) {
        constexpr double exact_db = -100;
        const Warp& warp = plain.alignment.warp;
        if (best().db < exact_db || plain.db < in_db(interpolation_slack(warp))) {
            return;
        }
        const Excerpt excerpt = excerpt_of(plain.alignment, blemishes, std::clamp<std::int64_t>(survey_.frames(), 256, 65536));
        for (const Family family : {fit_channel_mix, fit_distortion, fit_envelope, fit_response}) {
            const bool is_needless = family == fit_response && (best().db < exact_db || has_filter_for(plain));
            if (RatedFit rated = is_needless ? RatedFit{} : family(excerpt, plain.levels); rated.fit) {
                Candidate& candidate = candidates_.emplace_back(plain);
                candidate.family = family;
                candidate.fit = std::move(rated.fit);
                candidate.db = rated.db;
                candidate.cost += family == fit_channel_mix ? 1 : 2;
            }
        }
    }

    /// A filter can delay by itself, so one that was fitted nearby, or has done well anywhere, will serve.
    bool has_filter_for(const Candidate& plain) const {
        const Warp& warp = plain.alignment.warp;
        const bool is_constant = warp.slope == 0 && warp.slip == 0;
        return (is_constant && !warp.is_whole()) || std::ranges::any_of(candidates_, [&](const Candidate& other) {
            const bool is_near = is_constant && other.alignment.channels == plain.alignment.channels &&
                                 std::abs(other.alignment.warp.shift - warp.shift) <= 16;
            return other.family == fit_response && (is_near || other.db < plain.db - 30);
        });
    }

    /// The best candidate with only levels. Unless it is clearly better than no alignment, that is taken.
    Candidate plainest() const {
        const Candidate& first = candidates_.front();
        const Candidate* found = &first;
        for (const Candidate& candidate : candidates_) {
            found = candidate.family == nullptr && candidate.score() < found->score() ? &candidate : found;
        }
        return *found;
    }

    /// Whether a model of another family does about as well, so that neither can be trusted.
    bool has_rival(const Candidate& winner) const {
        return std::ranges::any_of(candidates_, [&](const Candidate& other) {
            const bool is_within = other.family == fit_response && winner.family == fit_channel_mix;
            return other.family != nullptr && other.family != winner.family && !is_within &&
                   other.score() < winner.score() + std::min(5.0, (winner.levels_db - winner.db) / 2);
        });
    }

    Candidate choose() const {
        const Candidate& winner = best();
        const Candidate plain = plainest();
        if (winner.family == nullptr) {
            return winner;
        }
        const double gained = plain.db - winner.db;
        // A slow gain follows much of a stepped parameter, and a filter some of a lost state.
        if (gained < 30) {
            const Rest rest = rest_of(plain, stretch_);
            if (const auto edges =
                    find_block_edges(rest.specimen.value().excerpt, rest.specimen.value().error);
                edges && edges->is_all) {
                return plain;
            }
        }
        if (has_rival(winner)) {
            return plain;
        }
        if (gained >= 10) {
            return winner;
        }
        const Reading reading = read(winner, rest_of(winner, stretch_));
        const bool is_complete = !reading.is_unexplained && !reading.edges;
        return is_complete && (gained >= 5 || (reading.noise && reading.noise->is_steady)) ? winner : plain;
    }

    Reading read(const Candidate& candidate, const Rest& rest) const {
        const Fit& fit = *candidate.fit;
        const bool is_interpolated = !candidate.alignment.warp.is_whole();
        const bool is_precise = fit.is_precise() && !is_interpolated;
        const double rounding =
            rest.samples * std::pow(std::min(1.37e-5, std::sqrt(rest.actual / rest.samples) / 1000), 2);
        const double explained =
            std::min(rest.difference, rest.actual * std::pow(10, (candidate.levels_db + 10) / 10));
        const bool is_alone = candidate.family == nullptr && rest.energy > rest.difference / 2;
        if (rest.energy <= (fit.slack() * explained) +
                               (interpolation_slack(candidate.alignment.warp) * rest.actual) +
                               (is_alone ? 0 : rounding)) {
            return {.noise = noise_floor_of(rest, is_precise)};
        }
        // The knots of a gain have a period of their own.
        const Rest::Specimen& specimen = rest.specimen.value();
        if (const auto edges = candidate.family == fit_envelope
                                   ? std::nullopt
                                   : find_block_edges(specimen.excerpt, specimen.error)) {
            return {.edges = edges, .noise = noise_floor_of(rest, false)};
        }
        // What another model explains in good part is no noise.
        const std::optional<Noise> noise = best().db > candidate.db - 5 ? as_noise(rest) : std::nullopt;
        return {.noise = noise, .is_unexplained = !noise};
    }

    /// Beside a rest that is not noise, a gain or a small shift may be no more than its likeness to the
    /// audio.
    Candidate without_doubts(Candidate plain) const {
        const Candidate& unmoved = candidates_.front();
        const Warp& warp = plain.alignment.warp;
        const double gained = unmoved.db - plain.db;
        const bool is_slight = std::abs(warp.shift) < 16 && !warp.is_other_speed();
        const bool is_exact_in_part =
            std::ranges::any_of(plain.levels, [](const Level& level) { return level.is_exact_in_part; });
        if (!is_exact_in_part && gained < (is_slight ? 20 : 8)) {
            plain = unmoved;
        }
        for (Level& level : plain.levels) {
            if (!level.is_exact_in_part) {
                level = {.gain = level.is_certain ? level.gain : 1,
                         .offset = level.is_certain ? level.offset : 0};
            }
        }
        plain.fit = fit_of(plain.levels);
        return plain;
    }

    std::optional<Explanation> explain(Candidate candidate) const {
        const Stretch whole{0, survey_.frames()};
        std::optional<Rest> rest = rest_of(candidate, stretch_);
        Reading reading = read(candidate, *rest);
        const bool is_doubtful = candidate.family == nullptr && (reading.is_unexplained || reading.edges);
        candidate = is_doubtful ? without_doubts(candidate) : candidate;
        if (is_doubtful || stretch_ != whole) {
            rest.reset();
            reading = read(candidate, rest.emplace(rest_of(candidate, whole)));
        }
        Explanation explanation = rest->explanation;
        candidate.fit->explain(*rest, explanation);
        even_out(explanation.model.channels, *rest);
        if (reading.is_unexplained) {
            const double difference =
                std::accumulate(survey_.error_energies.begin(), survey_.error_energies.end(), 0.0);
            if (rest->energy > difference / 2 ||
                (candidate.family != nullptr && rest->energy > rest->difference / 4)) {
                return std::nullopt;
            }
            explanation.estimated.push_back(unexplained_rest(survey_, *rest));
        }
        if (reading.edges) {
            explanation.estimated.push_back(cause_of(*reading.edges, *rest));
            // A block that starts from nothing is silent for a moment.
            std::erase_if(explanation.blemishes, [&](const Blemish& blemish) { return reading.edges->account_for(blemish); });
        }
        if (reading.noise) {
            explanation.estimated.push_back(cause_of(*reading.noise, *rest));
        }
        return explanation;
    }

    std::optional<Explanation> explain_as_envelope(Candidate candidate) const {
        candidate.family = fit_envelope;
        candidate.fit = fit_envelope(excerpt_of(candidate.alignment, {}, 256), candidate.levels).fit;
        candidate.levels_db = 0;
        return explain(candidate);
    }

    /// Gives channels whose gains or offsets differ only by chance the same ones, so that they are one cause.
    static void even_out(std::vector<ChannelMap>& channels, const Rest& rest) {
        const double gain_slack = 0.002 + (std::sqrt(rest.energy / rest.actual) / 4);
        const double offset_slack = 1e-5 + (std::sqrt(rest.energy / rest.samples) / 4);
        for (ChannelMap& map : channels) {
            const ChannelMap& first = channels.front();
            map.gain = std::abs((map.gain / first.gain) - 1) < gain_slack ? first.gain : map.gain;
            map.offset = std::abs(map.offset - first.offset) < offset_slack ? first.offset : map.offset;
        }
    }

    const Survey& survey_;
    Stretch stretch_;
    std::vector<Model> alignments_;
    /// The first has only levels, and moves nothing.
    std::vector<Candidate> candidates_;
};

} // namespace

std::optional<Explanation> estimate(const Survey& survey) {
    constexpr std::int64_t fewest_frames = 512;
    if (std::min(survey.frames(), survey.golden.frames().count()) < fewest_frames) {
        return std::nullopt;
    }
    return Estimator(survey).run();
}

} // namespace tapline::harness
