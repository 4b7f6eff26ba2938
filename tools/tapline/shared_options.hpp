#pragma once

#include "command.hpp"
#include "platform/machine.hpp"
#include "report/terminal/terminal.hpp"
#include "run/workers.hpp"

#include <tapline/harness/options.hpp>

namespace tapline::cli {

// The options that several commands have, with what goes with them.

/// The number, if the text is one from 1 to `most`.
std::optional<std::int64_t> whole_number(const std::string& text, std::int64_t most);

/// Adds an option that takes a time, in which a bare number counts seconds.
void add_time(Command command, const std::string& name, const std::string& help,
              const std::function<void(std::chrono::milliseconds)>& store);

void add_colour(Command command, Colour& colour);
/// `work` says what the threads do, as in "share the checks".
void add_jobs(Command command, std::size_t& jobs, const std::string& work);
void add_modules(Command command, std::vector<std::string>& modules);
void add_plugin_id(Command command, std::string& id);
void add_block_size(Command command, Options& options);
void add_device(Command command, Options& options);
/// Adds `--in-process` and `--timeout`.
void add_hosting(Command command, Options& options);

/// The arguments of a command that works through scenarios.
struct SuiteArguments {
    Selection selection;
    Colour colour = Colour::automatic;
    std::size_t jobs = platform::available_cores();
    Options options;

    /// Adds the paths, the filters and `--color`.
    void add_selection(Command command);
    /// The same, and `--jobs`.
    void add_suite(Command command);
    /// Adds `--golden` and `--block-size`.
    void add_golden(Command command);

    /// The options for a run of this many scenarios, each of which gets a second core if there are enough.
    Options options_for(std::size_t scenarios) const;
    /// The cases of the one file that `command` takes. Throws for a folder.
    std::vector<Case> cases_of_file(std::string_view command) const;
};

/// The reports that were asked for. A path is empty if that report was not.
struct ReportFiles {
    std::filesystem::path junit;
    std::filesystem::path json;
    std::filesystem::path html;

    void add_junit(Command command);
    void add_json(Command command, const std::string& help = "Write a JSON report");
    void add_html(Command command);
    void add_all(Command command);

    /// Removes the reports of an earlier run. Throws if a path names something else, or two name one file.
    void clear() const;
    /// Says where the HTML report is.
    void point_to_html() const;
};

/// Writes the file, unless its path is empty.
void write_if_named(const std::filesystem::path& file, const std::function<void(std::ostream&)>& write);

} // namespace tapline::cli
