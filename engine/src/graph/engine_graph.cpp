// The engine's calls that shape its graph.

#include "graph/engine_state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace tapline {
namespace {

/// Looks along the shorter list, so that a wide fan costs no more than a narrow one.
bool is_connected(const Bus& from, const Bus& to) {
    const std::vector<Bus>& targets = output_bus(from).targets;
    const auto& buses = state_of(*to.node).sources;
    if (to.index >= buses.size()) {
        return false;
    }
    const std::vector<Bus>& sources = buses[to.index];
    return targets.size() < sources.size() ? std::ranges::count(targets, to) > 0
                                           : std::ranges::count(sources, from) > 0;
}

} // namespace

Engine::Engine() : state_(std::make_unique<EngineState>()) {
    state_->owner = this;
    auto input = std::make_unique<InputUnit>();
    auto output = std::make_unique<OutputUnit>();
    state_->input = input.get();
    state_->output = output.get();
    attach("input", std::move(input));
    attach("output", std::move(output));
}

Engine::~Engine() = default;

Node& Engine::input() const {
    return *state_->nodes[input_index];
}

Node& Engine::output() const {
    return *state_->nodes[output_index];
}

Node* Engine::find(std::string_view name) const {
    const auto found = state_->by_name.find(name);
    return found == state_->by_name.end() ? nullptr : found->second;
}

std::vector<Node*> Engine::nodes() const {
    std::vector<Node*> all(state_->nodes.size());
    std::ranges::transform(state_->nodes, all.begin(), &std::unique_ptr<Node>::get);
    return all;
}

Node& Engine::attach(std::string name, std::unique_ptr<Unit> unit) {
    return attach(std::make_unique<Node>(std::move(name), std::move(unit)));
}

Node& Engine::attach(std::unique_ptr<Node> node) {
    const auto lock = state_->edit("attach a node");
    if (!node) {
        throw Error(ErrorCode::invalid_value, "cannot attach a null node");
    }
    if (!state_->by_name.emplace(node->name(), node.get()).second) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("the engine already has a node named '{}'; choose another name", node->name()));
    }
    state_of(*node).engine = state_.get();
    state_of(*node).index = state_->nodes.size();
    return *state_->nodes.emplace_back(std::move(node));
}

std::unique_ptr<Node> Engine::detach(Node& node) {
    const auto lock = state_->edit("detach a node");
    NodeState& state = state_->own(node);
    if (state.index <= output_index) {
        throw Error(
            ErrorCode::engine_owned,
            fmt::format("'{}' is part of the engine and cannot be detached; disconnect it", node.name()));
    }
    for (std::size_t bus = 0; bus < state.sources.size(); ++bus) {
        for (const Bus& source : std::exchange(state.sources[bus], {})) {
            std::erase(output_bus(source).targets, Bus{node, bus});
        }
    }
    for (std::size_t bus = 0; bus < state.outputs.size(); ++bus) {
        for (const Bus& target : state.outputs[bus].targets) {
            std::erase(state_of(*target.node).sources[target.index], Bus{node, bus});
        }
    }
    state.outputs = std::vector<OutputBus>(state.outputs.size());
    state.engine = nullptr;

    NodeList& nodes = state_->nodes;
    state_->by_name.erase(node.name());
    state_->last_failure.reset();
    std::unique_ptr<Node> detached = std::move(nodes[state.index]);
    std::erase(nodes, nullptr);
    for (std::size_t index = state.index; index < nodes.size(); ++index) {
        state_of(*nodes[index]).index = index;
    }
    return detached;
}

void Engine::connect(Bus from, Bus to, std::optional<Format> format) {
    const auto lock = state_->edit("connect");
    require_bus(*from.node, "output", from.index, state_->own(*from.node).outputs.size());
    NodeState& target = state_->own(*to.node);
    if (index_of(from.node) == output_index) {
        throw Error(ErrorCode::engine_owned,
                    "'output' ends the graph and cannot feed a node; connect what feeds it");
    }
    if (format) {
        require_valid(*format);
    }
    target.unit->offer_input_bus(to.index);
    require_bus(*to.node, "input", to.index, to.node->input_buses().size());
    if (is_connected(from, to)) {
        throw Error(ErrorCode::already_connected,
                    fmt::format("'{}' is already connected to '{}'; connect them once", from.node->name(),
                                to.node->name()));
    }
    target.sources.resize(to.node->input_buses().size());
    target.sources[to.index].push_back(from);
    output_bus(from).targets.push_back(to);
    if (format) {
        output_bus(from).stated_format = format;
    }
}

void Engine::disconnect(Bus from, Bus to) {
    const auto lock = state_->edit("disconnect");
    require_bus(*from.node, "output", from.index, state_->own(*from.node).outputs.size());
    NodeState& target = state_->own(*to.node);
    if (!is_connected(from, to)) {
        throw Error(ErrorCode::not_connected, fmt::format("'{}' is not connected to '{}' on those buses",
                                                          from.node->name(), to.node->name()));
    }
    std::erase(target.sources[to.index], from);
    std::erase(output_bus(from).targets, to);
}

std::vector<Bus> Engine::sources(Bus input) const {
    const auto& buses = state_->own(*input.node).sources;
    require_bus(*input.node, "input", input.index, input.node->input_buses().size());
    return input.index < buses.size() ? buses[input.index] : std::vector<Bus>{};
}

std::vector<GraphProblem> Engine::problems() const {
    if (!state_->schedule) {
        // Events scheduled since the last look may have changed the answer.
        state_->known_layout.reset();
    }
    return state_->layout().problems;
}

Format Engine::natural_format() const {
    problems();
    Format format{.rate = natural_rate(state_->nodes).value_or(SampleRate{})};
    for (const Bus& source : sources(output())) {
        format.channels = std::max(format.channels, state_->layout().format_of(source).channels);
    }
    return format;
}

} // namespace tapline
