// A model beats plain levels only if it leaves far less than they and its rivals do. The winner is then
// applied to all of the audio, and what it leaves is named too.

#include "diagnosis/estimate/estimation.hpp"

#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/contest.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// A gain that is closer than this to 1 is not worth naming beside an error that nothing explains.
constexpr double trifling_gain = 0.005;

/// What a rest is. If it is none of these, it is negligible.
struct Reading {
    std::optional<BlockEdges> edges;
    std::optional<Noise> noise;
    bool is_unexplained = false;

    /// Nothing but noise is left.
    bool is_complete() const { return !is_unexplained && !edges; }
};

/// Whether the rest is no more than the model, an interpolator or rounding to 16 bits may leave.
bool is_negligible(const Candidate& candidate, const Rest& rest) {
    const double explained =
        std::min(rest.difference, rest.actual * std::pow(10, (candidate.levels_db + 10) / 10));
    const bool is_the_difference = candidate.family == nullptr && rest.energy > rest.difference / 2;
    return rest.energy <=
           (candidate.fit->slack() * explained) +
               (interpolation_slack(candidate.alignment.warp) * rest.actual) +
               (is_the_difference ? rest.actual * 1e-14 : rest.samples * std::pow(rest.rounding(), 2));
}

/// Beside an error that fills the audio, small causes are more likely to be part of that.
void drop_trifles(Explanation& explanation, const Rest& rest) {
    std::erase_if(explanation.blemishes, [&](const Blemish& blemish) {
        return blemish.is_click() ? blemish.size < 3 * rest.largest_error
                                  : blemish.end - blemish.start < longest_click;
    });
    explanation.clipped_samples =
        explanation.clipped_samples < longest_click ? 0 : explanation.clipped_samples;
    Model& model = explanation.model;
    const bool may_be_filtered = !explanation.estimated.empty() && model.warp.is_whole();
    for (ChannelMap& map : model.channels) {
        map.lateness = may_be_filtered && std::abs(model.warp.shift + map.lateness) < 8 ? -model.warp.shift
                                                                                        : map.lateness;
    }
}

/// Gives channels whose gains or offsets differ only by chance the same ones, so that they are one cause.
void even_out(std::vector<ChannelMap>& channels, const Rest& rest) {
    const double gain_slack = 0.002 + (std::sqrt(rest.energy / rest.actual) / 4);
    const double offset_slack = 1e-5 + (std::sqrt(rest.energy / rest.samples) / 4);
    const ChannelMap first = channels.front();
    for (ChannelMap& map : channels) {
        map.gain = std::abs((map.gain / first.gain) - 1) < gain_slack ? first.gain : map.gain;
        map.offset = std::abs(map.offset - first.offset) < offset_slack ? first.offset : map.offset;
    }
}

/// Whether the explanation is no more than a filter that changes no level by an amount that could be heard.
bool is_faint_filter(const Explanation& explanation) {
    const auto is_audible = [](const auto& figure) {
        return figure.first == "db" && std::abs(figure.second) >= 0.05;
    };
    const auto is_faint = [&](const Cause& cause) { return std::ranges::none_of(cause.figures, is_audible); };
    const auto is_unchanged = [](const ChannelMap& map) { return std::abs(map.gain - 1) < trifling_gain; };
    return explanation.blemishes.empty() && std::ranges::all_of(explanation.estimated, is_faint) &&
           std::ranges::all_of(explanation.model.channels, is_unchanged);
}

bool is_whole_story(const std::optional<Explanation>& found) {
    return found && std::ranges::count(found->estimated, other_cause.name, &Cause::kind) == 0;
}

class Estimator {
public:
    explicit Estimator(const Survey& survey) : survey_(survey), contest_(survey) {}

