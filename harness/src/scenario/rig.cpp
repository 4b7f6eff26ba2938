#include "scenario/rig.hpp"

#include "scenario/graph_builder.hpp"
#include "text/map_reader.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

class RigBuilder {
public:
    RigBuilder(Rig& rig, const Registry& registry, Diagnostics& diagnostics)
        : rig_(rig),
          scenario_(rig.scenario),
          engine_(*rig.engine),
          diagnostics_(diagnostics),
          graph_(rig.scenario, registry, engine_, diagnostics) {}

    void build() {
        // Events need the rates, and can widen a mixer, so the channels are settled after them.
        settle_format();
        for (const EventSpec& event : scenario_.events) {
            schedule(event);
        }
        settle_format();
        graph_.report_problems();
        plan_taps();
        settle_length();
        if (diagnostics_.error_count() == 0) {
            warn_of_unheard_nodes();
            warn_of_late_events();
        }
    }

private:
    void settle_format() {
        const Format natural = engine_.natural_format();
        rig_.format = {scenario_.rate.value_or(natural.rate), scenario_.channels.value_or(natural.channels)};
        engine_.enable_manual_rendering(rig_.format, scenario_.block_size);
    }

    void schedule(const EventSpec& event) {
        const Node* node = graph_.node(event.node, event.target_place);
        if (node == nullptr || graph_.is_stand_in(*node)) {
            return;
        }
        Unit& unit = node->unit();
        const SampleRate rate = node->output_format().rate;
        Place blame = event.target_place;
        try {
            const ParameterId id = unit.parameter_id(event.parameter);
            blame = event.value_place;
            const YamlNode written{.kind = YamlNode::Kind::scalar, .place = blame, .text = event.value};
            const auto value =
                read_value(written, unit.parameters()[static_cast<std::size_t>(id)], diagnostics_);
            if (!value || graph_.is_in_doubt(*node)) {
                return;
            }
            unit.check_parameter(id, std::get<double>(*value));
            const SampleTime start{event.at.frames(rig_.format.rate)};
            const SampleTime at = rescale(start, rig_.format.rate, rate, Rounding::nearest);
            const SampleTime arrival = rescale(start + event.ramp.frames(rig_.format.rate), rig_.format.rate,
                                               rate, Rounding::nearest);
            unit.schedule(id, {.at = at, .value = std::get<double>(*value), .ramp = arrival - at});
        } catch (const Error& error) {
            diagnostics_.error(blame, error.what());
        }
    }

    void plan_taps() {
        std::map<std::pair<const Node*, std::size_t>, std::string> taken;
        for (const TapSpec& spec : scenario_.taps) {
            const std::optional<Bus> bus = graph_.output_bus(spec.bus);
            if (!bus) {
                continue;
            }
            if (const auto [other, is_new] = taken.try_emplace({bus->node, bus->index}, spec.name); !is_new) {
                diagnostics_.error(spec.bus.place,
                                   fmt::format("tap '{}' is already on this bus, and a bus takes one; "
                                               "remove one, or tap a gain node after it",
                                               other->second));
            }
            if (bus->node == &engine_.output() && engine_.sources(*bus).empty() &&
                diagnostics_.error_count() == 0) {
                diagnostics_.error(spec.bus.place,
                                   "nothing reaches 'output', so its tap would check nothing; end a "
                                   "connection with `-> output`");
            }
            const Format format = bus->node->output_format(bus->index);
            const FrameCount buffer_size = spec.buffer_size.frames(format.rate);
            if (buffer_size < 1) {
                diagnostics_.error(spec.buffer_size_place,
                                   "'buffer_size' is less than a frame; make it larger");
            }
            rig_.taps.push_back({.spec = spec, .bus = *bus, .format = format, .buffer_size = buffer_size});
        }
    }

    std::vector<Node*> tapped_nodes() const {
        std::vector<Node*> nodes(rig_.taps.size());
        std::ranges::transform(rig_.taps, nodes.begin(), [](const TapPlan& tap) { return tap.bus.node; });
        return nodes;
    }

    std::vector<Node*> listeners() const {
        std::vector<Node*> nodes = tapped_nodes();
        nodes.push_back(&engine_.output());
        return nodes;
    }

