#pragma once

#include "dsp/kernels.hpp"

#include <tapline/core/time.hpp>

#include <optional>
#include <span>

namespace tapline::units {

enum class Waveform : std::uint8_t { sine, saw, square };

/// [setup] Builds the table that the saw and the square need.
void prepare_waveforms();

/// [render] `out[i]` is the wave at `phase + i * step`, where 2^64 is one cycle. Each starts a cycle at zero,
/// rising. The saw and the square are the ideal ones through a low-pass filter, so they overshoot 1.
void draw_wave(Waveform waveform, std::uint64_t phase, std::uint64_t step, std::span<float> out) noexcept;

/// [render] Draws a sine faster, as long as its step stays the same. `elapsed` counts from the start of the
/// source, and `turns` caches the table for the step.
void draw_steady_sine(std::optional<dsp::SineTurns>& turns, FrameCount elapsed, std::uint64_t phase,
                      std::uint64_t step, std::span<float> out) noexcept;

} // namespace tapline::units
