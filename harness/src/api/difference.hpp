#pragma once

#include <tapline/harness/failure.hpp>
#include <tapline/harness/signal.hpp>

namespace tapline::harness {

/// All are linear. With a `max_error` of 0 and no other, two signals must have the same bits.
struct Limits {
    double max_error = 0;
    std::optional<double> snr;
    std::optional<double> spectral;
};

/// The work of `compare`, without its check of the limits: the GoogleTest matchers also take a level of full
/// scale or more.
std::optional<Failure> difference_between(const Signal& expected, const Signal& actual, const Limits& limits,
                                          const std::string& reference);

} // namespace tapline::harness
