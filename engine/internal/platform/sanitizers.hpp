#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace tapline::platform {

/// The library of a sanitizer, which has to be loaded before all others.
struct SanitizerRuntime {
    /// A path or a name, as `LD_PRELOAD` takes it.
    std::string library;
    /// The Debian package that has it.
    std::string package;
    /// The code can be loaded without that too, though its faults are then only printed.
    bool is_optional = false;
};

/// The runtimes of AddressSanitizer and UBSan that this process lacks for a library, or for those of its own
/// that the library loads. They are in the order in which to load them. Nothing is loaded to find out.
std::vector<SanitizerRuntime> missing_sanitizers(const std::filesystem::path& library);

/// Whether the path is that of a sanitizer's runtime.
bool is_sanitizer(std::string_view library);

} // namespace tapline::platform
