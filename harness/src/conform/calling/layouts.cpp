#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The plugin's layouts other than the one that every other check uses, each also without its side chains.
std::vector<BusLayout> other_layouts(const CheckContext& context) {
    std::vector<BusLayout> supported;
    context.at_defaults().inspect([&](Unit& unit) { supported = as_plugin(unit)->supported_layouts(); });
    const std::vector<BusDescription>& buses = context.outline().description.inputs;
    std::vector<BusLayout> layouts;
    for (BusLayout layout : supported) {
        for (const bool has_side_chains : {true, false}) {
            for (std::size_t bus = 1; bus < layout.inputs.size(); ++bus) {
                layout.inputs[bus] = has_side_chains || !buses[bus].optional
                                         ? BusLayout::Bus{.channels = layout.inputs[bus].channels}
                                         : BusLayout::Bus{.is_on = false};
            }
            if (std::ranges::count(layouts, layout) == 0) {
                layouts.push_back(layout);
            }
        }
    }
    return layouts.empty() ? layouts : std::vector(layouts.begin() + 1, layouts.end());
}

Verdict judge_layout(CheckContext context, const BusLayout& layout) {
    NamedValues channels;
    std::vector<std::string> entries;
    std::string unconnected;
    for (const auto& [side, buses] : {std::pair{"in", &layout.inputs}, {"out", &layout.outputs}}) {
        for (std::size_t bus = 0; bus < buses->size(); ++bus) {
            if (const std::size_t count = (*buses)[bus].channels; count > 0) {
                channels[fmt::format("{}{}", side, bus)] = fmt::to_string(count);
                entries.push_back(fmt::format("{}{}: {}", side, bus, count));
            } else if (buses == &layout.inputs) {
                context = context.without_input(bus);
                unconnected = " and no side chain";
            }
        }
    }
    return judge_survival(context,
                          fmt::format("with the channels {{{}}}{}", fmt::join(entries, ", "), unconnected),
                          {.settings = {{"channels", channels}}});
}

Verdict judge_layouts(const CheckContext& context) {
    constexpr std::size_t most = 48;
    const std::vector<BusLayout> layouts =
        context.outline().plugin ? other_layouts(context) : std::vector<BusLayout>{};
    if (layouts.empty()) {
        return {Grade::skipped, "it is not a plugin with a side chain or a choice of layouts"};
    }
    const std::size_t turns = std::min(layouts.size(), most);
    for (std::size_t turn = 0; turn < turns; ++turn) {
        if (Verdict verdict = judge_layout(context, layouts[turn * layouts.size() / turns]);
            verdict.grade == Grade::failed) {
            return verdict;
        }
    }
    return {.message = fmt::format("it runs, with finite output, in {}{}", counted(turns, "other layout"),
                                   turns < layouts.size() ? fmt::format(" of {}", layouts.size()) : "")};
}

} // namespace

constinit const ConformanceCheck layouts_check{
    .id = "layouts",
    .help = "A plugin crashes or outputs a NaN or an infinity in a bus layout that it accepts, or with its "
            "side chain unconnected. Up to 48 layouts are tried",
    .trials = short_trials,
    .judge = judge_layouts};

} // namespace tapline::harness
