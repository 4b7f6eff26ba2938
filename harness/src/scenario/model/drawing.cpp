#include "scenario/model/drawing.hpp"

#include <algorithm>

namespace tapline::harness {

Drawing::Drawing(const ScenarioSpec& scenario) {
    std::map<std::string, std::size_t> indices;
    const auto box_of = [&](const std::string& name) {
        const auto [index, is_new] = indices.try_emplace(name, boxes.size());
        if (is_new) {
            boxes.push_back({.name = name});
        }
        return index->second;
    };
    const auto connect = [&](const BusSpec& from, const BusSpec& to, bool is_dashed) {
        arrows.push_back({box_of(from.node), box_of(to.node),
                          from.bus + (from.bus.empty() || to.bus.empty() ? "" : " to ") + to.bus, is_dashed});
    };
    for (const NodeSpec* node : scenario.all_nodes()) {
        boxes[box_of(node->name)].type = node->description == nullptr ? "" : node->description->type;
    }
    if (scenario.program && !scenario.program->argv.empty()) {
        boxes[box_of("program")].type =
            std::filesystem::path{scenario.program->argv.front()}.filename().string();
        connect({.node = "program"}, {.node = "device"}, false);
    }
    for (const auto& [from, to] : scenario.connections) {
        connect(from, to, false);
    }
    for (const EventSpec& event : scenario.events.of<ConnectionEvent>()) {
        const auto* change = std::get_if<ConnectionEvent>(&event.change);
        const auto is_drawn = [&](const Arrow& arrow) {
            return boxes[arrow.from].name == change->connection.from.node &&
                   boxes[arrow.to].name == change->connection.to.node;
        };
        if (change != nullptr && change->connects && std::ranges::none_of(arrows, is_drawn)) {
            connect(change->connection.from, change->connection.to, true);
        }
    }
    for (const ProcessingTapSpec& tap : scenario.processing_taps) {
        connect(tap.source, {.node = tap.processor.name}, true);
    }
    for (const std::vector<TapSpec>* taps : {&scenario.taps, &scenario.device_taps}) {
        for (const TapSpec& tap : *taps) {
            boxes[box_of(tap.bus.node)].taps.push_back(tap.name);
        }
    }
}

} // namespace tapline::harness
