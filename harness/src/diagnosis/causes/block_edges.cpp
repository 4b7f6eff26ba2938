#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/bands.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace tapline::harness {
namespace {

constexpr std::size_t shortest_block = 8;
constexpr std::size_t longest_block = 8192;

std::vector<float> folded_over(std::span<const float> samples, std::size_t period) {
    std::vector<float> sums(period);
    for (std::size_t at = 0; at < samples.size(); at += period) {
        std::ranges::transform(samples.subspan(at), sums, sums.begin(), std::plus{});
    }
    return sums;
}

std::vector<float> squares_of(std::span<const float> samples) {
    std::vector<float> squares(samples.size());
    std::ranges::transform(samples, squares.begin(), [](float sample) { return sample * sample; });
    return squares;
}

/// How much each frame counts: nearly 1 where the error is notable, and nearly 0 where it is not.
std::vector<float> weights_by_level(std::span<const float> error) {
    constexpr std::size_t window = longest_block;
    const double usual = (dot(error, error) / static_cast<double>(error.size()) / 10) + 1e-60;
    std::vector<float> weights(error.size());
    for (std::size_t at = 0; at < error.size(); at += window) {
        const std::span<const float> part = error.subspan(at, std::min(window, error.size() - at));
        const double level = dot(part, part) / static_cast<double>(part.size());
        std::ranges::fill(std::span{weights}.subspan(at, part.size()),
                          static_cast<float>(level / (level + usual)));
    }
    return weights;
}

/// For each frame, how abruptly the signal's treble sets in there, up to 1, or breaks off, down to -1. It
/// does not depend on the level, so a few loud notes cannot outweigh the other blocks.
std::vector<float> jumps_in(std::span<const float> samples, int order, std::span<const float> weights) {
    std::vector<float> treble(samples.begin(), samples.end());
    for (int round = 0; round < order; ++round) {
        treble = differences_of(treble);
    }
    const std::vector<float> power = squares_of(treble);
    const auto slight =
        static_cast<float>((1e-9 * dot(treble, treble) / static_cast<double>(treble.size())) + 1e-36);
    std::vector<float> jumps(power.size());
    for (std::size_t i = 8; i + 4 <= power.size(); ++i) {
        const float before = power[i - 4] + power[i - 3] + power[i - 2] + power[i - 1];
        const float after = power[i] + power[i + 1] + power[i + 2] + power[i + 3];
        jumps[i] = weights[i] * (after - before) / (after + before + slight);
    }
    return jumps;
}

/// The sums of the jumps at each frame of a block, less their mean, which a decay has at any period.
std::vector<float> jumps_over_block(std::span<const float> jumps, std::size_t period) {
    std::vector<float> fold = folded_over(jumps, period);
    const float mean = std::accumulate(fold.begin(), fold.end(), 0.0F) / static_cast<float>(period);
    std::ranges::for_each(fold, [&](float& sum) { sum -= mean; });
    return fold;
}

std::set<std::size_t> usual_periods(std::size_t longest) {
    std::set<std::size_t> periods;
    for (const std::size_t odd : {1U, 3U, 5U, 15U, 25U, 125U, 441U}) {
        for (std::size_t period = odd; period <= longest; period *= 2) {
            periods.insert(std::max(period, shortest_block));
        }
    }
    return periods;
}

/// The usual sizes of blocks, and those at which the jumps resemble themselves most.
std::set<std::size_t> likely_periods(std::span<const float> jumps, std::size_t longest) {
    std::set<std::size_t> periods = usual_periods(longest);
    std::vector<double> likeness(2 * longest_block);
    for (std::size_t at = 0; at < jumps.size(); at += 4 * longest_block) {
        const std::span<const float> part = jumps.subspan(at, std::min(6 * longest_block, jumps.size() - at));
        Spectrum powers = spectrum_of({part.begin(), part.end()}, 8 * longest_block);
        std::ranges::for_each(powers, [](std::complex<double>& bin) { bin = std::norm(bin); });
        std::ranges::transform(likeness, samples_of(powers), likeness.begin(), std::plus{});
    }
    std::multimap<double, std::size_t, std::greater<>> scores;
    for (std::size_t period = shortest_block; period <= longest; ++period) {
        double sum = 0;
        for (std::size_t lag = period; lag < likeness.size(); lag += period) {
            sum += likeness[lag];
        }
        scores.emplace(sum * std::sqrt(static_cast<double>(period)), period);
    }
    for (int left = 12; const auto& [score, period] : scores) {
        if (left-- == 0) {
            break;
        }
        periods.insert(period);
    }
    return periods;
}

/// If the golden repeats itself after this many frames, as a tone may, returns the length of its cycle.
std::optional<double> cycle_within(std::span<const float> golden, std::size_t period) {
    const std::vector<float> steps = differences_of(golden.first(std::min(golden.size(), 8 * longest_block)));
    const std::span<const float> early = std::span{steps}.first(steps.size() - period);
    if (std::abs(dot(early, std::span{steps}.subspan(period))) <= 0.7 * dot(early, early)) {
        return std::nullopt;
    }
    double crossings = 1;
    for (std::size_t i = 1; i < steps.size(); ++i) {
        crossings += (golden[i] < 0) != (golden[i - 1] < 0) ? 1 : 0;
    }
    return 2 * static_cast<double>(steps.size()) / crossings;
}

/// Whether the jumps come near their `top` in only a few places of a block. Chance gives each the share
/// `doubt` of it. The faults of a tone have edges in each of its cycles, so there only one edge will do.
bool has_few_edges(std::span<const float> fold, double top, double doubt, bool is_tone) {
    constexpr std::size_t width = 8;
    const double least = top * (is_tone ? 0.6 : std::clamp(4.5 * doubt, 0.6, 0.95));
    std::vector<std::size_t> phases;
    for (std::size_t phase = 0; phase < fold.size(); ++phase) {
        if (std::abs(fold[phase]) >= least) {
            phases.push_back(phase);
        }
    }
    std::size_t edges = 0;
    for (std::size_t last = phases.back(); const std::size_t phase : phases) {
        edges += (phase + fold.size() - std::exchange(last, phase) - 1) % fold.size() >= width ? 1U : 0U;
    }
    return is_tone ? edges <= 1 && phases.size() <= 2 * width : edges <= 3;
}

/// The mean square of the error at each frame of a block.
std::vector<double> error_over_block(std::span<const float> error, std::size_t period) {
    const std::vector<float> sums = folded_over(squares_of(error), period);
    std::vector<double> means(sums.size());
    std::ranges::transform(sums, means.begin(), [&](double sum) {
        return sum * static_cast<double>(period) / static_cast<double>(error.size());
    });
    return means;
}

/// Whether the size of the error depends on the place in the block. If not, the edges are the least of it.
bool follows_the_block(std::span<const float> error, std::size_t period, double cycle) {
    const std::vector<double> means = error_over_block(error, period);
    // Any fault of a tone recurs with each of its cycles, so only what varies more slowly counts.
    const std::size_t width =
        cycle < 2.5 * static_cast<double>(period) ? static_cast<std::size_t>(std::llround(cycle)) : 1;
    std::vector<double> sums(period);
    for (std::size_t phase = 0; phase < period; ++phase) {
        for (std::size_t step = 0; step < std::min(width, period); ++step) {
            sums[phase] += means[(phase + step) % period];
        }
    }
    return std::accumulate(sums.begin(), sums.end(), 0.0) >
           1.5 * quantile_of(sums, 0.15) * static_cast<double>(period);
}

/// Whether the jumps in the fold are edges, between which the error rises or falls.
bool is_shaped_by_blocks(const Excerpt& excerpt, std::size_t channel, std::span<const float> error,
                         std::span<const float> fold, double doubt) {
    const std::optional<double> cycle = cycle_within(excerpt.was(channel), fold.size());
    const auto follows = [&](std::span<const float> samples) {
        return follows_the_block(samples, fold.size(), cycle.value_or(1));
    };
    // If state is lost that would last for many blocks, the audio follows them and the error does not.
    return has_few_edges(fold, peak_of(fold), doubt, cycle.has_value()) &&
           (follows(error) || (follows(excerpt.is(channel)) && !follows(excerpt.was(channel))));
}

/// Hum and other steady tones are periodic too, but have no edges. Their beats have odd periods.
bool is_of_tones(const Excerpt& excerpt, std::size_t channel, std::span<const float> error,
                 bool is_usual_period) {
    const std::vector<float> treble = differences_of(differences_of(differences_of(error)));
    return dot(std::span{treble}.subspan(3), std::span{treble}.subspan(3)) < 1e-6 * dot(error, error) ||
           Bands(error, excerpt.rate).is_tonal() ||
           (!is_usual_period && Bands(excerpt.was(channel), excerpt.rate).is_tonal());
}

} // namespace

