#pragma once

#include "scenario/model/scenario_spec.hpp"

#include <tapline/harness/failure.hpp>
#include <tapline/harness/trace.hpp>

namespace tapline::harness {

/// Compares two streams of audio piece by piece, and judges their difference against a tolerance, apart from
/// its `spectral`.
class DifferenceMeter {
public:
    struct Difference {
        SamplePosition position;
        float golden = 0;
        float actual = 0;
    };

    /// `reference` is what messages call the first stream.
    DifferenceMeter(const Format& format, const Tolerance& tolerance, std::string reference = "golden");

    /// Takes the next frames of each stream. Frames of `actual` beyond the length of `golden` are ignored.
    void add(ConstAudioView golden, ConstAudioView actual);
    /// Returns a failure if the audio so far is beyond the tolerance. The failure's tap is left empty.
    std::optional<Failure> judge() const;
    /// The tightest `max_error` and `snr`, as far as the tolerance has them, that the audio so far is sure to
    /// meet if each of the golden's samples may be wrong by `uncertainty`.
    Tolerance measured(double uncertainty = 0) const;

    /// The earliest sample whose bits differ, even within the tolerance.
    const std::optional<Difference>& first() const { return first_; }
    std::string describe(const Difference& difference) const;

private:
    void measure(std::span<const float> golden, std::span<const float> actual, SamplePosition start);

    SampleRate rate_;
    Tolerance tolerance_;
    std::string reference_;
    SampleTime position_;

    std::optional<Difference> first_;
    std::optional<Difference> first_beyond_tolerance_;
    std::int64_t differing_ = 0;
    double largest_error_ = 0;
    /// Each channel has its own sums, so that their rounding does not depend on the size of the pieces.
    std::vector<double> signal_energy_;
    std::vector<double> error_energy_;
};

} // namespace tapline::harness
