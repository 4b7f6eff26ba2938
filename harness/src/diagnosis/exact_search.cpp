// Models are guessed from a few windows and tried on an excerpt. The cheapest one that then holds for every
// sample wins.

#include "diagnosis/exact_search.hpp"

#include "analysis/levels.hpp"
#include "analysis/measures.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/fitting.hpp"
#include "diagnosis/guesses.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <ranges>

namespace tapline::harness {
namespace {

/// For each actual channel, the golden's channel that it comes from.
using Sources = std::vector<std::size_t>;

/// The frame at which the sound first or last is loud. Unlike its very edge, an interpolator's ringing does
/// not move this.
std::int64_t edge_of(const Clip& clip, const Survey::Side& side, bool is_start) {
    const std::int64_t start = is_start ? side.first_change : side.last_change + 1 - Survey::window;
    const AudioBuffer audio = clip.read(start, Survey::window);
    const std::span<const float> samples = loudest_channel(audio.view());
    const auto is_loud = [level = peak_of(samples) / 4](float sample) { return std::abs(sample) > level; };
    return start + (is_start ? std::ranges::find_if(samples, is_loud) - samples.begin()
                             : samples.rend() - std::ranges::find_if(std::views::reverse(samples), is_loud));
}

/// Tries ever more complex models: levels alone, then a constant shift, then a slip or a drift.
class Search {
public:
    explicit Search(const Survey& survey)
        : survey_(survey), whole_{{0, survey.frames()}}, excerpt_(choose_excerpt()) {
        Sources straight(survey.actual.channels());
        std::iota(straight.begin(), straight.end(), 0);
        orders_ = {straight, straight.size() == 2 ? Sources{1, 0} : likely_sources(survey, {})};
    }

    std::optional<Explanation> run() {
        for (const Sources& order : orders_) {
            consider(fit_levels(survey_, {}, order));
        }
        // No explanation can be cheaper than a single fault that moves nothing, so the search may end here.
        if (std::optional<Explanation> found = settle(1)) {
            return found;
        }
        for (const Sources& order : orders_) {
            guess_shifts(order);
        }
        if (std::optional<Explanation> found = settle(1.4)) {
            return found;
        }
        for (const Sources& order : orders_) {
            guess_changing_lags(order);
        }
        return settle(INFINITY);
    }

private:
    std::vector<Stretch> choose_excerpt() const {
        if (survey_.frames() <= 1 << 17) {
            return whole_;
        }
        std::set<std::int64_t> starts(survey_.probes.begin(), survey_.probes.end());
        starts.insert({0, survey_.last_difference - 1000, survey_.frames() - (2 * Survey::window),
                       *survey_.first_difference - 1000});
        std::vector<Stretch> stretches;
        stretches.reserve(starts.size());
        for (const std::int64_t start : starts) {
            stretches.emplace_back(std::max(start, stretches.empty() ? 0 : stretches.back().second),
                                   std::min(start + (2 * Survey::window), survey_.frames()));
        }
        return stretches;
    }

    /// Shifting a periodic signal by whole periods can push its faults past the end of the golden. So only
    /// the smallest shift that fits may leave sound uncompared.
    bool hides_faults(const Explanation& explanation) const {
        return explanation.hides_sound && std::abs(explanation.model.warp.shift) > least_fitting_shift_ + 1.5;
    }

    /// A simpler explanation costs less. The cost is mainly the number of its causes.
    double cost_of(const Explanation& explanation) const {
        const Warp& warp = explanation.model.warp;
        double cost = (warp.is_whole() ? 0 : 0.3) + (explanation.hides_sound ? 0.35 : 0);
        for (const CauseKind* kind : cause_kinds()) {
            for (std::size_t left = kind->causes_in(survey_, explanation).size(); left > 0; --left) {
                cost += kind->cost;
            }
        }
        return cost + (warp.slip == 0 ? 0 : 0.01) +
               ((std::abs(warp.shift) + static_cast<double>(std::abs(warp.slip))) * 1e-12);
    }

