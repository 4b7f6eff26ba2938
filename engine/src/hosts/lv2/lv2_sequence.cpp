#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_sequence.hpp"

#include "hosts/lv2/lv2_type.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace tapline {

Lv2Sequence::Lv2Sequence(const Lv2Urids& ids, std::size_t bytes)
    : ids_(&ids), words_((bytes + sizeof(LV2_Atom_Sequence)) / sizeof(std::uint64_t)), forge_(ids.atom) {}

void Lv2Sequence::clear() noexcept {
    lv2_atom_forge_set_buffer(&forge_, bytes(), capacity());
    lv2_atom_forge_sequence_head(&forge_, &whole_, 0);
}

void Lv2Sequence::add_object(FrameCount frame, LV2_URID type, const auto& add_members) noexcept {
    LV2_Atom_Forge_Frame object;
    lv2_atom_forge_frame_time(&forge_, frame.count());
    lv2_atom_forge_object(&forge_, &object, 0, type);
    add_members([this](LV2_URID key, auto write, auto... value) {
        lv2_atom_forge_key(&forge_, key);
        write(&forge_, value...);
    });
    // This is `lv2_atom_forge_pop` without its condition, through which newer GCCs see a dangling pointer.
    forge_.stack = object.parent;
}

/// LV2 counts beats in the signature's unit, where Tapline counts quarter notes.
void Lv2Sequence::add_position(const PluginBlock& block, double beat) noexcept {
    const MusicalContext& music = block.music;
    const double pulse = music.signature.pulse();
    add_object(0, ids_->position, [&](const auto& add) {
        add(ids_->frame, lv2_atom_forge_long, block.transport.position.frame());
        add(ids_->speed, lv2_atom_forge_float, block.transport.moving ? 1.0F : 0.0F);
        add(ids_->bar, lv2_atom_forge_long, music.bar);
        add(ids_->bar_beat, lv2_atom_forge_float,
            static_cast<float>(std::max(0.0, music.beat - music.downbeat) / pulse));
        add(ids_->beat_unit, lv2_atom_forge_int, music.signature.denominator);
        add(ids_->beats_per_bar, lv2_atom_forge_float, static_cast<float>(music.signature.numerator));
        add(ids_->beats_per_minute, lv2_atom_forge_float, static_cast<float>(music.tempo / pulse));
        add(ids_->beat, lv2_atom_forge_double, beat);
    });
}

void Lv2Sequence::add_midi(const MidiEvent& event) noexcept {
    const auto size = static_cast<std::uint32_t>(event.bytes.size());
    lv2_atom_forge_frame_time(&forge_, event.at.frame());
    lv2_atom_forge_atom(&forge_, size, ids_->midi_event);
    lv2_atom_forge_write(&forge_, event.bytes.data(), size);
}

void Lv2Sequence::add_set(FrameCount frame, const Lv2Property& property, double value) noexcept {
    const auto whole = [&](double least, double most) {
        return std::llround(std::clamp(value, least, most));
    };
    add_object(frame, ids_->set, [&](const auto& add) {
        add(ids_->property, lv2_atom_forge_urid, property.key);
        if (property.type == forge_.Float) {
            add(ids_->value, lv2_atom_forge_float, static_cast<float>(value));
        } else if (property.type == forge_.Double) {
            add(ids_->value, lv2_atom_forge_double, value);
        } else if (property.type == forge_.Bool) {
            add(ids_->value, lv2_atom_forge_bool, value > 0);
        } else if (property.type == forge_.Int) {
            add(ids_->value, lv2_atom_forge_int, static_cast<std::int32_t>(whole(INT32_MIN, INT32_MAX)));
        } else {
            add(ids_->value, lv2_atom_forge_long, whole(-0x1p63, std::nextafter(0x1p63, 0)));
        }
    });
}

void Lv2Sequence::add_set(LV2_URID key, const Lv2Atom& value) noexcept {
    add_object(0, ids_->set, [&](const auto& add) {
        add(ids_->property, lv2_atom_forge_urid, key);
        add(ids_->value, lv2_atom_forge_typed_string, value.type, value.bytes.c_str(),
            static_cast<std::uint32_t>(value.bytes.size() - 1));
    });
}

void Lv2Sequence::add_get(LV2_URID key) noexcept {
    add_object(0, ids_->get, [&](const auto& add) {
        if (key != 0) {
            add(ids_->property, lv2_atom_forge_urid, key);
        }
    });
}

void Lv2Sequence::offer() noexcept {
    const LV2_Atom room{static_cast<std::uint32_t>(capacity() - sizeof(LV2_Atom)), forge_.Chunk};
    std::memcpy(bytes(), &room, sizeof room);
}

bool Lv2Sequence::rewind() noexcept {
    LV2_Atom head{};
    std::memcpy(&head, bytes(), sizeof head);
    const std::size_t size = head.type == forge_.Sequence ? sizeof head + head.size : 0;
    at_ = sizeof(LV2_Atom_Sequence);
    end_ = size <= capacity() ? size : 0;
    return size <= capacity();
}

const LV2_Atom_Event* Lv2Sequence::event() const noexcept {
    if (at_ + sizeof(LV2_Atom_Event) > end_) {
        return nullptr;
    }
    const auto* event = reinterpret_cast<const LV2_Atom_Event*>(&words_[at_ / sizeof(std::uint64_t)]);
    // Some plugins count a sequence's size without its head, so only the buffer's end cuts an event off.
    return at_ + sizeof(LV2_Atom_Event) + event->body.size <= capacity() ? event : nullptr;
}

void Lv2Sequence::next() noexcept {
    at_ += sizeof(LV2_Atom_Event) + lv2_atom_pad_size(event()->body.size);
}

} // namespace tapline

#endif
