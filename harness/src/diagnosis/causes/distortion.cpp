#include "analysis/levels.hpp"
#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/models/broken_line.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

/// What one channel makes of each sample. It is straight between knots, which lie closer towards 0.
class TransferCurve {
public:
    TransferCurve(std::span<const float> golden, std::span<const float> actual,
                  std::span<const float> weights, std::size_t half)
        : half_(half), top_(std::max(peak_of(golden), 1e-30)) {
        BrokenLine line((2 * half) + 2);
        for (std::size_t i = 0; i < golden.size(); ++i) {
            const auto [knot, share] = place_of(golden[i]);
            const double weight = weights[i];
            line.add(knot, share, weight, weight * actual[i]);
        }
        values_ = line.solve(1e-6);
    }

    double operator()(double sample) const {
        const auto [knot, share] = place_of(sample);
        return values_[knot] + (share * (values_[knot + 1] - values_[knot]));
    }
    /// The greatest sample that it was fitted to.
    double top() const { return top_; }

private:
    std::pair<std::size_t, double> place_of(double sample) const {
        const auto half = static_cast<double>(static_cast<int>(half_));
        const double place = std::min(std::abs(sample) / top_, 1.0) * half * half;
        const double below = std::min<double>(static_cast<int>(std::sqrt(place)), half - 1);
        const double share = (place - (below * below)) / ((2 * below) + 1);
        const auto steps = static_cast<std::size_t>(static_cast<int>(below));
        return sample < 0 ? std::pair{half_ - steps - 1, 1 - share} : std::pair{half_ + steps, share};
    }

    /// The number of knots on each side of 0.
    std::size_t half_;
    double top_;
    std::vector<double> values_;
};

std::vector<TransferCurve> curves_of(const Excerpt& excerpt, const AudioBuffer& weights,
                                     std::size_t half = 256) {
    std::vector<TransferCurve> curves;
    curves.reserve(excerpt.channels());
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        curves.emplace_back(excerpt.was(channel), excerpt.is(channel), weights.channel(channel), half);
    }
    return curves;
}

AudioBuffer shaped(const Excerpt& excerpt, const std::vector<TransferCurve>& curves) {
    AudioBuffer prediction(excerpt.channels(), excerpt.frames);
    for (std::size_t channel = 0; channel < curves.size(); ++channel) {
        std::ranges::transform(
            excerpt.was(channel), prediction.channel(channel).begin(),
            [&curve = curves[channel]](float sample) { return static_cast<float>(curve(sample)); });
    }
    return prediction;
}

/// Says how the curve treats loud and quiet samples.
std::string curve_in_words(const TransferCurve& curve, std::span<const float> golden) {
    const auto gain_at = [&](double sample) {
        return in_db(std::pow((curve(sample) - curve(0)) / sample, 2));
    };
    const auto change = [](double db) {
        return fmt::format("{:.2g} dB {}", std::abs(db), db > 0 ? "higher" : "lower");
    };
    const auto [lowest, highest] = std::ranges::minmax(golden);
    const double quiet = (gain_at(curve.top() / 50) + gain_at(-curve.top() / 50)) / 2;
    const double upper = gain_at(highest > 0 ? std::min(highest, -lowest) : 1);
    const double lower = gain_at(lowest < 0 ? std::max(lowest, -highest) : -1);
    const double peaks = gain_at(highest > -lowest ? highest : lowest);
    if (highest > 0 && lowest < 0 &&
        std::abs(upper - lower) > std::max(0.1, std::abs(upper + lower - (2 * quiet)) / 4)) {
        return "the two halves of the wave are treated differently";
    }
    if (std::abs(quiet) < std::abs(peaks) / 10) {
        return "the peaks are " + change(peaks);
    }
    return quiet < -40 ? "quiet samples are lost"
                       : fmt::format("quiet samples are {} and the peaks {}", change(quiet), change(peaks));
}

