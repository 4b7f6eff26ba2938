#include "scenario/model/event_spec.hpp"

#include <algorithm>

namespace tapline::harness {

bool EventSpec::affects_any(std::span<const std::string> nodes) const {
    if (const auto* event = std::get_if<UnitEvent>(&change)) {
        return std::ranges::count(nodes, event->node) > 0;
    }
    if (const auto* event = std::get_if<ConnectionEvent>(&change)) {
        return std::ranges::count(nodes, event->connection.to.node) > 0;
    }
    return std::holds_alternative<TransportEvent>(change);
}

std::string EventSpec::summary() const {
    if (const auto* event = std::get_if<UnitEvent>(&change)) {
        const auto* set = std::get_if<verb::Set>(&event->action);
        return key + " " + event->node + (set == nullptr ? "" : "." + set->parameter);
    }
    if (const auto* event = std::get_if<ConnectionEvent>(&change)) {
        const auto& [from, to] = event->connection;
        return key + " " + from.node + (from.bus.empty() ? "" : "." + from.bus) + " -> " + to.node;
    }
    const auto* event = std::get_if<TapEvent>(&change);
    return event == nullptr ? key : key + " " + event->tap;
}

} // namespace tapline::harness
