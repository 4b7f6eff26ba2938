#include "scenario/graph_builder.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace tapline {
namespace {

class StandIn final : public Unit {
public:
    explicit StandIn(const UnitDescription& buses) : Unit(buses) {}

private:
    RenderStatus on_render(const RenderContext& /*context*/) noexcept override {
        return fail("it stands in for a node with errors");
    }
};

UnitDescription buses_of(const UnitDescription* description) {
    UnitDescription buses =
        description != nullptr ? *description : UnitDescription{.inputs_grow = true, .converts_rate = true};
    buses.fields.clear();
    return buses;
}

Settings with_resolved_paths(Settings settings, std::span<const Field> fields, const Scenario& scenario) {
    for (const Field& field : fields) {
        if (field.kind == FieldKind::path && settings.has(field.name)) {
            settings.set(field.name, scenario.resolve(settings.text(field.name)).string());
        }
    }
    return settings;
}

} // namespace

GraphBuilder::GraphBuilder(const Scenario& scenario, const Registry& registry, Engine& engine,
                           Diagnostics& diagnostics)
    : scenario_(scenario), engine_(engine), diagnostics_(diagnostics) {
    for (const NodeSpec& spec : scenario.nodes) {
        attach(spec, registry);
    }
    for (const ConnectionSpec& spec : scenario.connections) {
        connect(spec);
    }
    spread_doubt();
}

void GraphBuilder::attach(const NodeSpec& spec, const Registry& registry) {
    std::unique_ptr<Unit> unit;
    try {
        if (spec.description != nullptr) {
            unit = registry.make(spec.description->type,
                                 with_resolved_paths(spec.settings, spec.description->fields, scenario_));
        }
    } catch (const Error& error) {
        if (!spec.flawed || error.code() != ErrorCode::missing_field) {
            const auto field = spec.field_places.find(error.field());
            diagnostics_.error(field == spec.field_places.end() ? spec.place : field->second, error.what());
        }
    }
    const bool made = unit != nullptr;
    const Node& node = engine_.attach(
        spec.name, made ? std::move(unit) : std::make_unique<StandIn>(buses_of(spec.description)));
    // A scenario schedules everything before it starts.
    node.unit().set_event_capacity(0);
    names_.push_back(spec.name);
    specs_[&node] = &spec;
    if (!made) {
        stand_ins_.insert(&node);
    }
    if ((!made || spec.flawed) && (node.input_buses().empty() || node.unit().converts_rate())) {
        in_doubt_.insert(&node);
    }
}

void GraphBuilder::connect(const ConnectionSpec& spec) {
    const std::optional<Bus> from = bus(spec.from, false);
    const std::optional<Bus> to = bus(spec.to, true);
    try {
        if (from && to) {
            engine_.connect(*from, *to);
            targets_.emplace(from->node, std::pair{*to, &spec});
            return;
        }
    } catch (const Error& error) {
        diagnostics_.error(error.code() == ErrorCode::engine_owned ? spec.from.place : spec.to.place,
                           error.what());
    }
    if (to) {
        in_doubt_.insert(to->node);
    }
}

void GraphBuilder::spread_doubt() {
    std::vector<const Node*> ahead(in_doubt_.begin(), in_doubt_.end());
    while (!ahead.empty()) {
        const auto [first, last] = targets_.equal_range(ahead.back());
        ahead.pop_back();
        for (const auto& [source, target] : std::ranges::subrange(first, last)) {
            if (!target.first.node->unit().converts_rate() && in_doubt_.insert(target.first.node).second) {
                ahead.push_back(target.first.node);
            }
        }
    }
}

Node* GraphBuilder::node(const std::string& name, Place place) {
    Node* found = engine_.find(name);
    if (found == nullptr) {
        // Past this, looking for near names costs more than anyone will read.
        const bool patient = diagnostics_.error_count() < 100;
        diagnostics_.error(place, fmt::format("there is no node '{}'; {}", name,
                                              patient ? suggest(name, names_) : "add it to 'nodes'"));
    }
    return found;
}

std::optional<Bus> GraphBuilder::output_bus(const BusSpec& spec) {
    return bus(spec, false);
}

std::optional<Bus> GraphBuilder::bus(const BusSpec& spec, bool is_input) {
    Node* owner = node(spec.node, spec.place);
    if (owner == nullptr) {
        return std::nullopt;
    }
    const std::span<const std::string> names = is_input ? owner->input_buses() : owner->output_buses();
    std::size_t index = 0;
    const char* end = spec.bus.data() + spec.bus.size();
    const auto [stop, error] = std::from_chars(spec.bus.data(), end, index);
    const bool numbered = spec.bus.empty() || (stop == end && error == std::errc{});
    if (!numbered) {
        index = static_cast<std::size_t>(std::ranges::find(names, spec.bus) - names.begin());
    }
    // The engine judges input numbers, because some units add buses on demand.
    if (index < names.size() || (is_input && numbered)) {
        return Bus{*owner, index};
    }
    diagnostics_.error(spec.place,
                       fmt::format("'{}' has no {} bus '{}'; use a number below {}, or a name: {}", spec.node,
                                   is_input ? "input" : "output", spec.bus, names.size(),
                                   suggest(spec.bus, names)));
    return std::nullopt;
}

Place GraphBuilder::place_of(const Node& node, const std::string& field) const {
    const auto spec = specs_.find(&node);
    if (spec == specs_.end()) {
        return {};
    }
    const auto place = spec->second->field_places.find(field);
    return place == spec->second->field_places.end() ? spec->second->place : place->second;
}

void GraphBuilder::report_problems() {
    const bool engine_rate_in_doubt = !scenario_.rate && is_in_doubt(engine_.output());
    for (const auto& [error, node, connection] : engine_.problems()) {
        if (!connection) {
            diagnostics_.error(place_of(*node, error.field()), error.what());
            continue;
        }
        const auto& [from, to] = *connection;
        const bool in_doubt = is_in_doubt(*from.node) ||
                              (to.node == &engine_.output() ? engine_rate_in_doubt : is_in_doubt(*to.node));
        if (error.code() == ErrorCode::rate_mismatch && in_doubt) {
            continue;
        }
        const auto [first, last] = targets_.equal_range(from.node);
        const auto made =
            std::ranges::find(first, last, to, [](const auto& entry) { return entry.second.first; });
        diagnostics_.error(made->second.second->to.place, error.what());
    }
}

} // namespace tapline
