#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/broken_line.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

/// A gain with knots this many frames apart is surely slow, at any usual rate.
constexpr std::size_t slow_spacing = 512;

/// The golden times the gain that fits best, among those that are straight between knots.
void follow_gain(const Excerpt& excerpt, std::size_t channel, std::size_t spacing, double offset,
                 std::span<float> prediction) {
    const std::span<const float> golden = excerpt.was(channel);
    const std::span<const float> actual = excerpt.is(channel);
    const std::span<const float> weights = excerpt.weights.channel(channel);
    const double step = 1 / static_cast<double>(spacing);
    const auto for_each_sample = [&](const auto& take) {
        for (std::size_t knot = 0, i = 0; i < golden.size(); ++knot) {
            const std::size_t end = std::min(golden.size(), i + spacing);
            for (double share = 0; i < end; ++i, share += step) {
                take(i, knot, share);
            }
        }
    };
    BrokenLine line((golden.size() / spacing) + 2);
    for_each_sample([&](std::size_t i, std::size_t knot, double share) {
        line.add(knot, share, golden[i] * weights[i], (actual[i] - offset) * weights[i]);
    });
    const std::vector<double> gains =
        line.solve((1e-4 * dot(golden, golden) / static_cast<double>(golden.size())) + 1e-30);
    for_each_sample([&](std::size_t i, std::size_t knot, double share) {
        prediction[i] = static_cast<float>(
            ((gains[knot] + (share * (gains[knot + 1] - gains[knot]))) * golden[i]) + offset);
    });
}

/// One channel's gain in decibels, at the moments at which the golden is loud enough to show it.
class GainCourse {
public:
    GainCourse(const Rest& rest, std::size_t channel, double offset)
        : rest_(&rest), count_(rest.moments[channel].size()) {
        const std::vector<Rest::Moment>& moments = rest.moments[channel];
        const double loudest = std::ranges::max(moments, {}, &Rest::Moment::golden).golden;
        const double least =
            std::max(loudest * 1e-6, 100 * rest.energy / rest.samples * static_cast<double>(rest.hop));
        for (std::size_t index = 0; index < moments.size(); ++index) {
            if (const Rest::Moment& moment = moments[index]; moment.golden > std::min(least, loudest / 100)) {
                points_.push_back(
                    {index,
                     std::max(-100.0,
                              in_db(std::pow((moment.cross - (offset * moment.sum)) / moment.golden, 2))),
                     in_db(moment.golden)});
            }
        }
        points_.resize(std::max<std::size_t>(points_.size(), 1));
    }

    struct Point {
        std::size_t moment = 0;
        double db = 0;
        double golden_db = 0;
    };

    Point largest_change() const {
        return std::ranges::max(points_, {}, [](const Point& point) { return std::abs(point.db); });
    }

    Curve curve(std::string name) const {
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

    std::string in_words() const {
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
            return fmt::format("other dynamics: loud passages are {} against quiet ones, with a gain {}",
                               tie < 0 ? "lowered" : "raised", range);
        }
        return fmt::format("a gain that moves {}, and is furthest off at {}", range,
                           time_of(largest_change()));
    }

private:
    std::string time_of(const Point& point) const { return in_seconds(rest_->seconds_at(point.moment)); }

