#include "diagnosis/cause_kinds.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

std::vector<Cause> dc_offset_in(const Survey& /*survey*/, const Explanation& explanation) {
    std::vector<std::optional<double>> offsets;
    offsets.reserve(explanation.model.channels.size());
    for (const ChannelMap& channel : explanation.model.channels) {
        offsets.emplace_back(channel.offset);
    }
    return causes_by_channel(offsets, explanation.model.warp.is_whole() ? 1e-6 : 1e-3, [](double offset) {
        return dc_offset_cause.cause(fmt::format("a DC offset of {:.3g}", offset), to_four_digits(offset));
    });
}

} // namespace

constinit const CauseKind dc_offset_cause{
    .name = "dc_offset",
    .help = "A constant is added to every sample",
    .figures = {{"offset", DetailType::number, "The constant that is added"}, channel_figure},
    .read_from = dc_offset_in};

} // namespace tapline::harness
