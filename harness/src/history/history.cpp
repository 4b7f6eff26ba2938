#include "history/history.hpp"

#include "analysis/statistics.hpp"
#include "platform/file.hpp"
#include "text/format_version.hpp"
#include "text/json_fields.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <unordered_set>

namespace tapline::harness {
namespace {

bool is_conflict_marker(std::string_view line) {
    return std::ranges::any_of(std::array{"<<<<<<<", "|||||||", "=======", ">>>>>>>"},
                               [&](const char* marker) { return line.starts_with(marker); });
}

bool take_run(const Document& line, History& history) {
    RecordedRun run{.commit = {.id = text_of(line, "commit"),
                               .date = text_of(line, "date"),
                               .title = text_of(line, "title"),
                               .depth = std::llround(std::min(amount_of(line, "depth"), 1e15))},
                    .branch = text_of(line, "branch"),
                    .machine = text_of(line, "machine"),
                    .base = text_of(line, "base")};
    if (run.commit.id.empty() || !field_of(line, "benchmarks").is_object()) {
        return false;
    }
    for (const auto& benchmark : line["benchmarks"].items()) {
        Timing& timing =
            run.benchmarks[benchmark.key()] = {.time = amount_of(benchmark.value(), "time"),
                                               .calibration = amount_of(benchmark.value(), "calibration")};
        for (const auto& node : field_of(benchmark.value(), "nodes").items()) {
            timing.nodes[node.key()] = amount_of(node.value());
        }
        if (timing.time == 0) {
            return false;
        }
    }
    for (const Document& name : field_of(line, "failed")) {
        if (name.is_string()) {
            run.failed.insert(name.get<std::string>());
        }
    }
    history.runs.push_back(std::move(run));
    return true;
}

bool take_line(const Document& line, History& history) {
    if (text_of(line, "kind") != "acknowledge") {
        return text_of(line, "kind") == "run" && take_run(line, history);
    }
    history.acknowledgements.push_back({.commit = text_of(line, "commit"),
                                        .machine = text_of(line, "machine"),
                                        .benchmark = text_of(line, "benchmark"),
                                        .ratio = amount_of(line, "ratio"),
                                        .reason = text_of(line, "reason")});
    return true;
}

/// Writes the keys in the order given, so that a line's start says what it is. A null field is left out.
std::string line_of(std::string_view kind, std::initializer_list<std::pair<const char*, Document>> fields) {
    std::string line = fmt::format(R"({{"tapline":{},"kind":"{}")", format_version, kind);
    for (const auto& [key, value] : fields) {
        line += value.is_null() ? "" : fmt::format(R"(,"{}":{})", key, dumped(value));
    }
    return line + "}\n";
}

/// Rounds to about six digits, which is more than any timing has, to keep the lines short.
Document shortened(double value) {
    return value >= 1e5 && value < 1e15 ? Document(std::llround(value)) : Document(rounded(value, 6));
}

} // namespace

History parse_history(std::string_view text, Diagnostics& diagnostics) {
    History history;
    // A cherry-pick or a merge may bring a line twice.
    std::unordered_set<std::string_view> seen;
    for (Place place; !text.empty(); ++place.line) {
        const std::string_view line = trimmed(text.substr(0, text.find('\n')));
        text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
        if (line.empty() || !seen.insert(line).second) {
            continue;
        }
        const Document entry = Document::parse(line, nullptr, false);
        const double version = amount_of(entry, "tapline");
        if (version > format_version) {
            diagnostics.error(place, newer_format_message(fmt::to_string(version)));
            break;
        }
        if (is_conflict_marker(line)) {
            diagnostics.warning(place,
                                "this is a merge-conflict marker, and both sides count; delete it, and "
                                "give the file `merge=union` in .gitattributes");
        } else if (version == 0 || !take_line(entry, history)) {
            diagnostics.warning(place, "this line is cut short or damaged, and was left out; delete it");
        }
    }
    return history;
}

bool starts_as_history(std::string_view text) {
    text = trimmed(text.substr(text.starts_with("\uFEFF") ? 3 : 0));
    const std::string_view line = text.substr(0, text.find('\n'));
    constexpr std::string_view start = R"({"tapline":)";
    // The first line may be torn, or have been through another tool.
    const bool is_torn = line.size() > 1 && (start.starts_with(line) || line.front() == '\0');
    const bool has_kind = line.find(R"("kind":)") != std::string_view::npos;
    return is_torn || is_conflict_marker(line) || line.starts_with(start) ||
           (line.starts_with('{') && has_kind && line.find(R"("commit":)") != std::string_view::npos);
}

std::string history_line(const RecordedRun& run) {
    Document benchmarks = Document::object();
    for (const auto& [name, timing] : run.benchmarks) {
        Document& entry = benchmarks[name] = {{"time", shortened(timing.time)}};
        if (timing.calibration > 0) {
            entry["calibration"] = shortened(timing.calibration);
        }
        for (const auto& [node, cost] : timing.nodes) {
            entry["nodes"][node] = std::llround(cost);
        }
    }
    return line_of("run", {{"commit", run.commit.id},
                           {"date", run.commit.date},
                           {"depth", run.commit.depth},
                           {"title", run.commit.title},
                           {"branch", run.branch},
                           {"base", run.base.empty() ? Document() : Document(run.base)},
                           {"machine", run.machine},
                           {"failed", run.failed.empty() ? Document() : Document(run.failed)},
                           {"benchmarks", std::move(benchmarks)}});
}

std::string history_line(const Acknowledgement& acknowledgement) {
    return line_of("acknowledge", {{"commit", acknowledgement.commit},
                                   {"machine", acknowledgement.machine},
                                   {"benchmark", acknowledgement.benchmark},
                                   {"ratio", shortened(acknowledgement.ratio)},
                                   {"reason", acknowledgement.reason}});
}

void append_to_history(const std::filesystem::path& file, std::string lines) {
    std::error_code error;
    const auto require_no_error = [&] {
        if (error) {
            throw std::runtime_error(
                fmt::format("cannot add to '{}': {}; it is as it was", short_path(file), error.message()));
        }
    };
    std::error_code ignored;
    std::filesystem::create_directories(file.parent_path(), ignored);
    const platform::File history = platform::File::open(file, platform::File::Access::append, error);
    require_no_error();
    // Where the file system has no locks, appending in one call still keeps lines apart.
    history.lock();
    const std::uint64_t size = history.size();
    std::string start(std::min<std::uint64_t>(size, 4096), '\0');
    char last = '\n';
    if (size > 0) {
        history.read_at(0, std::as_writable_bytes(std::span{start}), error);
        history.read_at(size - 1, std::as_writable_bytes(std::span{&last, 1}), error);
        require_no_error();
    }
    if (!trimmed(start).empty() && !starts_as_history(start)) {
        throw std::runtime_error(
            fmt::format("'{}' is not a history; name one, or a new file, after --db", short_path(file)));
    }
    lines.insert(0, last == '\n' ? "" : "\n");
    error = history.write(lines);
    if (!error) {
        error = history.sync();
    }
    if (error) {
        history.truncate(size);
    }
    require_no_error();
}

} // namespace tapline::harness
