#include "units/sources/waveforms.hpp"

#include "convert/sinc_filter.hpp"
#include "dsp/stable_math.hpp"

namespace tapline::units {
namespace {

/// How much a filtered step differs from a sharp one, by the distance from it in frames.
class StepResidue {
public:
    StepResidue() {
        const SincFilter filter(
            {.from = SampleRate{1000}, .to = SampleRate{2000}, .quality = Quality::medium});
        reach_ = static_cast<double>(filter.half_length().count());
        points_.resize((filter.half_length().size() * density) + 2);
        // The filter's integral from the far end inwards, by Simpson's rule.
        for (std::size_t index = points_.size() - 1; index-- > 0;) {
            const auto at = [&](double offset) {
                return filter.at((static_cast<double>(index) + offset) / density) / density;
            };
            points_[index] = {.value = points_[index + 1].value + ((at(0) + (4 * at(0.5)) + at(1)) / 6),
                              .slope = -at(0)};
        }
        const double whole = 2 * points_.front().value;
        for (Point& point : points_) {
            point = {.value = point.value / whole, .slope = point.slope / whole};
        }
    }

    /// Sums the residues of the steps that lie `first`, `first + period` and so on away, by cubic
    /// interpolation.
    double sum(double first, double period) const noexcept {
        double total = 0;
        for (int edge = 0; first + (edge * period) < reach_; ++edge) {
            const double position = (first + (edge * period)) * density;
            const auto index = static_cast<std::size_t>(position);
            const double x = position - static_cast<double>(index);
            const Point& a = points_[index];
            const Point& b = points_[index + 1];
            const double rise = b.value - a.value;
            total += a.value + (x * (a.slope + (x * ((3 * rise) - (2 * a.slope) - b.slope +
                                                     (x * (a.slope + b.slope - (2 * rise)))))));
        }
        return total;
    }

private:
    struct Point {
        double value = 0;
        double slope = 0;
    };

    static constexpr std::size_t density = 32;

    double reach_;
    std::vector<Point> points_;
};

const StepResidue& step_residue() {
    static const StepResidue residue;
    return residue;
}

double saw_at(const StepResidue& residue, std::uint64_t phase, double period) {
    // This is the share of a cycle since the saw last dropped, which it does half way through each.
    const double since = static_cast<double>((phase + (1ULL << 63U)) >> 11U) * 0x1p-53;
    return (2 * since) - 1 +
           (2 * (residue.sum(since * period, period) - residue.sum((1 - since) * period, period)));
}

} // namespace

void prepare_waveforms() {
    step_residue();
}

void draw_wave(Waveform waveform, std::uint64_t phase, std::uint64_t step, std::span<float> out) noexcept {
    if (waveform == Waveform::sine) {
        dsp::kernels().sine(phase, step, out);
        return;
    }
    const StepResidue& residue = step_residue();
    const double period = 0x1p64 / static_cast<double>(std::max<std::uint64_t>(step, 1));
    for (float& sample : out) {
        const double saw = saw_at(residue, phase, period);
        sample = static_cast<float>(
            waveform == Waveform::saw ? saw : saw - saw_at(residue, phase + (1ULL << 63U), period));
        phase += step;
    }
}

void draw_steady_sine(std::optional<dsp::SineTurns>& turns, FrameCount elapsed, std::uint64_t phase,
                      std::uint64_t step, std::span<float> out) noexcept {
    if (!turns || turns->step != step) {
        turns = {.step = step};
        for (std::size_t frames = 0; frames < dsp::sine_run; ++frames) {
            const double half_turns = static_cast<double>(frames * step) * 0x1p-63;
            turns->sines[frames] = dsp::sin_pi(half_turns);
            turns->cosines[frames] = dsp::cos_pi(half_turns);
        }
    }
    dsp::kernels().steady_sine(*turns, phase, static_cast<std::uint64_t>(elapsed.count()), out);
}

} // namespace tapline::units