    /// On a steady sine, any filter looks like a gain and a fractional shift, so such a model proves nothing.
    bool could_be_a_filter(const Model& model) const {
        const auto is_scaled = [&](const ChannelMap& map) {
            return std::abs(map.gain) != 1 || map.gain != model.channels.front().gain;
        };
        if (model.warp.slope != 0 || model.warp.is_whole() ||
            std::ranges::none_of(model.channels, is_scaled)) {
            return false;
        }
        const Clip loudest =
            survey_.golden.part(std::max<std::int64_t>(0, loudest_probe() - std::llround(model.warp.shift)),
                                survey_.probe_frames());
        const std::optional<Tone> tone =
            measure_tone(loudest.channel(std::ranges::find_if(model.channels, is_scaled)->source));
        return tone && tone->thd_n < 0.03;
    }

    bool fits_a_probe(const Model& model) const {
        Sources order;
        std::ranges::transform(model.channels, std::back_inserter(order), &ChannelMap::source);
        return fits_a_probe(model.warp, order, 1e-3);
    }

    bool fits_a_probe(const Warp& warp, const Sources& order, double most_unexplained) const {
        return std::ranges::any_of(survey_.probes, [&](std::int64_t probe) {
            return std::ranges::any_of(
                fit_window(survey_, warp, order, probe, survey_.probe_frames()),
                [&](const LineFit& line) { return !line.is_flat && line.unexplained < most_unexplained; });
        });
    }

    void consider(const std::optional<Model>& model) {
        if (model && model->warp.slope == 0 && std::abs(model->warp.shift) < least_fitting_shift_ &&
            fits_a_probe(*model)) {
            least_fitting_shift_ = std::abs(model->warp.shift);
        }
        if (!model || could_be_a_filter(*model)) {
            return;
        }
        if (const std::optional<Explanation> found = verify(survey_, *model, excerpt_)) {
            candidates_.emplace(cost_of(*found), *found);
        }
    }

    /// Returns the cheapest candidate that costs at most `most` and holds for the whole signal.
    std::optional<Explanation> settle(double most) {
        while (!candidates_.empty() && candidates_.begin()->first <= most) {
            Explanation candidate = candidates_.extract(candidates_.begin()).mapped();
            if (hides_faults(candidate)) {
                continue;
            }
            if (excerpt_ == whole_) {
                return candidate;
            }
            // Each pass reads a long file in full, so only three are made.
            if (std::optional<Explanation> found =
                    passes_++ < 3 ? verify(survey_, candidate.model, whole_) : std::nullopt) {
                return found;
            }
        }
        return std::nullopt;
    }

    std::int64_t loudest_probe() const {
        return std::ranges::max(survey_.probes, {}, [&](std::int64_t probe) {
            return survey_.energies[static_cast<std::size_t>(probe / Survey::window)];
        });
    }

    /// The lags suggested by the probes and the edges of the sound, at its start or at its end.
    std::set<std::int64_t> lags_near(bool is_start, const Sources& order) {
        auto [lags, is_new] = lags_.try_emplace({is_start, order});
        if (is_new) {
            const std::int64_t edge = is_start
                                          ? survey_.of_actual.first_change - survey_.of_golden.first_change
                                          : survey_.of_actual.last_change - survey_.of_golden.last_change;
            lags->second = {0, edge - 1, edge, edge + 1,
                            is_start ? 0 : (survey_.actual.frames() - survey_.golden.frames()).count()};
            const std::int64_t loud_edge = edge_of(survey_.actual, survey_.of_actual, is_start) -
                                           edge_of(survey_.golden, survey_.of_golden, is_start);
            lags->second.insert({loud_edge - 1, loud_edge + 1});
            const std::vector<std::int64_t>& probes = survey_.probes;
            const std::size_t inward = std::min<std::size_t>(2, probes.size() - 1);
            for (const std::int64_t probe :
                 is_start ? std::set{probes.front(), probes[inward], loudest_probe()}
                          : std::set{probes.back(), probes[probes.size() - 1 - inward]}) {
                const std::vector<std::int64_t> found = likely_lags(survey_, order, probe);
                lags->second.insert(found.begin(), found.end());
            }
        }
        return lags->second;
    }

