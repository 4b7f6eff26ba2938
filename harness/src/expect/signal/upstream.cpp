#include "expect/signal/upstream.hpp"

#include "scenario/build/preparation.hpp"

namespace tapline::harness {

Upstream upstream_of(const PreparedScenario& prepared, const std::string& tap) {
    const TapPlan& plan = *prepared.find_tap(tap);
    Upstream upstream{.rates = {plan.format.rate}};
    for (const NodeSpec& spec : prepared.scenario.nodes) {
        const Node* node = prepared.engine->find(spec.name);
        if (node == nullptr || !nodes_from(*prepared.engine, {node}).contains(plan.bus.node)) {
            continue;
        }
        upstream.rates.insert(node->unit().rate());
        const auto setting = spec.settings.values().find("frequency");
        if (node->input_buses().empty() && setting != spec.settings.values().end() &&
            std::holds_alternative<double>(setting->second)) {
            upstream.pitches.push_back(std::get<double>(setting->second));
        }
    }
    return upstream;
}

} // namespace tapline::harness
