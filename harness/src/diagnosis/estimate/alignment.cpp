#include "diagnosis/estimate/alignment.hpp"

#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"
#include "diagnosis/estimate/excerpt.hpp"
#include "diagnosis/guesses.hpp"

#include <bit>
#include <map>
#include <numbers>

namespace tapline::harness {
namespace {

/// How much later than a warp says a window of the actual audio is.
struct Match {
    std::int64_t lag = 0;
    double fraction = 0;
    /// The size of the correlation there, from 0 to 1.
    double likeness = 0;
};

/// Flattens the cross-spectrum in part, so that neither a filter nor a loud bass note moves the peak.
void whiten(Spectrum& cross) {
    const std::size_t width = std::max<std::size_t>(1, cross.size() / 512);
    std::vector<double> levels((cross.size() + width - 1) / width);
    for (std::size_t bin = 0; bin < cross.size(); ++bin) {
        levels[bin / width] += std::sqrt(std::norm(cross[bin]));
    }
    const double floor = (std::ranges::max(levels) * 1e-4) + 1e-60;
    std::ranges::for_each(levels, [&](double& level) { level = std::pow(level + floor, -0.7); });
    for (std::size_t bin = 0; bin < cross.size(); ++bin) {
        cross[bin] *= levels[bin / width];
    }
}

/// The scores are those of each place of `actual` in `golden`, which has as many more frames on each side as
/// the lag may be. Of the peaks that reach the share `close` of the highest, as in a tone, the one nearest to
/// 0 is taken.
Match best_match(const std::vector<double>& scores, double close, std::span<const float> actual,
                 std::span<const float> golden) {
    const std::size_t reach = scores.size() / 2;
    const double top = std::abs(std::ranges::max(scores, {}, [](double score) { return std::abs(score); }));
    std::pair<double, std::size_t> best{INFINITY, reach};
    for (std::size_t place = 1; top > 0 && place + 1 < scores.size(); ++place) {
        const double score = std::abs(scores[place]);
        if (score >= close * top && score >= std::abs(scores[place - 1]) &&
            score >= std::abs(scores[place + 1])) {
            best = std::min(best, {std::abs(static_cast<double>(place) - static_cast<double>(reach)), place});
        }
    }
    if (std::isinf(best.first)) {
        return {};
    }
    const std::size_t place = best.second;
    const std::span<const float> under = golden.subspan(place, actual.size());
    const double bend = scores[place - 1] - (2 * scores[place]) + scores[place + 1];
    return {.lag = static_cast<std::int64_t>(reach) - static_cast<std::int64_t>(place),
            .fraction = bend == 0 ? 0 : (scores[place + 1] - scores[place - 1]) / (2 * bend),
            .likeness =
                std::abs(dot(under, actual)) / std::sqrt((dot(under, under) * dot(actual, actual)) + 1e-60)};
}

/// Finds the lag of a long window to a frame, whatever else has happened to it.
Match match_roughly(std::span<const float> actual, std::span<const float> golden) {
    std::vector<double> tapered(actual.size());
    for (std::size_t i = 0; i < actual.size(); ++i) {
        const double place = (static_cast<double>(i) + 0.5) / static_cast<double>(actual.size());
        tapered[i] = actual[i] * std::pow(4 * place * (1 - place), 2);
    }
    const std::size_t size = std::bit_ceil(std::max<std::size_t>(golden.size(), 4));
    Spectrum cross = spectrum_of({golden.begin(), golden.end()}, size);
    std::ranges::transform(cross, spectrum_of(std::move(tapered), size), cross.begin(),
                           [](const auto& was, const auto& is) { return was * std::conj(is); });
    whiten(cross);
    std::vector<double> scores = samples_of(cross);
    scores.resize(golden.size() - actual.size() + 1);
    return best_match(scores, 0.9, actual, golden);
}

/// Finds the lag of a short window that closely resembles the golden, to a fraction of a frame.
Match match_closely(std::span<const float> actual, std::span<const float> golden) {
    // This takes out most of the bass, but less than would leave only noise.
    const auto brightened = [](std::span<const float> samples) {
        std::vector<float> bright(samples.size() - 1);
        std::ranges::transform(samples.subspan(1), samples, bright.begin(),
                               [](float now, float before) { return now - (0.95F * before); });
        return bright;
    };
    std::vector<float> is = brightened(actual);
    const std::vector<float> was = brightened(golden);
    const std::vector<double> scores = likeness(is, was);
    return best_match(scores, 0.97, is, was);
}

using Matcher = Match (*)(std::span<const float>, std::span<const float>);

class Aligner {
public:
    Aligner(const Survey& survey, Stretch stretch)
        : survey_(survey),
          window_(std::min<std::int64_t>(16384, survey.frames())),
          anchor_(loudest_between(stretch.first, stretch.second, window_)),
          channel_(strongest_channel(survey.actual.read(anchor_, window_))),
          source_(channel_) {
        offer({}, straight());
    }

