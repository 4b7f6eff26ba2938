#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/models/filter_shape.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tapline::harness {
namespace {

constexpr std::size_t shortest_filter = 256;

class ResponseFit : public Fit {
public:
    explicit ResponseFit(std::vector<ChannelFilter> filters) : filters_(std::move(filters)) {}

    AudioBuffer predict(const Excerpt& excerpt) const override {
        AudioBuffer prediction(excerpt.channels(), excerpt.frames);
        for (std::size_t channel = 0; const ChannelFilter& filter : filters_) {
            std::ranges::copy(FilterSolver(excerpt, filter.length(), filter.inputs).apply(filter),
                              prediction.channel(channel).begin());
            // The last frames would need the golden beyond its end, so they count as right.
            const Stretch known = excerpt.known_in(channel);
            if (excerpt.golden.channel(
                    channel)[excerpt.margin + static_cast<std::size_t>(known.second - excerpt.start)] == 0) {
                const Blemish last{.start = known.second - 64, .end = known.second};
                std::ranges::copy(excerpt.part_under(last, excerpt.is(channel)),
                                  excerpt.part_under(last, prediction.channel(channel)).begin());
            }
            ++channel;
        }
        return prediction;
    }

    void explain(const Rest& rest, Explanation& explanation) const override {
        const Excerpt& excerpt = rest.specimen.value().excerpt;
        Model& model = explanation.model;
        std::optional<FilterShape> worst;
        std::set<std::size_t> channels;
        std::size_t audible = 0;
        for (std::size_t channel = 0; channel < filters_.size(); ++channel) {
            ChannelMap& map = model.channels[channel];
            map.offset =
                std::abs(filters_[channel].offset) > std::max(3e-5, std::sqrt(rest.energy / rest.samples) / 3)
                    ? filters_[channel].offset
                    : 0;
            map.is_silent = dot(excerpt.was(channel), excerpt.was(channel)) == 0;
            if (map.is_silent) {
                continue;
            }
            ++audible;
            FilterShape shape(excerpt, filters_[channel], model.warp.shift + map.lateness);
            map.gain = shape.gain;
            map.lateness = excerpt.is_interpolated ? map.lateness : shape.delay - model.warp.shift;
            if (!shape.is_plain && !shape.is_unchanged) {
                channels.insert(channel);
                worst = !worst || std::abs(shape.db) > std::abs(worst->db) ? std::move(shape) : worst;
            }
        }
        if (worst) {
            explanation.estimated.push_back(
                with_picture(in_channels(response_cause.cause(worst->words, std::round(worst->hertz),
                                                              to_step(worst->db, 0.01)),
                                         channels, audible),
                             worst->plots()));
        }
    }

    std::int64_t reach() const override { return static_cast<std::int64_t>(filters_.front().length()); }
    double slack() const override { return 0.01; }

    const std::vector<ChannelFilter>& filters() const { return filters_; }

private:
    std::vector<ChannelFilter> filters_;
};

/// The number of frames up to the one by which the golden has this share of its energy.
std::size_t frames_with_share(std::span<const float> golden, double share) {
    const double wanted = share * dot(golden, golden);
    double sum = 0;
    return static_cast<std::size_t>(
        std::ranges::find_if(golden, [&](double sample) { return (sum += sample * sample) >= wanted; }) -
        golden.begin());
}

/// Fits longer filters than `start` has to the `white` excerpt, and their offsets to the true one.
std::unique_ptr<ResponseFit> improved(const Excerpt& excerpt, const Excerpt& white, const AudioBuffer& taught,
                                      const ResponseFit& start, std::size_t length, bool is_crossed) {
    std::vector<ChannelFilter> filters;
    for (std::size_t channel = 0; const ChannelFilter& own : start.filters()) {
        ChannelFilter& filter = filters.emplace_back(
            own.widened(length, is_crossed ? std::vector{channel, 1 - channel} : own.inputs));
        FilterSolver(white, length, filter.inputs).improve(filter.taps, taught.channel(channel));
        const std::span<const float> weights = excerpt.weights.channel(channel);
        const std::vector<float> output = FilterSolver(excerpt, length, filter.inputs).apply(filter);
        filter.offset +=
            (dot(excerpt.is(channel), weights) - dot(output, weights)) / (dot(weights, weights) + 1e-9);
        ++channel;
    }
    return std::make_unique<ResponseFit>(std::move(filters));
}

} // namespace

