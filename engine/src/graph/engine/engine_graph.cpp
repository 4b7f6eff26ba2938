// The engine's calls that shape its graph.

#include "graph/engine/live_edit.hpp"
#include "graph/engine/wiring.hpp"

#include <algorithm>
#include <utility>

namespace tapline {

Engine::Engine() : state_(std::make_unique<EngineState>()) {
    state_->owner = this;
    auto input = std::make_unique<InputUnit>();
    auto output = std::make_unique<OutputUnit>();
    state_->input = input.get();
    state_->output = output.get();
    attach("input", std::move(input));
    attach("output", std::move(output));
}

Engine::~Engine() {
    state_->release();
}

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
    LiveEdit::make(*state_, "attach a node", [&] { attach_node(*state_, std::move(node)); });
    return *state_->nodes.back();
}

std::unique_ptr<Node> Engine::detach(Node& node) {
    state_->require_outside_callback("detach a node");
    for (std::size_t bus = 0;
         node.engine() == this && index_of(&node) > output_index && bus < state_of(node).outputs.size();
         ++bus) {
        node.remove_tap(bus);
    }
    std::unique_ptr<Node> detached;
    LiveEdit::make(*state_, "detach a node", [&] { detached = detach_node(*state_, node); });
    return detached;
}

void Engine::connect(Bus from, Bus to, std::optional<Format> format) {
    LiveEdit::make(*state_, "connect", [&] { connect_buses(*state_, from, to, format); });
}

void Engine::disconnect(Bus from, Bus to) {
    LiveEdit::make(*state_, "disconnect", [&] { disconnect_buses(*state_, {from, to}); });
}

void Engine::schedule_connection(Bus from, Bus to, SampleTime at, bool connected) {
    LiveEdit::make(*state_, "schedule a connection",
                   [&] { switch_link(*state_, {from, to}, at, connected); });
}

Node& Engine::insert_after(Node& upstream, std::unique_ptr<Node> node) {
    Node* inserted = nullptr;
    LiveEdit::make(*state_, "insert a node",
                   [&] { inserted = &insert_node(*state_, upstream, std::move(node)); });
    return *inserted;
}

void Engine::change(const std::function<void()>& changes) {
    LiveEdit::make(*state_, "change the graph", changes);
}

std::vector<Connection> Engine::connections_into(const Node& node) const {
    std::vector<Connection> connections;
    std::ranges::transform(state_->require_attached(node).links_in, std::back_inserter(connections),
                           [](const auto& link) -> Connection { return *link; });
    return connections;
}

std::vector<Connection> Engine::connections_from(const Node& node) const {
    std::vector<Connection> connections;
    std::ranges::transform(state_->require_attached(node).links_out, std::back_inserter(connections),
                           [](const Link* link) -> Connection { return *link; });
    return connections;
}

FrameCount Engine::compensation(Bus from, Bus to) const {
    return state_->latencies().compensation(LatencyMap::id_of(require_link(*state_, {from, to})));
}

void Engine::set_timeline(std::shared_ptr<const Timeline> timeline) {
    const auto lock = state_->lock_while_stopped("set the timeline");
    state_->timeline = std::move(timeline);
    for (const auto& node : state_->nodes) {
        node->unit().set_timeline(state_->timeline);
    }
}

std::vector<GraphProblem> Engine::problems() const {
    if (!state_->schedules) {
        // Events that were scheduled since the layout was cached may have changed the answer.
        state_->cached_layout.reset();
    }
    return state_->layout().problems;
}

Format Engine::natural_format() const {
    problems();
    Format format{.rate = natural_rate(state_->nodes).value_or(SampleRate{})};
    for (const auto& link : state_of(output()).links_in) {
        if (const Format& given = state_->layout().format_of(link->from); given.channels > format.channels) {
            format = {format.rate, given.channels, given.layout};
        }
    }
    return format;
}

} // namespace tapline
