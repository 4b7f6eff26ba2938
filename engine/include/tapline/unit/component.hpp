#pragma once

/// \file
/// Codes that identify a unit's type as Audio Units do, so that `Registry::search` can find every effect,
/// say. These are plain values, which any thread may use. Only the functions that return a string allocate.

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

namespace tapline {

/// Four characters that name something. One that is left empty matches any other in a search.
class FourCC {
public:
    constexpr FourCC() = default;
    // NOLINTNEXTLINE(*-avoid-c-arrays): a literal of any other length does not compile.
    constexpr FourCC(const char (&text)[5]) : letters_{text[0], text[1], text[2], text[3]} {}

    /// Whether the code was left out.
    constexpr bool empty() const { return *this == FourCC{}; }
    /// The four characters, or none. The view points into this object.
    constexpr std::string_view text() const { return {letters_.data(), empty() ? 0 : letters_.size()}; }

    friend constexpr bool operator==(FourCC, FourCC) = default;

private:
    std::array<char, 4> letters_{};
};

/// The codes that Audio Units use.
namespace component_type {
inline constexpr FourCC generator{"augn"};
inline constexpr FourCC effect{"aufx"};
inline constexpr FourCC music_device{"aumu"};
inline constexpr FourCC music_effect{"aumf"};
inline constexpr FourCC midi_processor{"aumi"};
inline constexpr FourCC mixer{"aumx"};
inline constexpr FourCC panner{"aupn"};
inline constexpr FourCC format_converter{"aufc"};
inline constexpr FourCC offline_effect{"auol"};
} // namespace component_type

/// What kind of unit it is, which one of that kind, and who makes it.
struct Component {
    FourCC type;
    FourCC subtype;
    FourCC manufacturer;

    /// Whether each code that the pattern has is the same here.
    constexpr bool matches(const Component& pattern) const {
        const auto fits = [](FourCC own, FourCC wanted) { return wanted.empty() || own == wanted; };
        return fits(type, pattern.type) && fits(subtype, pattern.subtype) &&
               fits(manufacturer, pattern.manufacturer);
    }

    /// Whether the type is that of an instrument, or of an effect that takes MIDI.
    constexpr bool is_music_device_or_effect() const {
        return type == component_type::music_device || type == component_type::music_effect;
    }

    friend constexpr bool operator==(const Component&, const Component&) = default;
};

/// Spells a component as in "aufx:gain:Tapl", with `*` for a code that is left out.
std::string to_string(const Component& component);
/// Reads what `to_string` writes. Throws `invalid_value` for anything else.
Component parse_component(std::string_view text);

/// How a unit presents itself to a host.
struct Identity {
    Component component;
    std::string manufacturer;
    std::string name;
    /// A name for a display that has room for about 16 characters.
    std::string short_name;
    /// 0xMMMMmmpp: major, minor and patch.
    std::uint32_t version = 0x10000;
    /// It is slow to make, or must not be made on the caller's thread. So `Registry::make` refuses it, and
    /// only `Registry::make_async` makes it.
    bool requires_async = false;

    /// The maker and the name, as in "Tapline: Gain".
    std::string full_name() const { return manufacturer + ": " + name; }

    friend bool operator==(const Identity&, const Identity&) = default;
};

} // namespace tapline