RatedFit fit_response(const Excerpt& excerpt, const std::vector<Level>& levels) {
    if (excerpt.margin < shortest_filter) {
        return {};
    }
    std::vector<ChannelFilter> filters;
    for (const Level& level : levels) {
        ChannelFilter& filter = filters.emplace_back(
            ChannelFilter{.inputs = {filters.size()}, .taps = {std::vector<float>(shortest_filter)}});
        filter.taps[0][filter.ahead()] = static_cast<float>(level.gain);
    }
    auto best = std::make_unique<ResponseFit>(std::move(filters));
    const AudioBuffer unfiltered = fit_of(levels)->predict(excerpt);

    // Enough taps turn any sound into any other, so a long filter is rated on frames that it was not fitted
    // to. Only between two impulse responses, which leave no such frames, is it taken on trust.
    const std::span<const float> golden = excerpt.was(strongest_channel(excerpt.golden));
    const std::size_t onset = frames_with_share(golden, 0.001);
    const std::size_t sound = frames_with_share(golden, 0.999) - onset;
    const bool is_impulse =
        frames_with_share(golden, 0.5) - onset < shortest_filter && sound < excerpt.frames / 4;
    const std::size_t run = std::clamp<std::size_t>(sound / 64, 8, 1024);
    const AudioBuffer unseen = excerpt.split_weights(run).second;
    const Excerpt white = whitened(excerpt, levels);
    const AudioBuffer taught = white.split_weights(run).first;
    const double unfiltered_db = Misfit(excerpt, unfiltered).db();
    const double unseen_db = Misfit(excerpt, unfiltered, unseen).db();

    double best_db = unfiltered_db;
    const std::size_t most_taps = is_impulse ? excerpt.frames / 2 : std::max(sound / 2, shortest_filter);
    for (const std::size_t length : {256U, 2048U, 8192U, 16384U, 32768U, 65536U}) {
        const double shorter_db = best_db;
        for (const bool is_crossed : {false, true}) {
            const std::size_t inputs = is_crossed ? 2 : best->filters().front().inputs.size();
            if (length > excerpt.margin || length * inputs > most_taps || best_db < -100 ||
                (is_crossed && (excerpt.channels() != 2 || best->filters().front().inputs.size() == 2))) {
                continue;
            }
            const bool is_trusted = is_impulse || 50 * length * inputs < sound;
            auto fit =
                improved(excerpt, white, is_trusted ? white.weights : taught, *best, length, is_crossed);
            const AudioBuffer prediction = fit->predict(excerpt);
            const double db =
                std::max(Misfit(excerpt, prediction).db(),
                         is_trusted ? -INFINITY
                                    : unfiltered_db + Misfit(excerpt, prediction, unseen).db() - unseen_db);
            if (db < best_db - (is_crossed ? 1.5 : 0.3)) {
                best = std::move(fit);
                best_db = db;
            }
        }
        if (best_db == shorter_db && best_db < unfiltered_db - 25) {
            break;
        }
    }
    if (best_db == unfiltered_db) {
        return {};
    }

    return {improved(excerpt, white, white.weights, *best, best->filters().front().length(), false), best_db};
}

constinit const CauseKind response_cause{
    .name = "response",
    .help = "The audio has passed through another linear filter, such as an equaliser, an echo or a reverb",
    .figures = {{"hz", DetailType::number, "The frequency at which the level has changed most"},
                {"db", DetailType::number, "That change, in decibels"},
                channel_figure}};

} // namespace tapline::harness
