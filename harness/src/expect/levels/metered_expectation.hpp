#pragma once

#include "expect/tap_expectation.hpp"

#include <chrono>

namespace tapline::harness {

/// The base of the kinds that read a loudness meter. One value alone allows 0.1 LU to either side.
class MeteredExpectation : public TapExpectation {
protected:
    /// `name` is what messages call the measure. A window that is shorter than `shortest` fails.
    MeteredExpectation(const ExpectationReader& reader, const char* name, std::chrono::milliseconds shortest);

    const Bounds<double>& bounds() const { return bounds_; }
    /// Holds a reading to the bounds.
    std::optional<Shortfall> out_of_range(double reading, std::string_view unit) const;

private:
    virtual std::optional<Shortfall> examine(const Clip& audio, ChannelLayout layout) const = 0;
    std::optional<Shortfall> shortfall(const Rendered& render) const final;

    const char* name_;
    std::chrono::milliseconds shortest_;
    Bounds<double> bounds_;
};

} // namespace tapline::harness
