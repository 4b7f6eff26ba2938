#include "report/performance.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tapline::harness {
namespace {

constexpr std::size_t most_nodes_listed = 5;

std::string nodes_by(const Measurement& measurement, std::string_view prefix, std::string (*spell)(double)) {
    const auto nodes = measurement.by_node(prefix);
    std::vector<std::string> parts;
    for (const auto& [name, value] : std::span{nodes}.first(std::min(nodes.size(), most_nodes_listed))) {
        parts.push_back(fmt::format("{} {}", name, spell(value)));
    }
    if (nodes.size() > parts.size()) {
        parts.push_back(fmt::format("and {} more", nodes.size() - parts.size()));
    }
    return fmt::to_string(fmt::join(parts, ", "));
}

std::string verdict_on(const Estimate& ratio) {
    if (ratio.low <= 1 && ratio.high >= 1) {
        return "no clear difference";
    }
    return ratio.value > 1 ? "slower" : "faster";
}

} // namespace

std::vector<std::string> lines_on(const Measurement& measurement) {
    const auto share = [&](const char* block) {
        return as_figure(rounded(100 * measurement.usual(block) / measurement.usual(counter::deadline), 2));
    };
    const std::vector<double> times = measurement.all("real_time");
    const double instructions = measurement.usual(counter::instructions);
    const std::string allocators = nodes_by(measurement, counter::node_allocations, as_figure);
    std::vector<std::string> lines{
        fmt::format(
            "{} times real time: {}{} for {} of audio, after {} of set-up{}",
            as_figure(measurement.usual(counter::realtime_factor)), as_time(median(times)),
            times.size() > 1 ? fmt::format(" ± {:.1f}%", 100 * standard_deviation(times) / mean(times)) : "",
            as_time(measurement.usual(counter::duration)), as_time(measurement.usual(counter::setup)),
            instructions > 0 ? fmt::format("; {:.0f} instructions", instructions) : ""),
        fmt::format("of a block's {}: median {}%, 99th percentile {}%, worst {}%",
                    as_time(measurement.usual(counter::deadline)), share(counter::median_block),
                    share(counter::p99_block), share(counter::worst_block)),
        "nodes: " + nodes_by(measurement, counter::node, as_time),
        fmt::format("{} MB at peak; {} while rendering{}",
                    as_figure(measurement.usual(counter::memory) / 1e6),
                    counted(static_cast<std::int64_t>(measurement.allocations()), "allocation"),
                    allocators.empty() ? "" : ": " + allocators)};
    if (const std::optional<Estimate>& ratio = measurement.ratio) {
        lines.push_back(fmt::format("{:.3f} times the baseline's time (95% interval {:.3f} to {:.3f}): {}",
                                    ratio->value, ratio->low, ratio->high, verdict_on(*ratio)));
    }
    return lines;
}

} // namespace tapline::harness
