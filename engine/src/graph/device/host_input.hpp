#pragma once

#include "core/frame_ring.hpp"
#include "core/speakers.hpp"

#include <tapline/convert/stream_adapter.hpp>
#include <tapline/device/device.hpp>
#include <tapline/graph/engine.hpp>

namespace tapline {

/// Converts a device's input to an engine's format, and holds it until the input node asks for it.
class HostInput {
public:
    explicit HostInput(const Format& format) : format_(format) {}

    /// [setup] Prepares for a new device format, from the engine's frame `now` on. The host renders `ahead`
    /// of that before the device delivers again, and the engine reads further still, so the input is padded
    /// with silence. `lateness` is how late the device and the conversion make it.
    void follow(Engine& engine, const DeviceFormat& device, SampleTime now, FrameCount ahead,
                double lateness) {
        if (adapter_) {
            mark_jump(engine);
        }
        adapter_.emplace(device.input(), with_speakers_stated(format_), PrimeMethod::none, device.period);
        const auto unread = std::max<FrameCount>(written_ - read_, 0);
        AudioBuffer kept(format_.channels, unread);
        if (unread > 0) {
            ring_.read(read_, kept.view());
        }
        lead_ = engine.input_lead();
        written_ = std::max(written_, now + ahead + lead_);
        engine.set_input_latency(latency_ = lateness + static_cast<double>((written_ - now).count()));
        // The ring has a second to spare, since rounding lets a converted device give slightly more than the
        // engine takes.
        ring_ =
            FrameRing(format_.channels, (written_ - read_) +
                                            rescale(device.period, device.rate, format_.rate, Rounding::up) +
                                            format_.rate.hz());
        ring_.write(read_, kept.view());
    }

    /// How late the input node hears the device, in the engine's frames.
    double latency() const { return latency_; }

    /// Tells the engine that the next frames from the device do not follow on.
    void mark_jump(Engine& engine) const noexcept { engine.mark_input_jump(written_); }

    /// A change to the running graph may read further ahead than the device has got. Silence makes up the
    /// difference once, and the input is that much later from then on.
    void follow_lead(Engine& engine) noexcept {
        if (const FrameCount more = engine.input_lead() - lead_; more > 0 && adapter_) {
            ring_.write_silence(written_, std::min(more, ring_.capacity()));
            written_ += more;
            lead_ += more;
            engine.set_input_latency(latency_ += static_cast<double>(more.count()));
            mark_jump(engine);
        }
    }

    void push(ConstAudioView audio) noexcept {
        const ConstAudioView adapted = adapter_->push(audio);
        ring_.write(written_, adapted);
        written_ += adapted.frames();
    }

    /// Frames before time 0, and those that the device has not yet given, are silent.
    void read(SampleTime time, AudioView audio) noexcept {
        const auto first = std::clamp<FrameCount>(SampleTime{0} - time, 0, audio.frames());
        const auto last = std::clamp<FrameCount>(written_ - time, first, audio.frames());
        silence(audio);
        ring_.read(time + first, audio.slice(first, last - first));
        read_ = std::max(read_, time + audio.frames());
    }

private:
    Format format_;
    std::optional<StreamAdapter> adapter_;
    FrameRing ring_;
    SampleTime written_;
    SampleTime read_;
    FrameCount lead_;
    double latency_ = 0;
};

} // namespace tapline
