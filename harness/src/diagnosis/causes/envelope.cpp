#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/models/broken_line.hpp"
#include "diagnosis/estimate/models/gain_course.hpp"

#include <fmt/format.h>

#include <algorithm>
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
        const bool is_pan = channels.size() == 2 &&
                            courses[*channels.begin()].likeness_to(courses[*channels.rbegin()]) < -0.5;
        const std::string words =
            is_pan ? fmt::format("a moving balance: in channel {} {}; in channel {} {}", *channels.begin(),
                                 courses[*channels.begin()].in_words(), *channels.rbegin(),
                                 courses[*channels.rbegin()].in_words())
                   : worst.in_words();
        explanation.estimated.push_back(with_picture(
            in_channels(envelope_cause.cause(words, largest.moment * rest.hop, to_step(largest.db, 0.01)),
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
    .figures = {{"frame", DetailType::integer, "The frame at which the gain is furthest from 0 dB"},
                {"db", DetailType::number,
                 "The gain at that frame, in decibels. It is never reported as less than -100"},
                channel_figure}};

} // namespace tapline::harness