    std::vector<Model> run() {
        const Match best = match_any_source();
        const Warp constant{.shift = static_cast<double>(best.lag)};
        sources_ = survey_.actual.channels() > 1 ? likely_sources(survey_, constant) : straight();
        offer(constant, straight());
        offer(constant, sources_);
        offer_channel_lags(constant);
        offer({.shift = static_cast<double>(onset_of(survey_.actual, survey_.of_actual) -
                                            onset_of(survey_.golden, survey_.of_golden))},
              sources_);
        offer_slip(best.lag);
        if (const std::optional<Warp> followed = follow(constant)) {
            offer(*followed, sources_);
        }
        if (best.likeness < 0.99) {
            offer_speeds();
        }
        return found_;
    }

private:
    std::vector<std::size_t> straight() const {
        std::vector<std::size_t> sources(survey_.actual.channels());
        std::iota(sources.begin(), sources.end(), 0);
        return sources;
    }

    void offer(const Warp& warp, const std::vector<std::size_t>& sources,
               const std::vector<double>& lateness = {}) {
        Model model{.warp = warp};
        for (std::size_t channel = 0; channel < sources.size(); ++channel) {
            model.channels.push_back(
                {.source = sources[channel], .lateness = lateness.empty() ? 0 : lateness[channel]});
        }
        if (std::ranges::count(found_, model) == 0) {
            found_.push_back(std::move(model));
        }
    }

    /// The start of a window of this length around the loudest place between two frames.
    std::int64_t loudest_between(std::int64_t from, std::int64_t to, std::int64_t frames) const {
        const auto first = survey_.energies.begin() + (from / Survey::window);
        const auto loudest =
            std::max_element(first, std::max(first + 1, survey_.energies.begin() + (to / Survey::window)));
        const std::int64_t middle =
            ((loudest - survey_.energies.begin()) * Survey::window) + (Survey::window / 2);
        return std::clamp<std::int64_t>(middle - (frames / 2), 0,
                                        std::max<std::int64_t>(0, survey_.frames() - frames));
    }

    Match match_at(Matcher matcher, const Warp& warp, std::int64_t start, std::int64_t frames,
                   std::int64_t reach) const {
        return matcher(survey_.actual.read(start, frames).channel(channel_),
                       warped(survey_.golden, warp, start - reach, frames + (2 * reach)).channel(source_));
    }

    std::int64_t farthest() const { return std::min<std::int64_t>(57344, survey_.frames() / 2) + 2; }

    /// Matches the loudest channel with its own in the golden or, if that fits poorly, with another.
    Match match_any_source() {
        Match best = match_at(match_roughly, {}, anchor_, window_, farthest());
        std::size_t chosen = channel_;
        for (source_ = 0;
             source_ < std::min<std::size_t>(8, survey_.actual.channels()) && best.likeness < 0.999;
             ++source_) {
            if (const Match other =
                    source_ == channel_ ? Match{} : match_at(match_roughly, {}, anchor_, window_, farthest());
                1 - other.likeness < (1 - best.likeness) / 2) {
                best = other;
                chosen = source_;
            }
        }
        source_ = chosen;
        return best;
    }

    void offer_channel_lags(const Warp& common) {
        const AudioBuffer is = survey_.actual.read(anchor_, window_);
        const AudioBuffer was = survey_.golden.read(anchor_ - farthest(), window_ + (2 * farthest()));
        std::vector<double> lateness(is.channels());
        for (std::size_t channel = 0; channel < lateness.size() && lateness.size() > 1; ++channel) {
            const Match match = match_roughly(is.channel(channel), was.channel(channel));
            lateness[channel] = match.likeness > 0 ? static_cast<double>(match.lag) - common.shift : 0;
        }
        if (std::ranges::min(lateness) != std::ranges::max(lateness)) {
            offer(common, straight(), lateness);
        }
    }

