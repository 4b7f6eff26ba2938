#include "alsa/card_clock.hpp"

#include <utility>

namespace tapline::programs {

CardClock::CardClock(const SimulatorSetup& setup, SampleRate rate,
                     std::optional<std::pair<FrameCount, FrameCount>> steps)
    : setup_(setup), rate_(rate), steps_(std::move(steps)), callbacks_(setup, rate) {
    if (steps_) {
        take_step();
        take_step();
    }
}

void CardClock::take_step() {
    position_ += current_.frames;
    current_ = std::exchange(next_, callbacks_.next(steps_->first, steps_->second));
    callbacks_.advance(next_.frames, true);
}

Time CardClock::smooth_time(SampleTime frame) const {
    return in_host_time(elapsed_at(frame, rate_), setup_.drift_ppm);
}

SampleTime CardClock::position_at(Time now) {
    if (steps_) {
        while (next_.host_time <= now) {
            take_step();
        }
        return position_;
    }
    const double estimate =
        std::chrono::duration<double>(now).count() * rate_.as_double() * (1 + (setup_.drift_ppm / 1e6));
    position_ = std::max(position_, SampleTime{static_cast<std::int64_t>(estimate) - 2});
    while (smooth_time(position_ + 1) <= now) {
        position_ += 1;
    }
    return position_;
}

SampleTime CardClock::next_free_frame(Time now) const {
    return steps_ && now > current_.host_time ? position_ + current_.frames : position_;
}

Time CardClock::next_look(SampleTime frame) const {
    return steps_ ? next_.host_time : smooth_time(frame);
}

} // namespace tapline::programs
