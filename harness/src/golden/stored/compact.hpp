#pragma once

#include "analysis/clip.hpp"

/// `store: compact`: audio as 24-bit FLAC, scaled by the power of two that brings its peak between a half and
/// full scale. FLAC has eight channels at most, so more are stored eight at a time, one group after another.
namespace tapline::harness {

/// The audio must be finite. Throws `file_unwritable`.
void write_compact(const Clip& audio, const std::filesystem::path& flac);

/// Writes the audio as a float WAV at its true level. Returns how far any sample may be from the one that was
/// recorded. Throws `file_unreadable` unless the file is whole and of that format and length.
double restore_compact(const std::filesystem::path& flac, const Format& format, FrameCount frames,
                       const std::filesystem::path& wav);

/// Writes the restored audio with each sample replaced by the actual one where that is within the
/// uncertainty. The two then differ only where the render is sure to differ from what was recorded.
void write_without_rounding(const Clip& restored, double uncertainty, const Clip& actual,
                            const std::filesystem::path& wav);

} // namespace tapline::harness
