#include "scenario/build/graph_builder.hpp"

#include "text/map_reader.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace tapline::harness {
namespace {

/// Takes the place of a node while the rest of the graph is checked. It is never rendered.
class StandIn final : public Unit {
public:
    explicit StandIn(const UnitDescription& buses) : Unit(buses) {}

private:
    RenderStatus on_render(const RenderContext& /*context*/) noexcept override {
        return fail("it stands in for a node with errors");
    }
};

/// The buses of the unit that a stand-in replaces. If those are unknown, it accepts any connection.
UnitDescription stand_in_description(const UnitDescription* description) {
    UnitDescription buses = description != nullptr ? *description
                                                   : UnitDescription{.inputs_grow = true,
                                                                     .outputs_grow = true,
                                                                     .midi_cables = 1,
                                                                     .sends_midi = true,
                                                                     .converts_rate = true};
    buses.fields.clear();
    buses.presets.clear();
    return buses;
}

Settings with_resolved_paths(Settings settings, std::span<const Field> fields, const ScenarioSpec& scenario) {
    for (const Field& field : fields) {
        if (field.kind == FieldKind::path && (settings.has(field.name) || !field.fallback.empty())) {
            const std::string path = settings.has(field.name) ? settings.text(field.name) : field.fallback;
            settings.set(field.name,
                         (field.is_code ? scenario.resolve_code(path) : scenario.resolve(path)).string());
        } else if (holds_paths(field) && settings.has(field.name)) {
            NamedValues paths = settings.named_values(field.name);
            for (auto& [name, path] : paths) {
                path = scenario.resolve(path).string();
            }
            settings.set(field.name, std::move(paths));
        } else if (field.kind == FieldKind::list && settings.has(field.name)) {
            std::vector<Settings> items = settings.list(field.name);
            for (Settings& item : items) {
                item = with_resolved_paths(std::move(item), field.items, scenario);
            }
            settings.set(field.name, std::move(items));
        }
    }
    return settings;
}

Place place_in(const NodeSpec& spec, const std::string& field) {
    const auto place = spec.field_places.find(field);
    return place == spec.field_places.end() ? spec.place : place->second;
}

} // namespace

void rethrow_if_crash(const Error& error, const std::string& node) {
    if (error.code() == ErrorCode::unit_crashed) {
        throw Error(error.code(), fmt::format("node '{}' failed while it was set up: {}", node, error.what()))
            .in_node(node);
    }
}

GraphBuilder::GraphBuilder(const ScenarioSpec& scenario, const Hosting& hosting, Engine& engine,
                           Diagnostics& diagnostics)
    : scenario_(scenario), hosting_(hosting), engine_(engine), diagnostics_(diagnostics) {
    for (const NodeSpec& spec : scenario.nodes) {
        attach(spec);
    }
    for (const ConnectionSpec& spec : scenario.connections) {
        connect(spec);
    }
    spread_uncertain_rates();
}

bool GraphBuilder::must_not_be_made(const NodeSpec& spec) const {
    return spec.description == nullptr ||
           (hosting_.foreign_code == ForeignCode::left_alone && scenario_.is_foreign(spec));
}

void GraphBuilder::require_files(const NodeSpec& spec) {
    if (spec.description == nullptr) {
        return;
    }
    const Settings settings = with_resolved_paths(spec.settings, spec.description->fields, scenario_);
    for (const Field& field : spec.description->fields) {
        if (std::error_code error; field.kind == FieldKind::path && settings.has(field.name) &&
                                   !std::filesystem::exists(settings.text(field.name), error)) {
            diagnostics_.error(
                place_in(spec, field.name),
                fmt::format("'{}' does not exist; correct the path", settings.text(field.name)));
        }
    }
}