class DistortionFit : public Fit {
public:
    explicit DistortionFit(const Excerpt& excerpt) : curves_(curves_of(excerpt, excerpt.weights)) {
        const AudioBuffer prediction = shaped(excerpt, curves_);
        for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
            const std::span<const float> golden = excerpt.was(channel);
            std::vector<float> bent(golden.size());
            std::ranges::transform(
                prediction.channel(channel), bent.begin(),
                [zero = curves_[channel](0)](float sample) { return static_cast<float>(sample - zero); });
            const double along = dot(golden, bent);
            const double straight = along * along / (dot(golden, golden) + 1e-60);
            shares_.push_back(std::max(0.0, dot(bent, bent) - straight) / (dot(bent, bent) + 1e-60));
            gains_.push_back(along / (dot(golden, golden) + 1e-60));
            words_.push_back(curve_in_words(curves_[channel], golden));
        }
    }

    /// Other excerpts may reach other levels, so each gets its own curves.
    AudioBuffer predict(const Excerpt& excerpt) const override {
        return shaped(excerpt, curves_of(excerpt, excerpt.weights));
    }

    std::optional<AudioBuffer> predict_stiffly(const Excerpt& excerpt,
                                               std::span<const Blemish> dropouts) const override {
        // It learns from the gaps in quiet audio, which may be its own dead zone.
        Excerpt bridged = excerpt;
        for (const Blemish& dropout : dropouts) {
            const std::size_t channel = *dropout.channels.begin();
            if (peak_of(excerpt.part_under(dropout, excerpt.was(channel))) > curves_[channel].top() / 16) {
                bridged.leave_out({&dropout, 1});
            }
        }
        return shaped(excerpt, curves_of(excerpt, bridged.weights, 24));
    }

    void explain(const Rest& rest, Explanation& explanation) const override {
        const auto worst = static_cast<std::size_t>(std::ranges::max_element(shares_) - shares_.begin());
        std::set<std::size_t> channels;
        for (std::size_t channel = 0; channel < curves_.size(); ++channel) {
            ChannelMap& map = explanation.model.channels[channel];
            const double offset = curves_[channel](0);
            map.offset =
                std::abs(offset) > std::max(1e-4, 3 * std::sqrt(rest.energy / rest.samples)) ? offset : 0;
            // A rectifier leaves next to nothing of the golden, of either sign.
            map.gain = gains_[channel] < 0 && shares_[channel] < 0.5 ? -1 : 1;
            if (shares_[channel] > shares_[worst] / 1e4) {
                channels.insert(channel);
            }
        }
        const TransferCurve& curve = curves_[worst];
        Plot plot{.title = fmt::format("The transfer curve of channel {}", worst),
                  .x = {"golden sample", ""},
                  .y = {"actual sample", ""},
                  .curves = {{"no change", {{-curve.top(), -curve.top()}, {curve.top(), curve.top()}}},
                             {"actual"}}};
        const auto [lowest, highest] = std::ranges::minmax(rest.specimen.value().excerpt.was(worst));
        for (int step = 0; step <= 400; ++step) {
            const double sample = std::lerp(double{lowest}, double{highest}, step / 400.0);
            plot.curves.back().points.push_back({sample, curve(sample)});
        }
        const double db = to_step(in_db(shares_[worst]), 0.1);
        Cause cause = in_channels(distortion_cause.cause(fmt::format("distortion of {} dB", db), db),
                                  channels, curves_.size());
        cause.words += ": " + words_[worst];
        explanation.estimated.push_back(with_picture(std::move(cause), {plot}));
    }

    double slack() const override { return 0.01; }

private:
    std::vector<TransferCurve> curves_;
    /// For each channel: the share of its energy that no straight line gives, that line's gain, and the curve
    /// in words.
    std::vector<double> shares_;
    std::vector<double> gains_;
    std::vector<std::string> words_;
};

} // namespace

RatedFit fit_distortion(const Excerpt& excerpt, const std::vector<Level>& /*levels*/) {
    auto fit = std::make_unique<DistortionFit>(excerpt);
    // A curve can pass through any few samples, so it must also predict some that it has not seen, within
    // the range of those that it has.
    auto [taught, unseen] = excerpt.split_weights(5);
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        std::vector<float> seen(excerpt.frames);
        std::ranges::transform(excerpt.was(channel), taught.channel(channel), seen.begin(),
                               std::multiplies{});
        std::ranges::transform(excerpt.was(channel), unseen.channel(channel), unseen.channel(channel).begin(),
                               [range = std::ranges::minmax(seen)](float sample, float weight) {
                                   return sample < range.min || sample > range.max ? 0 : weight;
                               });
    }
    const double db = Misfit(excerpt, shaped(excerpt, curves_of(excerpt, taught)), unseen).db();
    const double seen = Misfit(excerpt, fit->predict(excerpt)).db();
    return {std::move(fit), std::max(db, seen)};
}

constinit const CauseKind distortion_cause{
    .name = "distortion",
    .help = "Each sample has passed through a memoryless curve, as in a waveshaper",
    .figures = {{"db", DetailType::number, "The level of the distortion relative to the audio, in decibels"},
                channel_figure}};

} // namespace tapline::harness
