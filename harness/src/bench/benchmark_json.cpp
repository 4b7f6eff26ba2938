#include "bench/measurement.hpp"
#include "platform/machine.hpp"
#include "text/json_fields.hpp"

#include <tapline/dsp/simd.hpp>
#include <tapline/version.hpp>

#include <ostream>

namespace tapline::harness {
namespace {

double variation(std::span<const double> values) {
    return mean(values) == 0 ? 0 : standard_deviation(values) / mean(values);
}

void add_aggregates(const Measurement& measurement, const Document& common, Document& entries) {
    const std::array<std::pair<std::string, double (*)(std::span<const double>)>, 4> statistics{
        {{"mean", mean},
         {"median", [](std::span<const double> values) { return median({values.begin(), values.end()}); }},
         {"stddev", standard_deviation},
         {"cv", variation}}};
    for (const auto& [name, statistic] : statistics) {
        Document& entry = entries.emplace_back(common);
        for (const auto& [figure, value] : measurement.repetitions.front()) {
            entry[figure] = statistic(measurement.all(figure));
        }
        entry.update({{"name", measurement.result.scenario.name + "_" + name},
                      {"run_type", "aggregate"},
                      {"aggregate_name", name},
                      {"aggregate_unit", name == "cv" ? "percentage" : "time"},
                      {"iterations", measurement.repetitions.size()}});
        if (name == "median" && measurement.ratio) {
            entry.update({{counter::baseline_ratio, measurement.ratio->value},
                          {counter::baseline_ratio_low, measurement.ratio->low},
                          {counter::baseline_ratio_high, measurement.ratio->high}});
        }
    }
}

void add_entries(const Measurement& measurement, std::size_t family, Document& entries) {
    const Document common{{"name", measurement.result.scenario.name},
                          {"run_name", measurement.result.scenario.name},
                          {"family_index", family},
                          {"per_family_instance_index", 0},
                          {"run_type", "iteration"},
                          {"repetitions", measurement.repetitions.size()},
                          {"threads", 1},
                          {"time_unit", "ns"}};
    if (measurement.repetitions.empty()) {
        entries.emplace_back(common).update(
            {{"error_occurred", true},
             {"error_message", measurement.result.all_failures().front().text()},
             {"iterations", 0},
             {"real_time", 0},
             {"cpu_time", 0}});
    }
    for (std::size_t index = 0; const Figures& figures : measurement.repetitions) {
        Document& entry = entries.emplace_back(common);
        for (const auto& [figure, value] : figures) {
            entry[figure] = value;
        }
        entry.update({{"repetition_index", index++}, {"iterations", std::llround(figures.at("iterations"))}});
    }
    if (measurement.repetitions.size() > 1) {
        add_aggregates(measurement, common, entries);
    }
}

} // namespace

void write_benchmark_json(std::span<const Measurement> measurements, std::ostream& out) {
    Document context = Document::object();
    Document entries = Document::array();
    for (std::size_t family = 0; const Measurement& measurement : measurements) {
        if (context.empty() && !measurement.context.empty()) {
            context = Document::parse(measurement.context);
        }
        add_entries(measurement, family++, entries);
    }
    context.update({{"executable", "tapline"},
                    {"tapline_version", TAPLINE_VERSION},
                    {"simd", simd_path()},
                    {"cpu_model", platform::cpu_model()}});
    out << "{\n\"context\": " << dumped(context, 1) << ",\n\"benchmarks\": " << dumped(entries, 1) << "\n}\n";
}

} // namespace tapline::harness
