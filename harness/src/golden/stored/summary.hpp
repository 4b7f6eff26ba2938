#pragma once

#include "analysis/clip.hpp"
#include "golden/spectral_meter.hpp"

/// `store: summary`: the levels of 99 bands in each channel of each of the `Stretches`.
///
/// The file holds a line that names the format, the rate, the channels and the frames, then a zero byte and
/// the peak as a little-endian float. Each spectrum follows in 162 bytes: one for a power of two above its
/// highest level, and 13 bits for each band, which hold the square root of its share of that.
namespace tapline::harness {

/// The audio must be finite. The same audio gives the same bytes on every machine. Throws `file_unwritable`.
void write_summary(const Clip& audio, const std::filesystem::path& file);

/// Holds the audio's bands to the summary's, with a linear `limit`. Throws `file_unreadable` unless the
/// summary is whole and of the audio's format and length.
SpectralMeter compare_with_summary(const std::filesystem::path& file, const Clip& actual, double limit);

} // namespace tapline::harness
