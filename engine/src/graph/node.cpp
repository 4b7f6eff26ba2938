#include "graph/engine_state.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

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

/// A tap gives its format to a bus that is free to take one, and must match any other.
void apply_tap_format(Node& node, std::size_t bus, const Format& format) {
    require_valid(format);
    EngineState& engine = engine_of(state_of(node));
    OutputBus& output = output_bus({node, bus});
    std::string_view fixed_because;
    if (!output.targets.empty()) {
        fixed_because = "it is connected";
    } else if (engine.schedule) {
        fixed_because = "the engine has started";
    } else if (index_of(&node) == output_index) {
        fixed_because = "it has the engine's";
    } else {
        output.stated_format = format;
        engine.known_layout.reset();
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

} // namespace

NodeState& state_of(const Node& node) {
    return *node.state_;
}

void require_bus(const Node& node, std::string_view side, std::size_t bus, std::size_t count) {
    if (count == 0) {
        throw Error(ErrorCode::no_such_bus,
                    fmt::format("'{}' has no {}; check the direction of the connection", node.name(), side));
    }
    if (bus >= count) {
        throw Error(ErrorCode::no_such_bus,
                    fmt::format("'{}' has no {} bus {}; use {}", node.name(), side, bus,
                                count == 1 ? "0" : fmt::format("0 to {}", count - 1)));
    }
}

Node::Node(std::string name, std::unique_ptr<Unit> unit) : state_(std::make_unique<NodeState>()) {
    if (!unit) {
        throw Error(ErrorCode::invalid_value, fmt::format("the node '{}' needs a unit", name));
    }
    state_->name = std::move(name);
    state_->outputs = std::vector<OutputBus>(unit->output_buses().size());
    state_->unit = std::move(unit);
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

std::span<const std::string> Node::input_buses() const {
    return unit().input_buses();
}

std::span<const std::string> Node::output_buses() const {
    return unit().output_buses();
}

Format Node::input_format(std::size_t bus) const {
    layout_of(*this);
    require_bus(*this, "input", bus, unit().formats().inputs.size());
    return unit().formats().inputs[bus];
}

Format Node::output_format(std::size_t bus) const {
    require_bus(*this, "output", bus, output_buses().size());
    return layout_of(*this).outputs[bus];
}

double Node::latency() const {
    layout_of(*this);
    return unit().latency();
}

double Node::presentation_latency() const {
    return layout_of(*this).presentation_latency;
}

std::optional<SampleTime> Node::end() const {
    const SampleTime end = layout_of(*this).extent.end;
    return end == SampleTime::never() ? std::nullopt : std::optional{end};
}

std::optional<Timestamp> Node::last_render_time() const {
    if (state_->engine == nullptr || !state_->engine->running) {
        return std::nullopt;
    }
    const NodeLayout& layout = layout_of(*this);
    const std::optional<SampleTime> time = state_->engine->schedule->last_render_time(*this);
    if (!time || (!layout.reaches_output && !layout.follows_input)) {
        return std::nullopt;
    }
    return Timestamp{.sample_time = *time, .host_time = elapsed_at(*time, unit().rate())};
}

void Node::reset() {
    if (state_->engine != nullptr) {
        const auto lock = state_->engine->enter("reset a node");
        unit().reset();
    }
}

void Node::schedule(std::string_view parameter, const ParameterChange& change) {
    unit().schedule(unit().parameter_id(parameter), change);
}

void Node::install_tap(std::size_t bus, const TapOptions& options, TapCallback callback) {
    const EngineState& engine = engine_of(*state_);
    require_bus(*this, "output", bus, output_buses().size());
    if (options.buffer_size < 1 || !callback) {
        throw Error(ErrorCode::invalid_value,
                    "a tap needs a callback, and a buffer size of at least 1 frame");
    }
    TapSlot& slot = state_->outputs[bus].tap;
    if (slot.get() == nullptr) {
        if (options.format) {
            apply_tap_format(*this, bus, *options.format);
        }
        auto tap = std::make_unique<Tap>(options, std::move(callback));
        if (engine.schedule) {
            tap->prepare(output_format(bus));
        }
        if (slot.put(std::move(tap))) {
            return;
        }
    }
    throw Error(ErrorCode::tap_exists,
                fmt::format("bus {} of '{}' already has a tap; remove it first", bus, name()));
}

void Node::remove_tap(std::size_t bus) {
    require_bus(*this, "output", bus, output_buses().size());
    std::unique_ptr<Tap> tap = state_->outputs[bus].tap.take();
    if (!tap) {
        return;
    }
    EngineState& engine = engine_of(*state_);
    if (engine.gate.held_by_this_thread()) {
        tap->close();
        tap->next_retired = std::move(engine.retired_taps);
        engine.retired_taps = std::move(tap);
    } else {
        engine.gate.wait_for_holder();
        tap->flush();
    }
}

} // namespace tapline
