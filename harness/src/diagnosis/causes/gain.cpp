#include "analysis/levels.hpp"
#include "diagnosis/cause_kinds.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Cause> gain_in(const Survey& /*survey*/, const Explanation& explanation) {
    std::vector<std::optional<double>> gains;
    gains.reserve(explanation.model.channels.size());
    for (const ChannelMap& channel : explanation.model.channels) {
        gains.push_back(channel.is_silent ? std::nullopt : std::optional{decibels(std::abs(channel.gain))});
    }
    return causes_by_channel(gains, explanation.model.warp.is_whole() ? 1e-4 : 0.05, [](double db) {
        return gain_cause.cause(fmt::format("{:.3g} dB {}", std::abs(db), db > 0 ? "louder" : "quieter"),
                                to_four_digits(db));
    });
}

} // namespace

constinit const CauseKind gain_cause{
    .name = "gain",
    .help = "The audio is louder or quieter",
    .figures = {{"db", DetailType::number, "The gain, in decibels"}, channel_figure},
    .read_from = gain_in};

} // namespace tapline::harness
