#include "conform/write_trial.hpp"

#include "text/format_version.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

namespace tapline::harness {
namespace {

/// Widens a source to the subject's inputs. Upmixing a mono or stereo source would leave most channels of a
/// wide bus silent, and so untested.
std::string filling_every_channel(std::string source, const UnitDescription& description) {
    std::size_t widest = 0;
    for (const BusDescription& bus : description.inputs) {
        widest = bus.channel_counts.empty() ? widest : std::max(widest, std::ranges::min(bus.channel_counts));
    }
    if (widest <= 2) {
        return source;
    }
    constexpr std::string_view stereo = ", channels: 2";
    if (const std::size_t at = source.find(stereo); at != std::string::npos) {
        source.erase(at, stereo.size());
    }
    return fmt::format("{}, channels: {}", source, widest);
}

std::string yaml_of(const Value& value);

std::string yaml_of(const Duration& time) {
    if (time.denominator() == 0) {
        return fmt::to_string(time.numerator());
    }
    // Nine decimals are far finer than a frame at any rate.
    std::string number = fmt::format("{:.9f}", static_cast<double>(time.numerator()) /
                                                   static_cast<double>(time.denominator()));
    number.erase(number.find_last_not_of('0') + 1);
    if (number.ends_with('.')) {
        number.pop_back();
    }
    return number + (time.in_beats() ? "beats" : "s");
}

template <typename Map>
std::string yaml_map_of(const Map& values) {
    std::vector<std::string> entries;
    entries.reserve(values.size());
    for (const auto& [name, value] : values) {
        entries.push_back(in_quotes(name) + ": " + yaml_of(Value{value}));
    }
    return fmt::format("{{{}}}", fmt::join(entries, ", "));
}

template <typename Item>
std::string yaml_list_of(const std::vector<Item>& items) {
    std::vector<std::string> entries;
    for (const Item& item : items) {
        if constexpr (std::is_same_v<Item, Settings>) {
            entries.push_back(yaml_map_of(item.values()));
        } else {
            entries.push_back(yaml_of(Value{item}));
        }
    }
    return fmt::format("[{}]", fmt::join(entries, ", "));
}

std::string yaml_of(const Value& value) {
    const auto spell = []<typename Type>(const Type& given) {
        if constexpr (std::is_arithmetic_v<Type>) {
            return fmt::format("{}", given);
        } else if constexpr (std::is_same_v<Type, std::string>) {
            return in_quotes(given);
        } else if constexpr (std::is_same_v<Type, Duration>) {
            return yaml_of(given);
        } else if constexpr (std::is_same_v<Type, NamedValues>) {
            return yaml_map_of(given);
        } else {
            return yaml_list_of(given);
        }
    };
    return std::visit(spell, value);
}

} // namespace

std::string write_trial(const Trial& trial, const std::string& check, const Subject& subject,
                        const UnitDescription& description, bool isolated) {
    std::string text = fmt::format("tapline: {}\n", format_version);
    for (std::string_view heading = "modules:\n"; const std::filesystem::path& module : subject.modules) {
        text += fmt::format("{}  - {}\n", std::exchange(heading, ""), in_quotes(module.string()));
    }
    text += trial.transport.empty() ? "" : fmt::format("transport: {{{}}}\n", trial.transport);
    text += fmt::format("engine: {{sample_rate: {}}}\nduration: {}\nnodes:\n", trial.rate, trial.frames);
    std::string connections;
    const auto is_silent = [&](std::size_t bus) {
        return trial.has_silent_side_chains && bus > 0 && description.inputs[bus].optional;
    };
    for (std::size_t bus = 0; bus < description.inputs.size(); ++bus) {
        if (is_silent(bus)) {
            text += fmt::format("  silence{}: {{type: constant, value: 0}}\n", bus);
            connections += fmt::format("\n  - silence{0} -> {1}.{0}", bus, subject_node);
        }
    }
    for (std::size_t source = 1; !description.inputs.empty() && source <= trial.sources.size(); ++source) {
        text += fmt::format("  source{}: {{{}}}\n", source,
                            filling_every_channel(trial.sources[source - 1], description));
        for (std::size_t bus = 0; bus < description.inputs.size(); ++bus) {
            const bool is_left_out = trial.has_unlike_inputs && bus > 0 && source % 2 == 0;
            connections += is_silent(bus) || is_left_out
                               ? ""
                               : fmt::format("\n  - source{} -> {}.{}", source, subject_node, bus);
        }
    }
    text += fmt::format("  {}: {{type: {}{}", subject_node, in_quotes(subject.type),
                        isolated ? ", isolate: true" : "");
    for (const auto& [name, value] : subject.settings.values()) {
        text += fmt::format(", {}: {}", in_quotes(name), yaml_of(value));
    }
    text += fmt::format("}}\nconnect:{}\n", connections.empty() ? " []" : connections);
    std::vector<std::string> events = trial.changes;
    if (description.midi_cables > 0) {
        events.insert(events.begin(), trial.notes.begin(), trial.notes.end());
    }
    for (std::string_view heading = "events:\n"; const std::string& event : events) {
        text += fmt::format("{}  - {{{}}}\n", std::exchange(heading, ""), event);
    }
    return text +
           fmt::format("taps: {{output: {0}}}\ngolden: none\nexpect:\n  - {{node: {0}, conforms: {1}}}\n",
                       subject_node, check);
}

} // namespace tapline::harness
