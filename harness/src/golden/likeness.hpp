#pragma once

#include "analysis/clip.hpp"
#include "golden/spectral_meter.hpp"
#include "scenario/model/scenario_spec.hpp"

#include <tapline/harness/result.hpp>

namespace tapline::harness {

/// How some audio compares with its golden under a tolerance.
struct Likeness {
    /// The tightest value of each of the tolerance's limits at which the audio is sure to pass.
    Tolerance measured;
    /// Its tap is left empty.
    std::optional<Failure> failure;
};

/// Compares the frames that two clips of one format both have. Each of the golden's samples may be wrong by
/// up to `uncertainty`, which `measured` allows for. `reference` is what messages call the golden.
Likeness compare_clips(const Clip& golden, const Clip& actual, const Tolerance& tolerance,
                       double uncertainty = 0, const std::string& reference = "golden");

/// The part of `compare_clips` that `spectral` asks for, with a linear limit.
SpectralMeter compare_spectra(const Clip& golden, const Clip& actual, double limit, double uncertainty);

/// Writes the actual audio less the golden, which has its format, for as long as either lasts.
void write_difference(const Clip& golden, const Clip& actual, const std::filesystem::path& wav);

/// What is measured of audio that has its golden's bits.
Tolerance no_difference();

/// A margin for each limit of the tolerance, which `measured` must have too.
std::vector<Margin> margins_of(const std::string& tap, const Tolerance& tolerance, const Tolerance& measured);

} // namespace tapline::harness
