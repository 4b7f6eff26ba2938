#pragma once

#include "analysis/clip.hpp"

namespace tapline::harness {

enum class MutationKind : std::uint8_t {
    /// It leaves the magnitude spectrum as it was, so `spectral` is not meant to catch it.
    phase,
    slight,
    /// It can be heard, so even a loose tolerance should catch it.
    gross
};

/// A fault that went unnoticed.
struct Survivor {
    /// Such as "a gain of 0.1 dB".
    std::string words;
    MutationKind kind = MutationKind::slight;
    /// It was noticed while it was in every channel.
    bool is_in_one_channel = false;
};

/// Puts each fault in turn into a copy of the clip, in all the channels and then in each alone, and asks
/// whether that file `passes`.
std::vector<Survivor> surviving_mutations(const Clip& clip,
                                          const std::function<bool(const std::filesystem::path&)>& passes);

} // namespace tapline::harness
