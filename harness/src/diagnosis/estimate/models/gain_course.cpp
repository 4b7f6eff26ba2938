#include "diagnosis/estimate/models/gain_course.hpp"

#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kind.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <ranges>

namespace tapline::harness {
namespace {

double correlation_of(const std::vector<std::pair<double, double>>& pairs) {
    std::array<double, 5> sums{};
    for (const auto& [x, y] : pairs) {
        sums = {sums[0] + x, sums[1] + y, sums[2] + (x * x), sums[3] + (x * y), sums[4] + (y * y)};
    }
    const auto [x, y, xx, xy, yy] = sums;
    const auto count = static_cast<double>(pairs.size());
    return ((count * xy) - (x * y)) /
           std::sqrt(std::max(((count * xx) - (x * x)) * ((count * yy) - (y * y)), 1e-30));
}

} // namespace

GainCourse::GainCourse(const Rest& rest, std::size_t channel, double offset)
    : rest_(&rest), count_(rest.moments[channel].size()) {
    const std::vector<Rest::Moment>& moments = rest.moments[channel];
    const double loudest = std::ranges::max(moments, {}, &Rest::Moment::golden).golden;
    const double least =
        std::max(loudest * 1e-6, 100 * rest.energy / rest.samples * static_cast<double>(rest.hop));
    for (std::size_t index = 0; index < moments.size(); ++index) {
        if (const Rest::Moment& moment = moments[index]; moment.golden > std::min(least, loudest / 100)) {
            points_.push_back(
                {index,
                 std::max(-100.0, in_db(std::pow((moment.cross - (offset * moment.sum)) / moment.golden, 2))),
                 in_db(moment.golden)});
        }
    }
    points_.resize(std::max<std::size_t>(points_.size(), 1));
}

GainCourse::Point GainCourse::largest_change() const {
    return std::ranges::max(points_, {}, [](const Point& point) { return std::abs(point.db); });
}

double GainCourse::likeness_to(const GainCourse& other) const {
    std::vector<std::pair<double, double>> pairs;
    for (const Point& point : points_) {
        const auto there = std::ranges::lower_bound(other.points_, point.moment, {}, &Point::moment);
        if (there != other.points_.end() && there->moment == point.moment) {
            pairs.emplace_back(std::pow(10, point.db / 20), std::pow(10, there->db / 20));
        }
    }
    return correlation_of(pairs);
}

Curve GainCourse::curve(std::string name) const {
    Curve made{.name = std::move(name)};
    // Each group gives its least and its greatest gain, so that no dip is lost.
    const std::size_t group = (points_.size() / 1000) + 1;
    for (std::size_t first = 0; first < points_.size(); first += group) {
        const auto part = std::span{points_}.subspan(first, std::min(group, points_.size() - first));
        const auto [least, most] = std::ranges::minmax_element(part, {}, &Point::db);
        for (const auto point : {std::min(least, most), std::max(least, most)}) {
            made.points.push_back({rest_->seconds_at(point->moment), point->db});
        }
    }
    return made;
}

std::string GainCourse::in_words() const {
    const auto [least, most] = std::ranges::minmax(points_, {}, &Point::db);
    const std::string range = fmt::format("between {:.1f} and {:.1f} dB", to_step(least.db, 0.1) + 0.0,
                                          to_step(most.db, 0.1) + 0.0);
    if (const std::optional<std::string> words = one_way(least.db, most.db)) {
        return *words;
    }
    if (const std::optional<double> hertz = rate_of_swing(); hertz && *hertz < 40) {
        return fmt::format("a tremolo of {:.2g} Hz, {}", *hertz, range);
    }
    if (const double tie = tie_to_level(); std::abs(tie) > 0.5) {
        return fmt::format("{} compression: a gain that follows the level, {}", tie < 0 ? "more" : "less",
                           range);
    }
    return fmt::format("a gain that moves {}, and is furthest off at {}", range, time_of(largest_change()));
}

std::string GainCourse::time_of(const Point& point) const {
    return in_seconds(rest_->seconds_at(point.moment));
}

std::optional<std::string> GainCourse::one_way(double least, double most) const {
    const double first = points_.front().db;
    const double last = points_.back().db;
    const auto linear = [&](double db) { return std::pow(10, (db - most) / 20) * (last > first ? 1 : -1); };
    const double whole = 1 - std::abs(linear(least));
    double reached = -1;
    for (const Point& point : points_) {
        if (reached = std::max(reached, linear(point.db)); reached - linear(point.db) > whole / 8) {
            return std::nullopt;
        }
    }
    const auto is_off = [&](double db) {
        return [&, db](const Point& point) { return std::abs(linear(point.db) - linear(db)) > whole / 200; };
    };
    const auto begins = std::ranges::find_if(points_, is_off(first));
    const auto ends = std::ranges::find_if(std::views::reverse(points_), is_off(last));
    if (begins == points_.end() || ends == points_.rend()) {
        return std::nullopt;
    }
    if (most - least > 15 && std::abs(most) < 0.5) {
        return fmt::format("a fade-{} from {} to {}", last > first ? "in" : "out",
                           time_of(begins->moment * 100 < ends->moment ? points_.front() : *begins),
                           time_of(*ends));
    }
    const std::string move =
        fmt::format("from {:.1f} to {:.1f} dB", to_step(first, 0.1) + 0.0, to_step(last, 0.1) + 0.0);
    return ends->moment <= begins->moment + 2
               ? fmt::format("a gain that steps {} at {}", move, time_of(*begins))
               : fmt::format("a gain that moves {} between {} and {}", move, time_of(*begins),
                             time_of(*ends));
}

std::optional<double> GainCourse::rate_of_swing() const {
    std::vector<double> gains(count_);
    double mean = 0;
    for (const Point& point : points_) {
        mean += std::pow(10, point.db / 20) / static_cast<double>(points_.size());
    }
    for (const Point& point : points_) {
        gains[point.moment] = std::pow(10, point.db / 20) - mean;
    }
    const double energy = std::inner_product(gains.begin(), gains.end(), gains.begin(), 0.0);
    const std::size_t size = 8 * std::bit_ceil(count_);
    const Spectrum spectrum = spectrum_of(std::move(gains), size);
    const auto peak = std::ranges::max_element(spectrum, {}, [](const auto& bin) { return std::norm(bin); });
    if (peak == spectrum.begin() || peak + 1 == spectrum.end()) {
        return std::nullopt;
    }
    const double below = std::abs(*(peak - 1));
    const double above = std::abs(*(peak + 1));
    const double between = (above - below) / (2 * ((2 * std::abs(*peak)) - above - below));
    const double cycles_per_moment =
        (static_cast<double>(peak - spectrum.begin()) + between) / static_cast<double>(size);
    if (cycles_per_moment * static_cast<double>(count_) < 3 ||
        2 * std::norm(*peak) < 0.7 * energy * static_cast<double>(points_.size())) {
        return std::nullopt;
    }
    return cycles_per_moment / (rest_->seconds_at(1) - rest_->seconds_at(0));
}

double GainCourse::tie_to_level() const {
    std::vector<std::pair<double, double>> pairs(points_.size());
    std::ranges::transform(points_, pairs.begin(),
                           [](const Point& point) { return std::pair{point.golden_db, point.db}; });
    return correlation_of(pairs);
}

} // namespace tapline::harness
