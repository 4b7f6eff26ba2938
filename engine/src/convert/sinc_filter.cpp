#include "convert/sinc_filter.hpp"

#include "dsp/kernels.hpp"
#include "dsp/stable_math.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace tapline {
namespace {

struct Design {
    /// The half length counts frames at the lower of the two rates.
    FrameCount half_length;
    double beta;
};

/// There is one design for each `Quality`, in its order.
constexpr std::array<Design, 4> designs{{{16, 6.5}, {48, 10}, {96, 13.95}, {192, 19}}};

} // namespace

SincFilter::SincFilter(const Conversion& conversion) {
    const Design& design = designs.at(static_cast<std::size_t>(conversion.quality));
    const SampleRate lower = std::min(conversion.from, conversion.to);
    constexpr std::size_t grain = dsp::fir_lanes / 2;
    half_length_ = (rescale(design.half_length, lower, conversion.from, Rounding::up).size() + grain - 1) /
                   grain * grain;
    beta_ = design.beta;
    window_peak_ = dsp::bessel_i0(beta_);

    // The transition band must end at half the lower rate. It is a little narrower than the window's main
    // lobe, whose rim is already below the stopband's ripple.
    constexpr double transition_share = 0.977;
    constexpr double pi = std::numbers::pi;
    const double main_lobe =
        std::sqrt((beta_ * beta_) + (pi * pi)) / (pi * static_cast<double>(half_length_.count()));
    bandwidth_ = (lower.as_double() / conversion.from.as_double()) - (transition_share * main_lobe);
}

double SincFilter::at(double distance) const {
    const double position = distance / static_cast<double>(half_length_.count());
    if (std::abs(position) >= 1) {
        return 0;
    }
    // The window is lowered to reach zero at its ends, since a step there would spoil the interpolation
    // between phases.
    const double window =
        (dsp::bessel_i0(beta_ * std::sqrt(1 - (position * position))) - 1) / (window_peak_ - 1);
    return distance == 0 ? bandwidth_
                         : window * dsp::sin_pi(bandwidth_ * distance) / (std::numbers::pi * distance);
}

} // namespace tapline
