#include "units/builtin_unit.hpp"

#include "unit/hosting/renderer_access.hpp"

#include <fmt/format.h>

namespace tapline::units {

Identity builtin_identity(FourCC type, FourCC subtype, const std::string& name) {
    return {.component = {type, subtype, "Tapl"},
            .manufacturer = "Tapline",
            .name = name,
            .short_name = name.substr(name.rfind(' ') + 1)};
}

void declare_self_contained(Unit& unit) {
    RendererAccess::declare_self_contained(unit);
}

Field layout_field() {
    return {.name = "layout",
            .kind = FieldKind::choice,
            .help = "The speaker layout of the output channels",
            .fallback = "usual",
            .choices = channel_layout_names()};
}

ChannelLayout layout_of(const Settings& settings) {
    return settings.choice<ChannelLayout>("layout", channel_layout_names());
}

Format with_layout(Format format, ChannelLayout layout) {
    if (const std::size_t count = channel_count(layout); count != 0 && count != format.channels) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("the layout {} has {} channels, and there are {}; choose one that fits",
                                channel_layout_names()[static_cast<std::size_t>(layout)], count,
                                format.channels),
                    "layout");
    }
    format.layout = layout == ChannelLayout::usual ? format.layout : layout;
    return format;
}

} // namespace tapline::units
