#include "diagnosis/cause_kinds.hpp"

namespace tapline::harness {
namespace {

std::vector<Cause> polarity_in(const Survey& /*survey*/, const Explanation& explanation) {
    std::vector<std::optional<double>> inverted;
    inverted.reserve(explanation.model.channels.size());
    for (const ChannelMap& channel : explanation.model.channels) {
        inverted.push_back(channel.is_silent ? std::nullopt : std::optional{channel.gain < 0 ? 1.0 : 0.0});
    }
    return causes_by_channel(inverted, 0, [](double) { return polarity_cause.cause("inverted"); });
}

} // namespace

constinit const CauseKind polarity_cause{.name = "polarity",
                                         .help = "The audio is inverted",
                                         .figures = {channel_figure},
                                         .read_from = polarity_in};

} // namespace tapline::harness
