#include "hosts/plugin_unit/layouts.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <ranges>

namespace tapline {
namespace {

using Buses = std::vector<BusLayout::Bus>;

constexpr std::size_t widest_tried = 8;

void add_once(std::vector<BusLayout>& layouts, BusLayout layout) {
    if (std::ranges::find(layouts, layout) == layouts.end()) {
        layouts.push_back(std::move(layout));
    }
}

std::size_t main_channels(const Buses& buses) {
    return buses.empty() ? 0 : buses.front().channels;
}

/// The layout with these channels on its first input and output, and `side` on each other input unless that
/// is 0.
BusLayout with_channels(BusLayout layout, std::size_t in, std::size_t out, std::size_t side = 0) {
    for (bool is_main = true; BusLayout::Bus & bus : layout.inputs) {
        const std::size_t wanted = std::exchange(is_main, false) ? in : side;
        bus.channels = wanted > 0 ? wanted : bus.channels;
    }
    for (BusLayout::Bus& bus : layout.outputs | std::views::take(1)) {
        bus.channels = out;
    }
    return layout;
}

std::vector<BusLayout> listed_layouts(Plugin& plugin, const BusLayout& usual) {
    std::vector<BusLayout> listed = plugin.listed_layouts();
    std::erase_if(listed, [&](const BusLayout& layout) {
        return layout.inputs.size() != usual.inputs.size() || layout.outputs.size() != usual.outputs.size();
    });
    return listed;
}

/// The layouts to offer, the best first. The main input counts most, and the output follows it if it does so
/// by default.
std::vector<BusLayout> candidates_for(Plugin& plugin, const BusLayout& usual, const LayoutWish& wish) {
    BusLayout connected = usual;
    for (std::size_t bus = 0; bus < usual.inputs.size(); ++bus) {
        const std::size_t asked =
            wish.stated.inputs[bus].channels > 0 ? wish.stated.inputs[bus].channels : wish.arriving[bus];
        connected.inputs[bus].channels = asked > 0 ? asked : usual.inputs[bus].channels;
    }
    const std::size_t usual_in = main_channels(usual.inputs);
    const std::size_t usual_out = main_channels(usual.outputs);
    const std::vector<BusLayout> listed = listed_layouts(plugin, usual);
    std::vector<BusLayout> all;
    for (const std::size_t in :
         {main_channels(connected.inputs), main_channels(wish.stated.outputs), usual_in}) {
        if (in == 0 && usual_in > 0) {
            continue;
        }
        for (const std::size_t out : {usual_in == usual_out ? in : usual_out, usual_out}) {
            all.insert(all.end(), {with_channels(connected, in, out), with_channels(usual, in, out),
                                   with_channels(usual, in, out, in)});
        }
        std::ranges::copy_if(listed, std::back_inserter(all),
                             [&](const BusLayout& layout) { return main_channels(layout.inputs) == in; });
    }
    return all;
}

std::string spell(const BusLayout& layout) {
    std::vector<std::string> entries;
    for (const auto& [side, buses] : {std::pair{"in", &layout.inputs}, {"out", &layout.outputs}}) {
        for (std::size_t bus = 0; bus < buses->size(); ++bus) {
            entries.push_back(fmt::format("{}{}: {}", side, bus, (*buses)[bus].channels));
        }
    }
    return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

} // namespace

BusLayout read_stated_channels(const PluginInfo& info, const NamedValues& channels) {
    BusLayout stated{.inputs = Buses(info.inputs.size()), .outputs = Buses(info.outputs.size())};
    std::vector<std::string> names;
    std::vector<BusLayout::Bus*> targets;
    for (const bool by_number : {true, false}) {
        for (const auto& [side, buses, counts] :
             {std::tuple{"in", &info.inputs, &stated.inputs}, {"out", &info.outputs, &stated.outputs}}) {
            for (std::size_t bus = 0; bus < buses->size(); ++bus) {
                names.push_back(by_number ? fmt::format("{}{}", side, bus) : (*buses)[bus].name);
                targets.push_back(&(*counts)[bus]);
            }
        }
    }
    for (const auto& [name, count] : channels) {
        const auto found = std::ranges::find(names, name);
        if (found == names.end()) {
            throw Error(ErrorCode::no_such_bus,
                        fmt::format("the plugin has no bus '{}'; {}", name, suggest(name, names)),
                        "channels." + name);
        }
        const Field field{.name = "channels." + name, .kind = FieldKind::integer, .range = {1, max_channels}};
        targets[static_cast<std::size_t>(found - names.begin())]->channels =
            static_cast<std::size_t>(parameter_value(field, count));
    }
    return stated;
}

BusLayout negotiate_layout(Plugin& plugin, const PluginInfo& info, const LayoutWish& wish) {
    std::vector<BusLayout> offers;
    for (BusLayout layout : candidates_for(plugin, info.default_layout(), wish)) {
        for (const auto& [buses, stated] :
             {std::pair{&layout.inputs, &wish.stated.inputs}, {&layout.outputs, &wish.stated.outputs}}) {
            for (std::size_t bus = 0; bus < buses->size(); ++bus) {
                (*buses)[bus].channels =
                    (*stated)[bus].channels > 0 ? (*stated)[bus].channels : (*buses)[bus].channels;
            }
        }
        for (std::size_t bus = 0; bus < layout.inputs.size(); ++bus) {
            layout.inputs[bus].is_on = wish.arriving[bus] > 0 || !info.inputs[bus].optional;
        }
        add_once(offers, std::move(layout));
    }
    for (const BusLayout& layout : offers) {
        if (plugin.arrange(layout)) {
            return layout;
        }
    }
    if (has_same_channels(offers.back(), info.default_layout())) {
        throw Error(ErrorCode::load_failed,
                    "the plugin refuses its own default channels, " + spell(offers.back()));
    }
    std::vector<std::string> supported;
    const std::vector<BusLayout> layouts = find_supported_layouts(plugin, info);
    std::ranges::transform(layouts | std::views::take(8), std::back_inserter(supported), spell);
    throw Error(ErrorCode::invalid_format,
                fmt::format("the plugin refuses the channels {}; it takes {}", spell(offers.front()),
                            fmt::join(supported, ", ")),
                "channels");
}

std::vector<BusLayout> find_supported_layouts(Plugin& plugin, const PluginInfo& info) {
    const BusLayout usual = info.default_layout();
    std::vector<BusLayout> offers = listed_layouts(plugin, usual);
    for (std::size_t channels = 1; channels <= widest_tried; ++channels) {
        for (const std::size_t side : {std::size_t{0}, std::size_t{1}, std::size_t{2}, channels}) {
            add_once(offers, with_channels(usual, channels, channels, side));
            add_once(offers, with_channels(usual, channels, main_channels(usual.outputs), side));
            add_once(offers, with_channels(usual, main_channels(usual.inputs), channels, side));
        }
    }
    std::vector<BusLayout> supported{usual};
    for (BusLayout& layout : offers) {
        if (plugin.arrange(layout)) {
            add_once(supported, std::move(layout));
        }
    }
    return supported;
}

} // namespace tapline