    /// These nodes and all that feeds them.
    std::set<Node*> heard_by(std::vector<Node*> ahead) const {
        std::set<Node*> heard(ahead.begin(), ahead.end());
        while (!ahead.empty()) {
            Node& node = *ahead.back();
            ahead.pop_back();
            for (std::size_t bus = 0; bus < node.input_buses().size(); ++bus) {
                for (const Bus& source : engine_.sources({node, bus})) {
                    if (heard.insert(source.node).second) {
                        ahead.push_back(source.node);
                    }
                }
            }
        }
        return heard;
    }

    SampleTime end_in_engine_frames(const Node& node) const {
        return rescale(node.end().value_or(SampleTime::never()), node.unit().rate(), rig_.format.rate,
                       Rounding::up);
    }

    void settle_length() {
        SampleTime end{scenario_.duration.value_or(Duration{}).frames(rig_.format.rate)};
        if (!scenario_.duration) {
            for (const Node* node : listeners()) {
                end = std::max(end, end_in_engine_frames(*node));
            }
        }
        if (end == SampleTime::never()) {
            report_endless_sources();
            return;
        }
        rig_.length = end.frame();
        if (rig_.length == 0 && (scenario_.duration || diagnostics_.error_count() == 0)) {
            diagnostics_.error(scenario_.duration_place,
                               scenario_.duration ? "the render would have no frames; make 'duration' longer"
                                                  : "the render would have no frames; connect a source");
        }
        for (TapPlan& tap : rig_.taps) {
            // A stream that sets the length keeps its own, which rounding there and back could stretch.
            const bool sets_length = !scenario_.duration && end_in_engine_frames(*tap.bus.node) == end;
            tap.length = sets_length ? tap.bus.node->end().value_or(end).frame()
                                     : rescale(rig_.length, rig_.format.rate, tap.format.rate, Rounding::up);
        }
    }

    void report_endless_sources() {
        const std::set<Node*> heard = heard_by(listeners());
        for (Node* node : engine_.nodes()) {
            if (heard.contains(node) && !graph_.is_stand_in(*node) &&
                node->unit().extent().end == SampleTime::never()) {
                diagnostics_.error(
                    graph_.place_of(*node),
                    fmt::format("'{}' never ends; give the scenario a length, such as `duration: 1s`",
                                node->name()));
                return;
            }
        }
    }

    void warn_of_unheard_nodes() {
        const std::set<Node*> heard = heard_by(tapped_nodes());
        for (const NodeSpec& spec : scenario_.nodes) {
            Node* node = engine_.find(spec.name);
            if (!heard.contains(node)) {
                diagnostics_.warning(
                    spec.place,
                    fmt::format(
                        "'{}' leads to no tap, so its audio is not checked; connect it, tap it or remove it",
                        spec.name));
            }
            for (std::size_t bus = 0; bus < node->input_buses().size(); ++bus) {
                if (engine_.sources({*node, bus}).empty()) {
                    diagnostics_.warning(
                        spec.place, fmt::format("nothing feeds '{0}.{1}'; connect a source with `-> {0}.{1}`",
                                                spec.name, bus));
                    break;
                }
            }
        }
    }

    void warn_of_late_events() {
        const auto late = std::ranges::find_if(scenario_.events, [&](const EventSpec& event) {
            return event.at.frames(rig_.format.rate) >= rig_.length;
        });
        if (late != scenario_.events.end()) {
            diagnostics_.warning(late->at_place,
                                 fmt::format("the render ends at frame {}, before this event; move it "
                                             "earlier, or set a longer 'duration'",
                                             rig_.length.count()));
        }
    }

    Rig& rig_;
    const Scenario& scenario_;
    Engine& engine_;
    Diagnostics& diagnostics_;
    GraphBuilder graph_;
};

} // namespace

std::optional<Rig> build_rig(const std::filesystem::path& file, const Registry& registry,
                             Diagnostics& diagnostics) {
    const std::size_t errors_before = diagnostics.error_count();
    std::optional<Scenario> scenario = load_scenario(file, registry, diagnostics);
    if (!scenario) {
        return std::nullopt;
    }
    Rig rig{.scenario = std::move(*scenario)};
    rig.engine = std::make_unique<Engine>();
    RigBuilder(rig, registry, diagnostics).build();
    if (diagnostics.error_count() > errors_before) {
        return std::nullopt;
    }
    return rig;
}

} // namespace tapline
