// Putting a processing tap into a source's path.

#include "graph/taps/tap_unit.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

/// The next node in a source's line of effects, or null.
Node* next_effect(const Engine& engine, const Node& node) {
    std::vector<Connection> onward = engine.connections_from(node);
    std::erase_if(onward, [](const Connection& connection) { return connection.from.is_midi(); });
    if (onward.size() != 1 || onward.front().from.index != 0) {
        return nullptr;
    }
    Node* next = onward.front().to.node;
    const bool joins = std::ranges::count_if(engine.connections_into(*next),
                                             [](const Connection& in) { return !in.to.is_midi(); }) > 1;
    const bool mixes = next->unit().description().identity.component.type == component_type::mixer;
    if (joins || mixes || next == &engine.output() || next->output_buses().size() != 1) {
        return nullptr;
    }
    return next;
}

} // namespace

std::unique_ptr<Unit> make_processing_tap(std::unique_ptr<TapProcessor> processor, bool follows_transport) {
    return std::make_unique<TapUnit>(std::move(processor), follows_transport);
}

Node& insert_processing_tap(Node& source, TapPosition position, std::string name,
                            std::unique_ptr<TapProcessor> processor) {
    Engine* engine = source.engine();
    if (engine == nullptr) {
        throw Error(ErrorCode::not_attached,
                    fmt::format("'{}' has no engine; attach and connect it first", source.name()));
    }
    Node* last = &source;
    while (position == TapPosition::after_effects) {
        Node* next = next_effect(*engine, *last);
        if (next == nullptr || next == &source) {
            break;
        }
        last = next;
    }
    if (processor) {
        processor->position_ = position;
    }
    auto tap = make_processing_tap(std::move(processor), source.unit().description().follows_transport);
    return engine->insert_after(*last, std::make_unique<Node>(std::move(name), std::move(tap)));
}

} // namespace tapline
