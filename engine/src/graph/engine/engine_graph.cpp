// The engine's calls that shape its graph.

#include "graph/engine/engine_state.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace tapline {
namespace {

/// Returns the link, or null. It searches the shorter of the two nodes' lists, so that a wide fan stays
/// cheap.
Link* find_link(const Connection& wanted) {
    const auto search = [&](const auto& links) -> Link* {
        const auto found = std::ranges::find_if(
            links, [&](const auto& link) { return link->from == wanted.from && link->to == wanted.to; });
        return found == links.end() ? nullptr : std::to_address(*found);
    };
    const NodeState& source = state_of(*wanted.from.node);
    const NodeState& target = state_of(*wanted.to.node);
    return source.links_out.size() < target.links_in.size() ? search(source.links_out)
                                                            : search(target.links_in);
}

Link& require_link(const EngineState& engine, const Connection& wanted) {
    engine.require_attached(*wanted.from.node);
    engine.require_attached(*wanted.to.node);
    Link* link = find_link(wanted);
    if (link == nullptr) {
        throw Error(ErrorCode::not_connected,
                    fmt::format("'{}' is not connected to '{}' on those buses; connect them first",
                                wanted.from.node->name(), wanted.to.node->name()));
    }
    return *link;
}

void remove_link(const Link& link) {
    std::erase(state_of(*link.from.node).links_out, &link);
    std::erase_if(state_of(*link.to.node).links_in,
                  [gone = &link](const auto& other) { return other.get() == gone; });
}

void add_link(const Connection& connection) {
    const auto& link =
        state_of(*connection.to.node).links_in.emplace_back(std::make_unique<Link>(Link{connection}));
    state_of(*connection.from.node).links_out.push_back(link.get());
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
    const auto lock = state_->lock_for_edit("attach a node");
    if (!node) {
        throw Error(ErrorCode::invalid_value, "cannot attach a null node");
    }
    if (!state_->by_name.emplace(node->name(), node.get()).second) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("the engine already has a node named '{}'; choose another name", node->name()));
    }
    node->unit().set_timeline(state_->timeline);
    state_of(*node).engine = state_.get();
    state_of(*node).index = state_->nodes.size();
    return *state_->nodes.emplace_back(std::move(node));
}

std::unique_ptr<Node> Engine::detach(Node& node) {
    const auto lock = state_->lock_for_edit("detach a node");
    NodeState& state = state_->require_attached(node);
    if (state.index <= output_index) {
        throw Error(
            ErrorCode::engine_owned,
            fmt::format("'{}' is part of the engine and cannot be detached; disconnect it", node.name()));
    }
    while (!state.links_in.empty()) {
        remove_link(*state.links_in.back());
    }
    while (!state.links_out.empty()) {
        remove_link(*state.links_out.back());
    }
    state.outputs.clear();
    state.match_unit_buses();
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
    const auto lock = state_->lock_for_edit("connect");
    state_->require_attached(*from.node);
    state_->require_attached(*to.node);
    if (index_of(from.node) == output_index) {
        throw Error(ErrorCode::engine_owned,
                    "'output' ends the graph and cannot feed a node; connect what feeds it");
    }
    if (from.is_midi() != to.is_midi() || (from.is_midi() && format)) {
        throw Error(ErrorCode::no_such_bus,
                    fmt::format("'{}' and '{}' would join MIDI to audio; put an instrument between them",
                                from.node->name(), to.node->name()));
    }
    if (format) {
        require_valid(*format);
    }
    require_bus(from, Side::output);
    require_bus(to, Side::input);
    if (find_link({from, to}) != nullptr) {
        throw Error(ErrorCode::already_connected,
                    fmt::format("'{}' is already connected to '{}'; connect them once", from.node->name(),
                                to.node->name()));
    }
    add_link({from, to});
    if (format) {
        output_bus(from).stated_format = format;
    }
}

void Engine::disconnect(Bus from, Bus to) {
    const auto lock = state_->lock_for_edit("disconnect");
    remove_link(require_link(*state_, {from, to}));
}

void Engine::schedule_connection(Bus from, Bus to, SampleTime at, bool connected) {
    const auto lock = state_->lock_for_edit("schedule a connection");
    Link& link = require_link(*state_, {from, to});
    if (link.switches.empty()) {
        link.starts_on = !connected;
    } else if (at < link.switches.back() || link.state_at(at).first == connected) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("'{}' is already {} '{}' then; connect and disconnect in turn",
                                from.node->name(), connected ? "connected to" : "disconnected from",
                                to.node->name()));
    }
    link.switches.push_back(at);
}

Node& Engine::insert_after(Node& upstream, std::unique_ptr<Node> node) {
    const NodeState& source = state_->require_attached(upstream);
    if (source.index == output_index || !node) {
        throw Error(ErrorCode::engine_owned, "nothing can follow 'output', and the node cannot be null");
    }
    require_bus(upstream, Side::output);
    require_bus(*node, Side::input);
    require_bus(*node, Side::output);
    Node& inserted = attach(std::move(node));
    std::erase_if(state_of(upstream).links_out, [&](Link* link) {
        if (link->from == Bus{upstream}) {
            link->from = inserted;
            state_of(inserted).links_out.push_back(link);
        }
        return link->from.node == &inserted;
    });
    connect(upstream, inserted);
    return inserted;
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
    const Layout& layout = state_->layout();
    const Link& link = require_link(*state_, {from, to});
    return state_->has_latency_changed() ? compensation_of(layout, present_lateness(layout), link)
                                         : link.compensation;
}

void Engine::set_timeline(std::shared_ptr<const Timeline> timeline) {
    const auto lock = state_->lock_for_edit("set the timeline");
    state_->timeline = std::move(timeline);
    for (const auto& node : state_->nodes) {
        node->unit().set_timeline(state_->timeline);
    }
}

std::vector<GraphProblem> Engine::problems() const {
    if (!state_->schedule) {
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