    std::optional<Explanation> run() const {
        const Candidate chosen = choose();
        std::optional<Explanation> found = explain(chosen);
        // A gain that is constant in the stretch may move elsewhere.
        if (!is_whole_story(found) && contest_.stretch() != whole() && chosen.family == nullptr &&
            chosen.db < -30) {
            const std::optional<Explanation> moving = explain(contest_.with_envelope(chosen));
            return is_whole_story(moving) ? moving : found;
        }
        return found;
    }

private:
    Stretch whole() const { return {0, survey_.frames()}; }

    Rest rest_of(const Candidate& candidate, Stretch stretch) const {
        return {survey_, candidate.alignment, *candidate.fit, stretch};
    }

    /// A slow gain follows much of a stepped parameter, a filter some of a lost state, and a curve the steps
    /// of coarse rounding. This tells whether the levels leave only such a fault.
    bool leaves_a_simpler_fault(const Candidate& plain) const {
        const Rest rest = rest_of(plain, contest_.stretch());
        const std::optional<BlockEdges> edges =
            find_block_edges(rest.specimen.value().excerpt, rest.specimen.value().error);
        return (edges && edges->is_all) || as_coarse_rounding(rest);
    }

    Candidate choose() const {
        const Candidate& winner = contest_.best();
        const Candidate& plain = contest_.plainest();
        if (winner.family == nullptr) {
            return winner;
        }
        const double gained = plain.db - winner.db;
        if (gained < 30 && leaves_a_simpler_fault(without_doubts(plain))) {
            return without_doubts(plain);
        }
        const bool is_alone = !contest_.has_rival(std::min(5.0, gained / 2));
        // A filter was rated on frames that it had not seen, so less is proof enough.
        if (is_alone && gained >= (winner.family == fit_response ? 6 : 10)) {
            return winner;
        }
        // Noise bounds what any model can gain. The one that alone gets down to it is right.
        const Reading reading = read(winner, rest_of(winner, contest_.stretch()));
        const bool is_at_floor = reading.noise && reading.noise->is_steady && !contest_.has_rival(0.7);
        return reading.is_complete() && (is_at_floor || (is_alone && gained >= 5)) ? winner : plain;
    }

    Reading read(const Candidate& candidate, const Rest& rest) const {
        const Warp& warp = candidate.alignment.warp;
        const bool is_precise = candidate.fit->slack() == 0 && warp.is_whole();
        if (is_negligible(candidate, rest)) {
            return {.noise = noise_floor_of(rest, is_precise)};
        }
        if (const std::optional<Noise> rounding = as_coarse_rounding(rest)) {
            return {.noise = rounding};
        }
        // The knots of a gain and the phases of a converter have periods of their own.
        const Rest::Specimen& specimen = rest.specimen.value();
        if (const auto edges = candidate.family == fit_envelope || warp.slope != 0
                                   ? std::nullopt
                                   : find_block_edges(specimen.excerpt, specimen.error)) {
            return {.edges = edges, .noise = noise_floor_of(rest, false)};
        }
        // What another model explains in good part is no noise. A loud error, as of a reverb, is the hardest
        // to tell.
        const double most_gained = rest.energy > rest.actual / 300 ? 2.5 : 5;
        std::optional<Noise> noise =
            contest_.best().db > candidate.db - most_gained ? as_noise(rest, is_precise) : std::nullopt;
        // The edges of blemishes, and the golden's own dither, leave a trace that is not quite noise.
        if (const auto floor = noise ? std::nullopt : noise_floor_of(rest, false);
            floor && rest.energy < 3 * rest.samples * floor->level * floor->level) {
            noise = floor;
        }
        // What a filter misses of a long tail rises and falls with the audio too.
        if (noise && !noise->is_steady && candidate.fit->reach() > 2048) {
            noise.reset();
        }
        return {.noise = noise, .is_unexplained = !noise};
    }

