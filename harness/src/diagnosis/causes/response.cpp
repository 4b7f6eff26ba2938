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

/// Fits ever longer filters, and keeps each that does better than the last. Enough taps turn any sound into
/// any other, so a long filter is rated on frames that it was not fitted to. Only between two impulse
/// responses, which leave no such frames, is it taken on trust.
class FilterSearch {
public:
    FilterSearch(const Excerpt& excerpt, const std::vector<Level>& levels)
        : excerpt_(excerpt), white_(whitened(excerpt, levels)) {
        const std::span<const float> golden = excerpt.was(strongest_channel(excerpt.golden));
        const std::size_t onset = frames_with_share(golden, 0.001);
        sound_ = frames_with_share(golden, 0.999) - onset;
        is_impulse_ = frames_with_share(golden, 0.5) - onset < shortest_filter && sound_ < excerpt.frames / 4;
        const std::size_t run = std::clamp<std::size_t>(sound_ / 64, 8, 1024);
        taught_ = white_.split_weights(run).first;
        unseen_ = excerpt.split_weights(run).second;
        const AudioBuffer unfiltered = fit_of(levels)->predict(excerpt);
        best_db_ = unfiltered_db_ = Misfit(excerpt, unfiltered).db();
        unseen_db_ = Misfit(excerpt, unfiltered, unseen_).db();
        for (const Level& level : levels) {
            ChannelFilter& filter = best_.emplace_back(
                ChannelFilter{.inputs = {best_.size()}, .taps = {std::vector<float>(shortest_filter)}});
            filter.taps[0][filter.ahead()] = static_cast<float>(level.gain);
        }
    }

    RatedFit run() {
        for (const std::size_t length : {256U, 2048U, 8192U, 16384U, 32768U, 65536U}) {
            const double shorter_db = best_db_;
            attempt(length, false);
            if (excerpt_.channels() == 2 && best_.front().inputs.size() == 1) {
                attempt(length, true);
            }
            if (best_db_ == shorter_db && best_db_ < unfiltered_db_ - 25) {
                break;
            }
        }
        if (best_db_ == unfiltered_db_) {
            return {};
        }
        return {std::make_unique<ResponseFit>(improved(white_.weights, best_.front().length(), false)),
                best_db_};
    }

private:
    /// Filters that are crossed take the other channel as an input too.
    void attempt(std::size_t length, bool is_crossed) {
        const std::size_t taps = length * (is_crossed ? 2 : best_.front().inputs.size());
        const std::size_t most_taps =
            is_impulse_ ? excerpt_.frames / 2 : std::max(sound_ / 2, shortest_filter);
        if (length > excerpt_.margin || taps > most_taps || best_db_ < -100) {
            return;
        }
        const bool is_trusted = is_impulse_ || 50 * taps < sound_;
        std::vector<ChannelFilter> filters =
            improved(is_trusted ? white_.weights : taught_, length, is_crossed);
        const AudioBuffer prediction = ResponseFit(filters).predict(excerpt_);
        double db = Misfit(excerpt_, prediction).db();
        if (!is_trusted) {
            db = std::max(db, unfiltered_db_ + Misfit(excerpt_, prediction, unseen_).db() - unseen_db_);
        }
        if (db < best_db_ - (is_crossed ? 1.5 : 0.3)) {
            best_ = std::move(filters);
            best_db_ = db;
        }
    }

    /// Goes on from the best filters. The taps are fitted to the whitened audio, and the offsets to the true
    /// one.
    std::vector<ChannelFilter> improved(const AudioBuffer& taught, std::size_t length,
                                        bool is_crossed) const {
        std::vector<ChannelFilter> filters;
        for (std::size_t channel = 0; const ChannelFilter& own : best_) {
            ChannelFilter& filter = filters.emplace_back(
                own.widened(length, is_crossed ? std::vector{channel, 1 - channel} : own.inputs));
            FilterSolver(white_, length, filter.inputs).improve(filter.taps, taught.channel(channel));
            const std::span<const float> weights = excerpt_.weights.channel(channel);
            const std::vector<float> output = FilterSolver(excerpt_, length, filter.inputs).apply(filter);
            filter.offset +=
                (dot(excerpt_.is(channel), weights) - dot(output, weights)) / (dot(weights, weights) + 1e-9);
            ++channel;
        }
        return filters;
    }

    const Excerpt& excerpt_;
    Excerpt white_;
    /// How many frames hold nearly all of the golden's energy.
    std::size_t sound_ = 0;
    bool is_impulse_ = false;
    /// The weights that a long filter is fitted with, and those that it is rated with.
    AudioBuffer taught_;
    AudioBuffer unseen_;
    /// The misfit of the levels alone, on all frames and on the unseen ones.
    double unfiltered_db_ = 0;
    double unseen_db_ = 0;
    std::vector<ChannelFilter> best_;
    double best_db_ = 0;
};

} // namespace

RatedFit fit_response(const Excerpt& excerpt, const std::vector<Level>& levels) {
    return FilterSearch(excerpt, levels).run();
}

constinit const CauseKind response_cause{
    .name = "response",
    .help =
        "The audio has passed through a different linear filter, such as an equaliser, an echo or a reverb",
    .figures = {{"hz", DetailType::number, "The frequency at which the level has changed most, in hertz"},
                {"db", DetailType::number, "The change of level at that frequency, in decibels"},
                channel_figure}};

} // namespace tapline::harness
