#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/midi/midi_spacer.hpp"

namespace tapline::vst3 {
namespace {

/// The pedals, and the mode messages that end all notes. With other controllers the order is not heard.
bool acts_on_notes(std::uint8_t controller) {
    return (controller >= 64 && controller <= 69) || controller == 120 || controller >= 123;
}

} // namespace

void MidiSpacer::prepare(std::size_t bytes) {
    waiting_ = MidiBuffer(bytes);
    waited_ = MidiBuffer(bytes);
    due_.reserve(bytes + waiting_.most_events());
}

MidiSpacer::Call MidiSpacer::next(std::span<const MidiEvent>& rest, FrameCount start,
                                  FrameCount frames) noexcept {
    std::swap(waiting_, waited_);
    waiting_.clear();
    due_.clear();
    end_ = frames;
    pedalled_.fill(SampleTime::never());
    held_.reset();
    for (MidiEvent message : waited_.events()) {
        message.at = SampleTime{start};
        offer(message);
    }
    for (; !rest.empty() && rest.front().at < SampleTime{end_}; rest = rest.subspan(1)) {
        offer(rest.front());
    }
    return {due_, end_};
}

void MidiSpacer::offer(const MidiEvent& message) noexcept {
    const std::uint8_t status = message.bytes[0];
    const std::size_t channel = status & 0x0FU;
    const bool must_wait =
        status < 0xF0 && (held_[channel] || (status < 0xA0 && pedalled_.at(channel) == message.at));
    if (must_wait && waiting_.push(message)) {
        held_[channel] = true;
        end_ = message.at.frame() + 1;
        return;
    }
    if ((status & 0xF0U) == 0xB0 && acts_on_notes(message.bytes[1])) {
        pedalled_.at(channel) = message.at;
    }
    due_.push_back(message);
}

} // namespace tapline::vst3

#endif
