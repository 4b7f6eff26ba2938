#include "units/builtin_unit.hpp"
#include "units/routing/router.hpp"

#include <cmath>

namespace tapline::units {
namespace {

class ChannelMap final : public Router {
public:
    static UnitDescription describe() {
        return {.type = "channel_map",
                .help = "Reorders, repeats and drops channels",
                .identity = builtin_identity(component_type::format_converter, "cmap", "Channel Map"),
                .fields = {{.name = "map",
                            .kind = FieldKind::numbers,
                            .help = "For each output channel, the number of the input channel to copy, "
                                    "counted from 0, or -1 for silence",
                            .required = true,
                            .range = {.minimum = -1, .maximum = max_channels - 1}},
                           layout_field()}};
    }

    explicit ChannelMap(const Settings& settings)
        : Router(describe(), settings), map_(settings.numbers("map")), layout_(layout_of(settings)) {}

private:
    void on_configure(BusFormats& formats) override {
        require_valid({rate(), map_.size()});
        formats.outputs.front() = with_layout({rate(), map_.size()}, layout_);
        std::vector<std::optional<Place>> sources;
        for (const double channel : map_) {
            if (channel != std::floor(channel) ||
                channel >= static_cast<double>(formats.inputs.front().channels)) {
                refuse_channel(channel, formats.inputs.front(), "map");
            }
            sources.push_back(channel < 0
                                  ? std::nullopt
                                  : std::optional{Place{.channel = static_cast<std::size_t>(channel)}});
        }
        route(std::move(sources));
    }

    std::vector<double> map_;
    ChannelLayout layout_;
};

} // namespace

void register_channel_map(Registry& registry) {
    registry.add<ChannelMap>();
}

} // namespace tapline::units
