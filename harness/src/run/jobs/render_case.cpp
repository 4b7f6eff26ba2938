#include "platform/file.hpp"
#include "run/interruptible.hpp"
#include "run/jobs/job_steps.hpp"
#include "run/jobs/jobs.hpp"
#include "text/text.hpp"
#include "trace/trace_json.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <thread>

namespace tapline::harness {
namespace {

namespace fs = std::filesystem;

void write_states(const PreparedScenario& prepared, const fs::path& folder, Result& result) {
    for (const NodeSpec* node : prepared.scenario.all_nodes()) {
        if (!prepared.scenario.is_foreign(*node) || node->name.find('/') != std::string::npos ||
            std::ranges::count(node->description->fields, "state", &Field::name) == 0) {
            continue;
        }
        const fs::path file = folder / (node->name + ".state");
        const std::string data = prepared.unit_of(node->name).save_state().data;
        std::error_code absent;
        const bool is_input =
            node->settings.has("state") &&
            fs::equivalent(prepared.scenario.resolve(node->settings.text("state")), file, absent);
        if (!data.empty() && !is_input) {
            write_file(file, [&](std::ostream& out) { out << data; });
            result.notes.push_back("wrote " + file.string());
        } else if (data.empty()) {
            result.notes.push_back(fmt::format("'{}' saves no state", node->name));
        }
    }
}

void require_nothing_overwritten(const PreparedScenario& prepared, const fs::path& folder) {
    if (fs::exists(folder / manifest_name)) {
        throw std::runtime_error(
            fmt::format("'{}' holds a golden, which only `tapline update` writes; render into another folder",
                        folder.string()));
    }
    for (const std::string& input : input_files(prepared.scenario)) {
        for (const TapPlan& tap : prepared.taps) {
            if (std::error_code absent;
                fs::equivalent(prepared.scenario.resolve(input), tap_file(folder, tap.spec.name), absent)) {
                throw std::runtime_error(
                    fmt::format("tap '{}' would overwrite the input file '{}'; render into "
                                "another folder",
                                tap.spec.name, input));
            }
        }
    }
}

/// The old files are removed first, because ext4 sends a file that is overwritten to the disk at once, which
/// is much slower. Freeing a long file takes a while too, and happens when it is last closed. So the thread
/// that this returns does that.
std::jthread remove_earlier_render(const PreparedScenario& prepared, const fs::path& folder) {
    constexpr std::uintmax_t long_file_bytes = 1U << 22U;
    constexpr std::size_t most_held = 16;
    std::vector<platform::File> held;
    std::vector<fs::path> files{folder / "trace.json"};
    std::ranges::transform(prepared.taps, std::back_inserter(files),
                           [&](const TapPlan& tap) { return tap_file(folder, tap.spec.name); });
    for (const fs::path& file : files) {
        if (std::error_code ignored; fs::is_regular_file(fs::symlink_status(file, ignored))) {
            if (held.size() < most_held && fs::file_size(file, ignored) > long_file_bytes) {
                held.push_back(platform::File::open(file, platform::File::Access::read, ignored));
            }
            fs::remove(file, ignored);
        }
    }
    return held.empty() ? std::jthread{}
                        : std::jthread([closed = std::move(held)]() mutable { closed.clear(); });
}

/// The audio before a failure is kept, since it is worth hearing. That of an interrupted render is removed,
/// since it would only mislead.
Trace record_whole_files(const PreparedScenario& prepared, const RenderOptions& rendering,
                         const fs::path& folder) {
    try {
        return record_to_files(prepared, rendering, folder, FilesFor::listening);
    } catch (const ProgramFailed& failed) {
        write_file(folder / "trace.json", [&](std::ostream& out) { write_trace_json(*failed.trace, out); });
        throw;
    } catch (...) {
        if (is_interrupted()) {
            remove_earlier_render(prepared, folder);
        }
        throw;
    }
}

} // namespace

Result render_case(const Case& scenario, const Hosting& hosting, const RenderOptions& rendering,
                   const fs::path& folder) {
    return with_prepared(scenario, hosting, [&](const PreparedScenario& prepared, Result& result) {
        require_nothing_overwritten(prepared, folder);
        require_renderable(prepared, rendering, result);
        fs::create_directories(folder);
        const std::jthread freeing = remove_earlier_render(prepared, folder);
        const Trace trace = record_whole_files(prepared, rendering, folder);
        write_file(folder / "trace.json", [&](std::ostream& out) { write_trace_json(trace, out); });
        for (const auto& [name, tap] : trace.taps) {
            result.notes.push_back(fmt::format("wrote {}: {} at {}", tap_file(folder, name).string(),
                                               counted(tap.frames, "frame"), to_string(tap.format)));
        }
        result.notes.push_back("wrote " + (folder / "trace.json").string());
        write_states(prepared, folder, result);
        is_finite(trace, result);
    });
}

} // namespace tapline::harness
