#pragma once

#include "hosts/lv2/lv2_urids.hpp"
#include "hosts/lv2/turtle/lv2_world.hpp"
#include "hosts/plugin.hpp"

#include <lv2/state/state.h>

#include <filesystem>

namespace tapline {

class Lv2Type;

/// An atom's type and body.
struct Lv2Atom {
    LV2_URID type = 0;
    std::string bytes;

    friend bool operator==(const Lv2Atom&, const Lv2Atom&) = default;
};

/// Returns the number or the boolean in an atom's body, if it is one. It does not allocate.
std::optional<double> number_in(LV2_URID type, std::string_view bytes, const Lv2Urids& ids) noexcept;

/// A saved state, a preset or a default state.
struct Lv2State {
    /// The values of control ports, by the index of their parameter.
    std::map<std::size_t, double> controls;
    /// What the plugin's state interface stores, by key.
    std::map<LV2_URID, Lv2Atom> stored;
    /// Where the relative paths in it start.
    std::filesystem::path folder;
    /// A refusal by the plugin is an error.
    bool must_be_taken = false;

    std::optional<double> number_at(LV2_URID key, const Lv2Urids& ids) const;

    /// The functions for a plugin's state interface. Their handle is an `Lv2State`.
    static LV2_State_Status store(void* state, LV2_URID key, const void* value, std::size_t size,
                                  LV2_URID type, std::uint32_t flags);
    static const void* retrieve(void* state, LV2_URID key, std::size_t* size, LV2_URID* type,
                                std::uint32_t* flags);

    static constexpr std::uint32_t portable = LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE;
};

/// Returns the state that the Turtle files give a preset or the plugin itself, if they say anything of it.
std::optional<Lv2State> state_named(const Lv2Node& name, Lv2Type& type);
/// Parses a saved state. Throws `invalid_value` unless it is one of this plugin.
Lv2State state_from_turtle(const std::string& turtle, Lv2Type& type);
/// Writes a state's stored values, and the control inputs out of `controls`, which has a value for each port.
std::string turtle_of(Lv2State state, std::span<const float> controls, Lv2Type& type);

/// Returns one or two states in which the stored values are damaged or missing. Every atom in them is well
/// formed, since no host would pass on one that is not.
std::vector<Lv2State> damaged_states(const Lv2State& whole, const Plugin::Damage& damage,
                                     const Lv2Urids& ids);

} // namespace tapline
