#pragma once

#include "diagnosis/estimate/rest.hpp"

namespace tapline::harness {

/// One channel's gain in decibels, at the moments at which the golden is loud enough to show it.
class GainCourse {
public:
    GainCourse(const Rest& rest, std::size_t channel, double offset);

    struct Point {
        std::size_t moment = 0;
        double db = 0;
        double golden_db = 0;
    };

    Point largest_change() const;

    /// The correlation of the two gains, where both are known.
    double likeness_to(const GainCourse& other) const;

    Curve curve(std::string name) const;

    std::string in_words() const;

private:
    std::string time_of(const Point& point) const;

    /// Describes a gain that only rises or only falls.
    std::optional<std::string> one_way(double least, double most) const;

    /// The frequency of a gain that swings regularly, at least three times.
    std::optional<double> rate_of_swing() const;

    /// The correlation of the gain with the golden's level.
    double tie_to_level() const;

    const Rest* rest_;
    std::size_t count_;
    std::vector<Point> points_;
};

} // namespace tapline::harness
