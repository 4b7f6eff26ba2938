#include <tapline/core/error.hpp>
#include <tapline/core/format.hpp>
#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline {

std::string to_string(ChannelLayout layout) {
    return channel_layout_names()[static_cast<std::size_t>(layout)];
}

ChannelLayout Format::speakers() const noexcept {
    if (layout == ChannelLayout::discrete || channel_count(layout) == channels) {
        return layout;
    }
    switch (channels) {
    case 1: return ChannelLayout::mono;
    case 2: return ChannelLayout::stereo;
    case 4: return ChannelLayout::quad;
    case 6: return ChannelLayout::five_one;
    default: return ChannelLayout::discrete;
    }
}

std::string to_string(const Format& format) {
    const bool usual = format == Format{format.rate, format.channels};
    return fmt::format("{} Hz, {}{}", format.rate.hz(), counted(format.channels, "channel"),
                       usual ? "" : " as " + to_string(format.layout));
}

void require_valid(const Format& format) {
    if (format.rate.hz() < SampleRate::lowest || format.rate.hz() > SampleRate::highest ||
        format.channels < 1 || format.channels > max_channels) {
        throw Error(ErrorCode::invalid_format,
                    fmt::format("the format {} is not supported; use {} to {} Hz and 1 to {} channels",
                                to_string(format), SampleRate::lowest, SampleRate::highest, max_channels));
    }
}

} // namespace tapline
