#pragma once

#include <compare>
#include <cstdint>
#include <string>

namespace tapline {

/// A place in a shared library, which means the same in every process.
struct CodeAddress {
    /// The library's path.
    std::string library;
    /// The address within the library, as `addr2line` takes it.
    std::uint64_t offset = 0;

    auto operator<=>(const CodeAddress&) const = default;
};

} // namespace tapline
