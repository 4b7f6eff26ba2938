#pragma once

#include <tapline/harness/failure.hpp>
#include <tapline/harness/trace.hpp>

#include <array>
#include <limits>
#include <span>

namespace tapline::harness {

/// Compares two signals' magnitudes stretch by stretch, in bins or in bands, and judges them by `spectral`.
class SpectralMeter {
public:
    /// `hertz` has the frequency of each magnitude. `limit` is linear, and `golden_peak` sets the floor.
    SpectralMeter(SampleRate rate, std::vector<double> hertz, double limit, double golden_peak);

    /// Takes one channel of the next stretch. The golden's magnitudes may be wrong by up to `uncertainty` in
    /// all, which counts against the actual audio.
    void add(SamplePosition middle, std::span<const double> golden, std::span<const double> actual,
             double uncertainty);

    /// The least ratio so far of the golden's spectrum to the difference. It is 0 after a NaN.
    double least_ratio() const { return least_ratio_; }
    /// Whether a fixed gain for each octave of each channel accounts for most of the difference so far.
    bool is_steady_change() const;
    /// Returns a failure if a stretch is beyond the limit. `reference` is what it calls the golden.
    std::optional<Failure> judge(const std::string& reference) const;

private:
    struct Excess {
        SamplePosition middle;
        double ratio = 0;
        /// Which frequencies differ, and how.
        std::string band;
    };

    /// The sums from which the gain that fits an octave best follows.
    struct Octave {
        double golden_energy = 0;
        double golden_by_difference = 0;
        /// The most of `golden_energy` that one stretch has.
        double largest_energy = 0;
    };

    /// From 1 Hz to beyond half of the highest rate.
    using Octaves = std::array<Octave, 20>;

    void add_to_octaves(std::span<const double> golden, std::span<const double> actual, Octaves& sums) const;
    std::string band_of(std::span<const double> golden, std::span<const double> actual) const;
    std::string place_of(const Excess& excess) const;

    SampleRate rate_;
    std::vector<double> hertz_;
    double limit_;
    /// A quieter stretch is judged as if it had this RMS level.
    double floor_;

    double least_ratio_ = std::numeric_limits<double>::infinity();
    std::optional<Excess> first_;
    Excess worst_;
    double difference_energy_ = 0;
    std::vector<Octaves> octaves_by_channel_;
};

} // namespace tapline::harness
