#include "history/provenance.hpp"
#include "option_adder.hpp"

namespace tapline::harness {
namespace {

void add_judging_options(CLI::App& app, HistoryOptions& given) {
    TrackChoice& choice = given.choice;
    OptionAdder::add_word(app, "--machine", "NAME", choice.machine, "Only this machine");
    OptionAdder::add_word(app, "--branch", "NAME", choice.branch,
                          "Only this branch (default: the trunk, and the last one added)");
    OptionAdder::add_word(app, "--trunk", "NAME", choice.trunk,
                          "The branch that the others start from (default: main)");
    OptionAdder::add_text(
        app, "--threshold", "PERCENT", "The least slowdown that alarms (default: 5%)",
        [&given](const std::string& text) {
            const Field field{.name = "--threshold", .range = {.minimum = 0, .open = true}, .unit = "%"};
            given.threshold = std::get<double>(checked_value(field, text)) / 100;
            return given.threshold < 0.01 && !text.ends_with('%') ? "takes per cent, as in 5%" : "";
        });
}

void add_commit_url(CLI::App& app, HistoryOptions& given) {
    OptionAdder::add_text(
        app, "--commit-url", "URL", "A commit's page (default: from CI, or git's origin)",
        [&given](const std::string& text) {
            given.commit_url = text;
            return text.empty() || is_commit_url(text)
                       ? ""
                       : "takes an address such as https://example.org/repo/commit/{commit}";
        });
}

} // namespace

void add_history_commands(CLI::App& history, OptionAdder& adder) {
    HistoryOptions& given = adder.options.history;
    history.require_subcommand(1);
    const auto add_verb = [&](const std::string& name, const std::string& help,
                              const OptionAdder::Command& command) {
        CLI::App* verb = &adder.add_verb(history, name, help, command);
        OptionAdder::add_path(*verb, "--db", "FILE", given.file, "The history")->required();
        return verb;
    };
    CLI::App& add = *add_verb("add", "Record Google Benchmark's JSON", history_add_command);
    adder.add_paths(add, "FILE", "What `tapline bench --out` or --benchmark_out wrote")->required();
    OptionAdder::add_word(add, "--commit", "ID", given.commit, "What was measured; may be HEAD")->required();
    OptionAdder::add_word(add, "--branch", "NAME", given.choice.branch,
                          "Its branch (default: CI's, else git's, else main)");
    OptionAdder::add_word(add, "--trunk", "NAME", given.choice.trunk,
                          "The branch that it forked from (default: main)");
    OptionAdder::add_word(add, "--machine", "NAME", given.choice.machine,
                          "Only runs of one machine are compared");
    OptionAdder::add_word(add, "--calibration", "NAME", given.calibration,
                          "A fixed benchmark to measure the others by");
    OptionAdder::add_text(add, "--date", "DATE", "What orders the commits (default: git's, else now)",
                          [&given](const std::string& text) {
                              given.date = in_utc(text);
                              return given.date.empty()
                                         ? "takes a date such as 2026-01-31 or 2026-01-31T12:00:00Z"
                                         : "";
                          });

    CLI::App& check = *add_verb("check", "Exit with 1 if a regression stands", history_check_command);
    add_judging_options(check, given);
    add_commit_url(check, given);
    check.add_flag("--strict", given.strict, "Exit with 2 if a benchmark could not be judged");
    OptionAdder::add_path(check, "--markdown", "FILE", given.markdown, "Write a table for a pull request");
    OptionAdder::add_path(check, "--json", "FILE", adder.options.json, "Write every step as JSON");

    CLI::App& accept =
        *add_verb("acknowledge", "Accept the regressions at a commit", history_acknowledge_command);
    OptionAdder::add_word(accept, "--commit", "ID", given.commit, "As `history check` names it")->required();
    OptionAdder::add_list(accept, "--benchmark", "GLOB", given.benchmarks, "Only those of this benchmark");
    OptionAdder::add_word(accept, "--reason", "TEXT", given.reason, "Why it is worth it");
    add_judging_options(accept, given);

    CLI::App& dashboard = *add_verb("dashboard", "Write a static site", history_dashboard_command);
    OptionAdder::add_path(dashboard, "-o,--out", "DIR", adder.options.out, "The folder to write into")
        ->required();
    add_judging_options(dashboard, given);
    add_commit_url(dashboard, given);
}

} // namespace tapline::harness
