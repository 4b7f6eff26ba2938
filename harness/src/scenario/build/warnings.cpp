#include "scenario/build/preparation.hpp"
#include "unit/hosted_plugin.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

void warn_of_unfed_buses(const Preparation& work, const Node& node) {
    std::vector<bool> fed;
    for (const UnitBus& bus : node.input_buses()) {
        fed.push_back(bus.optional);
    }
    for (const auto& [from, to] : work.engine().connections_into(node)) {
        if (!to.is_midi()) {
            fed[to.index] = true;
        }
    }
    if (const auto unfed = std::ranges::find(fed, false); unfed != fed.end()) {
        work.diagnostics.warning(work.graph.place_of(node),
                                 fmt::format("nothing feeds '{0}.{1}'; connect a source with `-> {0}.{1}`",
                                             node.name(), unfed - fed.begin()));
    }
}

void warn_of_dropped_channels(const Preparation& work, const Node& node) {
    for (const Connection& connection : work.engine().connections_into(node)) {
        if (connection.to.is_midi()) {
            continue;
        }
        const Format given = connection.from.node->output_format(connection.from.index);
        const Format taken = node.input_format(connection.to.index);
        const auto unstated = [](const Format& format) {
            return format.speakers() == ChannelLayout::discrete && format.layout != ChannelLayout::discrete;
        };
        if (given.channels > taken.channels && (unstated(given) || unstated(taken))) {
            work.diagnostics.warning(
                work.graph.place_of(connection),
                fmt::format(
                    "only the first {} of {} channels get through; state a 'layout', such as 7.1 to mix "
                    "them down, or discrete",
                    taken.channels, given.channels));
        }
    }
}

/// The node itself if it is lossy, or else the nearest lossy node that feeds it. Null if there is none.
const Node* lossy_source(const Engine& engine, const Node* node) {
    std::vector<const Node*> sources{node};
    for (std::size_t next = 0; next < sources.size(); ++next) {
        if (sources[next]->unit().is_lossy()) {
            return sources[next];
        }
        for (const Connection& connection : engine.connections_into(*sources[next])) {
            if (std::ranges::count(sources, connection.from.node) == 0) {
                sources.push_back(connection.from.node);
            }
        }
    }
    return nullptr;
}

void warn_of_exact_lossy_taps(const Preparation& work) {
    if (std::ranges::none_of(work.engine().nodes(),
                             [](const Node* node) { return node->unit().is_lossy(); })) {
        return;
    }
    for (const TapPlan& tap : work.prepared.taps) {
        if (const Node* lossy = lossy_source(work.engine(), tap.bus.node);
            lossy != nullptr && tap.spec.tolerance.is_exact()) {
            work.diagnostics.warning(work.graph.place_of(*lossy),
                                     fmt::format("'{}' is lossy, so its bits may differ on another machine; "
                                                 "give the tap '{}' a 'tolerance'",
                                                 lossy->name(), tap.spec.name));
        }
    }
}

void warn_of_late_events(const Preparation& work) {
    const PreparedScenario& prepared = work.prepared;
    // An offline node hears all its input, also what comes after the render's end.
    if (std::ranges::any_of(work.engine().nodes(),
                            [](const Node* node) { return node->unit().description().offline; })) {
        return;
    }
    const auto events = prepared.scenario.events.all();
    const auto late = std::ranges::find_if(
        events, [&](const EventSpec& event) { return prepared.frames_of(event.at) >= prepared.length; });
    if (late != events.end()) {
        work.diagnostics.warning(
            (*late).at_place,
            fmt::format("the render ends at frame {}, before this event; move it earlier, or set a "
                        "longer 'duration'",
                        prepared.length.count()));
    }
}

/// Warns once of each of a plugin's parameters that is given a bare number which it shows as another.
void warn_of_bare_numbers(const Preparation& work, const NodeSpec& spec) {
    Unit& unit = work.prepared.unit_of(spec.name);
    HostedPlugin* plugin = as_plugin(unit);
    if (plugin == nullptr || !work.prepared.hosting.doubts_bare_numbers) {
        return;
    }
    std::set<ParameterId> warned;
    const auto doubt = [&](const std::string& name, const std::string& written, Place place) {
        try {
            const ParameterId id = unit.parameter_id(name);
            if (std::string warning = warned.contains(id) ? "" : plugin->doubt(id, written);
                !warning.empty()) {
                work.diagnostics.warning(place, std::move(warning));
                warned.insert(id);
            }
        } catch (const Error& error) {
            rethrow_if_crash(error, spec.name);
            throw;
        }
    };
    for (const auto& [name, written] :
         spec.settings.has("params") ? spec.settings.named_values("params") : NamedValues{}) {
        doubt(name, written, work.graph.place_of(*work.engine().find(spec.name), "params." + name));
    }
    for (const EventSpec& event : work.prepared.scenario.events.of<UnitEvent>()) {
        if (const auto* set = event.action_on<verb::Set>(spec.name)) {
            doubt(set->parameter, set->value.text, set->value.place);
        }
    }
}

void report_unheard(const Preparation& work, const NodeSpec& spec) {
    const std::string message = fmt::format(
        "'{}' leads to no tap, so what it makes is not checked; connect it, tap it or remove it", spec.name);
    const auto touches_it = [&](const ConnectionSpec& connection) {
        return connection.from.node == spec.name || connection.to.node == spec.name;
    };
    // A program may have meant to replace another node, and a test that passes shows no warning.
    if (spec.place.file != nullptr && spec.place.file->is_source_code &&
        std::ranges::none_of(work.prepared.scenario.connections, touches_it)) {
        work.diagnostics.error(spec.place, message);
    } else {
        work.diagnostics.warning(spec.place, message);
    }
}

} // namespace

void warn_of_likely_mistakes(const Preparation& work) {
    const std::set<const Node*> heard = work.heard_nodes(work.prepared.scenario.device.simulator.loopback);
    for (const NodeSpec* spec : work.prepared.scenario.all_nodes()) {
        const Node& node = *work.engine().find(spec->name);
        if (!heard.contains(&node)) {
            report_unheard(work, *spec);
        }
        if (std::string warning = work.prepared.unit_of(spec->name).warning(); !warning.empty()) {
            work.diagnostics.warning(spec->place, std::move(warning));
        }
        warn_of_bare_numbers(work, *spec);
        warn_of_unfed_buses(work, node);
        warn_of_dropped_channels(work, node);
    }
    warn_of_dropped_channels(work, work.engine().output());
    warn_of_late_events(work);
    warn_of_exact_lossy_taps(work);
    const std::vector<Fault> faults = work.prepared.simulator_setup().faults;
    if (std::ranges::any_of(faults, [&](const Fault& fault) {
            return fault.at.frames(work.prepared.format.rate) >= work.prepared.length;
        })) {
        work.diagnostics.warning(
            work.prepared.scenario.device.place_of("faults"),
            "the render ends before a fault; move it earlier, or set a longer 'duration'");
    }
    if (const auto& capture = work.prepared.scenario.device.capture) {
        const auto is_too_late = [&](Duration time) {
            return work.prepared.frames_of(time) >= work.prepared.length;
        };
        if ((!capture->low_latency && work.prepared.frames_of(capture->fragment) > work.prepared.length) ||
            std::ranges::any_of(capture->stalls, is_too_late, &CaptureSpec::Stall::at)) {
            work.diagnostics.warning(
                work.prepared.scenario.device.place_of("capture"),
                "the render ends before a stall, or before a fragment is full; set a longer 'duration'");
        }
    }
}

} // namespace tapline::harness
