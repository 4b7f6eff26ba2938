#pragma once

#include <vector>

namespace tapline::harness {

/// Fits a function that is straight between evenly spaced knots, by least squares. A place counts in knots.
class BrokenLine {
public:
    explicit BrokenLine(std::size_t knots) : own_(knots), with_next_(knots), pull_(knots) {}

    /// Asks that the function at this share of the way from `knot` to the next, times `factor`, be `target`.
    void add(std::size_t knot, double share, double factor, double target) {
        const double upper = factor * share;
        const double lower = factor - upper;
        own_[knot] += lower * lower;
        own_[knot + 1] += upper * upper;
        with_next_[knot] += lower * upper;
        pull_[knot] += lower * target;
        pull_[knot + 1] += upper * target;
    }

    /// The value at each knot. A step between neighbours costs `stiffness` times its square, which carries
    /// the function across knots without data.
    std::vector<double> solve(double stiffness) const {
        const std::size_t last = own_.size() - 1;
        std::vector<double> values = pull_;
        std::vector<double> carried(own_.size());
        // The equations are tridiagonal, so one sweep down and one back solve them.
        for (std::size_t knot = 0; knot <= last; ++knot) {
            double pivot = own_[knot] + (stiffness * (knot == 0 || knot == last ? 1.000001 : 2));
            if (knot > 0) {
                pivot -= (with_next_[knot - 1] - stiffness) * carried[knot - 1];
                values[knot] -= (with_next_[knot - 1] - stiffness) * values[knot - 1];
            }
            carried[knot] = (with_next_[knot] - stiffness) / pivot;
            values[knot] /= pivot;
        }
        for (std::size_t knot = last; knot-- > 0;) {
            values[knot] -= carried[knot] * values[knot + 1];
        }
        return values;
    }

private:
    std::vector<double> own_;
    std::vector<double> with_next_;
    std::vector<double> pull_;
};

} // namespace tapline::harness
