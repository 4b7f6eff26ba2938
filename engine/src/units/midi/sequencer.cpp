#include "units/midi/sequencer.hpp"

#include <algorithm>

namespace tapline::units {

UnitDescription Sequencer::describe(std::string type, Identity identity, std::string help,
                                    std::vector<Field> fields) {
    return {.type = std::move(type),
            .help = std::move(help),
            .identity = std::move(identity),
            .inputs = {},
            .outputs = {},
            .sends_midi = true,
            .follows_transport = true,
            .fields = std::move(fields)};
}

void Sequencer::load(std::vector<Message> messages, SampleTime end) {
    messages_ = std::move(messages);
    end_ = messages_.empty() ? end : std::max(end, messages_.back().position + 1);
}

std::size_t Sequencer::own_midi_bytes() const {
    std::size_t bytes = 0;
    for (const Message& message : messages_) {
        bytes += message.bytes.size() + 1;
    }
    // One call may play every message and release every note. The rest is room for going round a short cycle
    // many times.
    return (2 * bytes) + (4 * Unit::own_midi_bytes());
}

void Sequencer::on_prepare(const RenderSetup& /*setup*/) {
    held_ = HeldNotes(messages_.size());
}

RenderStatus Sequencer::on_render(const RenderContext& context) noexcept {
    const Transport now = transport(context);
    if (!now.moving || now.position != expected_) {
        held_.release(context.time(), [this](const MidiEvent& event) { send_midi(event); });
        next_ = static_cast<std::size_t>(
            std::ranges::lower_bound(messages_, now.position, {}, &Message::position) - messages_.begin());
    }
    expected_ = now.position + (now.moving ? context.frames() : 0);
    for (; next_ < messages_.size() && messages_[next_].position < expected_; ++next_) {
        const Message& message = messages_[next_];
        const MidiEvent event{.at = context.time() + (message.position - now.position),
                              .cable = message.cable,
                              .bytes = message.bytes};
        held_.follow(event);
        send_midi(event);
    }
    return RenderStatus::success;
}

} // namespace tapline::units
