#include "history/timings.hpp"

#include "analysis/statistics.hpp"
#include "bench/clock_choice.hpp"
#include "bench/counters.hpp"
#include "text/json_fields.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::harness {
namespace {

constexpr std::size_t most_nodes_kept = 32;

/// Google Benchmark writes NaN and infinities as bare words, which JSON does not have.
std::string with_nulls(std::string_view json) {
    constexpr std::array<std::string_view, 8> words{"NaN", "-NaN", "Infinity", "-Infinity",
                                                    "nan", "-nan", "inf",      "-inf"};
    std::string text;
    for (bool is_quoted = false; !json.empty();) {
        const auto* word = is_quoted ? words.end() : std::ranges::find_if(words, [&](std::string_view one) {
            return json.starts_with(one);
        });
        std::string_view piece = json.substr(0, is_quoted && json.front() == '\\' ? 2 : 1);
        piece = word == words.end() ? piece : *word;
        is_quoted = is_quoted != (piece == "\"");
        text += word == words.end() ? piece : "null";
        json.remove_prefix(piece.size());
    }
    return text;
}

struct EntryName {
    std::string name;
    /// The statistic that the entry holds, such as "median". It is empty for a plain repetition.
    std::string aggregate;
};

EntryName name_of_entry(const Document& entry) {
    EntryName parts{.name = text_of(entry, "run_name"), .aggregate = text_of(entry, "aggregate_name")};
    auto& [name, aggregate] = parts;
    name = name.empty() ? text_of(entry, "name") : name;
    // Before version 1.5, only the name's ending tells an aggregate.
    for (const std::string ending : {"mean", "median", "stddev", "cv", "BigO", "RMS"}) {
        if (!entry.contains("run_name") && text_of(entry, "run_type") != "iteration" &&
            name.ends_with("_" + ending)) {
            name.resize(name.size() - ending.size() - 1);
            aggregate = ending;
            break;
        }
    }
    // A benchmark stays the same one when its count of repetitions changes.
    if (const std::size_t at = name.find("/repeats:"); at != std::string::npos) {
        name.erase(at, name.find('/', at + 1) - at);
    }
    return parts;
}

/// Chooses one clock for all of a benchmark's repetitions, so that they can be compared.
const char* clock_of(std::span<const Document* const> entries, const std::string& name) {
    const auto waiting =
        std::ranges::count_if(entries, [](const Document* entry) { return is_of_waiting_code(*entry); });
    return steadier_clock(2 * waiting > std::ssize(entries) || name.find("/real_time") != std::string::npos ||
                          name.find("/manual_time") != std::string::npos);
}

double nanoseconds_of(const Document& entry, const char* clock, const std::string& name) {
    const std::map<std::string, double> units{{"", 1}, {"ns", 1}, {"us", 1e3}, {"ms", 1e6}, {"s", 1e9}};
    const auto unit = units.find(text_of(entry, "time_unit"));
    if (unit == units.end()) {
        throw std::runtime_error(fmt::format("'{}' has the time unit '{}'; use ns, us, ms or s", name,
                                             text_of(entry, "time_unit")));
    }
    return amount_of(entry, clock) * unit->second;
}

NodeCosts costliest(const std::map<std::string, std::vector<double>>& samples) {
    std::vector<std::pair<std::string, double>> nodes;
    nodes.reserve(samples.size());
    for (const auto& [node, costs] : samples) {
        nodes.emplace_back(node, median(costs));
    }
    std::ranges::sort(nodes, std::greater{}, [](const auto& node) { return node.second; });
    nodes.resize(std::min(nodes.size(), most_nodes_kept));
    return {nodes.begin(), nodes.end()};
}

Timing timing_of(const std::vector<const Document*>& entries, const std::string& name) {
    std::vector<double> times;
    std::vector<double> relative_times;
    std::map<std::string, std::vector<double>> nodes;
    const char* clock = clock_of(entries, name);
    for (const Document* entry : entries) {
        times.push_back(nanoseconds_of(*entry, clock, name));
        // The nodes may have been timed by the other clock, so they are scaled to this one.
        const double nodes_whole =
            amount_of(*entry, steadier_clock(amount_of(*entry, counter::nodes_in_cpu_time) == 0));
        const double to_clock = nodes_whole > 0 ? amount_of(*entry, clock) / nodes_whole : 1;
        if (const double calibration = amount_of(*entry, counter::calibration);
            calibration > 0 && times.back() > 0) {
            relative_times.push_back(times.back() / calibration);
        }
        for (const auto& item : entry->items()) {
            if (item.key().starts_with(counter::node)) {
                nodes[item.key().substr(counter::node.size())].push_back(amount_of(item.value()) * to_clock);
            }
        }
    }
    // Each repetition is measured by its own calibration.
    const double time = median(times);
    return {.time = time,
            .calibration = relative_times.empty() ? 0 : time / median(relative_times),
            .nodes = costliest(nodes)};
}

/// Whether processor time is used although the wall time is over twice as long, which may be waiting or a
/// busy machine.
bool may_hide_waiting(const std::vector<const Document*>& entries, const std::string& name) {
    return clock_of(entries, name) == std::string_view{"cpu_time"} &&
           std::ranges::all_of(entries, [](const Document* entry) {
               return !entry->contains(counter::waits) &&
                      amount_of(*entry, "real_time") > 2 * amount_of(*entry, "cpu_time");
           });
}

Document benchmark_document(std::string_view json) {
    Document document;
    try {
        document = Document::parse(with_nulls(json));
    } catch (const Document::exception& error) {
        const std::string_view reason = error.what();
        throw std::runtime_error(
            fmt::format("this is not JSON ({}); write it with --benchmark_out=FILE, and let the run finish",
                        reason.substr(reason.find(' ') + 1, 200)));
    }
    if (!field_of(document, "benchmarks").is_array()) {
        throw std::runtime_error(
            "there is no list of 'benchmarks'; name what `tapline bench --out` or --benchmark_out wrote");
    }
    return document;
}

void calibrate_by(const std::string& name, Timings& timings) {
    const auto workload = timings.benchmarks.extract(name);
    std::vector<std::string> names;
    for (auto& [other, timing] : timings.benchmarks) {
        names.push_back(other);
        timing.calibration = workload ? workload.mapped().time : 0;
    }
    if (!workload) {
        throw std::runtime_error(
            fmt::format("there is no benchmark '{}' to calibrate by; {}", name, suggest(name, names)));
    }
}

} // namespace

