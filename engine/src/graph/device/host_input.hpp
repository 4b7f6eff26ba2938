#pragma once

#include "core/frame_ring.hpp"
#include "core/speakers.hpp"

#include <tapline/convert/stream_adapter.hpp>
#include <tapline/device/device.hpp>

namespace tapline {

/// Converts a device's input to an engine's format, and holds it until the input node asks for it.
class HostInput {
public:
    explicit HostInput(const Format& format) : format_(format) {}

    /// [setup] Prepares for a new device format. The engine reads ahead to the frame `wanted` before the
    /// device delivers again, so the input is padded with silence up to there.
    void follow(const DeviceFormat& device, SampleTime wanted) {
        adapter_.emplace(device.input(), with_speakers_stated(format_), PrimeMethod::none, device.period);
        const auto unread = std::max<FrameCount>(written_ - read_, 0);
        AudioBuffer kept(format_.channels, unread);
        if (unread > 0) {
            ring_.read(read_, kept.view());
        }
        written_ = std::max(written_, wanted);
        // The ring has a second to spare, since rounding lets a converted device give slightly more than the
        // engine takes.
        ring_ =
            FrameRing(format_.channels, (written_ - read_) +
                                            rescale(device.period, device.rate, format_.rate, Rounding::up) +
                                            format_.rate.hz());
        ring_.write(read_, kept.view());
    }

    SampleTime written() const { return written_; }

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
};

} // namespace tapline
