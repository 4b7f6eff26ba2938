#pragma once

#include "golden/likeness.hpp"
#include "golden/manifest.hpp"

#include <tapline/io/scratch_folder.hpp>

namespace tapline::harness {

/// One tap of a golden, however it is stored. The manifest must have the tap, and outlive this object.
/// Failures come with their tap left empty.
class GoldenTap {
public:
    GoldenTap(const std::filesystem::path& folder, const Manifest& manifest, const std::string& name);

    Store store() const { return store_; }
    bool has_audio() const { return store_ == Store::audio || store_ == Store::compact; }

    /// Reads the tap's file, and returns a failure if it is not the one that was recorded.
    std::optional<Failure> damage() const;

    // The rest need a golden without damage, and audio of its format.

    /// The tightest value of each of these limits at which the audio is sure to pass. A limit that the store
    /// cannot judge is left out.
    Tolerance measure(const Clip& actual, const Tolerance& limits);
    /// Compares the magnitudes, with no limit. The store must not be `hash`.
    SpectralMeter spectra_against(const Clip& actual);
    /// Judges and diagnoses audio whose hash is not the golden's. Another length is no failure here. The
    /// store must not be `hash`.
    Likeness judge(const Clip& actual, const Tolerance& tolerance);
    /// For a tap that `has_audio`, a WAV of floats at the true level to hold the audio against. It is the
    /// golden's own file, or else is written as `spare`. The audio may have any format.
    std::filesystem::path reference_for(const Clip& actual, const std::filesystem::path& spare);

private:
    /// The golden's audio. A compact one is restored on first use.
    Clip audio();
    Likeness judge_by_compact(const Clip& actual, const Tolerance& tolerance);
    Likeness judge_by_summary(const Clip& actual, const Tolerance& tolerance) const;

    const TapTrace& trace_;
    Store store_;
    std::filesystem::path file_;
    std::string file_hash_;
    std::optional<ScratchFolder> scratch_;
    /// How far a restored sample may be from the one that was recorded.
    double uncertainty_ = 0;
};

} // namespace tapline::harness
