#pragma once

#include "hosts/lv2/lv2_state.hpp"

namespace tapline {

struct Lv2Property;

/// The buffer of an atom port, with the events that go through it. Only the constructor allocates.
class Lv2Sequence {
public:
    Lv2Sequence(const Lv2Urids& ids, std::size_t bytes);

    void* memory() noexcept { return words_.data(); }

    // These fill an input, in the order of time.

    void clear() noexcept;
    /// `beat` is the number of beats since the start, in whichever note the plugin counts.
    void add_position(const PluginBlock& block, double beat) noexcept;
    void add_midi(const MidiEvent& event) noexcept;
    void add_set(FrameCount frame, const Lv2Property& property, double value) noexcept;
    void add_set(LV2_URID key, const Lv2Atom& value) noexcept;
    /// Asks for one property, or for all if the key is 0.
    void add_get(LV2_URID key) noexcept;

    // These read an output.

    /// Tells the plugin how much room it has.
    void offer() noexcept;
    /// Goes to the first event that the plugin has written. Returns false if it has overrun the buffer.
    bool rewind() noexcept;
    /// Returns null after the last event.
    const LV2_Atom_Event* event() const noexcept;
    void next() noexcept;

    /// More than any position, any `Get` and any `Set` of a number takes.
    static constexpr std::size_t position_bytes = 256;
    static constexpr std::size_t patch_bytes = 80;

private:
    void add_object(FrameCount frame, LV2_URID type, const auto& add_members) noexcept;
    std::size_t capacity() const noexcept { return words_.size() * sizeof(std::uint64_t); }
    std::uint8_t* bytes() noexcept { return reinterpret_cast<std::uint8_t*>(words_.data()); }

    const Lv2Urids* ids_;
    std::vector<std::uint64_t> words_;
    LV2_Atom_Forge forge_;
    LV2_Atom_Forge_Frame whole_{};
    /// The offsets of the present event of an output, and of the end of its last.
    std::size_t at_ = 0;
    std::size_t end_ = 0;
};

/// Calls `take(key, value)` for each number that a patch message reports.
void read_patch_message(const LV2_Atom& message, const Lv2Urids& ids, const auto& take) noexcept {
    const auto as_object = [&](const LV2_Atom* atom) {
        return atom != nullptr && lv2_atom_forge_is_object_type(&ids.atom, atom->type)
                   ? reinterpret_cast<const LV2_Atom_Object*>(atom)
                   : nullptr;
    };
    const auto each_member = [](const LV2_Atom_Object& object, const auto& visit) {
        for (const LV2_Atom_Property_Body* member = lv2_atom_object_begin(&object.body);
             !lv2_atom_object_is_end(&object.body, object.atom.size, member);
             member = lv2_atom_object_next(member)) {
            visit(member->key, member->value);
        }
    };
    const auto report = [&](LV2_URID key, const LV2_Atom& value) {
        if (const std::optional<double> number =
                number_in(value.type, {reinterpret_cast<const char*>(&value + 1), value.size}, ids)) {
            take(key, *number);
        }
    };
    const LV2_Atom_Object* object = as_object(&message);
    if (object == nullptr || (object->body.otype != ids.set && object->body.otype != ids.put)) {
        return;
    }
    LV2_URID property = 0;
    const LV2_Atom* value = nullptr;
    each_member(*object, [&](LV2_URID key, const LV2_Atom& member) {
        if (key == ids.property && member.type == ids.atom.URID) {
            property = reinterpret_cast<const LV2_Atom_URID&>(member).body;
        } else if (key == ids.value) {
            value = &member;
        } else if (const LV2_Atom_Object* body = key == ids.body ? as_object(&member) : nullptr) {
            each_member(*body, report);
        }
    });
    if (value != nullptr) {
        report(property, *value);
    }
}

} // namespace tapline
