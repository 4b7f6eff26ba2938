#include "diagnosis/estimate/contest.hpp"

#include "analysis/levels.hpp"
#include "diagnosis/estimate/alignment.hpp"
#include "diagnosis/estimate/bands.hpp"
#include "diagnosis/estimate/blemishes.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// The least margin that an excerpt has, and the most, which is the longest filter's.
constexpr std::int64_t least_margin = 256;
constexpr std::int64_t most_margin = 65536;

bool is_one_lag(const Warp& warp) {
    return warp.slope == 0 && warp.slip == 0;
}

double cost_of_moving(const Model& alignment) {
    const Warp& warp = alignment.warp;
    const bool is_swapped = !std::ranges::is_sorted(alignment.channels, {}, &ChannelMap::source);
    const bool is_uneven =
        std::ranges::any_of(alignment.channels, [](const ChannelMap& map) { return map.lateness != 0; });
    // A filter can shift by a fraction too, and is judged up to the top of the band, so it should win there.
    const bool is_fractional = !warp.is_whole() && warp.slope == 0;
    return (warp.shift != 0 ? 1 : 0) + (is_swapped ? 1.5 : 0) + (is_uneven ? 1.5 : 0) +
           (warp.slip != 0 ? 3 : 0) + (warp.slope != 0 ? 6 : 0) + (is_fractional ? 9 : 0);
}

/// Each window counts by the root of its error, so that one click does not outweigh a quiet fault.
Stretch worst_stretch(const Survey& survey) {
    const std::int64_t frames = excerpt_frames(survey);
    if (survey.frames() <= frames) {
        return {0, survey.frames()};
    }
    const auto windows = static_cast<std::size_t>(frames / Survey::window);
    std::pair<double, std::size_t> worst;
    double sum = 0;
    for (std::size_t end = 0; end < survey.error_energies.size(); ++end) {
        sum += std::sqrt(survey.error_energies[end]) -
               (end < windows ? 0 : std::sqrt(survey.error_energies[end - windows]));
        worst = sum > worst.first && end + 1 >= windows ? std::pair{sum, end + 1 - windows} : worst;
    }
    const std::int64_t start =
        std::min(static_cast<std::int64_t>(worst.second) * Survey::window, survey.frames() - frames);
    return {start, start + frames};
}

bool is_tonal_in(const Clip& clip, Stretch stretch) {
    const AudioBuffer audio = clip.read(stretch.first, stretch.second - stretch.first);
    return Bands(audio.channel(strongest_channel(audio)), clip.rate().as_double()).is_tonal();
}

/// Whether a shift leaves sound without a counterpart. A tone can be shifted until its fault lies there.
bool hides_sound(const Excerpt& excerpt, const Warp& warp) {
    for (std::size_t channel = 0; channel < excerpt.channels() && warp.slope == 0; ++channel) {
        const std::span<const float> actual = excerpt.is(channel);
        const auto [first, end] = excerpt.known_in(channel);
        if (std::max(peak_of(excerpt.part_under({.start = 0, .end = first}, actual)),
                     peak_of(excerpt.part_under({.start = end, .end = warp.shift < 0 ? INT64_MAX : end},
                                                actual))) > peak_of(actual) / 50) {
            return true;
        }
    }
    return false;
}

} // namespace

double interpolation_slack(const Warp& warp) {
    if (warp.is_whole()) {
        return 0;
    }
    return warp.is_other_speed() ? 3e-3 : 1e-4;
}

Contest::Contest(const Survey& survey)
    : survey_(survey),
      stretch_(worst_stretch(survey)),
      is_tonal_(is_tonal_in(survey.golden, stretch_)),
      alignments_(likely_alignments(survey, stretch_)) {
    // On a steady tone, any filter passes for a fractional shift.
    std::erase_if(alignments_, [&](const Model& model) {
        return is_tonal_ && !model.warp.is_whole() &&
               std::abs(model.warp.slope) * static_cast<double>(survey.frames()) < 0.3;
    });
    // Blemishes spoil a fit, and show only against one, so the two take turns.
    fit_all();
    for (int round = 0; round < 2; ++round) {
        std::vector<Blemish> found = find_blemishes();
        if (found.size() <= blemishes_.size()) {
            break;
        }
        blemishes_ = std::move(found);
        fit_all();
    }
}

const Candidate& Contest::best() const {
    return *std::ranges::min_element(candidates_, {}, &Candidate::score);
}

const Candidate& Contest::plainest() const {
    return *std::ranges::min_element(
        candidates_, {}, [](const Candidate& own) { return std::pair{own.family != nullptr, own.score()}; });
}

bool Contest::has_rival(double margin) const {
    const Candidate& winner = best();
    return std::ranges::any_of(candidates_, [&](const Candidate& other) {
        const bool includes_it = other.family == fit_response && winner.family == fit_channel_mix;
        return other.family != nullptr && other.family != winner.family && !includes_it &&
               other.score() < winner.score() + margin;
    });
}

Candidate Contest::with_envelope(Candidate plain) const {
    plain.family = fit_envelope;
    plain.fit = fit_envelope(excerpt_of(plain.alignment, least_margin), plain.levels).fit;
    plain.levels_db = 0;
    return plain;
}

