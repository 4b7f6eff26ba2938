#include "units/routing/router.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::units {

void Router::refuse_channel(double wanted, const Format& input, std::string field) {
    throw Error(
        ErrorCode::invalid_value,
        fmt::format("there is no channel {}, since the input has {}; count them in whole numbers, from 0",
                    wanted, counted(input.channels, "channel")),
        std::move(field));
}

RenderStatus Router::on_render(const RenderContext& context) noexcept {
    auto source = sources_.begin();
    for (std::size_t bus = 0; bus < formats().outputs.size(); ++bus) {
        const AudioView out = context.output(bus);
        for (std::size_t channel = 0; channel < out.channels(); ++channel, ++source) {
            if (*source) {
                std::ranges::copy(context.input((*source)->bus).channel((*source)->channel),
                                  out.channel(channel).begin());
            } else {
                std::ranges::fill(out.channel(channel), 0.0F);
            }
        }
    }
    return RenderStatus::success;
}

} // namespace tapline::units
