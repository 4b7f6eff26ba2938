#include "run/shard.hpp"

#include "analysis/statistics.hpp"
#include "text/text.hpp"
#include "text/yaml.hpp"
#include "trace/hash.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <numeric>
#include <ranges>

namespace tapline::harness {
namespace {

constexpr std::size_t most_shards = 100'000;

std::optional<std::size_t> count_in(std::string_view text) {
    std::size_t count = 0;
    const auto [stop, error] = std::from_chars(text.begin(), text.end(), count);
    return error == std::errc{} && stop == text.end() ? std::optional{count} : std::nullopt;
}

std::optional<Shard> sound(std::optional<std::size_t> index, std::optional<std::size_t> count) {
    const bool is_sound = index >= 1U && index <= count && count <= most_shards;
    return is_sound ? std::optional{Shard{.index = *index, .count = *count}} : std::nullopt;
}

std::optional<std::size_t> count_named(const char* variable) {
    return count_in(environment(variable));
}

std::optional<Shard> bazel_shard() {
    const std::optional<std::size_t> index = count_named("TEST_SHARD_INDEX");
    return sound(index ? *index + 1 : 0, count_named("TEST_TOTAL_SHARDS"));
}

/// An array may start anywhere and have any step. Slurm states a step of 1 for a list such as 1,3,5, so the
/// step is worked out. An uneven list tells no task its place, and has at least one id that falls between the
/// steps.
std::optional<Shard> slurm_shard() {
    const std::optional<std::size_t> id = count_named("SLURM_ARRAY_TASK_ID");
    const std::size_t count = count_named("SLURM_ARRAY_TASK_COUNT").value_or(0);
    const std::size_t first = count_named("SLURM_ARRAY_TASK_MIN").value_or(0);
    const std::optional<std::size_t> highest = count_named("SLURM_ARRAY_TASK_MAX");
    const std::size_t step =
        std::max<std::size_t>(highest && count > 1 ? (*highest - first) / (count - 1)
                                                   : count_named("SLURM_ARRAY_TASK_STEP").value_or(1),
                              1);
    const std::size_t last = first + ((count - 1) * step);
    const bool is_even = id >= first && (*id - first) % step == 0 && highest.value_or(last) == last;
    return sound(is_even ? ((*id - first) / step) + 1 : 0, count);
}

/// A Slurm array often gives each task a file of its own, which a shard would then nearly always leave out.
bool is_one_scenario(const Selection& selection) {
    return selection.paths.size() == 1 && std::filesystem::is_regular_file(selection.paths.front()) &&
           find_cases({.paths = selection.paths}).size() == 1;
}

/// The name without bytes that are not UTF-8, and without the sign that JSON puts in their place, so that it
/// is the same before and after a report.
std::string as_reports_agree(std::string_view name) {
    std::string kept;
    while (!name.empty()) {
        const auto [code, length] = first_character(name);
        kept += name.substr(0, code == U'\uFFFD' ? 0 : length);
        name.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return kept;
}

/// Each scenario's shard, from 0.
std::vector<std::size_t> dealt(std::size_t shards, const std::vector<Case>& suite,
                               const Durations& durations) {
    std::vector<double> known;
    std::ranges::transform(durations, std::back_inserter(known),
                           [](const auto& entry) { return entry.second; });
    // Times count in whole microseconds, so that every machine comes to the same sums.
    std::vector<std::int64_t> lengths;
    for (const double usual = median(known); const Case& scenario : suite) {
        const double seconds = durations.contains(scenario.name) ? durations.at(scenario.name) : usual;
        lengths.push_back(static_cast<std::int64_t>(std::clamp(1e6 * seconds, 1.0, 1e12)));
    }
    std::vector<std::size_t> order(suite.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t one) {
        return std::tuple{-lengths[one], std::string_view{suite[one].name}, one};
    });
    std::vector<std::int64_t> loads(shards);
    std::vector<std::size_t> owners(suite.size());
    for (const std::size_t one : order) {
        owners[one] = static_cast<std::size_t>(std::ranges::min_element(loads) - loads.begin());
        loads[owners[one]] += lengths[one];
    }
    return owners;
}

} // namespace

std::optional<Shard> Shard::parse(std::string_view text) {
    const std::size_t slash = text.find('/');
    return slash == std::string_view::npos
               ? std::nullopt
               : sound(count_in(text.substr(0, slash)), count_in(text.substr(slash + 1)));
}

std::optional<Shard> Shard::from_environment(const Selection& selection) {
    const bool is_bazel = !environment("TEST_TOTAL_SHARDS").empty();
    if (!is_bazel && (environment("SLURM_ARRAY_TASK_ID").empty() || is_one_scenario(selection))) {
        return std::nullopt;
    }
    if (const std::optional<Shard> shard = is_bazel ? bazel_shard() : slurm_shard()) {
        return shard;
    }
    throw std::runtime_error(
        fmt::format("{} name no shard; give --shard I/N, or --shard 1/1 for all",
                    is_bazel ? "TEST_SHARD_INDEX and TEST_TOTAL_SHARDS"
                             : "the SLURM_ARRAY_TASK variables, whose ids must be evenly spaced,"));
}

std::vector<Case> cases_in(Shard shard, const std::vector<Case>& suite, const Durations& durations) {
    const std::vector<std::size_t> owners =
        durations.empty() ? std::vector<std::size_t>{} : dealt(shard.count, suite, durations);
    std::vector<Case> cases;
    for (std::size_t one = 0; one < suite.size(); ++one) {
        const std::size_t owner =
            owners.empty()
                ? std::stoull(hash_of_names({suite[one].name}).substr(16), nullptr, 16) % shard.count
                : owners[one];
        if (owner + 1 == shard.index) {
            cases.push_back(suite[one]);
        }
    }
    return cases;
}

std::string hash_of_texts(const std::vector<Case>& suite) {
    std::map<std::filesystem::path, std::string> hashes;
    for (const Case& scenario : suite) {
        if (const auto [entry, is_new] = hashes.try_emplace(scenario.file); is_new) {
            try {
                std::string text = read_yaml_text(scenario.file);
                std::erase(text, '\r');
                entry->second = hash_of_names({text});
            } catch (const Error&) {
                // A file that cannot be read is reported by the shard that runs it.
                continue;
            }
        }
    }
    const auto all = std::views::values(hashes);
    return hash_of_names({all.begin(), all.end()});
}

std::string hash_of_names(std::vector<std::string> names) {
    std::ranges::transform(names, names.begin(), as_reports_agree);
    std::ranges::sort(names);
    Hash hash;
    for (const std::string& name : names) {
        hash.add(name + "\n");
    }
    return hash.text();
}

} // namespace tapline::harness
