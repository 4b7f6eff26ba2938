#pragma once

#include "io/file_bytes.hpp"

#include <tapline/core/format.hpp>

#include <vector>

namespace tapline {

/// Interleaved integer samples in a file. Each takes `width` bytes, from two to four, and may leave some of
/// them unused, as 24 bits in 4 bytes do.
struct IntegerSamples {
    FileBytes data;
    Format format;
    std::size_t width = 0;
    std::size_t bits = 0;
    std::endian order = std::endian::little;
    /// Whether a sample lies in the low bits of its bytes, and not in the high ones.
    bool is_in_low_bits = false;

    /// The samples are read in pieces of a few thousand, so that a long file is never held whole.
    std::uint64_t piece_count() const;
    /// Returns each sample of that piece with all its bytes as one number, unused bits included.
    std::vector<std::uint32_t> words_in(std::uint64_t piece) const;
};

} // namespace tapline