std::unique_ptr<Unit> GraphBuilder::make(const NodeSpec& spec) {
    if (must_not_be_made(spec)) {
        require_files(spec);
        return nullptr;
    }
    std::unique_ptr<Unit> unit;
    try {
        unit = scenario_.types.make(spec.description->type,
                                    with_resolved_paths(spec.settings, spec.description->fields, scenario_),
                                    hosting_, spec.name, spec.isolated);
        // A scenario schedules every event before it starts, so no room is needed for later ones.
        unit->set_event_capacity(0);
        unit->set_bypassed(spec.bypassed);
    } catch (const Error& error) {
        rethrow_if_crash(error, spec.name);
        if (!spec.flawed ||
            (error.code() != ErrorCode::missing_field && error.code() != ErrorCode::invalid_value)) {
            diagnostics_.error(place_in(spec, unit ? "bypass" : error.field()), error.what());
        }
    }
    return unit;
}

void GraphBuilder::remember(const Node& node, const NodeSpec& spec) {
    names_.push_back(spec.name);
    specs_[&node] = &spec;
}

void GraphBuilder::attach(const NodeSpec& spec) {
    std::unique_ptr<Unit> unit = make(spec);
    const bool made = unit != nullptr;
    const Node& node =
        engine_.attach(spec.name, made ? std::move(unit)
                                       : std::make_unique<StandIn>(stand_in_description(
                                             scenario_.is_foreign(spec) ? nullptr : spec.description)));
    remember(node, spec);
    if (!made) {
        stand_ins_.insert(&node);
    }
    if ((!made || spec.flawed) && (node.input_buses().empty() || node.unit().description().converts_rate)) {
        uncertain_rates_.insert(&node);
    }
}

Unit* GraphBuilder::insert(const ProcessingTapSpec& spec) {
    Node* source = node(spec.source.node, spec.source.place);
    std::unique_ptr<Unit> made = make(spec.processor);
    Unit* unit = made.get();
    try {
        if (source != nullptr && made) {
            remember(insert_processing_tap(*source, spec.position, spec.processor.name,
                                           make_unit_processor(std::move(made))),
                     spec.processor);
            return unit;
        }
    } catch (const Error& error) {
        rethrow_if_crash(error, spec.processor.name);
        diagnostics_.error(spec.processor.place, error.what());
    }
    if (engine_.find(spec.processor.name) == nullptr) {
        stand_ins_.insert(&engine_.attach(spec.processor.name, std::make_unique<StandIn>(UnitDescription{})));
    }
    return nullptr;
}

std::optional<Connection> GraphBuilder::connection(const ConnectionSpec& spec) {
    const Node* target = engine_.find(spec.to.node);
    const bool takes_only_midi =
        target != nullptr && target->input_buses().empty() && target->unit().description().midi_cables > 0;
    const std::optional<Bus> from = bus(spec.from, Side::output, spec.to.bus == "midi" || takes_only_midi);
    const std::optional<Bus> to = bus(spec.to, Side::input, from && from->is_midi());
    return from && to ? std::optional{Connection{*from, *to}} : std::nullopt;
}

bool GraphBuilder::connect(const ConnectionSpec& spec) {
    try {
        if (const std::optional<Connection> made = connection(spec)) {
            engine_.connect(made->from, made->to);
            connections_.emplace(made->to.node, std::pair{*made, spec.to.place});
            return true;
        }
    } catch (const Error& error) {
        diagnostics_.error(error.code() == ErrorCode::engine_owned ? spec.from.place : spec.to.place,
                           error.what());
    }
    if (const Node* target = engine_.find(spec.to.node)) {
        uncertain_rates_.insert(target);
    }
    return false;
}

void GraphBuilder::spread_uncertain_rates() {
    for (std::vector<const Node*> ahead(uncertain_rates_.begin(), uncertain_rates_.end()); !ahead.empty();) {
        const Node& node = *ahead.back();
        ahead.pop_back();
        for (const auto& [from, to] : engine_.connections_from(node)) {
            if (!to.is_midi() && !to.node->unit().description().converts_rate &&
                uncertain_rates_.insert(to.node).second) {
                ahead.push_back(to.node);
            }
        }
    }
}

