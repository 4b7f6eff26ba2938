#pragma once

#include "hosts/vst3/vst3_interfaces.hpp"

#include <string_view>

namespace tapline::vst3 {

/// The two states in a `.vstpreset` file.
struct PresetFile {
    /// Whether the bytes begin as such a file does.
    static bool is_one(std::string_view bytes);

    /// Throws `invalid_value` if the bytes are no whole preset, or one for another plugin.
    PresetFile(std::string_view bytes, const ClassId& plugin);

    std::string component;
    /// It is empty if the file has none.
    std::string controller;
};

} // namespace tapline::vst3
