#pragma once

#include "golden/failure.hpp"
#include "scenario/model/scenario_spec.hpp"
#include "trace/trace.hpp"

namespace tapline::harness {

/// Holds one stream of audio to another, within a tolerance.
class DifferenceMeter {
public:
    struct Difference {
        SamplePosition position;
        float golden = 0;
        float actual = 0;
    };

    /// `reference` is what messages call the first stream.
    DifferenceMeter(const Format& format, const Tolerance& tolerance, std::string reference = "golden");

    /// The next frames of each. `actual` may have more, which are left out.
    void add(ConstAudioView golden, ConstAudioView actual);
    /// The failure's tap is left empty.
    std::optional<Failure> judge() const;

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
    /// For each channel, so that the sums do not depend on how the audio arrives.
    std::vector<double> signal_energy_;
    std::vector<double> error_energy_;
};

} // namespace tapline::harness