Node* GraphBuilder::node(const std::string& name, Place place) {
    Node* found = engine_.find(name);
    if (found == nullptr) {
        // The search for a near name is slow in a large graph, and nobody reads past a hundred errors.
        const bool suggests = diagnostics_.error_count() < 100;
        diagnostics_.error(place, fmt::format("there is no node '{}'; {}", name,
                                              suggests ? suggest(name, names_) : "add it to 'nodes'"));
    }
    return found;
}

std::optional<Bus> GraphBuilder::bus(const BusSpec& spec, Side side, bool midi) {
    Node* owner = node(spec.node, spec.place);
    if (owner == nullptr) {
        return std::nullopt;
    }
    const bool is_input = side == Side::input;
    const std::span<const UnitBus> buses = is_input ? owner->input_buses() : owner->output_buses();
    if (spec.bus == "midi" || (spec.bus.empty() && (midi || (!is_input && buses.empty())))) {
        if (is_input || owner->unit().description().sends_midi) {
            return Bus::midi(*owner);
        }
        diagnostics_.error(
            spec.place,
            fmt::format("'{}' sends no MIDI; use a node that does, such as notes or midi_file", spec.node));
        return std::nullopt;
    }
    std::size_t index = 0;
    const char* end = spec.bus.data() + spec.bus.size();
    const auto [stop, error] = std::from_chars(spec.bus.data(), end, index);
    const bool numbered = spec.bus.empty() || (stop == end && error == std::errc{} && index != SIZE_MAX);
    if (!numbered) {
        index = static_cast<std::size_t>(std::ranges::find(buses, spec.bus, &UnitBus::name) - buses.begin());
    }
    // A stand-in for an unknown unit does not know its buses' names, so it accepts any.
    if (!numbered && index == buses.size() && is_stand_in(*owner) &&
        owner->unit().description().outputs_grow) {
        owner->unit().offer_bus(side, index);
        return Bus{*owner, index};
    }
    // An input number that does not exist is left for the engine, whose error says more.
    if (numbered ? is_input || owner->unit().offer_bus(side, index) : index < buses.size()) {
        return Bus{*owner, index};
    }
    std::vector<std::string> names(buses.size());
    std::ranges::transform(buses, names.begin(), &UnitBus::name);
    diagnostics_.error(spec.place,
                       fmt::format("'{}' has no {} bus '{}'; use a number below {}, or a name: {}", spec.node,
                                   is_input ? "input" : "output", spec.bus, names.size(),
                                   suggest(spec.bus, names)));
    return std::nullopt;
}

Place GraphBuilder::place_of(const Node& node, const std::string& field) const {
    const auto spec = specs_.find(&node);
    return spec == specs_.end() ? Place{} : place_in(*spec->second, field);
}

Place GraphBuilder::place_of(const Connection& connection) const {
    const auto [first, last] = connections_.equal_range(connection.to.node);
    const auto made =
        std::ranges::find(first, last, connection, [](const auto& entry) { return entry.second.first; });
    // A processing tap's connections are not written anywhere.
    return made == last ? place_of(*connection.from.node) : made->second.second;
}

void GraphBuilder::report_problems() {
    const bool is_engine_rate_uncertain = !scenario_.rate && has_uncertain_rate(engine_.output());
    for (const auto& [error, node, connection] : engine_.problems()) {
        if (!connection) {
            rethrow_if_crash(error, node->name());
            if (!is_stand_in(*node)) {
                diagnostics_.error(place_of(*node, error.field()), error.what());
            }
            continue;
        }
        const auto& [from, to] = *connection;
        const bool is_uncertain =
            has_uncertain_rate(*from.node) ||
            (to.node == &engine_.output() ? is_engine_rate_uncertain : has_uncertain_rate(*to.node));
        if (error.code() != ErrorCode::rate_mismatch || !is_uncertain) {
            diagnostics_.error(place_of(*connection), error.what());
        }
    }
}

} // namespace tapline::harness
