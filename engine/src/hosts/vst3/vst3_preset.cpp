#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_preset.hpp"

#include "hosts/vst3/vst3_text.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::vst3 {
namespace {

// The file begins with "VST3", a version, the plugin's id as text, and the place of the list of chunks. That
// has "List" and a count, and then each chunk's name, place and size. Numbers are little-endian.
constexpr std::size_t preset_id_place = 8;
constexpr std::size_t preset_id_size = 32;
constexpr std::size_t preset_entry_size = 20;

[[noreturn]] void refuse_damaged_preset() {
    throw Error(ErrorCode::invalid_value, "the preset is damaged or cut short; save it again");
}

std::string_view piece_of(std::string_view bytes, std::uint64_t place, std::uint64_t size) {
    if (place > bytes.size() || size > bytes.size() - place) {
        refuse_damaged_preset();
    }
    return bytes.substr(place, size);
}

std::uint64_t number_in(std::string_view bytes, std::uint64_t place, std::uint64_t size) {
    std::uint64_t number = 0;
    for (unsigned shift = 0; const char byte : piece_of(bytes, place, size)) {
        number |= std::uint64_t{static_cast<std::uint8_t>(byte)} << shift;
        shift += 8;
    }
    return number;
}

} // namespace

bool PresetFile::is_one(std::string_view bytes) {
    return bytes.starts_with("VST3") && bytes.size() >= preset_id_place + preset_id_size &&
           bytes.find_first_not_of("0123456789ABCDEFabcdef", preset_id_place) >=
               preset_id_place + preset_id_size;
}

PresetFile::PresetFile(std::string_view bytes, const ClassId& plugin) {
    if (!is_one(bytes)) {
        throw Error(ErrorCode::invalid_value,
                    "this is no VST3 preset; name a .vstpreset file, or give a saved state as `state`");
    }
    if (const std::string_view id = bytes.substr(preset_id_place, preset_id_size);
        lowercase(id) != lowercase(to_text(plugin))) {
        throw Error(
            ErrorCode::invalid_value,
            fmt::format("the preset is for the plugin {}, and this one is {}; name a preset of this plugin",
                        id, to_text(plugin)));
    }
    const std::uint64_t list = number_in(bytes, preset_id_place + preset_id_size, 8);
    if (piece_of(bytes, list, 4) != "List") {
        refuse_damaged_preset();
    }
    bool has_component = false;
    for (std::uint64_t index = 0; index < number_in(bytes, list + 4, 4); ++index) {
        const std::string_view entry =
            piece_of(bytes, list + 8 + (index * preset_entry_size), preset_entry_size);
        const std::string_view chunk = piece_of(bytes, number_in(entry, 4, 8), number_in(entry, 12, 8));
        if (entry.starts_with("Comp")) {
            component = chunk;
            has_component = true;
        } else if (entry.starts_with("Cont")) {
            controller = chunk;
        }
    }
    if (!has_component) {
        throw Error(ErrorCode::invalid_value,
                    "the preset holds no state of the whole plugin; save it again from a host's preset menu");
    }
}

} // namespace tapline::vst3

#endif