    /// Where the sound first is loud. A steady tone shows its lag nowhere else.
    static std::int64_t onset_of(const Clip& clip, const Survey::Side& side) {
        const AudioBuffer audio = clip.read(0, std::min<FrameCount>(clip.frames(), 1 << 16));
        const std::span<const float> samples = audio.channel(0);
        return std::ranges::find_if(samples, [&](float sample) { return std::abs(sample) > side.peak / 8; }) -
               samples.begin();
    }

    /// Offers a slip if the lag has one value in the early probes and another in the late ones.
    void offer_slip(std::int64_t usual) {
        const std::int64_t frames = std::min<std::int64_t>(survey_.frames(), 2 * Survey::window);
        std::vector<std::pair<std::int64_t, std::int64_t>> lags;
        for (const std::int64_t probe : survey_.probes) {
            const std::int64_t start = std::min(probe, survey_.frames() - frames);
            if (const Match match =
                    match_at(match_roughly, {.shift = static_cast<double>(usual)}, start, frames, 6144);
                match.likeness > 0.7) {
                lags.emplace_back(start, usual + match.lag);
            }
        }
        if (lags.empty() || lags.front().second == lags.back().second) {
            return;
        }
        const std::int64_t before = lags.front().second;
        const std::int64_t after = lags.back().second;
        const auto first_late = std::ranges::find(lags, after, [](const auto& lag) { return lag.second; });
        if (std::ranges::count_if(
                lags, [&](const auto& lag) { return lag.second != before && lag.second != after; }) <= 1) {
            offer({.shift = static_cast<double>(before),
                   .slip = after - before,
                   .slip_frame = frame_of_slip(before, after,
                                               std::max<std::int64_t>(0, (first_late - 1)->first - frames),
                                               first_late->first + frames)},
                  sources_);
        }
    }

    /// The frame up to which the first lag, and after which the second, leave the least error.
    std::int64_t frame_of_slip(std::int64_t before, std::int64_t after, std::int64_t from,
                               std::int64_t to) const {
        const Clip golden = survey_.golden.channel(source_);
        const Clip actual = survey_.actual.channel(channel_);
        const std::int64_t inserted = std::max<std::int64_t>(after - before, 0);
        const AudioBuffer known = golden.read(from - before, 2 * Survey::window);
        const double gain =
            dot(known.channel(0), actual.read(from, known.frames()).channel(0)) / (energy_in(known) + 1e-60);
        const auto errors = [&](std::int64_t start, std::int64_t lag, std::int64_t frames) {
            std::vector<double> left;
            std::ranges::transform(
                actual.read(start, frames).channel(0), golden.read(start - lag, frames).channel(0),
                std::back_inserter(left),
                [&](float is, float was) { return std::sqrt(std::abs(is - (gain * was))); });
            return left;
        };
        std::pair<double, std::int64_t> best{0, from};
        double balance = 0;
        for (std::int64_t start = from; start < to; start += 4 * Survey::window) {
            const std::int64_t frames = std::min(4 * Survey::window, to - start);
            const std::vector<double> early = errors(start, before, frames);
            const std::vector<double> late = errors(start + inserted, after, frames);
            for (std::size_t i = 0; i < early.size(); ++i) {
                balance += early[i] - late[i];
                best = std::min(best, {balance, start + static_cast<std::int64_t>(i) + 1});
            }
        }
        return best.second;
    }

    /// The straight line through measured lags, which are kept by frame.
    static Warp line_through(const std::map<std::int64_t, double>& lags, double first_slope) {
        const auto count = static_cast<double>(lags.size());
        double frames = 0;
        double mean = 0;
        for (const auto& [frame, lag] : lags) {
            frames += static_cast<double>(frame) / count;
            mean += lag / count;
        }
        double spread = 0;
        double along = 0;
        for (const auto& [frame, lag] : lags) {
            spread += std::pow(static_cast<double>(frame) - frames, 2);
            along += (static_cast<double>(frame) - frames) * (lag - mean);
        }
        const double slope =
            spread > 0 ? std::clamp(along / spread, first_slope - 0.02, first_slope + 0.02) : first_slope;
        return {.shift = mean - (slope * frames), .slope = slope};
    }