    /// Describes a gain that only rises or only falls.
    std::optional<std::string> one_way(double least, double most) const {
        const double first = points_.front().db;
        const double last = points_.back().db;
        const auto linear = [&](double db) {
            return std::pow(10, (db - most) / 20) * (last > first ? 1 : -1);
        };
        const double whole = 1 - std::abs(linear(least));
        double reached = -INFINITY;
        for (const Point& point : points_) {
            if (reached = std::max(reached, linear(point.db)); reached - linear(point.db) > whole / 8) {
                return std::nullopt;
            }
        }
        const auto is_off = [&](double db) {
            return
                [&, db](const Point& point) { return std::abs(linear(point.db) - linear(db)) > whole / 200; };
        };
        const auto begins = std::ranges::find_if(points_, is_off(first));
        const auto ends = std::find_if(points_.rbegin(), points_.rend(), is_off(last));
        if (begins == points_.end() || ends == points_.rend()) {
            return std::nullopt;
        }
        if (most - least > 24 && std::abs(most) < 0.5) {
            return fmt::format("a fade-{} from {} to {}", last > first ? "in" : "out",
                               time_of(begins->moment * 100 < ends->moment ? points_.front() : *begins),
                               time_of(*ends));
        }
        const std::string move =
            fmt::format("from {:.1f} to {:.1f} dB", to_step(first, 0.1) + 0.0, to_step(last, 0.1) + 0.0);
        return ends->moment <= begins->moment + std::max<std::size_t>(3, 512 / rest_->hop)
                   ? fmt::format("a gain that steps {} at {}", move, time_of(*begins))
                   : fmt::format("a gain that moves {} between {} and {}", move, time_of(*begins),
                                 time_of(*ends));
    }

    /// The frequency of a gain that swings regularly, at least three times.
    std::optional<double> rate_of_swing() const {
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
        const auto peak =
            std::ranges::max_element(spectrum, {}, [](const auto& bin) { return std::norm(bin); });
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

    /// The correlation of the gain with the golden's level.
    double tie_to_level() const {
        std::array<double, 5> sums{};
        for (const auto& [moment, y, x] : points_) {
            sums = {sums[0] + x, sums[1] + y, sums[2] + (x * x), sums[3] + (x * y), sums[4] + (y * y)};
        }
        const auto [x, y, xx, xy, yy] = sums;
        const auto count = static_cast<double>(points_.size());
        return ((count * xy) - (x * y)) /
               std::sqrt((((count * xx) - (x * x)) * ((count * yy) - (y * y))) + 1e-30);
    }

    const Rest* rest_;
    std::size_t count_;
    std::vector<Point> points_;
};

class EnvelopeFit : public Fit {
public:
    EnvelopeFit(std::size_t spacing, std::vector<double> offsets)
        : spacing_(spacing), offsets_(std::move(offsets)) {}

    AudioBuffer predict(const Excerpt& excerpt) const override { return followed(excerpt, spacing_); }
    std::optional<AudioBuffer> predict_stiffly(const Excerpt& excerpt,
                                               std::span<const Blemish> dropouts) const override {
        Excerpt bridged = excerpt;
        bridged.leave_out(dropouts);
        return followed(bridged, std::max(spacing_, slow_spacing));
    }

    void explain(const Rest& rest, Explanation& explanation) const override {
        std::vector<GainCourse> courses;
        courses.reserve(offsets_.size());
        for (std::size_t channel = 0; channel < offsets_.size(); ++channel) {
            courses.emplace_back(rest, channel, offsets_[channel]);
            const double along =
                std::accumulate(rest.moments[channel].begin(), rest.moments[channel].end(), 0.0,
                                [](double sum, const Rest::Moment& moment) { return sum + moment.cross; });
            explanation.model.channels[channel].gain = along < 0 ? -1 : 1;
            explanation.model.channels[channel].offset = offsets_[channel];
        }
        const auto size_of = [](const GainCourse& course) { return std::abs(course.largest_change().db); };
        const GainCourse& worst = *std::ranges::max_element(courses, {}, size_of);
        Plot plot{.title = "The gain over time", .x = time_axis, .y = gain_axis};
        std::set<std::size_t> channels;
        for (std::size_t channel = 0; channel < courses.size(); ++channel) {
            if (size_of(courses[channel]) > std::min(0.2, size_of(worst) / 20)) {
                channels.insert(channel);
            }
            if (channels.contains(channel) && plot.curves.size() < 3) {
                plot.curves.push_back(courses[channel].curve(fmt::format("channel {}", channel)));
            }
        }
        const GainCourse::Point largest = worst.largest_change();
        explanation.estimated.push_back(
            with_picture(in_channels(envelope_cause.cause(worst.in_words(), largest.moment * rest.hop,
                                                          to_step(largest.db, 0.01)),
                                     channels, courses.size()),
                         {plot}));
    }

