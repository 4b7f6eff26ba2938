#include "report/ci/merged.hpp"

#include "report/html/page.hpp"
#include "text/encoding.hpp"
#include "text/format_version.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tapline::harness {

struct MergedReports::Entry {
    Result result;
    /// The scenario's entry, as its shard's report has it.
    Json json;
    /// The file with the scenario's details in its shard's HTML report, or empty.
    std::filesystem::path details;
};

namespace {

constexpr std::size_t largest_report = std::size_t{1} << 30U;

Result result_from(const Json& entry) {
    Result result{.scenario = {.name = entry.at("name"), .file = entry.at("file").get<std::string>()},
                  .status = Status::error,
                  .notes = entry.at("notes"),
                  .seconds = entry.at("seconds")};
    for (const Status status : {Status::passed, Status::failed, Status::skipped, Status::expected_failure}) {
        result.status = entry.at("status").get<std::string>() == to_string(status) ? status : result.status;
    }
    for (const Json& failure : entry.at("failures")) {
        result.failures.push_back({.kind = failure.at("kind"), .message = failure.at("message")});
    }
    if (const Json& blame = entry.at("blame"); !blame.is_null()) {
        result.blame.words = blame.at("message");
    }
    for (const Json& suggestion : entry.value("suggestions", Json::array())) {
        result.suggestions.push_back({.tap = suggestion.at("tap"), .words = suggestion.at("message")});
    }
    const bool is_excused = result.status == Status::skipped || result.status == Status::expected_failure;
    if (is_excused ? result.notes.empty() : result.failures.empty() != (result.status == Status::passed)) {
        throw std::runtime_error(
            fmt::format("the status of '{}' does not fit the rest", result.scenario.name));
    }
    return result;
}

/// Hands the report to `read`, and names the file in whatever goes wrong.
void read_report(const std::filesystem::path& file, const std::function<void(const Json&)>& read) {
    const std::string text = read_text(file, largest_report);
    try {
        const Json report = Json::parse(text);
        if (report.at("tapline").get<double>() > format_version) {
            throw std::runtime_error(newer_format_message(report["tapline"].dump()));
        }
        read(report);
    } catch (const Json::exception&) {
        throw std::runtime_error(fmt::format(
            "'{}' is not a whole report of a run; name what `tapline run --json` wrote", file.string()));
    } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("'{}': {}", file.string(), error.what()));
    }
}

/// Sees that the reports are of one suite, and that each of its shards is there once.
class RollCall {
public:
    void add(const Json& report, const std::filesystem::path& file) {
        const Json shard = report.value("shard", Json::object());
        const Whole whole{shard.value("count", 0U), shard.value("suite", ""), shard.value("texts", "")};
        if (whole_.value_or(whole) != whole) {
            throw std::runtime_error(
                "it is of another suite, or another number of shards, than the reports before it; "
                "give every shard the same scenarios and options");
        }
        whole_ = whole;
        if (const auto [other, is_new] = present_.emplace(shard.value("index", 0U), file);
            !is_new && !shard.empty()) {
            throw std::runtime_error(fmt::format("shard {}/{} is doubled: it is in '{}' too; leave one out",
                                                 other->first, whole.count, other->second.string()));
        }
    }

    void finish(std::vector<std::string> names) const {
        const auto& [count, suite, texts] = *whole_;
        std::vector<std::string> missing;
        for (std::size_t index = 1; index <= count && missing.size() < 10; ++index) {
            if (!present_.contains(index)) {
                missing.push_back(fmt::format("{}/{}", index, count));
            }
        }
        if (!missing.empty()) {
            throw std::runtime_error(
                fmt::format("shard {} is missing; see whether its job ran, and name its report",
                            fmt::join(missing, " and ")));
        }
        if (count > 0 && hash_of_names(std::move(names)) != suite) {
            throw std::runtime_error(
                "the shards have missed or doubled some scenarios; give them all the same --timings");
        }
    }

private:
    struct Whole {
        /// It is 0 for runs that were not shards.
        std::size_t count = 0;
        std::string suite;
        std::string texts;

        friend bool operator==(const Whole&, const Whole&) = default;
    };

    std::optional<Whole> whole_;
    std::map<std::size_t, std::filesystem::path> present_;
};

} // namespace

MergedReports::MergedReports(const std::vector<std::filesystem::path>& files) {
    RollCall roll_call;
    std::vector<std::string> names;
    for (const std::filesystem::path& file : files) {
        read_report(file, [&](const Json& report) {
            roll_call.add(report, file);
            const std::string page = report.value("html", "");
            for (std::size_t part = 0; const Json& entry : report.at("scenarios")) {
                entries_.push_back(
                    {.result = result_from(entry),
                     .json = entry,
                     .details = page.empty() ? "" : page_part(file.parent_path() / page, part++)});
                names.push_back(entry.at("name"));
            }
        });
    }
    roll_call.finish(std::move(names));
    const auto identity = [](const Entry& entry) {
        return std::tie(entry.result.scenario.name, entry.result.scenario.file);
    };
    std::ranges::sort(entries_, {}, identity);
    if (const auto doubled = std::ranges::adjacent_find(entries_, {}, identity); doubled != entries_.end()) {
        throw std::runtime_error(fmt::format("'{}' is doubled: two reports hold it; leave one out",
                                             doubled->result.scenario.name));
    }
}

MergedReports::~MergedReports() = default;

std::vector<Result> MergedReports::results() const {
    std::vector<Result> results;
    std::ranges::transform(entries_, std::back_inserter(results), &Entry::result);
    return results;
}

void MergedReports::write_json(std::ostream& out) const {
    Json scenarios = Json::array();
    std::ranges::transform(entries_, std::back_inserter(scenarios), &Entry::json);
    out << spelt({{"tapline", format_version}, {"scenarios", std::move(scenarios)}}) << '\n';
}

void MergedReports::write_html(const std::filesystem::path& folder) const {
    Json scenarios = Json::array();
    for (const Entry& entry : entries_) {
        const Json details = entry.result.failures.empty() ? Json() : read_page_part(entry.details);
        if (details.is_object()) {
            write_page_part(folder, scenarios.size(), details);
        }
        scenarios.emplace_back(entry.json)["has_details"] = details.is_object();
    }
    write_report_page(folder, std::move(scenarios));
}

Durations read_durations(const std::filesystem::path& file) {
    Durations durations;
    read_report(file, [&](const Json& report) {
        for (const Json& entry : report.at("scenarios")) {
            durations[entry.at("name")] = entry.at("seconds");
        }
    });
    return durations;
}

} // namespace tapline::harness