bool BlockEdges::account_for(const Blemish& blemish) const {
    constexpr std::int64_t near = 8;
    const auto period = static_cast<std::int64_t>(frames);
    const std::int64_t length = blemish.end - blemish.start;
    const bool is_at_an_edge = (((blemish.start - edge + near) % period) + period) % period <= 2 * near;
    return blemish.copied_from == 0 && (is_at_an_edge ? length <= period : blemish.is_dropout && length < 64);
}

std::optional<BlockEdges> find_block_edges(const Excerpt& excerpt, const AudioBuffer& error) {
    const std::size_t channel = strongest_channel(error);
    const std::span<const float> left = error.channel(channel);
    const std::vector<float> weights = weights_by_level(left);
    const double active = std::accumulate(weights.begin(), weights.end(), 0.0);
    const double counted = active * active / (dot(weights, weights) + 1e-60);
    const auto longest = std::min(longest_block, static_cast<std::size_t>(counted / 6));
    std::optional<BlockEdges> best;
    double best_certainty = 6;
    for (const int order : longest < shortest_block ? std::vector<int>{} : std::vector{1, 3}) {
        const std::vector<float> jumps = jumps_in(left, order, weights);
        // By chance, the mean of n jumps lies about this far from 0, over the root of n.
        const double spread = std::max(0.45, std::sqrt(dot(jumps, jumps) / dot(weights, weights)));
        for (const std::size_t period : likely_periods(jumps, longest)) {
            const std::vector<float> fold = jumps_over_block(jumps, period);
            const auto peak = std::ranges::max_element(fold, {}, [](float sum) { return std::abs(sum); });
            const double mean = std::abs(*peak) * static_cast<double>(period) / active;
            const double chance = spread / std::sqrt(counted / static_cast<double>(period));
            const double certainty = mean / chance / (usual_periods(longest).contains(period) ? 1 : 1.3);
            if (mean < 0.3 || certainty <= best_certainty) {
                continue;
            }
            if (!is_shaped_by_blocks(excerpt, channel, left, fold, chance / mean)) {
                continue;
            }
            // A signal with edges of its own, such as a sawtooth, passes them on to any error.
            const auto phase = static_cast<std::size_t>(peak - fold.begin());
            const auto has_edge = [&](std::span<const float> samples) {
                const std::vector<float> own = jumps_over_block(jumps_in(samples, order, weights), period);
                return std::abs(own[phase]) > std::abs(*peak) * 0.7;
            };
            if (!has_edge(excerpt.was(channel)) || !has_edge(excerpt.is(channel))) {
                best = {.frames = period, .edge = excerpt.start + static_cast<std::int64_t>(phase)};
                best_certainty = certainty;
            }
        }
    }
    if (!best || is_of_tones(excerpt, channel, left, usual_periods(longest).contains(best->frames))) {
        return std::nullopt;
    }
    best->is_all = quantile_of(error_over_block(left, best->frames), 0.1) <
                   dot(left, left) / static_cast<double>(left.size()) / 8;
    return best;
}