    /// Measures the lag at growing distances from the anchor, and then again all along the line that this
    /// gives. Returns none if the lags lie on no line.
    std::optional<Warp> follow(Warp warp) const {
        const double first_slope = warp.slope;
        const std::int64_t middle = anchor_ + (window_ / 2);
        std::map<std::int64_t, double> lags;
        const auto measure = [&](std::int64_t frame, std::int64_t frames, std::int64_t reach) {
            const std::int64_t start = frame - (frames / 2);
            const Match match = start < 0 || start + frames > survey_.frames()
                                    ? Match{}
                                    : match_at(match_closely, warp, start, frames, reach);
            if (match.likeness > 0.6) {
                lags[frame] = warp.lag_at(frame) +
                              ((static_cast<double>(match.lag) + match.fraction) * (1 - warp.slope));
            }
        };
        for (std::int64_t away = 0; away < survey_.frames();
             away = std::max<std::int64_t>(256, away * 3 / 2)) {
            for (const std::int64_t frame : {middle + away, middle - away}) {
                measure(frame, away < 4096 ? 512 : 2048, 96);
                warp = lags.empty() ? warp : line_through(lags, first_slope);
            }
        }
        double scatter = 0;
        for (int round = 0; round < 3 && lags.size() >= 4; ++round) {
            lags.clear();
            const std::int64_t parts = std::clamp<std::int64_t>(survey_.frames() / Survey::window, 4, 16);
            for (std::int64_t part = 0; part < parts; ++part) {
                measure(loudest_between(survey_.frames() * part / parts,
                                        survey_.frames() * (part + 1) / parts, 2048) +
                            1024,
                        2048, 16);
            }
            // Windows that a blemish or the golden's end has spoilt lie off the line.
            std::vector<double> misses;
            std::ranges::transform(lags, std::back_inserter(misses), [&](const auto& lag) {
                return std::abs(lag.second - warp.lag_at(lag.first));
            });
            scatter = quantile_of(misses, 0.5);
            std::erase_if(lags, [&](const auto& lag) {
                return std::abs(lag.second - warp.lag_at(lag.first)) > 4 * scatter;
            });
            warp = lags.empty() ? warp : line_through(lags, first_slope);
        }
        return lags.size() < 3 ? std::nullopt : std::optional{tidied(warp, scatter)};
    }

    /// Drops a slope, and a fraction of a frame, that are lost in the scatter of the measured lags.
    Warp tidied(Warp warp, double scatter) const {
        if (std::abs(warp.slope) * static_cast<double>(survey_.frames()) < 0.03 + (8 * scatter)) {
            warp = {.shift = warp.lag_at(survey_.frames() / 2)};
        }
        if (std::abs(warp.shift - std::round(warp.shift)) < 0.04 + (2 * scatter)) {
            warp.shift = std::round(warp.shift);
        }
        return warp;
    }

    void offer_speeds() {
        // Early in the audio, a small error in the speed has not yet moved it far.
        window_ = std::min<std::int64_t>(1024, survey_.frames());
        const auto sound = std::ranges::find_if(
            survey_.energies,
            [most = std::ranges::max(survey_.energies)](double energy) { return energy >= most / 100; });
        const std::int64_t first = (sound - survey_.energies.begin()) * Survey::window;
        anchor_ =
            loudest_between(first, std::min(first + (8 * Survey::window), survey_.frames() / 2), window_);
        std::multimap<double, Warp, std::greater<>> guesses;
        for (const double speed : likely_speeds(survey_)) {
            const Match match = match_at(match_closely, {.slope = 1 - speed}, anchor_, window_, 3584);
            guesses.emplace(match.likeness,
                            Warp{.shift = static_cast<double>(match.lag) * speed, .slope = 1 - speed});
        }
        for (int left = 4; const auto& [likeness, guess] : guesses) {
            if (const std::optional<Warp> followed =
                    likeness > 0.5 && left-- > 0 ? follow(guess) : std::nullopt) {
                offer(*followed, straight());
            }
        }
    }

    const Survey& survey_;
    /// The window that is matched first, and the channels of the actual audio and the golden that are.
    std::int64_t window_;
    std::int64_t anchor_;
    std::size_t channel_;
    std::size_t source_;
    std::vector<std::size_t> sources_;
    std::vector<Model> found_;
};

} // namespace

std::vector<Model> likely_alignments(const Survey& survey, Stretch stretch) {
    return Aligner(survey, stretch).run();
}

} // namespace tapline::harness