Timings parse_timings(std::string_view json, const std::string& calibration) {
    const Document document = benchmark_document(json);
    Timings timings{.cpu_model = text_of(field_of(document, "context"), "cpu_model"),
                    .host_name = text_of(field_of(document, "context"), "host_name")};
    // The entries are grouped by the benchmark's name, and then by aggregate.
    std::map<std::string, std::map<std::string, std::vector<const Document*>>> entries;
    for (const Document& entry : document["benchmarks"]) {
        const auto [name, aggregate] = name_of_entry(entry);
        if (field_of(entry, "error_occurred") == true) {
            timings.failed.insert(name);
        }
        if (field_of(entry, "error_occurred") == true || field_of(entry, "skipped") == true) {
            timings.warnings.push_back(fmt::format("'{}' did not run: {}{}", name,
                                                   text_of(entry, "error_message"),
                                                   text_of(entry, "skip_message")));
        } else if (aggregate.empty() || aggregate == "median" || aggregate == "mean") {
            !name.empty() && nanoseconds_of(entry, clock_of(std::array{&entry}, name), name) > 0
                ? entries[name][aggregate].push_back(&entry)
                : timings.warnings.push_back(fmt::format("an entry named '{}' has no time above 0", name));
        }
    }
    timings.warnings.erase(std::ranges::unique(timings.warnings).begin(), timings.warnings.end());
    for (const auto& [name, kinds] : entries) {
        // The repetitions are preferred, then the median, and then the mean.
        const std::vector<const Document*>& own =
            (kinds.contains("") ? kinds.begin() : --kinds.end())->second;
        if (const Timing timing = timing_of(own, name); timing.time > 0) {
            timings.benchmarks[name] = timing;
        }
        if (may_hide_waiting(own, name)) {
            timings.warnings.push_back(fmt::format("'{}' spent over half of its time off the processor, "
                                                   "which is left out; if it waits, give it UseRealTime()",
                                                   name));
        }
    }
    if (!calibration.empty()) {
        calibrate_by(calibration, timings);
    }
    if (timings.benchmarks.empty()) {
        throw std::runtime_error(
            fmt::format("no benchmark in it has a time{}; run some that succeed",
                        timings.warnings.empty() ? "" : ": " + timings.warnings.front()));
    }
    return timings;
}

} // namespace tapline::harness
