#include "diagnosis/verifying.hpp"

#include "analysis/levels.hpp"

#include <numeric>
#include <utility>

namespace tapline::harness {
namespace {

constexpr std::size_t most_blemishes = 100'000;

/// The energy of smoothed samples around 0.3 of the sample rate, where a filter shows but interpolation does
/// not.
double treble_energy(std::span<const float> smoothed) {
    constexpr std::array weights{1.0F, -8.0F, 28.0F, -56.0F, 70.0F, -56.0F, 28.0F, -8.0F, 1.0F};
    std::vector<float> treble(std::max<std::size_t>(smoothed.size(), 12) - 12);
    for (std::size_t tap = 0; tap < weights.size(); ++tap) {
        for (std::size_t i = 0; i < treble.size(); ++i) {
            treble[i] += weights.at(tap) / 6 * smoothed[i + tap + 2];
        }
    }
    return energy_of(treble);
}

/// Whether a sample equals one of its neighbours.
bool is_held(std::span<const float> samples, std::size_t i) {
    return i > 0 && i + 1 < samples.size() && (samples[i - 1] == samples[i] || samples[i + 1] == samples[i]);
}

class Verifier {
public:
    Verifier(const Survey& survey, const Model& model)
        : survey_(survey),
          found_{.model = model},
          is_whole_(model.warp.is_whole()),
          open_(model.channels.size()),
          last_sound_(model.channels.size(), -1) {}

    /// Checks the next frames. Returns false as soon as something is left unexplained.
    bool take(std::int64_t start, std::int64_t frames) {
        AudioBuffer was = warped(survey_.golden, found_.model.warp, start, frames);
        const AudioBuffer is = survey_.actual.read(start, frames);
        mark_unknown(start, is);
        for (std::size_t channel = 0; channel < is.channels() && holds_; ++channel) {
            const ChannelMap& map = found_.model.channels[channel];
            const std::span<float> expected = was.channel(map.source);
            errors_.resize(expected.size());
            for (std::size_t i = 0; i < expected.size(); ++i) {
                expected[i] = static_cast<float>((map.gain * expected[i]) + map.offset);
                errors_[i] = (is.channel(channel)[i] - expected[i]) * known_[i];
            }
            take_channel(channel, start, expected, is.channel(channel));
        }
        return holds_;
    }

    std::optional<Explanation> finish(std::int64_t frames) {
        for (std::size_t channel = 0; channel < open_.size(); ++channel) {
            close_blemish(channel);
        }
        const bool is_clipping = found_.clipped_samples == 0 || unclipped_ <= longest_click;
        // A short sound that has been replaced altogether must not be called a click.
        const bool is_replaced = click_frames_ > 2 && clicked_energy_ > energy_ / 2;
        if (!holds_ || !is_clipping || is_replaced || !is_convincing() || 2 * unknown_ > frames ||
            click_frames_ > longest_click + (frames / 50)) {
            return std::nullopt;
        }
        found_.blemishes = joined(closed_);
        return found_;
    }

private:
    bool is_convincing() const {
        // With enough blemishes any model fits a short signal, so some samples must really match.
        const Model& model = found_.model;
        const bool is_patched = !closed_.empty() || found_.clipped_samples > 0 || model.warp.slip != 0;
        const bool is_plain =
            model.warp == Warp{} &&
            std::ranges::count(model.channels, 1.0, &ChannelMap::gain) == std::ssize(model.channels);
        // The error that is allowed for interpolation must be far below the difference that is to be
        // explained.
        const double difference =
            std::accumulate(survey_.error_energies.begin(), survey_.error_energies.end(), 0.0);
        const auto is_at_an_end = [&](const Blemish& blemish) {
            return blemish.start < 2 * interpolation_reach ||
                   blemish.end + (2 * interpolation_reach) > survey_.frames();
        };
        return (is_plain || !is_patched || matched_ >= 32) &&
               (is_whole_ || (left_over_ <= difference / 4 && low_left_over_ <= difference / 100 &&
                              treble_left_over_ <= (treble_ / 300) + (energy_ * 1e-7) &&
                              std::ranges::none_of(closed_, is_at_an_end)));
    }

