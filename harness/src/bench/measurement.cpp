#include "bench/measurement.hpp"

#include "conform/watching.hpp"
#include "golden/failure_kinds.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::harness {
namespace {

void check_slowdown(double slowdown, Measurement& measurement) {
    Result& result = measurement.result;
    const double most = 1 + (slowdown / 100);
    if (!measurement.ratio) {
        result.notes.emplace_back("its 'slowdown' is checked only with --baseline");
    } else if (measurement.ratio->low > most) {
        result.failures.push_back(
            {.kind = failure_kind::budget.name,
             .message = fmt::format("it is {}% slower than the baseline, and the budget allows {}%",
                                    as_figure(100 * (measurement.ratio->value - 1)), slowdown)});
    } else if (measurement.ratio->high > most) {
        result.cautions.push_back(fmt::format(
            "the noise hides whether it is over {}% slower than the baseline; raise --repetitions",
            slowdown));
    }
}

} // namespace

std::vector<double> Measurement::all(std::string_view figure) const {
    std::vector<double> values;
    for (const Figures& figures : repetitions) {
        const auto found = figures.find(figure);
        values.push_back(found == figures.end() ? 0 : found->second);
    }
    return values;
}

std::vector<std::pair<std::string, double>> Measurement::by_node(std::string_view prefix) const {
    std::vector<std::pair<std::string, double>> nodes;
    for (const auto& [name, value] : repetitions.front()) {
        if (name.starts_with(prefix)) {
            nodes.emplace_back(name.substr(prefix.size()), usual(name));
        }
    }
    std::ranges::sort(nodes, std::greater{}, [](const auto& node) { return node.second; });
    return nodes;
}

void check_budget(const Budget& budget, Measurement& measurement) {
    std::vector<Failure>& failures = measurement.result.failures;
    const auto at_most = [&](std::optional<double> limit, double value, std::string_view what,
                             std::string_view unit, const std::string& node = {}) {
        if (limit && value > *limit) {
            failures.push_back({.kind = failure_kind::budget.name,
                                .node = node,
                                .message = fmt::format("{} {}{}, and the budget allows {}{}", what,
                                                       as_figure(value), unit, *limit, unit)});
        }
    };
    const auto share = [&](std::string_view part, std::string_view whole) {
        return 100 * measurement.usual(part) / measurement.usual(whole);
    };
    if (const double factor = measurement.usual(counter::realtime_factor);
        factor < budget.realtime_factor.value_or(0)) {
        failures.push_back(
            {.kind = failure_kind::budget.name,
             .message = fmt::format("it runs at {} times real time, and the budget asks for {}",
                                    as_figure(factor), *budget.realtime_factor)});
    }
    at_most(budget.median_block, share(counter::median_block, counter::deadline),
            "of its deadline, the median block takes", "%");
    at_most(budget.p99_block, share(counter::p99_block, counter::deadline),
            "of its deadline, the block at the 99th percentile takes", "%");
    at_most(budget.worst_block, share(counter::worst_block, counter::deadline),
            "of its deadline, the worst block takes", "%");
    at_most(budget.memory, measurement.usual(counter::memory) / 1e6, "its peak memory is", " MB");
    at_most(budget.allocations, measurement.allocations(), "the allocations while rendering come to", "");
    for (const auto& [node, limit] : budget.nodes) {
        at_most(limit, share(std::string{counter::node} + node, counter::duration), "of real time, it takes",
                "%", node);
    }
    if (budget.allocations && !can_watch_calls) {
        measurement.result.cautions.emplace_back(
            "this build of Tapline has a sanitizer, and so counts no allocations");
    }
    if (budget.slowdown) {
        check_slowdown(*budget.slowdown, measurement);
    }
    measurement.result.status = failures.empty() ? Status::passed : Status::failed;
}

std::string as_figure(double value) {
    value = rounded(value, std::abs(value) < 1000 ? 3 : 4);
    std::string text = fmt::format("{:.6f}", value);
    text.erase(text.find_last_not_of('0') + 1);
    return text.substr(0, text.size() - (text.ends_with('.') ? 1 : 0));
}

std::string as_time(double nanoseconds) {
    for (const char* unit : {"ns", "us", "ms"}) {
        if (nanoseconds < 999.5) {
            return fmt::format("{} {}", as_figure(nanoseconds), unit);
        }
        nanoseconds /= 1000;
    }
    return as_figure(nanoseconds) + " s";
}

} // namespace tapline::harness
