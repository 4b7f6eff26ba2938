#pragma once

#include <tapline/sim/simulator.hpp>

#include <algorithm>
#include <cmath>
#include <random>

namespace tapline {

/// The host time that passes while a clock that runs this much fast counts `own`.
inline std::chrono::nanoseconds in_host_time(std::chrono::nanoseconds own, double drift_ppm) {
    const double gained = static_cast<double>(own.count()) * drift_ppm / (1e6 + drift_ppm);
    return own - std::chrono::nanoseconds{std::llround(gained)};
}

/// A simulated device's time: its frame count, its callbacks' sizes, and when the host sees them.
class VirtualClock {
public:
    VirtualClock(const SimulatorSetup& setup, SampleRate rate)
        : setup_(setup),
          first_rate_(rate),
          rate_(rate),
          random_(setup.seed),
          lap_lateness_(lap_lateness(setup.replay, rate)) {}

    SampleRate first_rate() const { return first_rate_; }
    /// Frames since the start, gaps included, at whatever rate each had.
    SampleTime position() const { return epoch_ + since_epoch_; }
    /// How much audio the client has been asked for, in frames at the first rate. Gaps do not count.
    FrameCount asked() const {
        return asked_before_ + rescale(asked_since_, rate_, first_rate_, Rounding::nearest);
    }
    /// How many more frames at the current rate it takes for `asked` to reach this time.
    FrameCount frames_until(Duration asked_for) const {
        return rescale(asked_for.frames(first_rate_) - asked_before_, first_rate_, rate_, Rounding::nearest) -
               asked_since_;
    }

    /// The next frame's timestamp, without jitter.
    Timestamp ideal() const {
        const std::chrono::nanoseconds own = epoch_time_ + elapsed_at(SampleTime{since_epoch_}, rate_);
        return {position() + setup_.start_time.frame(), in_host_time(own, setup_.drift_ppm) + replay_offset_};
    }

    /// Chooses the size and the host time of the next callback.
    CallbackTiming next(FrameCount shortest, FrameCount longest) {
        CallbackTiming callback{.frames = longest, .host_time = ideal().host_time};
        if (!setup_.replay.empty()) {
            callback = replayed();
        } else {
            callback.frames =
                shortest < longest ? shortest + (random_() % ((longest - shortest).size() + 1)) : longest;
            if (const std::int64_t jitter = setup_.jitter.count(); jitter > 0 && calls_ > 0) {
                callback.host_time += std::chrono::nanoseconds{
                    static_cast<std::int64_t>(random_() % static_cast<std::uint64_t>((2 * jitter) + 1)) -
                    jitter};
            }
        }
        ++calls_;
        callback.host_time = last_ = std::max(callback.host_time, last_);
        return callback;
    }

    void advance(FrameCount frames, bool asked_for) {
        since_epoch_ += frames;
        asked_since_ += asked_for ? frames : 0;
    }

    void change_rate(SampleRate rate) {
        asked_before_ = asked();
        epoch_time_ += elapsed_at(SampleTime{since_epoch_}, rate_);
        epoch_ = position();
        asked_since_ = since_epoch_ = 0;
        rate_ = rate;
    }

private:
    /// How far the recorded clock falls behind its nominal rate over the whole recording. It is fitted by
    /// least squares, since the last callback alone would add its own jitter.
    static std::chrono::nanoseconds lap_lateness(std::span<const CallbackTiming> callbacks, SampleRate rate) {
        double frames = 0;
        double squares = 0;
        double lateness = 0;
        double products = 0;
        SampleTime time;
        for (const CallbackTiming& callback : callbacks) {
            const auto frame = static_cast<double>(time.frame());
            const auto late = static_cast<double>((callback.host_time - elapsed_at(time, rate)).count());
            frames += frame;
            squares += frame * frame;
            lateness += late;
            products += frame * late;
            time += callback.frames;
        }
        const auto count = static_cast<double>(callbacks.size());
        const double slope =
            count < 2 ? 0
                      : ((count * products) - (frames * lateness)) / ((count * squares) - (frames * frames));
        return std::chrono::nanoseconds{std::llround(slope * static_cast<double>(time.frame()))};
    }

    /// A recorded callback is as far from its ideal time as it was in the recording.
    CallbackTiming replayed() {
        const std::size_t index = calls_ % setup_.replay.size();
        if (index == 0) {
            lap_offset_ = lap_lateness_ * static_cast<std::int64_t>(calls_ / setup_.replay.size());
            lap_frames_ = 0;
        }
        const CallbackTiming& recorded = setup_.replay[index];
        replay_offset_ = lap_offset_ + recorded.host_time - elapsed_at(SampleTime{lap_frames_}, first_rate_);
        lap_frames_ += recorded.frames;
        return {.frames = recorded.frames, .host_time = ideal().host_time};
    }

    const SimulatorSetup& setup_;
    SampleRate first_rate_;
    SampleRate rate_;
    /// Only its raw output is used, which is the same in every standard library.
    std::mt19937_64 random_;
    std::chrono::nanoseconds lap_lateness_;
    /// The position and the time at which the rate last changed.
    SampleTime epoch_;
    std::chrono::nanoseconds epoch_time_{0};
    FrameCount since_epoch_;
    FrameCount asked_before_;
    FrameCount asked_since_;
    std::size_t calls_ = 0;
    std::chrono::nanoseconds last_{0};
    std::chrono::nanoseconds replay_offset_{0};
    std::chrono::nanoseconds lap_offset_{0};
    FrameCount lap_frames_;
};

} // namespace tapline