    double slack() const override { return 0.02; }

private:
    AudioBuffer followed(const Excerpt& excerpt, std::size_t spacing) const {
        AudioBuffer prediction(excerpt.channels(), excerpt.frames);
        for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
            follow_gain(excerpt, channel, spacing, offsets_[channel], prediction.channel(channel));
        }
        return prediction;
    }

    std::size_t spacing_;
    std::vector<double> offsets_;
};

/// A moving gain disturbs the offset that a constant one finds, so this measures it again.
std::vector<double> offsets_under_gain(const Excerpt& excerpt, const std::vector<Level>& levels) {
    std::vector<double> offsets(levels.size());
    std::ranges::transform(levels, offsets.begin(), &Level::offset);
    for (int round = 0; round < 4; ++round) {
        const AudioBuffer error =
            excerpt.error_of(EnvelopeFit(slow_spacing, offsets).predict(excerpt), excerpt.weights);
        for (std::size_t channel = 0; channel < offsets.size(); ++channel) {
            const std::span<const float> weights = excerpt.weights.channel(channel);
            const double count = dot(weights, weights) + 1;
            const double offset = offsets[channel] + (dot(error.channel(channel), weights) / count);
            const double doubt =
                std::max(1e-9, dot(error.channel(channel), error.channel(channel)) / count / 10);
            offsets[channel] = offset * offset > doubt ? offset : 0;
        }
        if (std::ranges::count(offsets, 0) == std::ssize(offsets)) {
            break;
        }
    }
    return offsets;
}

/// Whether nearly all of the error lies in a few short stretches, as that of a brief fade does.
bool is_brief(const AudioBuffer& error) {
    const std::span<const float> samples = error.channel(strongest_channel(error));
    std::vector<double> energies(samples.size() / slow_spacing);
    for (std::size_t index = 0; index < energies.size(); ++index) {
        const std::span<const float> part = samples.subspan(index * slow_spacing, slow_spacing);
        energies[index] = dot(part, part);
    }
    std::ranges::sort(energies, std::greater{});
    energies.resize(energies.size() / 10);
    return std::accumulate(energies.begin(), energies.end(), 0.0) > 0.97 * dot(samples, samples);
}

} // namespace

RatedFit fit_envelope(const Excerpt& excerpt, const std::vector<Level>& levels) {
    const AudioBuffer steady = fit_of(levels)->predict(excerpt);
    const double steady_db = Misfit(excerpt, steady).db();
    const std::vector<double> offsets = offsets_under_gain(excerpt, levels);
    RatedFit best;
    double cost = 0;
    double to_beat = INFINITY;
    for (const std::size_t spacing : {4 * slow_spacing, slow_spacing, slow_spacing / 4, slow_spacing / 16}) {
        auto fit = std::make_unique<EnvelopeFit>(spacing, offsets);
        const double db = Misfit(excerpt, fit->predict(excerpt)).db() + cost;
        if (!best.fit || db < std::min(best.db, to_beat)) {
            best = {std::move(fit), db};
        }
        // A fast gain can mimic any fault of a bass note. Unless a slow one helps, it must be brief and fit
        // well.
        if (spacing == slow_spacing && best.db > steady_db - 3) {
            if (!is_brief(excerpt.error_of(steady, excerpt.weights))) {
                break;
            }
            to_beat = steady_db - 18;
        }
        cost += spacing > slow_spacing ? 0.2 : 1;
    }
    return best;
}

constinit const CauseKind envelope_cause{
    .name = "envelope",
    .help = "The gain changes slowly, as in a fade, a tremolo or other dynamics",
    .figures = {{"frame", DetailType::integer, "Where the gain is furthest from 0 dB"},
                {"db", DetailType::number, "The gain there, in decibels, of at least -100"},
                channel_figure}};

} // namespace tapline::harness
