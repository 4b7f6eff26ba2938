#include <tapline/adapters/latency_tracking.hpp>

#include <algorithm>
#include <utility>

namespace tapline::adapting {

double LatencyTrackingUnit::latency() const {
    if (is_allocated()) {
        return running_latency_;
    }
    const std::scoped_lock lock(asking_);
    try {
        const_cast<LatencyTrackingUnit&>(*this).update_initial_latency();
    } catch (...) { // NOLINT(bugprone-empty-catch): the last answer stands, and the next run throws.
    }
    return initial_latency_;
}

void LatencyTrackingUnit::declare_latency(double frames, bool may_change) {
    initial_latency_ = frames;
    initial_values_.clear();
    for (std::uint32_t index = 0; may_change && index < parameters().size(); ++index) {
        initial_values_.push_back(initial_value(ParameterId{index}));
    }
}

void LatencyTrackingUnit::prepare_latency() {
    update_initial_latency();
    running_latency_ = initial_latency_;
    // An offline unit has heard all its input before it sounds, so its latency stays for the run.
    running_values_ = description().offline ? std::vector<double>{} : initial_values_;
}

void LatencyTrackingUnit::rewind_latency() noexcept {
    // With other initial values, the next render call finds out.
    if (!running_values_.empty() && !has_new_initial_values()) {
        running_latency_ = initial_latency_;
        std::ranges::copy(initial_values_, running_values_.begin());
    }
}

bool LatencyTrackingUnit::has_new_initial_values() const noexcept {
    for (std::uint32_t index = 0; index < initial_values_.size(); ++index) {
        if (initial_values_[index] != initial_value(ParameterId{index})) {
            return true;
        }
    }
    return false;
}

bool LatencyTrackingUnit::note_new_values() noexcept {
    bool has_changed = false;
    for (std::uint32_t index = 0; index < running_values_.size(); ++index) {
        const Ramp& ramp = parameter(ParameterId{index});
        has_changed |= !ramp.moving() && std::exchange(running_values_[index], ramp.from) != ramp.from;
    }
    return has_changed;
}

void LatencyTrackingUnit::update_initial_latency() {
    if (has_new_initial_values()) {
        send_initial_values();
        declare_latency(ask_latency(), true);
    }
}

} // namespace tapline::adapting
