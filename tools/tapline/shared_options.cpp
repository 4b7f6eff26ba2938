#include "shared_options.hpp"

#include "backends/backend_description.hpp"
#include "report/files.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>

namespace tapline::cli {

std::optional<std::int64_t> whole_number(const std::string& text, std::int64_t most) {
    std::int64_t value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    const bool is_valid =
        error == std::errc{} && stop == text.data() + text.size() && value >= 1 && value <= most;
    return is_valid ? std::optional{value} : std::nullopt;
}

void add_time(Command command, const std::string& name, const std::string& help,
              const std::function<void(std::chrono::milliseconds)>& store) {
    command.value(name, "TIME", help, [name, store](const std::string& text) {
        const bool is_bare = text.find_first_not_of("0123456789.") == std::string::npos;
        const auto time = std::get<Duration>(
            checked_value({.name = name, .kind = FieldKind::time}, is_bare ? text + "s" : text));
        const std::chrono::milliseconds length{time.frames(SampleRate{1000}).count()};
        store(length);
        return time.denominator() == 0 || time.in_beats() || length.count() == 0
                   ? "takes a time such as 30s or 500ms"
                   : "";
    });
}

void add_colour(Command command, Colour& colour) {
    command.value("--color", "WHEN", "When to colour the output: auto, always or never",
                  [&colour](const std::string& text) {
                      const std::map<std::string, Colour> choices{
                          {"auto", Colour::automatic}, {"always", Colour::always}, {"never", Colour::never}};
                      colour = choices.contains(text) ? choices.at(text) : Colour::automatic;
                      return choices.contains(text) ? "" : "takes auto, always or never";
                  });
}

void add_jobs(Command command, std::size_t& jobs, const std::string& work) {
    command.value("-j,--jobs", "N", "How many threads " + work + " (default: one per core)",
                  [&jobs](const std::string& text) {
                      const std::optional<std::int64_t> number = whole_number(text, 1024);
                      jobs = static_cast<std::size_t>(number.value_or(1));
                      return number ? "" : "takes 1 to 1024";
                  });
}

void add_modules(Command command, std::vector<std::string>& modules) {
    command.repeated("--module", "FILE", modules, "Load a shared library of your own units");
}

void add_plugin_id(Command command, std::string& id) {
    command.text("--id", "ID", id, "The plugin to use, if the file or bundle contains several");
}

void add_block_size(Command command, Options& options) {
    command.value("--block-size", "N|random",
                  "Render in blocks of N frames, or of random sizes, instead of the scenario's block size",
                  [&options](const std::string& text) {
                      options.random_blocks = lowercase(text) == "random";
                      options.block_size = whole_number(text, Options::largest_block_size.count());
                      return options.random_blocks || options.block_size
                                 ? ""
                                 : fmt::format("takes 1 to {}, or random",
                                               Options::largest_block_size.count());
                  });
}

void add_device(Command command, Options& options) {
    const std::vector<std::string> forms = device_spec_forms();
    command.text("--device", "SPEC", options.device,
                 fmt::format("The device to render on: manual, sim[:PROFILE], {} or {}",
                             fmt::join(forms.begin(), forms.end() - 1, ", "), forms.back()));
    command
        .text("--device-input", "NAME", options.device_input,
              "The input to capture from, when --device names a real device")
        .needs("--device");
}

void add_hosting(Command command, Options& options) {
    command.flag("--in-process", options.in_process,
                 "Run plugins and modules inside this process, for example to use a debugger");
    add_time(
        command, "--timeout",
        "The time limit for a render, and for one call into your code or a plugin (default: 60s for a call)",
        [&options](std::chrono::milliseconds limit) { options.timeout = limit; });
}

void SuiteArguments::add_selection(Command command) {
    command.paths("PATH", selection.paths,
                  "Scenario files, or folders to search for them (default: scenarios)");
    command.repeated("--filter", "GLOB", selection.filters, "Select only the scenarios whose name matches");
    command.repeated("--tag", "TAG", selection.tags, "Select only the scenarios with this tag");
    command.repeated("--skip-tag", "TAG", selection.skipped_tags, "Leave out the scenarios with this tag");
    add_colour(command, colour);
}

void SuiteArguments::add_suite(Command command) {
    add_selection(command);
    add_jobs(command, jobs, "share the scenarios");
}

void SuiteArguments::add_golden(Command command) {
    command.value("--golden", "DIR", "The folder that contains the goldens", [this](const std::string& text) {
        selection.golden_root = text;
        return text.empty() ? "takes a folder" : "";
    });
    add_block_size(command, options);
}

Options SuiteArguments::options_for(std::size_t scenarios) const {
    Options each = options;
    each.second_core = jobs >= 2 * scenarios;
    return each;
}

std::vector<Case> SuiteArguments::cases_of_file(std::string_view command) const {
    if (std::filesystem::is_directory(selection.paths.front())) {
        throw std::runtime_error(fmt::format("{} takes one scenario, not a folder; name its file", command));
    }
    return require_cases(selection);
}

void ReportFiles::add_junit(Command command) {
    command.path("--junit", "FILE", junit, "Write a JUnit XML report");
}

void ReportFiles::add_json(Command command, const std::string& help) {
    command.path("--json", "FILE", json, help);
}

void ReportFiles::add_html(Command command) {
    command.path("--html", "DIR", html, "Write an HTML report, with plots and audio, into this folder");
}

void ReportFiles::add_all(Command command) {
    add_junit(command);
    add_json(command);
    add_html(command);
}

void ReportFiles::clear() const {
    if (!json.empty() && json.lexically_normal() == junit.lexically_normal()) {
        throw std::runtime_error("--json and --junit name one file; give each its own");
    }
    clear_report(json);
    clear_report(junit);
    if (!html.empty()) {
        clear_html_report(html);
    }
}

void ReportFiles::point_to_html() const {
    print_line("the report is " + (html / "index.html").string());
}

void write_if_named(const std::filesystem::path& file, const std::function<void(std::ostream&)>& write) {
    if (!file.empty()) {
        write_file(file, write);
    }
}

} // namespace tapline::cli
