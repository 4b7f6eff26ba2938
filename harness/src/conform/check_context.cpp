#include "conform/check_context.hpp"

#include <tapline/core/wording.hpp>

#include <algorithm>

namespace tapline::harness {
namespace {

template <typename Whole>
auto& spec_in(Whole& scenario, const std::string& node) {
    const auto found = std::ranges::find(scenario.nodes, node, &NodeSpec::name);
    if (found == scenario.nodes.end()) {
        throw Error(ErrorCode::invalid_value, "only one of 'nodes' can be checked for conformance; name one");
    }
    return *found;
}

/// Puts taps on the node's outputs and then on its sources, in place of the scenario's own.
void listen_to(Node& node, PreparedScenario& prepared, Take& take) {
    take.rate = node.unit().rate();
    const auto plan = [&](const Bus& bus, std::string name) {
        const SampleRate rate = bus.node->unit().rate();
        return TapPlan{.spec = {.name = std::move(name)},
                       .bus = bus,
                       .format = {rate, bus.is_midi() ? 1 : bus.node->output_format(bus.index).channels},
                       .buffer_size = 4096,
                       .windows = {{.end = rescale(SampleTime{prepared.length}, prepared.format.rate, rate,
                                                   Rounding::up)}}};
    };
    prepared.taps.clear();
    prepared.midi_taps.clear();
    for (std::size_t bus = 0; bus < node.output_buses().size(); ++bus) {
        prepared.taps.push_back(plan({node, bus}, std::to_string(bus)));
    }
    take.sends_midi = node.unit().description().sends_midi;
    if (take.sends_midi) {
        prepared.midi_taps.push_back(plan(Bus::midi(node), "midi"));
    }
    for (const auto& [from, to] : prepared.engine->connections_into(node)) {
        if (!to.is_midi() && to.index == 0 && from.node != &node) {
            prepared.taps.push_back(plan(from, "input" + std::to_string(prepared.taps.size())));
        }
    }
}

void record_into(Take& take, Node& node, const PreparedScenario& prepared, const RenderOptions& rendering) {
    // A plugin returns to its starting latency when it is stopped, so that is read on the way.
    Unit& unit = node.unit();
    std::optional<ObserverToken> watch;
    if (as_plugin(unit) != nullptr) {
        watch = unit.observe_render(
            [&](ActionFlags, const Timestamp&, FrameCount) { take.latency = unit.latency(); });
    }
    Trace trace = record_to_files(prepared, rendering, take.folder->path(), FilesFor::listening);
    if (watch) {
        unit.remove_observer(*watch);
    } else {
        take.latency = unit.latency();
    }
    std::vector<Clip> inputs;
    std::vector<Clip> outputs;
    for (const TapPlan& tap : prepared.taps) {
        (tap.bus.node == &node ? outputs : inputs).emplace_back(tap_file(take.folder->path(), tap.spec.name));
    }
    take.input = {std::move(inputs), Recording::Joining::summed};
    take.output = {std::move(outputs), Recording::Joining::side_by_side};
    take.log = std::move(trace.log);
    if (!trace.midi_taps.empty()) {
        take.midi = std::move(trace.midi_taps.begin()->second.events);
    }
}

} // namespace

Variation under(Stress stress) {
    return {.settings = {{"stress", stress_names().at(static_cast<std::size_t>(stress))}}};
}

CheckContext::CheckContext(ScenarioSpec scenario, Hosting hosting, std::string node,
                           std::shared_ptr<const SubjectOutline> outline)
    : scenario_(std::move(scenario)),
      hosting_(std::move(hosting)),
      node_(std::move(node)),
      outline_(std::move(outline)) {
    scenario_.device = {};
    scenario_.device_taps.clear();
    scenario_.expectations.clear();
}

const NodeSpec& CheckContext::spec() const {
    return spec_in(scenario_, node_);
}

bool CheckContext::is_in_a_child() const {
    return hosting_.foreign_code == ForeignCode::isolated &&
           (spec().isolated || scenario_.is_foreign(spec()));
}

bool CheckContext::is_always_bypassed() const {
    return spec().bypassed && std::ranges::none_of(scenario_.events.all(), [&](const EventSpec& event) {
               const auto* bypass = event.action_on<verb::Bypass>(node_);
               return bypass != nullptr && !bypass->on;
           });
}

CheckContext CheckContext::without_changes() const {
    CheckContext plain = *this;
    plain.scenario_.events.erase_if(
        [&](const EventSpec& event) { return event.action_on<verb::Set>(node_) != nullptr; });
    return plain;
}

CheckContext CheckContext::at_defaults() const {
    CheckContext plain = without_changes();
    spec_in(plain.scenario_, node_).settings.unset("params");
    return plain;
}

CheckContext CheckContext::without_input(std::size_t bus) const {
    const std::string name = lowercase(outline().description.inputs.at(bus).name);
    const auto leads_there = [&](const ConnectionSpec& connection) {
        const BusSpec& to = connection.to;
        return to.node == node_ && (to.bus == std::to_string(bus) || lowercase(to.bus) == name);
    };
    CheckContext cut = *this;
    std::erase_if(cut.scenario_.connections, leads_there);
    cut.scenario_.events.erase_if([&](const EventSpec& event) {
        const auto* change = std::get_if<ConnectionEvent>(&event.change);
        return change != nullptr && leads_there(change->connection);
    });
    return cut;
}

CheckContext CheckContext::with(const Settings& fields) const {
    CheckContext changed = *this;
    for (const auto& [name, value] : fields.values()) {
        spec_in(changed.scenario_, node_).settings.set(name, value);
    }
    return changed;
}

void CheckContext::inspect(const std::function<void(Unit&)>& look) const {
    const PreparedScenario prepared = prepare_again(scenario_, hosting_);
    look(prepared.unit_of(spec().name));
}

const SubjectOutline& CheckContext::outline() const {
    if (!outline_) {
        inspect([&](Unit& unit) { outline_ = std::make_shared<SubjectOutline>(unit); });
    }
    return *outline_;
}

Take CheckContext::take(const Variation& variation) const {
    ScenarioSpec scenario = with(variation.settings).scenario_;
    Take take;
    std::optional<Error> late_crash;
    Hosting hosting = hosting_;
    hosting.watched_node = node_;
    hosting.isolation.heap_fill = variation.heap_fill;
    hosting.isolation.on_late_crash = [&](const Error& error) { late_crash = error; };
    hosting.isolation.on_render = [&](const RenderReport& report) { take.calls.add(report); };
    {
        PreparedScenario prepared = prepare_again(std::move(scenario), std::move(hosting));
        Node& node = *prepared.engine->find(spec().name);
        listen_to(node, prepared, take);
        if (variation.before) {
            variation.before(prepared);
        }
        record_into(take, node, prepared, variation.rendering);
        const Unit& unit = node.unit();
        take.tail = unit.tail();
        take.is_endless = unit.extent().end == SampleTime::never();
        take.rings_on = unit.description().rings_on;
        if (variation.after) {
            variation.after(prepared);
        }
    }
    if (late_crash) {
        throw Error(*late_crash);
    }
    return take;
}

} // namespace tapline::harness
