#include "trace/simulator_taps.hpp"

#include "scenario/model/log_kinds.hpp"

namespace tapline::harness {

PlayedTap::PlayedTap(const TapPlan& plan, const Simulator& simulator, TapCallback callback)
    : format_(plan.format),
      period_(simulator.format().period),
      cutter_(plan.format, plan.buffer_size, std::move(callback)) {}

void PlayedTap::hear(const Timestamp& time, ConstAudioView audio, SampleRate rate) {
    if (const Format now{rate, audio.channels()}; !adapter_ || now != playing_) {
        if (adapter_) {
            pass_on(adapter_->finish());
        }
        start_ = Timestamp{start_ ? start_->sample_time + passed_ : time.sample_time, time.host_time};
        passed_ = heard_ = 0;
        adapter_.emplace(playing_ = now, format_, PrimeMethod::normal, period_);
    }
    lateness_ = time.host_time - start_->host_time - elapsed_at(SampleTime{heard_}, rate);
    heard_ += audio.frames();
    pass_on(adapter_->push(audio));
}

void PlayedTap::pass_on(ConstAudioView audio) {
    cutter_.add(audio, {start_->sample_time + passed_,
                        start_->host_time + lateness_ + elapsed_at(SampleTime{passed_}, format_.rate)});
    passed_ += audio.frames();
}

void PlayedTap::finish() {
    if (adapter_) {
        pass_on(adapter_->finish());
    }
    cutter_.flush();
}

ScriptedConsumer::ScriptedConsumer(const PreparedScenario& prepared, Simulator& simulator,
                                   const TapPlan* plan, TapCallback callback,
                                   std::function<void(LogEntry)> log)
    : prepared_(prepared),
      spec_(prepared.scenario.device.capture.value()),
      simulator_(simulator),
      log_(std::move(log)) {
    if (plan != nullptr) {
        cutter_.emplace(plan->format, plan->buffer_size, std::move(callback));
    }
    stream_.emplace(simulator.input_side(),
                    CaptureOptions{.format = prepared.format,
                                   .fragment = prepared.frames_of(spec_.fragment),
                                   .fragments = spec_.fragments,
                                   .low_latency = spec_.low_latency,
                                   .on_data = [this](CaptureStream&, ConstAudioView audio) { take(audio); },
                                   .on_info = [this](CaptureStream&, const CaptureInfo& info) { note(info); },
                                   .watchdog = in_nanoseconds(spec_.watchdog, prepared.format.rate),
                                   .samples = spec_.samples});
    stream_->start();
}

void ScriptedConsumer::tick(SampleTime now) {
    if (failure_) {
        std::rethrow_exception(failure_);
    }
    stalled_ = std::ranges::any_of(spec_.stalls, [&](const CaptureSpec::Stall& stall) {
        const SampleTime start{prepared_.frames_of(stall.at)};
        return start <= now && now < start + prepared_.frames_of(stall.length, stall.at);
    });
    if (!stalled_) {
        stream_->unlock(stream_->locked());
    }
}

void ScriptedConsumer::take(ConstAudioView audio) {
    simulator_.spend(in_nanoseconds(spec_.callback_time, prepared_.format.rate));
    try {
        // Lost frames show as a jump in the timestamps, which may fall inside a fragment.
        while (cutter_ && audio.frames() > 0) {
            for (; !losses_.empty() && losses_.begin()->first <= delivered_; losses_.erase(losses_.begin())) {
                lost_ += losses_.begin()->second;
            }
            const ConstAudioView part =
                audio.first(losses_.empty() ? audio.frames()
                                            : std::min(audio.frames(), losses_.begin()->first - delivered_));
            cutter_->add(part, {delivered_ + lost_, elapsed_at(delivered_ + lost_, prepared_.format.rate)});
            delivered_ += part.frames();
            audio = audio.after(part.frames());
        }
    } catch (...) {
        failure_ = std::current_exception();
    }
    if (!stalled_) {
        stream_->unlock(stream_->locked());
    }
}

void ScriptedConsumer::note(const CaptureInfo& info) {
    if (info.kind == CaptureInfo::Kind::overrun) {
        losses_[info.at] += info.frames;
        log_(log_kind::capture_overrun.entry({}, {{"frames", info.frames.count()}}));
    } else if (info.kind == CaptureInfo::Kind::slow_callback) {
        log_(log_kind::capture_slow_callback.entry({}, {{"duration_ns", info.duration.count()}}));
    } else if (info.kind == CaptureInfo::Kind::device_lost) {
        log_(log_kind::capture_device_lost.entry({}));
    } else if (const std::optional<Error> error = stream_->last_error()) {
        failure_ = std::make_exception_ptr(*error);
    }
}

void ScriptedConsumer::finish() {
    stream_->close();
    tick(SampleTime::never());
    if (cutter_) {
        cutter_->flush();
    }
}

} // namespace tapline::harness
