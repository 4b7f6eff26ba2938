#include "diagnosis/estimate/rest.hpp"

#include "analysis/levels.hpp"
#include "diagnosis/estimate/blemishes.hpp"

#include <bit>

namespace tapline::harness {
namespace {

double trusted_energy(const Excerpt& excerpt, const AudioBuffer& error) {
    if (!excerpt.is_interpolated) {
        return energy_in(error);
    }
    AudioBuffer low = error;
    for (std::size_t channel = 0; channel < low.channels(); ++channel) {
        smooth(low.channel(channel));
    }
    return energy_in(low);
}

/// The share of the sound that an error must reach to be a click, and not the model's own.
double least_click(const Fit& fit, const Warp& warp) {
    if (warp.is_other_speed()) {
        return 0.5;
    }
    return fit.slack() > 0 || !warp.is_whole() ? 0.03 : 0.002;
}

} // namespace

std::int64_t excerpt_frames(const Survey& survey) {
    constexpr std::int64_t most_samples = 1 << 20;
    const auto channels =
        static_cast<std::int64_t>(std::bit_ceil(std::clamp<std::size_t>(survey.actual.channels(), 2, 32)));
    // Audio that fits is taken whole, since a sweep has each frequency only once. Pieces are shorter, to save
    // time.
    return most_samples / channels / (survey.frames() * channels <= most_samples ? 1 : 2);
}

Rest::Rest(const Survey& survey, const Model& alignment, const Fit& fit, Stretch stretch)
    : explanation{.model = alignment},
      moments(survey.actual.channels()),
      start(stretch.first),
      hop(std::clamp<std::size_t>(std::bit_ceil(static_cast<std::size_t>(stretch.second - start) >> 14U), 32,
                                  1U << 14U)) {
    // A repeat is sought this far back.
    const std::int64_t margin = std::max<std::int64_t>(fit.reach(), 16384);
    const std::int64_t piece = excerpt_frames(survey);
    for (std::int64_t from = start; from < stretch.second; from += piece) {
        take_piece(survey, fit,
                   Excerpt(survey, alignment, {from, std::min(from + piece, stretch.second)}, margin));
    }
    explanation.blemishes = joined(std::move(explanation.blemishes));
}

void Rest::take_piece(const Survey& survey, const Fit& fit, Excerpt piece) {
    leave_out_limits(survey, piece);
    const std::vector<Blemish> dropouts = find_dropouts(piece);
    std::optional<AudioBuffer> stiff = fit.predict_stiffly(piece, dropouts);
    const bool adapts = stiff.has_value();
    AudioBuffer prediction = adapts ? std::move(*stiff) : fit.predict(piece);
    AudioBuffer error = piece.error_of(prediction, piece.known);
    std::vector<Blemish> blemishes = take_lost_stretches(piece, dropouts, prediction, error);
    Explanation unused;
    take_clipping(survey, piece, error, unused);
    std::vector<Blemish> clicks =
        find_clicks(piece, prediction, error, least_click(fit, explanation.model.warp));
    // A filter smears a slip, and clicks that come once a block are its edges.
    const Warp& warp = explanation.model.warp;
    std::erase_if(clicks, [&](const Blemish& click) {
        return warp.slip != 0 &&
               std::abs(click.start - warp.slip_frame) < 64 + std::max<std::int64_t>(0, warp.slip);
    });
    if (const auto edges = clicks.size() < 8 ? std::nullopt : find_block_edges(piece, error)) {
        std::erase_if(clicks, [&](const Blemish& click) { return edges->account_for(click); });
    }
    blemishes.insert(blemishes.end(), clicks.begin(), clicks.end());
    if (adapts) {
        piece.leave_out(blemishes);
        prediction = fit.predict(piece);
    }
    error = piece.error_of(prediction, piece.known);
    // What only the stiff prediction got wrong is no blemish.
    std::erase_if(blemishes, [&](const Blemish& blemish) {
        return peak_of(piece.part_under(blemish, error.channel(*blemish.channels.begin()))) <
               std::max(2e-4, blemish.size / 2);
    });
    clear_blemishes(piece, blemishes, error);
    take_clipping(survey, piece, error, explanation);
    explanation.blemishes.insert(explanation.blemishes.end(), blemishes.begin(), blemishes.end());

    AudioBuffer plain =
        piece.error_of(fit_of(std::vector<Level>(piece.channels()))->predict(piece), piece.known);
    clear_blemishes(piece, blemishes, plain);
    difference += trusted_energy(piece, plain);
    const double left = trusted_energy(piece, error);
    energy += left;
    samples += energy_in(piece.known);
    for (std::size_t channel = 0; channel < piece.channels(); ++channel) {
        actual += dot(piece.is(channel), piece.is(channel));
    }
    largest_error = std::max(largest_error, peak_of(error.view()));

    Specimen judged{std::move(piece), std::move(prediction), std::move(error)};
    add_moments(judged);
    if (left > specimen_energy_) {
        specimen_energy_ = left;
        specimen = std::move(judged);
    }
}

void Rest::add_moments(const Specimen& piece) {
    for (std::size_t channel = 0; channel < moments.size(); ++channel) {
        for (std::size_t at = 0; at < piece.excerpt.frames; at += hop) {
            const std::size_t count = std::min(hop, piece.excerpt.frames - at);
            const std::span<const float> golden = piece.excerpt.was(channel).subspan(at, count);
            const std::span<const float> error = piece.error.channel(channel).subspan(at, count);
            const double weight = piece.excerpt.known.channel(channel)[at];
            moments[channel].push_back(
                {.golden = weight * dot(golden, golden),
                 .sum = weight * std::accumulate(golden.begin(), golden.end(), 0.0),
                 .cross = weight * (dot(golden, piece.prediction.channel(channel).subspan(at, count)) +
                                    dot(golden, error)),
                 .error = dot(error, error)});
        }
    }
}

double Rest::rounding() const {
    // Rounding both signals to 16 bits leaves 0.41 of a step, and dithering one of them leaves 0.5.
    return std::min(0.45 / 32768, std::sqrt(actual / samples) / 1000);
}

double Rest::seconds_at(std::size_t moment) const {
    return (static_cast<double>(start) + (static_cast<double>(moment * hop))) / specimen.value().excerpt.rate;
}

Plot Rest::plot_over_time(std::string title) const {
    Plot plot{
        .title = std::move(title), .x = time_axis, .y = level_axis, .curves = {{"golden"}, {"what is left"}}};
    const std::size_t count = moments.front().size();
    const std::size_t group =
        std::max<std::size_t>(count / 400, std::min<std::size_t>(count, (256 / hop) + 1));
    for (std::size_t first = 0; first + group <= count; first += group) {
        Moment sum;
        for (const std::vector<Moment>& channel : moments) {
            for (const Moment& moment : std::span{channel}.subspan(first, group)) {
                sum.golden += moment.golden;
                sum.error += moment.error;
            }
        }
        const auto values = static_cast<double>(group * hop * moments.size());
        plot.curves[0].points.push_back({seconds_at(first), 10 * std::log10(sum.golden / values)});
        plot.curves[1].points.push_back({seconds_at(first), 10 * std::log10(sum.error / values)});
    }
    return plot;
}

} // namespace tapline::harness