    /// Excludes frames that were inserted or come from outside the golden, since they have nothing to match.
    void mark_unknown(std::int64_t start, const AudioBuffer& actual) {
        const Warp& warp = found_.model.warp;
        const auto is_inside = [&](std::int64_t frame, double margin) {
            const double place = static_cast<double>(frame) - warp.lag_at(frame);
            return place >= margin && place + margin < static_cast<double>(survey_.golden.frames().count());
        };
        const auto is_known = [&](std::int64_t frame) {
            return is_inside(frame, is_whole_ ? 0 : interpolation_reach);
        };
        const std::int64_t end = start + actual.frames().count();
        known_.assign(actual.frames().size(), 1);
        if (is_known(start) && is_known(end - 1) &&
            (warp.slip_frame >= end || warp.slip_frame + std::max<std::int64_t>(warp.slip, 0) < start)) {
            return;
        }
        for (std::int64_t frame = start; frame < end; ++frame) {
            const bool is_inserted = frame >= warp.slip_frame && frame < warp.slip_frame + warp.slip;
            if (const auto i = static_cast<std::size_t>(frame - start); is_inserted || !is_known(frame)) {
                known_[i] = 0;
                unknown_ += frame < survey_.golden.frames() ? 1 : 0;
                // An interpolator rings a little past the ends.
                const float sample = actual.channel(0)[i];
                found_.hides_sound |=
                    !is_inserted &&
                    (is_whole_ ? !is_blank(0, sample)
                               : !is_inside(frame, -3) && std::abs(sample) > survey_.of_actual.peak / 8);
            }
        }
    }

    bool is_blank(std::size_t channel, float sample) const {
        const double offset = found_.model.channels[channel].offset;
        return sample == 0 || (offset != 0 && std::abs(sample - offset) <= survey_.tolerance);
    }

    /// The least error that counts as a fault under a fractional warp, which leaves some error everywhere.
    double loose_limit(std::span<const float> expected, std::span<const float> actual) const {
        double usual = 0;
        for (std::size_t i = 0; i < actual.size(); ++i) {
            usual += actual[i] == 0 ? 0 : std::abs(errors_[i]);
        }
        return std::max(
            {survey_.tolerance, 12 * usual / static_cast<double>(actual.size()), peak_of(expected) / 25});
    }

    void take_channel(std::size_t channel, std::int64_t start, std::span<const float> expected,
                      std::span<const float> actual) {
        const double tolerance = survey_.tolerance;
        const double limit = is_whole_ ? tolerance : loose_limit(expected, actual);
        for (std::size_t i = 0; i < actual.size(); ++i) {
            const double error = std::abs(errors_[i]);
            const bool blank = is_blank(channel, actual[i]);
            const bool is_hushed = !is_whole_ && blank && is_held(actual, i);
            unclipped_ += actual[i] > survey_.ceiling || actual[i] < survey_.floor ? 1 : 0;
            if (error > tolerance && ((actual[i] == survey_.ceiling && errors_[i] < 0) ||
                                      (actual[i] == survey_.floor && errors_[i] > 0))) {
                found_.clipped_samples +=
                    is_whole_ || error > std::max(limit / 8, survey_.of_golden.peak / 200) ? 1 : 0;
                found_.clip_level = std::max<double>(found_.clip_level, std::abs(actual[i]));
                errors_[i] = 0;
            } else if (error > (is_hushed ? survey_.of_golden.peak / 200 : limit)) {
                extend_blemish(channel, start + static_cast<std::int64_t>(i), blank, error);
                errors_[i] = 0;
                open_[channel]->energy += double{expected[i]} * expected[i];
            }
            matched_ += static_cast<int>(!blank && error <= limit && known_[i] > 0);
            energy_ += expected[i] * expected[i] * known_[i];
            last_sound_[channel] = blank ? last_sound_[channel] : start + static_cast<std::int64_t>(i);
        }
        holds_ &= is_whole_ || is_interpolation_error(expected);
    }

