#include "graph/engine/live_edit.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline {
namespace {

EngineState& engine_of(const NodeState& node) {
    if (node.engine == nullptr) {
        throw Error(ErrorCode::not_attached, fmt::format("'{}' has no engine; attach it first", node.name));
    }
    return *node.engine;
}

const NodeLayout& layout_of(const Node& node) {
    return engine_of(state_of(node)).layout().of(&node);
}

Format format_at(const Node& node, std::span<const Format> formats, std::size_t bus) {
    if (bus >= formats.size()) {
        throw Error(ErrorCode::no_such_bus, fmt::format("'{}' has no bus {} on that side; use one below {}",
                                                        node.name(), bus, formats.size()));
    }
    return formats[bus];
}

/// A tap gives its format to a bus that is free to take one, and must match any other.
void apply_tap_format(Node& node, std::size_t bus, const Format& format) {
    require_valid(format);
    EngineState& engine = engine_of(state_of(node));
    std::string_view fixed_because;
    if (std::ranges::count(state_of(node).links_out, Bus{node, bus}, &Link::from) > 0) {
        fixed_because = "it is connected";
    } else if (engine.render_lock.held_by_this_thread()) {
        fixed_because = "it is being rendered";
    } else if (index_of(&node) == output_index) {
        fixed_because = "it has the engine's";
    } else {
        LiveEdit::make(engine, "install a tap", [&] { output_bus({node, bus}).stated_format = format; });
        return;
    }
    if (const Format current = node.output_format(bus); current != format) {
        throw Error(
            ErrorCode::tap_format,
            fmt::format("a tap cannot change the format of '{}' from {} to {}, because {}; leave the tap's "
                        "format out",
                        node.name(), to_string(current), to_string(format), fixed_because));
    }
}

/// The buses of a stopped engine learn of a new latency only when somebody looks.
Unit& with_present_context(const NodeState& node) {
    if (node.engine != nullptr && !node.run && node.engine->cached_layout) {
        node.engine->latencies();
    }
    return *node.unit;
}

/// The format for a tap that is installed on a started engine. A callback may run while the graph is changed.
std::optional<Format> running_format(const Node& node, std::size_t bus) {
    const EngineState& engine = engine_of(state_of(node));
    return engine.render_lock.held_by_this_thread()
               ? engine.schedules.current().format_at(state_of(node).outputs[bus].tap)
               : node.output_format(bus);
}

} // namespace

Node::Node(std::string name, std::unique_ptr<Unit> unit) : state_(std::make_unique<NodeState>()) {
    if (!unit) {
        throw Error(ErrorCode::invalid_value, fmt::format("the node '{}' needs a unit", name));
    }
    state_->name = std::move(name);
    state_->unit = std::move(unit);
    state_->match_unit_buses();
}

Node::~Node() = default;

const std::string& Node::name() const {
    return state_->name;
}

Unit& Node::unit() const {
    return *state_->unit;
}

Engine* Node::engine() const {
    return state_->engine == nullptr ? nullptr : state_->engine->owner;
}

std::span<const UnitBus> Node::input_buses() const {
    return with_present_context(*state_).input_buses();
}

std::span<const UnitBus> Node::output_buses() const {
    return with_present_context(*state_).output_buses();
}

Format Node::input_format(std::size_t bus) const {
    layout_of(*this);
    return format_at(*this, unit().formats().inputs, bus);
}

Format Node::output_format(std::size_t bus) const {
    return format_at(*this, layout_of(*this).outputs, bus);
}

double Node::latency() const {
    if (state_->engine == nullptr) {
        return 0;
    }
    layout_of(*this);
    return unit().latency();
}

double Node::presentation_latency() const {
    return state_->engine == nullptr ? 0 : state_->engine->latencies().presentation_latency(state_->index);
}

std::optional<SampleTime> Node::end() const {
    const SampleTime end = layout_of(*this).extent.end;
    return end == SampleTime::never() ? std::nullopt : std::optional{end};
}

std::optional<Timestamp> Node::last_render_time() const {
    if (state_->engine == nullptr || !state_->engine->running) {
        return std::nullopt;
    }
    const Layout& layout = state_->engine->layout();
    return layout.latencies.reaches_output(state_->index) || layout.of(this).follows_input
               ? state_->engine->schedules.current().last_render_time(state_->run_id)
               : std::nullopt;
}

void Node::reset() {
    if (state_->engine != nullptr) {
        const auto lock = state_->engine->lock_for("reset a node");
        unit().reset();
    }
}

void Node::schedule(std::string_view parameter, const ParameterChange& change) {
    schedule(
        change.at,
        action::Set{.parameter = unit().parameter_id(parameter), .value = change.value, .ramp = change.ramp});
}

void Node::install_tap(std::size_t bus, const TapOptions& options, TapCallback callback) {
    EngineState& engine = engine_of(*state_);
    if (Bus{*this, bus}.is_midi()) {
        throw Error(ErrorCode::no_such_bus, "a tap takes audio; for MIDI, observe the unit's output");
    }
    if (bus >= state_->outputs.size()) {
        LiveEdit::make(engine, "add a bus", [&] { engine.require_bus({*this, bus}, Side::output); });
    }
    const auto overlap = [](const TimeRange& a, const TimeRange& b) { return b.start < a.end; };
    if (options.buffer_size < 1 || !callback ||
        std::ranges::adjacent_find(options.windows, overlap) != options.windows.end()) {
        throw Error(ErrorCode::invalid_value,
                    "a tap needs a callback, a buffer size of at least 1 frame, and windows in order");
    }
    TapSlot& slot = state_->outputs[bus].tap;
    if (slot.get() == nullptr) {
        if (options.format) {
            apply_tap_format(*this, bus, *options.format);
        }
        auto tap = std::make_unique<Tap>(options, std::move(callback));
        if (const auto format = engine.schedules ? running_format(*this, bus) : std::nullopt) {
            tap->prepare(*format, engine.format.value_or(*format).rate);
        }
        if (slot.put(std::move(tap))) {
            return;
        }
    }
    throw Error(ErrorCode::tap_exists,
                fmt::format("bus {} of '{}' already has a tap; remove it first", bus, name()));
}

void Node::remove_tap(std::size_t bus) {
    std::unique_ptr<Tap> tap = bus < state_->outputs.size() ? state_->outputs[bus].tap.take() : nullptr;
    if (!tap) {
        return;
    }
    EngineState& engine = engine_of(*state_);
    if (engine.render_lock.held_by_this_thread()) {
        tap->close();
        tap->next_retired = std::move(engine.retired_taps);
        engine.retired_taps = std::move(tap);
    } else {
        engine.render_lock.wait_for_holder();
        tap->flush();
    }
}

} // namespace tapline
