#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {

void read_budget(const YamlNode* section, ScenarioSpec& scenario, Diagnostics& diagnostics) {
    if (section == nullptr) {
        return;
    }
    const auto amount = [](const std::string& name, const std::string& unit) {
        return Field{.name = name, .range = {.minimum = 0}, .unit = unit};
    };
    MapReader reader(*section, "'budget'", diagnostics);
    Budget& budget = scenario.budget;
    budget.realtime_factor = reader.get<double>(amount("realtime_factor", "x"));
    budget.median_block = reader.get<double>(amount("median_block", "%"));
    budget.p99_block = reader.get<double>(amount("p99_block", "%"));
    budget.worst_block = reader.get<double>(amount("worst_block", "%"));
    budget.memory = reader.get<double>(amount("memory", "MB"));
    budget.allocations = reader.get<double>(amount("allocations", ""));
    budget.slowdown = reader.get<double>(amount("slowdown", "%"));
    std::vector<std::string> names;
    std::ranges::transform(scenario.all_nodes(), std::back_inserter(names), &NodeSpec::name);
    for (const auto& [name, share] : entries_of(reader.find("nodes"), "nodes", diagnostics)) {
        if (std::ranges::count(names, name->text) == 0) {
            diagnostics.error(name->place, fmt::format("there is no node '{}'; {}", name->text,
                                                       suggest(name->text, names)));
        } else if (const std::optional<Value> value =
                       read_value(*share, amount(name->text, "%"), diagnostics)) {
            budget.nodes[name->text] = std::get<double>(*value);
        }
    }
    reader.finish();
}

} // namespace tapline::harness
