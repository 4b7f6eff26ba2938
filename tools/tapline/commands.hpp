#pragma once

#include "history/tracks.hpp"
#include "report/terminal/terminal.hpp"
#include "run/interruptible.hpp"
#include "run/shard.hpp"
#include "run/workers.hpp"
#include "trace/record.hpp"

/// Each command returns the program's exit status, and throws if the call was wrong.
namespace tapline::harness {

struct HistoryOptions {
    std::filesystem::path file;
    std::string commit;
    std::string date;
    std::string calibration;
    TrackChoice choice;
    double threshold = 0.05;
    bool strict = false;
    std::filesystem::path markdown;
    std::optional<std::string> commit_url;
    std::vector<std::string> benchmarks;
    std::string reason;
};

/// Everything that the command line can say. Each command reads its own part.
struct Options {
    Selection selection;
    std::size_t jobs = available_cores();
    RenderOptions rendering;
    Hosting hosting;
    Colour colour = Colour::automatic;
    bool list = false;
    std::filesystem::path junit;
    std::filesystem::path json;
    std::filesystem::path html;
    std::filesystem::path artifacts = "tapline-failures";
    bool mutate = false;
    bool watch = false;
    bool review = false;
    std::filesystem::path from;
    std::string format;
    bool dry_run = false;
    bool prune = false;
    std::filesystem::path out;
    std::vector<std::string> types;
    bool markdown = false;
    std::string device;
    std::string device_input;
    std::string duration;
    std::filesystem::path save;
    std::string spec;
    std::string id;
    std::vector<std::string> modules;
    std::vector<std::string> parameters;
    std::vector<std::string> checks;
    std::optional<std::size_t> repetitions;
    std::chrono::milliseconds least_time{100};
    std::filesystem::path baseline;
    HistoryOptions history;
    std::optional<Shard> shard;
    std::filesystem::path timings;

    /// For rendering this many scenarios at once, with the jobs that are to spare.
    RenderOptions rendering_for(std::size_t scenarios) const {
        RenderOptions shared = rendering;
        shared.second_core = jobs >= 2 * scenarios;
        return shared;
    }
};

inline constexpr int wrong_call = 2;

/// Reads the arguments, and runs the command that they name.
int run_command_line(int argc, char** argv);

int run_command(const Options& options);
int update_command(const Options& options);
int render_command(const Options& options);
int check_command(const Options& options);
int nodes_command(const Options& options);
int diff_command(const Options& options);
int init_command(const Options& options);
int schema_command(const Options& options);
int graph_command(const Options& options);
int conform_command(const Options& options);
int devices_command(const Options& options);
int merge_command(const Options& options);
int bench_command(const Options& options);
int history_add_command(const Options& options);
int history_check_command(const Options& options);
int history_acknowledge_command(const Options& options);
int history_dashboard_command(const Options& options);

/// Removes the earlier `--json`, `--junit` and `--html` reports.
void clear_reports(const Options& options);

/// The selected scenarios. Finding none is an error: a suite that ran nothing has not passed.
std::vector<Case> require_cases(const Selection& selection);
/// Of killed updates, among the goldens of these scenarios.
void clear_leftovers(const std::vector<Case>& cases);
/// The cases of the one file that `command` takes.
std::vector<Case> require_file(const Options& options, std::string_view command);

/// The text of a file in `starter`, which the build puts into the program.
std::string_view starter_file(std::string_view name);

/// The standard types, and those of `--module`.
UnitTypes unit_types(const Options& options);

} // namespace tapline::harness
