#include "scenario/rig_stages.hpp"

#include <algorithm>

namespace tapline {
namespace {

void settle_format(Rig& rig) {
    Format format = rig.engine->natural_format();
    format.rate = rig.scenario.rate.value_or(format.rate);
    if (rig.scenario.channels || rig.scenario.layout != ChannelLayout::usual) {
        format = {format.rate, rig.scenario.channels.value_or(format.channels), rig.scenario.layout};
    }
    rig.format = format;
    rig.engine->enable_manual_rendering(format, rig.scenario.block_size);
    // Gives every unit its rate.
    rig.engine->output().output_format();
}

void log_compensation(Rig& rig) {
    for (const Node* node : rig.engine->nodes()) {
        for (const auto& [from, to] : node->unit().compensates_latency() ? rig.engine->connections_into(*node)
                                                                         : std::vector<Connection>{}) {
            if (const FrameCount frames = rig.engine->compensation(from, to); frames > 0) {
                rig.known_log.push_back(LogEntry::of(
                    SampleTime{0}, "compensation",
                    {{"node", node->name()}, {"from", from.node->name()}, {"frames", frames.count()}}));
            }
        }
    }
}

void assemble(Rig& rig, Diagnostics& diagnostics) {
    rig.engine = std::make_unique<Engine>();
    GraphBuilder graph(rig.scenario, rig.hosting, *rig.engine, diagnostics);
    const RigWork work{.rig = rig, .graph = graph, .diagnostics = diagnostics};
    const std::vector<Connection> added = add_event_connections(work);
    settle_format(rig);
    plan_transport(work);
    plan_connection_switches(work, added);
    for (const ProcessingTapSpec& tap : rig.scenario.processing_taps) {
        if (Unit* processor = graph.insert(tap)) {
            rig.processors[tap.processor.name] = processor;
        }
    }
    if (!rig.processors.empty()) {
        settle_format(rig);
    }
    plan_unit_events(work);
    plan_taps(work);
    // Events can widen a mixer and taps can add buses, so the channels are settled after them.
    settle_format(rig);
    graph.report_problems();
    check_expected_names(work);
    // Without the foreign units, the length and all that hangs on it are not known.
    if (graph.has_stand_ins() && diagnostics.error_count() == 0) {
        return;
    }
    settle_length(work);
    plan_device(work);
    if (diagnostics.error_count() == 0) {
        check_expected_windows(work);
        warn_of_likely_mistakes(work);
        log_compensation(rig);
    }
    rig.engine->set_offline_length(rig.length);
}

} // namespace

FrameCount TapPlan::length() const {
    FrameCount frames = 0;
    for (const TimeRange& window : windows) {
        frames += window.end - window.start;
    }
    return frames;
}

const TapPlan* Rig::find_tap(const std::string& name) const {
    const auto found = std::ranges::find(taps, name, [](const TapPlan& tap) { return tap.spec.name; });
    return found == taps.end() ? nullptr : &*found;
}

Unit& Rig::unit_of(const std::string& node) const {
    const auto processor = processors.find(node);
    return processor == processors.end() ? engine->find(node)->unit() : *processor->second;
}

std::vector<const EventSpec*> RigWork::events(std::initializer_list<EventSpec::Verb> verbs) const {
    std::vector<const EventSpec*> found;
    for (const EventSpec& event : rig.scenario.events) {
        if (std::ranges::count(verbs, event.verb) > 0) {
            found.push_back(&event);
        }
    }
    std::ranges::stable_sort(found, {}, [&](const EventSpec* event) { return rig.frames_of(event->at); });
    return found;
}

std::set<const Node*> RigWork::heard_nodes(bool with_output) const {
    std::vector<const Node*> ahead;
    for (const std::vector<TapPlan>* taps : {&rig.taps, &rig.midi_taps}) {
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

std::optional<Rig> build_rig(const std::filesystem::path& file, const MatrixValues& values,
                             const Hosting& hosting, Diagnostics& diagnostics) {
    std::optional<Scenario> scenario = load_scenario(file, values, hosting, diagnostics);
    if (!scenario) {
        return std::nullopt;
    }
    Rig rig{.scenario = std::move(*scenario), .hosting = hosting};
    assemble(rig, diagnostics);
    if (diagnostics.error_count() > 0) {
        return std::nullopt;
    }
    return rig;
}

Rig rebuild_rig(Scenario scenario, Hosting hosting) {
    Diagnostics diagnostics(scenario.file);
    Rig rig{.scenario = std::move(scenario), .hosting = std::move(hosting)};
    assemble(rig, diagnostics);
    diagnostics.throw_first_error();
    return rig;
}

} // namespace tapline
