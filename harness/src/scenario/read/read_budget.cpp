#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

Shape budget_amount(std::string unit) {
    return scalar({.range = {.minimum = 0}, .unit = std::move(unit)});
}

const Shape& budget_shape() {
    static const Shape shape = map_of(
        {{"realtime_factor", "The lowest rendering speed allowed, as a multiple of real time",
          budget_amount("x")},
         {"median_block",
          "The longest that the median block may take, as a percentage of the block's deadline",
          budget_amount("%")},
         {"p99_block",
          "The longest that the block at the 99th percentile may take, as a percentage of the block's "
          "deadline",
          budget_amount("%")},
         {"worst_block",
          "The longest that the slowest block may take, as a percentage of the block's deadline",
          budget_amount("%")},
         {"memory", "The most memory that the process may use, in MB", budget_amount("MB")},
         {"allocations", "The largest number of memory allocations allowed while rendering",
          budget_amount("")},
         {"slowdown", "How much slower than the `--baseline` build the scenario may be, as a percentage",
          budget_amount("%")},
         {"nodes", "The most time that each named node may take, as a percentage of real time",
          named(budget_amount("%"))}});
    return shape;
}

void read_node_budgets(const SectionReader& map, ScenarioSpec& scenario) {
    std::vector<std::string> names;
    std::ranges::transform(scenario.all_nodes(), std::back_inserter(names), &NodeSpec::name);
    for (const auto& [name, share] : entries_of(map.find("nodes"), "nodes", map.diagnostics())) {
        if (std::ranges::count(names, name->text) == 0) {
            map.diagnostics().error(name->place, fmt::format("there is no node '{}'; {}", name->text,
                                                             suggest(name->text, names)));
        } else if (const std::optional<Value> value = read_scalar(
                       *share, name->text, *map.shape_of("nodes").as_map().others, map.diagnostics())) {
            scenario.budget.nodes[name->text] = std::get<double>(*value);
        }
    }
}

void read_budget(const YamlNode& node, ScenarioReading& reading) {
    const SectionReader map(node, budget_shape(), "'budget'", reading.diagnostics);
    Budget& budget = reading.scenario.budget;
    budget.realtime_factor = map.get<double>("realtime_factor");
    budget.median_block = map.get<double>("median_block");
    budget.p99_block = map.get<double>("p99_block");
    budget.worst_block = map.get<double>("worst_block");
    budget.memory = map.get<double>("memory");
    budget.allocations = map.get<double>("allocations");
    budget.slowdown = map.get<double>("slowdown");
    read_node_budgets(map, reading.scenario);
    map.finish();
}

} // namespace

Section budget_section() {
    return {.name = "budget",
            .help = "The limits on time and memory that `tapline bench` enforces",
            .shape = budget_shape,
            .read = read_budget,
            .is_for_graphs = true};
}

} // namespace tapline::harness
