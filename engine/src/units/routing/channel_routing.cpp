// The units that only move channels about.

#include "units/registrations.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace tapline::units {
namespace {

class Router : public Unit {
protected:
    struct Place {
        std::size_t bus = 0;
        std::size_t channel = 0;
    };

    using Unit::Unit;

    /// For each channel of each output bus in turn: where it comes from, or none for silence.
    void route(std::vector<std::optional<Place>> sources) { sources_ = std::move(sources); }

private:
    bool is_quiet(const RenderContext& /*context*/) const noexcept final { return true; }

    RenderStatus on_render(const RenderContext& context) noexcept final {
        auto source = sources_.begin();
        for (std::size_t bus = 0; bus < output_buses().size(); ++bus) {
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

    std::vector<std::optional<Place>> sources_;
};

[[noreturn]] void refuse_channel(double wanted, const Format& input, std::string field) {
    throw Error(
        ErrorCode::invalid_value,
        fmt::format("there is no channel {}, since the input has {}; count them in whole numbers, from 0",
                    wanted, counted(input.channels, "channel")),
        std::move(field));
}

class Split final : public Router {
public:
    static UnitDescription describe() {
        return {.type = "split",
                .help = "Gives channel N of its input on output bus N",
                .identity = builtin(component_type::format_converter, "splt", "Channel Splitter"),
                .outputs = {"out0"},
                .outputs_grow = true};
    }

    explicit Split(const Settings& settings) : Router(describe(), settings) {}

private:
    void on_configure(BusFormats& formats) override {
        std::vector<std::optional<Place>> sources;
        for (Format& output : formats.outputs) {
            output = {rate(), 1};
            sources.emplace_back(Place{.channel = sources.size()});
        }
        if (sources.size() > formats.inputs.front().channels) {
            refuse_channel(static_cast<double>(sources.size() - 1), formats.inputs.front(), "");
        }
        route(std::move(sources));
    }
};

class Merge final : public Router {
public:
    static UnitDescription describe() {
        return {.type = "merge",
                .help = "Puts the channels of its input buses side by side, in the order of the buses",
                .identity = builtin(component_type::mixer, "merg", "Channel Merger"),
                .inputs = {"in0"},
                .inputs_grow = true,
                .fields = {layout_field()}};
    }

    explicit Merge(const Settings& settings) : Router(describe(), settings), layout_(layout_of(settings)) {}

private:
    void on_configure(BusFormats& formats) override {
        std::vector<std::optional<Place>> sources;
        for (std::size_t bus = 0; bus < formats.inputs.size(); ++bus) {
            for (std::size_t channel = 0; channel < formats.inputs[bus].channels; ++channel) {
                sources.emplace_back(Place{.bus = bus, .channel = channel});
            }
        }
        require_valid({rate(), sources.size()});
        formats.outputs.front() = with_layout({rate(), sources.size()}, layout_);
        route(std::move(sources));
    }

    ChannelLayout layout_;
};

class ChannelMap final : public Router {
public:
    static UnitDescription describe() {
        return {.type = "channel_map",
                .help = "Reorders, repeats and drops channels",
                .identity = builtin(component_type::format_converter, "cmap", "Channel Map"),
                .fields = {{.name = "map",
                            .kind = FieldKind::numbers,
                            .help = "For each output channel, the input channel from 0, or -1 for silence",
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

void register_split(Registry& registry) {
    registry.add<Split>();
}

void register_merge(Registry& registry) {
    registry.add<Merge>();
}

void register_channel_map(Registry& registry) {
    registry.add<ChannelMap>();
}

} // namespace tapline::units
