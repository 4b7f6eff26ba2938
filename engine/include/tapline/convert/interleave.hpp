#pragma once

#include <tapline/core/audio_buffer.hpp>

namespace tapline {

/// In both, the span holds at least as many samples as the view.
void interleave(ConstAudioView planar, std::span<float> interleaved) noexcept;
void deinterleave(std::span<const float> interleaved, AudioView planar) noexcept;

} // namespace tapline
