#include "units/sequencer.hpp"

#include "units/midi_codes.hpp"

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
    // One call may play it all, release it all, and go round a cycle many times.
    return (2 * bytes) + (4 * Unit::own_midi_bytes());
}

void Sequencer::on_prepare(const RenderSetup& /*setup*/) {
    const std::size_t cables =
        messages_.empty() ? 0 : std::ranges::max(messages_, {}, &Message::cable).cable + 1U;
    held_.resize(cables * midi::channels);
}

void Sequencer::on_rewind() noexcept {
    std::ranges::fill(held_, HeldKeys{});
    holds_any_ = false;
}

RenderStatus Sequencer::on_render(const RenderContext& context) noexcept {
    const Transport now = transport(context);
    if (!now.moving || now.position != expected_) {
        release_all(context.time());
        next_ = static_cast<std::size_t>(
            std::ranges::lower_bound(messages_, now.position, {}, &Message::position) - messages_.begin());
    }
    expected_ = now.position + (now.moving ? context.frames() : 0);
    for (; next_ < messages_.size() && messages_[next_].position < expected_; ++next_) {
        play(context.time() + (messages_[next_].position - now.position), messages_[next_]);
    }
    return RenderStatus::success;
}

void Sequencer::play(SampleTime at, const Message& message) noexcept {
    const midi::Message parts(message.bytes);
    HeldKeys& keys = held_[(message.cable * midi::channels) + parts.channel];
    if (parts.is_note_on()) {
        keys[parts.first] = static_cast<std::uint8_t>(std::min(keys[parts.first] + 1, 255));
    } else if (parts.is_note_off() && keys[parts.first] > 0) {
        --keys[parts.first];
    } else if (parts.kind == midi::control && parts.first == midi::sustain) {
        keys.back() = parts.second >= 64 ? 1 : 0;
    }
    holds_any_ = true;
    send_midi({.at = at, .cable = message.cable, .bytes = message.bytes});
}

void Sequencer::release_all(SampleTime at) noexcept {
    for (std::size_t index = 0; holds_any_ && index < held_.size(); ++index) {
        for (std::size_t key = 0; key < held_[index].size(); ++key) {
            const bool is_pedal = key + 1 == held_[index].size();
            const std::array<std::uint8_t, 3> bytes{
                static_cast<std::uint8_t>((is_pedal ? midi::control : midi::note_off) +
                                          (index % midi::channels)),
                is_pedal ? midi::sustain : static_cast<std::uint8_t>(key), 0};
            for (; held_[index][key] > 0; --held_[index][key]) {
                send_midi(
                    {.at = at, .cable = static_cast<std::uint8_t>(index / midi::channels), .bytes = bytes});
            }
        }
    }
    holds_any_ = false;
}

} // namespace tapline::units
