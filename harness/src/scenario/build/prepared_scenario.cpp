#include "scenario/build/prepared_scenario.hpp"

#include "scenario/build/preparation.hpp"
#include "scenario/model/log_kinds.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

/// Sets the engine's format from the graph as it stands, and from what the scenario states.
void settle_format(PreparedScenario& prepared) {
    Format format = prepared.engine->natural_format();
    format.rate = prepared.scenario.rate.value_or(format.rate);
    if (prepared.scenario.channels || prepared.scenario.layout != ChannelLayout::usual) {
        format = {format.rate, prepared.scenario.channels.value_or(format.channels),
                  prepared.scenario.layout};
    }
    prepared.format = format;
    prepared.engine->enable_manual_rendering(format, prepared.scenario.block_size);
    // Asking for a format makes the engine lay the graph out, which gives every unit its rate.
    prepared.engine->output().output_format();
}

void log_compensation(PreparedScenario& prepared) {
    for (const Node* node : prepared.engine->nodes()) {
        for (const auto& [from, to] : node->unit().compensates_latency()
                                          ? prepared.engine->connections_into(*node)
                                          : std::vector<Connection>{}) {
            if (const FrameCount frames = prepared.engine->compensation(from, to); frames > 0) {
                prepared.known_log.push_back(log_kind::compensation.entry(
                    SampleTime{0},
                    {{"node", node->name()}, {"from", from.node->name()}, {"frames", frames.count()}}));
            }
        }
    }
}

void assemble(PreparedScenario& prepared, Diagnostics& diagnostics) {
    prepared.engine = std::make_unique<Engine>();
    GraphBuilder graph(prepared.scenario, prepared.hosting, *prepared.engine, diagnostics);
    const Preparation work{.prepared = prepared, .graph = graph, .diagnostics = diagnostics};
    if (prepared.scenario.program) {
        plan_program(work);
        return;
    }
    const std::vector<Connection> added = add_event_connections(work);
    settle_format(prepared);
    plan_transport(work);
    plan_connection_switches(work, added);
    for (const ProcessingTapSpec& tap : prepared.scenario.processing_taps) {
        if (Unit* processor = graph.insert(tap)) {
            prepared.processors[tap.processor.name] = processor;
        }
    }
    if (!prepared.processors.empty()) {
        settle_format(prepared);
    }
    plan_unit_events(work);
    plan_taps(work);
    // Events can widen a mixer and taps can add buses, so the channels are settled after them.
    settle_format(prepared);
    graph.report_problems();
    check_expected_names(work);
    // Stand-ins without an error are foreign units that were not loaded. Without them the length is unknown,
    // and so is all that depends on it.
    if (graph.has_stand_ins() && diagnostics.error_count() == 0) {
        return;
    }
    settle_length(work);
    plan_device(work);
    if (diagnostics.error_count() == 0) {
        check_expected_windows(work);
        warn_of_likely_mistakes(work);
        log_compensation(prepared);
    }
    prepared.engine->set_offline_length(prepared.length);
}

} // namespace

FrameCount TapPlan::length() const {
    FrameCount frames = 0;
    for (const TimeRange& window : windows) {
        frames += window.end - window.start;
    }
    return frames;
}

const TapPlan* PreparedScenario::find_tap(const std::string& name) const {
    const auto found = std::ranges::find(taps, name, [](const TapPlan& tap) { return tap.spec.name; });
    return found == taps.end() ? nullptr : &*found;
}

Unit& PreparedScenario::unit_of(const std::string& node) const {
    const auto processor = processors.find(node);
    return processor == processors.end() ? engine->find(node)->unit() : *processor->second;
}

std::set<const Node*> Preparation::heard_nodes(bool with_output) const {
    std::vector<const Node*> ahead;
    for (const std::vector<TapPlan>* taps : {&prepared.taps, &prepared.midi_taps}) {
        std::ranges::transform(*taps, std::back_inserter(ahead),
                               [](const TapPlan& tap) { return tap.bus.node; });
    }
    if (with_output) {
        ahead.push_back(&engine().output());
    }
    std::set<const Node*> heard(ahead.begin(), ahead.end());
    while (!ahead.empty()) {
        const Node& node = *ahead.back();
        ahead.pop_back();
        for (const auto& [from, to] : engine().connections_into(node)) {
            if (heard.insert(from.node).second) {
                ahead.push_back(from.node);
            }
        }
    }
    return heard;
}

std::set<const Node*> nodes_from(const Engine& engine, std::vector<const Node*> ahead) {
    std::set<const Node*> found(ahead.begin(), ahead.end());
    while (!ahead.empty()) {
        const Node& node = *ahead.back();
        ahead.pop_back();
        for (const auto& [from, to] : engine.connections_from(node)) {
            if (found.insert(to.node).second) {
                ahead.push_back(to.node);
            }
        }
    }
    return found;
}

std::optional<PreparedScenario> build_scenario(ScenarioSpec scenario, Hosting hosting,
                                               Diagnostics& diagnostics) {
    PreparedScenario prepared{.scenario = std::move(scenario), .hosting = std::move(hosting)};
    assemble(prepared, diagnostics);
    if (diagnostics.error_count() > 0) {
        return std::nullopt;
    }
    return prepared;
}

PreparedScenario prepare_again(ScenarioSpec scenario, Hosting hosting) {
    Diagnostics diagnostics(scenario.file);
    hosting.doubts_bare_numbers = false;
    PreparedScenario prepared{.scenario = std::move(scenario), .hosting = std::move(hosting)};
    assemble(prepared, diagnostics);
    diagnostics.throw_first_error();
    return prepared;
}

} // namespace tapline::harness