Excerpt Contest::excerpt_of(const Model& alignment, std::int64_t margin) const {
    Excerpt excerpt(survey_, alignment, stretch_, margin);
    leave_out_limits(survey_, excerpt);
    excerpt.leave_out(find_dropouts(excerpt));
    excerpt.leave_out(blemishes_);
    return excerpt;
}

std::vector<Blemish> Contest::find_blemishes() const {
    const auto found_by = [&](const Candidate& candidate) {
        std::vector<Blemish> found =
            Rest(survey_, candidate.alignment, *candidate.fit, stretch_).explanation.blemishes;
        std::erase_if(found, [](const Blemish& blemish) { return blemish.is_dropout; });
        return found;
    };
    // An envelope may win by bending to a repeat, and then hides it.
    const std::vector<Blemish> found = found_by(best());
    return found.empty() && best().family == fit_envelope && best().db > best().levels_db - 30
               ? found_by(plainest())
               : found;
}

void Contest::fit_all() {
    candidates_.clear();
    const auto frames =
        static_cast<double>(std::min(stretch_.second - stretch_.first, survey_.golden.frames().count()));
    for (const Model& alignment : alignments_) {
        const Excerpt excerpt = excerpt_of(alignment, least_margin);
        // An alignment must not win by moving most of the audio out of sight.
        const double share = energy_in(excerpt.known) / frames / static_cast<double>(excerpt.channels());
        const bool is_fair = share >= (alignment.warp.is_other_speed() ? 0.125 : 0.5) &&
                             !(is_tonal_ && hides_sound(excerpt, alignment.warp));
        if (candidates_.empty() || is_fair) {
            Candidate plain{.alignment = alignment,
                            .levels = estimate_levels(excerpt),
                            .cost = cost_of_moving(alignment)};
            plain.fit = fit_of(plain.levels);
            plain.db = plain.levels_db = Misfit(excerpt, plain.fit->predict(excerpt)).db();
            candidates_.push_back(std::move(plain));
        }
    }
    const std::vector<Candidate> kept = promising();
    // Where channels are alike but for a lag, a copy of one passes for a shift of the other.
    if (kept.front().alignment != unmoved().alignment) {
        enter(unmoved(), fit_channel_mix, excerpt_of(unmoved().alignment, least_margin));
    }
    for (const Candidate& plain : kept) {
        fit_families(plain);
    }
}

/// The alignments that are worth more than levels. A small lag may be a filter's own, so unless the audio has
/// clearly moved, the golden is also tried where it is.
std::vector<Candidate> Contest::promising() const {
    const Candidate& closest = *std::ranges::min_element(
        candidates_, {}, [](const Candidate& own) { return own.db + (own.cost / 6); });
    const Candidate& constant = *std::ranges::min_element(candidates_, {}, [](const Candidate& own) {
        return std::pair{!own.alignment.warp.is_whole() || !is_one_lag(own.alignment.warp), own.score()};
    });
    const bool has_moved = (constant.db < unmoved().db - 6 && std::abs(constant.alignment.warp.shift) > 16) ||
                           constant.alignment.channels.front().source != 0;
    std::vector<Candidate> kept{plainest()};
    for (const Candidate* other : {&closest, &constant, has_moved ? &constant : &unmoved()}) {
        const bool has_a_chance = other->db < closest.db + 25 || is_tonal_ ||
                                  (other == &constant && is_one_lag(closest.alignment.warp));
        if (has_a_chance && std::ranges::count(kept, other->alignment, &Candidate::alignment) == 0) {
            kept.push_back(*other);
        }
    }
    std::ranges::stable_sort(kept, {}, &Candidate::cost);
    return kept;
}

void Contest::fit_families(const Candidate& plain) {
    constexpr double exact_db = -100;
    const Warp& warp = plain.alignment.warp;
    const bool may_be_a_phase = is_tonal_ && warp.is_whole() && warp.shift != 0 && std::abs(warp.shift) < 32;
    if (best().db < exact_db || plain.db < in_db(interpolation_slack(warp)) || may_be_a_phase) {
        return;
    }
    const Excerpt excerpt =
        excerpt_of(plain.alignment, std::clamp(survey_.frames(), least_margin, most_margin));
    for (const Family family : {fit_channel_mix, fit_distortion, fit_envelope, fit_response}) {
        if (family != fit_response || (best().db >= exact_db && !has_filter_for(plain))) {
            enter(plain, family, excerpt);
        }
    }
}

void Contest::enter(Candidate plain, Family family, const Excerpt& excerpt) {
    if (RatedFit rated = family(excerpt, plain.levels); rated.fit) {
        plain.family = family;
        plain.fit = std::move(rated.fit);
        plain.db = rated.db;
        plain.cost += family == fit_channel_mix ? 1 : 2;
        candidates_.push_back(std::move(plain));
    }
}

/// A filter can delay by itself, so one that was fitted nearby, or has done well anywhere, will serve.
bool Contest::has_filter_for(const Candidate& plain) const {
    const Warp& warp = plain.alignment.warp;
    return (is_one_lag(warp) && !warp.is_whole()) ||
           std::ranges::any_of(candidates_, [&](const Candidate& other) {
               const bool is_near = is_one_lag(warp) &&
                                    other.alignment.channels == plain.alignment.channels &&
                                    std::abs(other.alignment.warp.shift - warp.shift) <= 16;
               return other.family == fit_response && (is_near || other.db < plain.db - 30);
           });
}

} // namespace tapline::harness
