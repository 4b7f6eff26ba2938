#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <span>

namespace tapline {

/// [render] Copies separate channels into frames of adjacent samples. `interleaved` must hold at least as
/// many samples as `planar`.
void interleave(ConstAudioView planar, std::span<float> interleaved) noexcept;
/// [render] Fills separate channels from frames of adjacent samples. `interleaved` must hold at least as many
/// samples as `planar`.
void deinterleave(std::span<const float> interleaved, AudioView planar) noexcept;

} // namespace tapline
