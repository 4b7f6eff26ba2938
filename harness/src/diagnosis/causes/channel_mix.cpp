#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/rest.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

using Rows = std::vector<std::vector<double>>;

std::string row_in_words(const std::vector<double>& row, std::size_t channel) {
    const auto used = std::ranges::count_if(row, [](double gain) { return gain != 0; });
    std::vector<std::string> terms;
    for (std::size_t source = 0; source < row.size(); ++source) {
        if (row[source] == 1 && used == 1) {
            return fmt::format("channel {} is a copy of channel {}", channel, source);
        }
        if (row[source] != 0 && used == 2 && source != channel && row[channel] == 1 &&
            std::abs(row[source]) < 0.5) {
            return fmt::format("channel {} bleeds into channel {} at {:.1f} dB", source, channel,
                               in_db(row[source] * row[source]));
        }
        if (row[source] != 0) {
            terms.push_back(fmt::format("{:.3g} of channel {}", row[source], source));
        }
    }
    return terms.empty() ? fmt::format("channel {} is silent", channel)
                         : fmt::format("channel {} is {}", channel, fmt::join(terms, " plus "));
}

std::string mix_in_words(const Rows& matrix) {
    if (std::ranges::count(matrix, matrix.front()) == std::ssize(matrix) &&
        std::ranges::count(matrix.front(), 0) == 0) {
        return fmt::format("folded to mono: every{}",
                           row_in_words(matrix.front(), 0).replace(0, 9, " channel"));
    }
    std::vector<std::string> rows;
    for (std::size_t channel = 0; channel < matrix.size(); ++channel) {
        if (matrix[channel][channel] != 1 ||
            std::ranges::count(matrix[channel], 0) + 1 != std::ssize(matrix)) {
            rows.push_back(row_in_words(matrix[channel], channel));
        }
    }
    return fmt::format("its channels mixed: {}", fmt::join(rows, ", "));
}

class MixFit : public Fit {
public:
    /// Each row ends with the channel's offset.
    explicit MixFit(Rows rows) : rows_(std::move(rows)) {}

    AudioBuffer predict(const Excerpt& excerpt) const override {
        AudioBuffer prediction(excerpt.channels(), excerpt.frames);
        for (std::size_t channel = 0; channel < rows_.size(); ++channel) {
            const std::span<float> sums = prediction.channel(channel);
            std::ranges::fill(sums, static_cast<float>(rows_[channel].back()));
            for (std::size_t source = 0; source < rows_.size(); ++source) {
                std::ranges::transform(excerpt.was(source), sums, sums.begin(),
                                       [gain = rows_[channel][source]](float sample, float sum) {
                                           return static_cast<float>(sum + (gain * sample));
                                       });
            }
        }
        return prediction;
    }

    void explain(const Rest& rest, Explanation& explanation) const override {
        // A gain whose share of the audio is far below the rest is chance.
        const double least = std::max(2e-5, std::sqrt(rest.energy / rest.actual) / 10);
        std::vector<ChannelMap>& channels = explanation.model.channels;
        Rows matrix(rows_.size(), std::vector<double>(rows_.size()));
        for (std::size_t channel = 0; channel < rows_.size(); ++channel) {
            for (std::size_t source = 0; source < rows_.size(); ++source) {
                const double gain = rows_[channel][source];
                matrix[channel][channels[source].source] =
                    std::abs(gain - std::round(gain)) < least
                        ? std::round(gain) + 0.0
                        : to_step(gain, std::abs(gain) < 0.01 ? 1e-5 : 0.001);
            }
        }
        for (std::size_t channel = 0; channel < rows_.size(); ++channel) {
            channels[channel].source = channel;
            channels[channel].offset =
                std::abs(rows_[channel].back()) > std::max(3e-5, std::sqrt(rest.energy / rest.samples) / 3)
                    ? rows_[channel].back()
                    : 0;
        }
        Cause& cause = explanation.estimated.emplace_back(channel_mix_cause.cause(mix_in_words(matrix)));
        cause.matrix = std::move(matrix);
    }

private:
    Rows rows_;
};

} // namespace

RatedFit fit_channel_mix(const Excerpt& excerpt, const std::vector<Level>& /*levels*/) {
    constexpr std::size_t most_channels = 16;
    if (excerpt.channels() < 2 || excerpt.channels() > most_channels) {
        return {};
    }
    const auto count = static_cast<Eigen::Index>(excerpt.channels());
    const auto input = [&](Eigen::Index index, std::size_t channel) {
        return index < count ? excerpt.was(static_cast<std::size_t>(index))
                             : excerpt.weights.channel(channel);
    };
    Rows rows;
    std::vector<float> weighted(excerpt.frames);
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        Eigen::MatrixXd products(count + 1, count + 1);
        Eigen::VectorXd pull(count + 1);
        for (Eigen::Index a = 0; a <= count; ++a) {
            std::ranges::transform(input(a, channel), excerpt.weights.channel(channel), weighted.begin(),
                                   std::multiplies{});
            pull(a) = dot(weighted, excerpt.is(channel));
            for (Eigen::Index b = 0; b <= a; ++b) {
                products(a, b) = products(b, a) = dot(weighted, input(b, channel));
            }
        }
        // Where the golden cannot tell, as when its channels are alike or silent, a channel keeps to its own.
        const double slight = ((products.trace() - products(count, count)) * 1e-12) + 1e-30;
        products.diagonal().array() += slight;
        pull(static_cast<Eigen::Index>(channel)) += slight;
        const Eigen::VectorXd gains = products.ldlt().solve(pull);
        rows.emplace_back(gains.begin(), gains.end());
    }
    auto fit = std::make_unique<MixFit>(std::move(rows));
    const double db = Misfit(excerpt, fit->predict(excerpt)).db();
    return {std::move(fit), db};
}

constinit const CauseKind channel_mix_cause{
    .name = "channel_mix",
    .help = "Channels are mixed together or copied, or they bleed into each other",
    .figures = {
        {"matrix", DetailType::matrix,
         "One row for each channel of the actual audio, with the gain from each of the golden's channels"}}};

} // namespace tapline::harness