    /// Beside a rest that is not noise, a gain or a small shift may be no more than its likeness to the
    /// audio.
    Candidate without_doubts(Candidate plain) const {
        const Warp& warp = plain.alignment.warp;
        const bool is_slight = warp.shift != 0 && std::abs(warp.shift) < 16 && !warp.is_other_speed();
        if (std::ranges::none_of(plain.levels, &Level::is_exact_in_part) &&
            contest_.unmoved().db - plain.db < (is_slight ? 20 : 7)) {
            plain = contest_.unmoved();
        }
        for (Level& level : plain.levels) {
            const bool is_trifle = std::abs(std::abs(level.gain) - 1) < trifling_gain && level.offset == 0;
            level = (level.is_exact_in_part || level.is_certain) && !is_trifle
                        ? level
                        : Level{.gain = std::copysign(1, level.gain)};
        }
        plain.fit = fit_of(plain.levels);
        return plain;
    }

    /// Whether the candidate explains enough to be named beside a rest that nothing explains.
    bool explains_most(const Candidate& candidate, const Rest& rest) const {
        const double difference =
            std::accumulate(survey_.error_energies.begin(), survey_.error_energies.end(), 0.0);
        // Much that is done to a steady tone is in part like a shift, a gain or a filter.
        if (contest_.is_tonal() &&
            (candidate.alignment != contest_.unmoved().alignment || candidate.family != nullptr ||
             std::ranges::none_of(candidate.levels, &Level::is_exact_in_part))) {
            return false;
        }
        return rest.energy <= difference / 2 &&
               (candidate.family == nullptr || rest.energy <= rest.difference / 3);
    }

    std::optional<Explanation> explain(Candidate candidate) const {
        if (candidate.family == nullptr &&
            !read(candidate, rest_of(candidate, contest_.stretch())).is_complete()) {
            candidate = without_doubts(candidate);
        }
        const Rest rest = rest_of(candidate, whole());
        const Reading reading = read(candidate, rest);
        if (reading.is_unexplained && !explains_most(candidate, rest)) {
            return std::nullopt;
        }
        Explanation explanation = rest.explanation;
        candidate.fit->explain(rest, explanation);
        // A filter that changes only the phase of one steady sine may as well be a shift.
        if (candidate.family == fit_response && explanation.estimated.empty() && contest_.is_tonal()) {
            return std::nullopt;
        }
        // A faint filter that explains only a part, as of a long echo, would name frequencies that mean
        // nothing.
        if (reading.is_unexplained && candidate.family == fit_response &&
            candidate.alignment == contest_.unmoved().alignment && is_faint_filter(explanation)) {
            return std::nullopt;
        }
        // A reverb with a wide image may turn its channels into what is a little more like each other's.
        if (candidate.fit->reach() > 2048 && contest_.unmoved().db - candidate.levels_db < 6) {
            for (std::size_t channel = 0; ChannelMap & map : explanation.model.channels) {
                map.source = channel++;
            }
        }
        even_out(explanation.model.channels, rest);
        if (!reading.is_complete() || (reading.noise && reading.noise->bits > 0)) {
            drop_trifles(explanation, rest);
        }
        if (reading.is_unexplained) {
            explanation.estimated.push_back(unexplained_rest(survey_, rest));
        }
        if (reading.edges) {
            explanation.estimated.push_back(cause_of(*reading.edges, rest));
            std::erase_if(explanation.blemishes,
                          [&](const Blemish& blemish) { return reading.edges->account_for(blemish); });
        }
        if (reading.noise) {
            explanation.estimated.push_back(cause_of(*reading.noise, rest));
        }
        return explanation;
    }

    const Survey& survey_;
    Contest contest_;
};

} // namespace

std::optional<Explanation> estimate(const Survey& survey) {
    constexpr std::int64_t fewest_frames = 512;
    // Models work in floats, whose squares must neither overflow nor vanish.
    const double peak = std::max(survey.of_golden.peak, survey.of_actual.peak);
    if (std::min(survey.frames(), survey.golden.frames().count()) < fewest_frames || peak > 1e6 ||
        peak < 1e-9) {
        return std::nullopt;
    }
    return Estimator(survey).run();
}

} // namespace tapline::harness
