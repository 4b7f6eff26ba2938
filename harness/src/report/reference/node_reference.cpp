#include "report/reference/node_reference.hpp"

#include "scenario/model/hosting.hpp"
#include "unit/hosted_plugin.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace tapline::harness {
namespace {

/// The fields, with each list followed by the fields of its entries, which are named `list[].field`.
std::vector<Field> flattened(const std::vector<Field>& fields) {
    std::vector<Field> all;
    for (const Field& field : fields) {
        all.push_back(field);
        for (Field item : field.kind == FieldKind::list ? flattened(field.items) : std::vector<Field>{}) {
            item.name = field.name + "[]." + item.name;
            all.push_back(std::move(item));
        }
    }
    return all;
}

std::string bus_list(const std::vector<BusDescription>& buses, bool grows, bool midi) {
    std::vector<std::string> names;
    if (grows) {
        names.emplace_back("as many as are connected");
    } else {
        std::ranges::transform(buses, std::back_inserter(names), [](const BusDescription& bus) {
            return bus.channel_counts.size() == 1
                       ? fmt::format("{} ({})", bus.name, counted(bus.channel_counts.front(), "channel"))
                       : bus.name;
        });
    }
    if (midi) {
        names.emplace_back("midi");
    }
    return names.empty() ? "none" : fmt::to_string(fmt::join(names, ", "));
}

std::string describe_buses(const UnitDescription& type) {
    if (is_plugin_format(type.type)) {
        return "Its inputs and outputs are those of the plugin.";
    }
    const Component& component = type.identity.component;
    return fmt::format(
        "Inputs: {}. Outputs: {}.{}", bus_list(type.inputs, type.inputs_grow, type.midi_cables > 0),
        bus_list(type.outputs, type.outputs_grow, type.sends_midi),
        component == Component{} ? "" : fmt::format(" Component: `{}`.", to_string(component)));
}

/// The ways in which events can change a field. Empty if they cannot.
std::string_view automation(const Field& field) {
    if (!field.automatable) {
        return "";
    }
    return can_ramp(field) ? "set, ramp" : "set";
}

/// Says how a plugin shows a parameter's values, unless it shows the bare numbers.
std::string describe_shown_values(HostedPlugin& plugin, ParameterId id, Field& field) {
    constexpr double most_listed_steps = 24;
    const Range& range = field.range;
    const auto shown = [&](double value) { return plugin.text_of(id, value).value_or(""); };
    const auto is_number = [](const std::string& text) {
        return text.find_first_not_of("+-.0123456789 ") == std::string::npos;
    };
    if (!std::isfinite(range.maximum - range.minimum)) {
        return {};
    }
    const ParameterTraits& traits = plugin.facts().parameters[static_cast<std::size_t>(id)];
    std::vector<std::string> labels;
    std::ranges::transform(step_values(field, traits, most_listed_steps), std::back_inserter(labels), shown);
    if (!std::ranges::all_of(labels, is_number)) {
        return fmt::format(". Shown as {}", fmt::join(labels, ", "));
    }
    // A bare 1 that is shown as 1000 ms raises no doubt, as it may be meant in seconds.
    const std::string greatest = shown(range.maximum);
    const bool is_in_other_unit =
        !field.unit.empty() && std::abs(std::strtod(greatest.c_str(), nullptr) - range.maximum) >
                                   0.5 + (std::abs(range.maximum) / 100);
    if (is_number(greatest) && !is_in_other_unit && plugin.doubt(id, fmt::to_string(range.minimum)).empty() &&
        plugin.doubt(id, fmt::to_string(range.maximum)).empty()) {
        return {};
    }
    // The unit belongs to what is shown, and not to the bare numbers.
    const std::string unit = std::exchange(field.unit, {});
    const double fallback = parameter_value({.name = field.name}, field.fallback);
    return fmt::format(". Shown as {} to {}{}, and {} by default", shown(range.minimum), greatest,
                       unit.empty() ? "" : " " + unit, shown(fallback));
}

} // namespace

std::string describe_type(const UnitDescription& type) {
    const std::vector<Field> fields = flattened(type.fields);
    std::size_t width = 0;
    for (const Field& field : fields) {
        width = std::max(width, field.name.size());
    }
    std::string text = fmt::format("{}: {}.\n  {}\n", type.type, type.help, describe_buses(type));
    for (const Field& field : fields) {
        text += fmt::format("  {:<{}}  {}.\n  {:<{}}  Takes {}{}{}{}.\n", field.name, width, field.help, "",
                            width, describe_values(field), field.required ? "; required" : "",
                            field.fallback.empty() ? "" : "; default " + field.fallback,
                            field.automatable ? fmt::format("; events: {}", automation(field)) : "");
    }
    return text;
}

std::string describe_plugin(Unit& plugin) {
    plugin.configure({}, SampleRate{});
    UnitDescription type = plugin.description();
    type.type = std::exchange(type.help, fmt::format("{} plugin, with a latency of {} frames at 48000 Hz",
                                                     type.type, plugin.latency()));
    HostedPlugin* hosted = as_plugin(plugin);
    std::size_t proxies = 0;
    for (std::uint32_t index = 0; index < plugin.parameters().size(); ++index) {
        if (hosted != nullptr && hosted->facts().parameters[index].is_midi_proxy) {
            ++proxies;
        } else if (Field& field = type.fields.emplace_back(plugin.parameters()[index]); hosted != nullptr) {
            field.help += describe_shown_values(*hosted, ParameterId{index}, field);
        }
    }
    std::string text = describe_type(type);
    if (proxies > 0) {
        text += fmt::format("  It also has {} for MIDI controllers.\n", counted(proxies, "parameter"));
    }
    for (const Field& meter : hosted == nullptr ? std::vector<Field>{} : hosted->facts().output_parameters) {
        text += fmt::format("  Meter: {}\n", meter.name);
    }
    for (const Preset& preset : type.presets) {
        text += fmt::format("  Preset: {}\n", preset.name);
    }
    return text;
}

std::string reference_page(const Registry& registry) {
    std::string text =
        "# Nodes\n\n"
        "This page lists every built-in type of node that a scenario can use, with the fields that you can "
        "set on it.\n"
        "[Scenarios](scenarios.md) explains how to connect nodes, and how to write times and levels.\n"
        "The command `tapline nodes --markdown` generates this page.\n\n"
        "Each section says what the node does and names its input and output buses. Most sections also give "
        "a component\n"
        "identifier, which you can write as the node's `type` in place of its name.\n\n"
        "In the tables, the column *takes* says which values a field accepts. The column *events* says how "
        "an\n"
        "[event](events.md) can change the field during a render: `set` means at once, and `ramp` means "
        "gradually.\n"
        "If that column is empty, no event can set the field.\n\n"
        "The `converter` node has [a page of its own](converter.md), and so do [plugins](plugins.md).\n";
    for (const std::string& name : registry.types()) {
        const UnitDescription& type = registry.describe(name);
        text += fmt::format("\n## {}\n\n{}. {}\n", name, type.help, describe_buses(type));
        text += type.fields.empty()
                    ? ""
                    : "\n| field | meaning | takes | default | events |\n|---|---|---|---|---|\n";
        for (const Field& field : flattened(type.fields)) {
            const std::string fallback = field.fallback.empty() ? "" : "`" + field.fallback + "`";
            text +=
                fmt::format("| `{}` | {} | {} | {} | {} |\n", field.name, field.help, describe_values(field),
                            field.required ? "required" : fallback, automation(field));
        }
    }
    return text;
}

} // namespace tapline::harness
