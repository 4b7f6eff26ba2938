#include "trace/device_run.hpp"

#include "scenario/model/log_kinds.hpp"
#include "scenario/model/timing_profile.hpp"

namespace tapline::harness {
namespace {

LogEntry device_log_entry(SampleTime at, const DeviceEvent& event, const DeviceFormat& format) {
    using enum DeviceEvent::Kind;
    const Notice::Detail frames{"frames", event.frames.count()};
    switch (event.kind) {
    case xrun: return log_kind::xrun.entry(at, {frames});
    case overrun: return log_kind::overrun.entry(at, {frames});
    case rate_change: return log_kind::rate_change.entry(at, {{"sample_rate", format.rate.hz()}});
    case channel_change:
        return log_kind::channel_change.entry(
            at, {{"channels", static_cast<std::int64_t>(format.output_channels)}});
    case disconnect: return log_kind::device_disconnect.entry(at);
    case reconnect: return log_kind::device_reconnect.entry(at, {frames});
    case suspend: return log_kind::device_suspend.entry(at);
    case resume: return log_kind::device_resume.entry(at, {frames});
    case start_failed: return log_kind::start_failed.entry(at);
    case lost: break;
    }
    return log_kind::device_lost.entry(at);
}

} // namespace

DeviceRun::DeviceRun(const PreparedScenario& prepared, const DeviceChoice& choice, FrameCount largest_block,
                     std::function<FrameCount()> next_block, std::span<const TapCallback> taps)
    : prepared_(prepared),
      stands_in_for_manual_(choice == DeviceChoice{.backend = simulator_backend} &&
                            prepared.scenario.device.choice != choice) {
    if (choice.is_real()) {
        static std::mutex real_devices;
        real_device_lock_ = std::unique_lock(real_devices);
        device_ = make_real_device(real_device(choice, prepared.scenario.device, prepared.format.rate));
    } else {
        auto simulator = std::make_unique<Simulator>(choice.output.empty() ? prepared.simulator_setup()
                                                                           : load_profile(choice.output));
        simulator_ = simulator.get();
        device_ = std::move(simulator);
    }
    host_.emplace(*prepared.engine, *device_,
                  HostOptions{.format = prepared.format,
                              .length = prepared.length,
                              .captures = prepared.uses_input(),
                              .block_size = largest_block,
                              .next_block = std::move(next_block),
                              .on_event = [this](auto... event) { note(event...); }});
    if (simulator_ != nullptr) {
        attach_taps(taps);
    }
}

void DeviceRun::attach_taps(std::span<const TapCallback> taps) {
    const TapPlan* captured = nullptr;
    TapCallback on_captured;
    for (std::size_t index = 0; index < taps.size(); ++index) {
        const TapPlan& plan = prepared_.taps[index];
        if (plan.source == TapTarget::device) {
            played_.emplace(plan, *simulator_, taps[index]);
            simulator_->listen([this](auto... heard) { played_->hear(heard...); });
        } else if (plan.source == TapTarget::capture) {
            captured = &plan;
            on_captured = taps[index];
        }
    }
    if (prepared_.scenario.device.capture) {
        consumer_.emplace(prepared_, *simulator_, captured, on_captured, [this](LogEntry entry) {
            entry.at = step_start_;
            log_.push_back(std::move(entry));
        });
    }
}

void DeviceRun::note(SampleTime at, const DeviceEvent& event, const DeviceFormat& format) {
    // A real device is still playing after the last frame was rendered. A fault then is logged at the end.
    log_.push_back(device_log_entry(std::min(at, SampleTime{prepared_.length}), event, format));
}

void DeviceRun::step_simulator() {
    while (!host_->is_finished()) {
        step_start_ = SampleTime{host_->played()};
        if (consumer_) {
            consumer_->tick(step_start_);
        }
        const std::int64_t underruns = simulator_->input_underruns();
        // The last cycle ends with the render, so that the device's own taps do too.
        simulator_->step(rescale(SampleTime{prepared_.length} - step_start_, prepared_.format.rate,
                                 simulator_->format().rate, Rounding::up));
        if (simulator_->input_underruns() > underruns) {
            log_.push_back(log_kind::input_underrun.entry(step_start_));
        }
    }
    step_start_ = SampleTime{host_->played()};
    if (consumer_) {
        consumer_->finish();
    }
    if (played_) {
        played_->finish();
    }
}

void DeviceRun::run() {
    host_->start();
    if (simulator_ != nullptr) {
        step_simulator();
    }
    host_->run();
    if (simulator_ == nullptr && !host_->loss().empty()) {
        throw Error(ErrorCode::device_failed, host_->loss());
    }
}

double DeviceRun::input_latency() const {
    return stands_in_for_manual_ ? 0 : host_->input_latency();
}

} // namespace tapline::harness