    void guess_shifts(const Sources& order) {
        std::set<std::int64_t> lags = lags_near(true, order);
        lags.merge(lags_near(false, order));
        std::set<std::int64_t> tried;
        for (const std::int64_t lag : lags) {
            const Warp warp{.shift = static_cast<double>(lag)};
            consider(lag == 0 ? std::nullopt : fit_levels(survey_, warp, order));
            std::optional<Warp> between =
                refine_shift(survey_, warp, order, loudest_probe(), survey_.probe_frames());
            if (!between || !tried.insert(std::llround(between->shift * 20)).second) {
                continue;
            }
            if (const double whole = std::round(between->shift); std::abs(between->shift - whole) < 0.002) {
                consider(lags.contains(std::llround(whole)) ? std::nullopt
                                                            : fit_levels(survey_, {.shift = whole}, order));
                // A converter may delay by whole frames and still interpolate, so try it as a fractional
                // shift too.
                between->shift = whole == 0 ? 0 : whole + 1e-6;
            }
            consider(between->shift == 0 ? std::nullopt : fit_levels(survey_, *between, order));
        }
    }

    /// Keeps the lag 0, and the lags at which some probe fits exactly.
    std::vector<std::int64_t> fitting_lags(const std::set<std::int64_t>& lags, const Sources& order) const {
        std::vector<std::int64_t> kept;
        std::ranges::copy_if(lags, std::back_inserter(kept), [&](std::int64_t lag) {
            return lag == 0 || fits_a_probe({.shift = static_cast<double>(lag)}, order, 1e-5);
        });
        return kept;
    }

    void guess_changing_lags(const Sources& order) {
        const std::set<std::int64_t> early = lags_near(true, order);
        std::set<std::int64_t> late = lags_near(false, order);
        const std::int64_t more = (survey_.actual.frames() - survey_.golden.frames()).count();
        std::ranges::for_each(early, [&](std::int64_t lag) { late.insert(lag + more); });
        const std::vector<std::int64_t> afterwards = fitting_lags(late, order);
        std::multimap<std::int64_t, std::pair<std::int64_t, std::int64_t>> slips;
        for (const std::int64_t before : fitting_lags(early, order)) {
            for (const std::int64_t after : afterwards) {
                slips.insert(
                    {(std::abs(before) * 4) + (after - before == more ? 0 : std::abs(after - before)),
                     {before, after}});
            }
        }
        for (int left = excerpt_ == whole_ ? 24 : 4; const auto& [size, lags] : slips) {
            consider(lags.first != lags.second && left-- > 0
                         ? place_slip(survey_, lags.first, lags.second, order)
                         : std::nullopt);
        }
        std::set<std::pair<std::int64_t, std::int64_t>> tried;
        for (const std::int64_t lag : early) {
            if (const std::optional<Warp> warp = follow_drift(survey_, static_cast<double>(lag), order);
                warp &&
                tried.emplace(std::llround(warp->shift * 20), std::llround(warp->slope * 1e6)).second) {
                consider(fit_levels(survey_, *warp, order));
            }
        }
    }

    const Survey& survey_;
    std::vector<Stretch> whole_;
    std::vector<Stretch> excerpt_;
    std::set<Sources> orders_;
    std::map<std::pair<bool, Sources>, std::set<std::int64_t>> lags_;
    /// The explanations that hold on the excerpt, by their cost there.
    std::multimap<double, Explanation> candidates_;
    double least_fitting_shift_ = INFINITY;
    int passes_ = 0;
};

} // namespace

std::optional<Explanation> explain_exactly(const Survey& survey) {
    return Search(survey).run();
}

} // namespace tapline::harness
