#include "graph/engine/wiring.hpp"

#include "graph/engine/live_edit.hpp"

#include <fmt/format.h>

#include <algorithm>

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

void remove_link(const Link& link) {
    std::erase(state_of(*link.from.node).links_out, &link);
    std::erase_if(state_of(*link.to.node).links_in,
                  [gone = &link](const auto& other) { return other.get() == gone; });
}

void add_link(const EngineState& engine, const Connection& connection) {
    const auto& link = state_of(*connection.to.node)
                           .links_in.emplace_back(std::make_shared<Link>(connection, engine.generation + 1));
    state_of(*connection.from.node).links_out.push_back(link.get());
}

/// Puts a copy in the link's place, which may be changed while the running schedule reads the original.
Link& renew_link(const Link& link) {
    auto copy = std::make_shared<Link>(link);
    *std::ranges::find(state_of(*link.from.node).links_out, &link) = copy.get();
    return *(*std::ranges::find(state_of(*link.to.node).links_in, &link, &std::shared_ptr<Link>::get) = copy);
}

/// An offline unit has had its preflight, and would go on with what it saw then.
void require_no_preflight(const EngineState& engine, const Node& changed) {
    for (std::size_t index = 0; engine.edit != nullptr && index < engine.nodes.size(); ++index) {
        const Node& node = *engine.nodes[index];
        if (node.unit().description().offline &&
            node_and_its_sources(node, engine.nodes.size())[index_of(&changed)]) {
            throw Error(ErrorCode::engine_running,
                        fmt::format("cannot change what '{}' hears while the engine is running or paused, "
                                    "because it has seen its whole input; stop the engine first",
                                    node.name()))
                .in_node(node.name());
        }
    }
}

} // namespace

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

void attach_node(EngineState& engine, std::unique_ptr<Node> node) {
    if (!node) {
        throw Error(ErrorCode::invalid_value, "cannot attach a null node");
    }
    if (engine.edit != nullptr && node->unit().description().offline) {
        throw Error(
            ErrorCode::engine_running,
            fmt::format("cannot attach '{}' while the engine is running or paused, because it must see "
                        "its whole input first; stop the engine",
                        node->name()));
    }
    node->unit().set_timeline(engine.timeline);
    if (!engine.by_name.emplace(node->name(), node.get()).second) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("the engine already has a node named '{}'; choose another name", node->name()));
    }
    state_of(*node).engine = &engine;
    state_of(*node).index = engine.nodes.size();
    engine.nodes.push_back(std::move(node));
}

std::unique_ptr<Node> detach_node(EngineState& engine, Node& node) {
    NodeState& state = engine.require_attached(node);
    if (state.index <= output_index) {
        throw Error(
            ErrorCode::engine_owned,
            fmt::format("'{}' is part of the engine and cannot be detached; disconnect it", node.name()));
    }
    for (const Link* link : state.links_out) {
        require_no_preflight(engine, *link->to.node);
    }
    engine.switch_off(node);
    if (engine.edit != nullptr) {
        engine.edit->forget(node);
    }
    node.unit().deallocate();
    while (!state.links_in.empty()) {
        remove_link(*state.links_in.back());
    }
    while (!state.links_out.empty()) {
        remove_link(*state.links_out.back());
    }
    state.outputs.clear();
    state.match_unit_buses();
    state.run.reset();
    state.engine = nullptr;

    NodeList& nodes = engine.nodes;
    engine.by_name.erase(node.name());
    std::unique_ptr<Node> detached = std::move(nodes[state.index]);
    std::erase(nodes, nullptr);
    for (std::size_t index = state.index; index < nodes.size(); ++index) {
        state_of(*nodes[index]).index = index;
    }
    return detached;
}

void connect_buses(EngineState& engine, Bus from, Bus to, const std::optional<Format>& format) {
    engine.require_attached(*from.node);
    engine.require_attached(*to.node);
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
    require_no_preflight(engine, *to.node);
    engine.require_bus(from, Side::output);
    engine.require_bus(to, Side::input);
    if (find_link({from, to}) != nullptr) {
        throw Error(ErrorCode::already_connected,
                    fmt::format("'{}' is already connected to '{}'; connect them once", from.node->name(),
                                to.node->name()));
    }
    add_link(engine, {from, to});
    if (format) {
        output_bus(from).stated_format = format;
    }
}

void switch_link(const EngineState& engine, const Connection& connection, SampleTime at, bool connected) {
    const Link& known = require_link(engine, connection);
    require_no_preflight(engine, *connection.to.node);
    if (!known.switches.empty() && (at < known.switches.back() || known.state_at(at).first == connected)) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("'{}' is already {} '{}' then; connect and disconnect in turn",
                                connection.from.node->name(),
                                connected ? "connected to" : "disconnected from",
                                connection.to.node->name()));
    }
    Link& link = engine.edit == nullptr ? require_link(engine, connection) : renew_link(known);
    if (link.switches.empty()) {
        link.starts_on = !connected;
    }
    link.switches.push_back(at);
}

Node& insert_node(EngineState& engine, Node& upstream, std::unique_ptr<Node> node) {
    NodeState& source = engine.require_attached(upstream);
    if (source.index == output_index || !node) {
        throw Error(ErrorCode::engine_owned, "nothing can follow 'output', and the node cannot be null");
    }
    std::vector<Link*> moved;
    std::ranges::copy_if(source.links_out, std::back_inserter(moved),
                         [&](const Link* link) { return link->from == Bus{upstream}; });
    for (const Link* link : moved) {
        require_no_preflight(engine, *link->to.node);
    }
    require_bus(upstream, Side::output);
    require_bus(*node, Side::input);
    require_bus(*node, Side::output);
    Node& inserted = *node;
    attach_node(engine, std::move(node));
    for (Link*& link : moved) {
        link = engine.edit == nullptr ? link : &renew_link(*link);
        link->from = inserted;
        link->generation = engine.generation + 1;
    }
    state_of(inserted).links_out = std::move(moved);
    std::erase_if(source.links_out, [&](const Link* link) { return link->from.node == &inserted; });
    add_link(engine, {upstream, inserted});
    return inserted;
}

void disconnect_buses(const EngineState& engine, const Connection& connection) {
    const Link& link = require_link(engine, connection);
    require_no_preflight(engine, *connection.to.node);
    remove_link(link);
}

} // namespace tapline