    /// Whether the errors are small enough to come from interpolation: under -40 dB, except at the top of the
    /// band.
    bool is_interpolation_error(std::span<const float> expected) {
        const double floor = std::pow(std::max(survey_.tolerance, survey_.of_golden.peak / 3000), 2) *
                             static_cast<double>(expected.size());
        const double whole = energy_of(errors_);
        const double signal = energy_of(expected);
        std::vector<float> low(expected.begin(), expected.end());
        smooth(low);
        smooth(errors_);
        const double low_error = energy_of(errors_);
        left_over_ += whole;
        low_left_over_ += low_error;
        treble_ += treble_energy(low);
        treble_left_over_ += treble_energy(errors_);
        return whole <= (signal / 10) + floor && low_error <= (energy_of(low) / 10'000) + (floor / 10);
    }

    void extend_blemish(std::size_t channel, std::int64_t frame, bool blank, double error) {
        std::optional<Blemish>& blemish = open_[channel];
        const bool stays_silent =
            blemish && blemish->is_dropout && blank && last_sound_[channel] < blemish->end;
        if (!stays_silent && blemish && frame > blemish->end + 8) {
            close_blemish(channel);
        }
        if (!blemish) {
            blemish = {.start = frame, .is_dropout = blank, .channels = {channel}};
        } else if (!stays_silent) {
            blemish->is_dropout = false;
        }
        blemish->end = frame + 1;
        blemish->size = std::max(blemish->size, error);
        holds_ &= blemish->is_dropout || blemish->end - blemish->start <= longest_click;
    }

    void close_blemish(std::size_t channel) {
        if (const std::optional<Blemish> blemish = std::exchange(open_[channel], std::nullopt)) {
            // A blemish that is barely above the tolerance is really part of some noise, so the model fails.
            holds_ &= blemish->size > 10 * survey_.tolerance && closed_.size() < most_blemishes;
            click_frames_ +=
                blemish->is_dropout && blemish->end - blemish->start > 2 ? 0 : blemish->end - blemish->start;
            clicked_energy_ += blemish->is_dropout ? 0 : blemish->energy;
            closed_.push_back(*blemish);
        }
    }

    const Survey& survey_;
    Explanation found_;
    bool is_whole_;
    bool holds_ = true;
    /// For each frame of the present piece, 1 if it can be compared and 0 if not.
    std::vector<float> known_;
    std::vector<float> errors_;
    /// For each channel, the blemish that is still growing and the last frame that was not blank.
    std::vector<std::optional<Blemish>> open_;
    std::vector<std::int64_t> last_sound_;
    std::vector<Blemish> closed_;
    std::int64_t unknown_ = 0;
    std::int64_t unclipped_ = 0;
    std::int64_t click_frames_ = 0;
    std::int64_t matched_ = 0;
    double left_over_ = 0;
    double low_left_over_ = 0;
    double treble_ = 0;
    double treble_left_over_ = 0;
    double energy_ = 0;
    double clicked_energy_ = 0;
};

} // namespace

std::vector<Blemish> joined(std::vector<Blemish> blemishes) {
    std::ranges::sort(blemishes, {}, &Blemish::start);
    std::vector<Blemish> all;
    for (const Blemish& next : blemishes) {
        Blemish* last = all.empty() ? nullptr : &all.back();
        if (last != nullptr && last->is_dropout == next.is_dropout && last->is_click() == next.is_click() &&
            next.start <= last->end) {
            last->end = std::max(last->end, next.end);
            last->size = std::max(last->size, next.size);
            last->channels.insert(next.channels.begin(), next.channels.end());
        } else {
            all.push_back(next);
        }
    }
    return all;
}

std::optional<Explanation> verify(const Survey& survey, const Model& model,
                                  std::span<const Stretch> stretches) {
    constexpr std::int64_t piece = 4096;
    Verifier verifier(survey, model);
    for (const auto& [from, to] : stretches) {
        for (std::int64_t start = from; start < to; start += piece) {
            if (!verifier.take(start, std::min(piece, to - start))) {
                return std::nullopt;
            }
        }
    }
    return verifier.finish(survey.frames());
}

} // namespace tapline::harness