Cause cause_of(const BlockEdges& edges, const Rest& rest) {
    const auto& [excerpt, prediction, error] = rest.specimen.value();
    const std::span<const float> left = error.channel(strongest_channel(error));
    // A jump is seen a few frames early or late. The block starts where the error changes most.
    std::vector<double> means = error_over_block(left, edges.frames);
    std::vector<double> steps(means.size());
    for (std::size_t phase = 0; phase < means.size(); ++phase) {
        steps[phase] = std::abs(means[phase] - means[(phase + means.size() - 1) % means.size()]);
    }
    std::ranges::rotate(means, means.begin() + (std::ranges::max_element(steps) - steps.begin()));
    const auto half = std::ssize(means) / 2;
    const double early = std::accumulate(means.begin(), means.begin() + half, 0.0);
    const double late = std::accumulate(means.end() - half, means.end(), 0.0);
    const double middle = quantile_of(means, 0.5);
    // The error of a stepped parameter is a sawtooth, whose square falls no faster than a parabola.
    const double most = std::ranges::max(means);
    const bool is_stepped = late > 2 * early ? middle > most / 20 : middle > most / 8 && edges.is_all;
    std::string words =
        fmt::format("an error that repeats every {} frames: something happens once a block", edges.frames);
    if (middle < most / 1000 &&
        std::ranges::count_if(means, [&](double mean) { return mean > most / 1000; }) <= 2) {
        words = fmt::format("a wrong frame every {} frames, as at the edge of a block", edges.frames);
    } else if (is_stepped) {
        words = fmt::format("a step every {} frames: a parameter moves once a block", edges.frames);
    } else if (early > 2 * late) {
        words = fmt::format("an error at the start of every {} frames: state is lost between blocks",
                            edges.frames);
    }
    Curve curve{.name = "error"};
    for (std::size_t phase = 0; phase < means.size(); ++phase) {
        curve.points.push_back(
            {static_cast<double>(phase) / excerpt.rate, std::max(-160.0, in_db(means[phase]))});
    }
    std::set<std::size_t> channels;
    for (std::size_t channel = 0; channel < error.channels(); ++channel) {
        if (dot(error.channel(channel), error.channel(channel)) > dot(left, left) / 1e4) {
            channels.insert(channel);
        }
    }
    return with_picture(in_channels(block_edges_cause.cause(words, edges.frames), channels, error.channels()),
                        {{.title = fmt::format("The error, folded over a block of {} frames", edges.frames),
                          .x = {"time in the block", "s"},
                          .y = level_axis,
                          .curves = {curve}},
                         rest.plot_over_time("The error over time")});
}

constinit const CauseKind block_edges_cause{
    .name = "block_edges",
    .help = "The error repeats with a period of 8 to 8192 frames. This happens when a parameter moves in "
            "steps, or when state is lost between blocks",
    .figures = {{"frames", DetailType::integer, "The period of the error, in frames"}, channel_figure}};

} // namespace tapline::harness
