#include "run/program_examination.hpp"

#include "program/program_flaw.hpp"
#include "run/saved_failure.hpp"
#include "scenario/read/load_scenario.hpp"
#include "text/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace tapline::harness {

ProgramExamination::ProgramExamination(std::vector<std::string> argv, Hosting hosting,
                                       std::chrono::milliseconds limit)
    : argv_(std::move(argv)), hosting_(std::move(hosting)), limit_(limit) {
    healthy_ = take_program(scenario_of({}, runs_program_check), hosting_);
    const programs::ProgramRun& run = healthy_->run;
    is_endless_ = run.end.cause == programs::ProgramEnd::Cause::outlived &&
                  SampleTime{run.card.length} - run.card.last_transfer < run.card.format.rate.hz();
    if (is_endless_) {
        // The faults come early, so the other runs can be short.
        const auto start =
            std::chrono::ceil<std::chrono::seconds>(elapsed_at(run.card.busy.start, run.card.format.rate));
        limit_ = std::min<std::chrono::milliseconds>(limit_, start + std::chrono::seconds{10});
        healthy_ = take_program(scenario_of({}, runs_program_check), hosting_);
    }
    run_verdict_ = run_trial({}, runs_program_check);
}

std::string ProgramExamination::text_of(const ProgramTrial& trial, const ProgramCheck& check,
                                        const std::filesystem::path& folder) const {
    std::vector<std::string> words;
    std::ranges::transform(argv_, std::back_inserter(words), in_quotes);
    std::chrono::milliseconds limit = limit_;
    if (!trial.fault.empty() && !is_endless_) {
        limit = std::chrono::ceil<std::chrono::seconds>(healthy_->run.end.at) + std::chrono::seconds{10};
    }
    const char* exit = is_endless_ ? "never" : "0";
    return fmt::format("tapline: 1\n"
                       "duration: {}\n"
                       "program:\n"
                       "  argv: [{}]\n"
                       "  folder: {}\n"
                       "  exit: {}\n"
                       "device:\n"
                       "  backend: sim\n"
                       "  input_noise: -20dB\n"
                       "  faults: [{}]\n"
                       "golden: none\n"
                       "expect:\n"
                       "  - {{program_conforms: {}}}\n",
                       limit.count() % 1000 == 0 ? fmt::format("{}s", limit.count() / 1000)
                                                 : fmt::format("{}ms", limit.count()),
                       fmt::join(words, ", "), in_quotes(std::filesystem::proximate(".", folder).string()),
                       trial.may_fail ? "any" : exit, trial.fault, check.id);
}

ScenarioSpec ProgramExamination::scenario_of(const ProgramTrial& trial, const ProgramCheck& check) const {
    const ScratchFolder scratch;
    const std::filesystem::path file = scratch.path() / "trial.yaml";
    write_file(file, [&](std::ostream& out) { out << text_of(trial, check, "."); });
    Diagnostics diagnostics(file);
    std::optional<ScenarioSpec> scenario = load_scenario(file, {}, hosting_, diagnostics);
    diagnostics.throw_first_error();
    scenario->file = std::filesystem::current_path() / "trial.yaml";
    // An argument need not be text that YAML can hold.
    scenario->program->argv = argv_;
    return std::move(*scenario);
}

Verdict ProgramExamination::run_trial(const ProgramTrial& trial, const ProgramCheck& check) const {
    const ScenarioSpec scenario = scenario_of(trial, check);
    const auto take = trial.fault.empty() ? healthy_ : take_program(scenario, hosting_);
    Verdict verdict = judge_program(check, {scenario, hosting_, take, healthy_});
    if (verdict.grade == Grade::failed && !trial.fault.empty()) {
        const bool was_hit = !take->run.card.disturbances.empty();
        verdict.message = was_hit ? fmt::format("with {}, {}", trial.fault, verdict.message)
                                  : "it does not run alike twice, as when an earlier run has left a file in "
                                    "its way: before any fault, " +
                                        verdict.message;
    }
    return verdict;
}

Finding ProgramExamination::make(const std::string& id, const std::filesystem::path& folder) const {
    const auto start = std::chrono::steady_clock::now();
    const ProgramCheck& check = *find_program_check(id);
    Finding finding{.check = id, .verdict = run_verdict_};
    ProgramTrial worst;
    if (&check != &runs_program_check && !has_loaded()) {
        finding.verdict = {Grade::skipped, "it failed the check 'runs'"};
    } else if (&check != &runs_program_check) {
        finding.verdict = Verdict::hindered(
            Hindrance::unmeasurable,
            "it is done with its audio before a fault could reach it; have it go on for 2 s or more");
        for (const ProgramTrial& trial :
             check.trials == nullptr ? std::vector<ProgramTrial>{1} : check.trials(healthy_->run.card)) {
            if (Verdict verdict = run_trial(trial, check);
                finding.verdict.grade == Grade::skipped || verdict.grade > finding.verdict.grade) {
                finding.verdict = std::move(verdict);
                worst = trial;
            }
            if (finding.verdict.grade == Grade::failed) {
                break;
            }
        }
    }
    if (finding.verdict.grade == Grade::failed && !folder.empty()) {
        save_failure(finding, folder, text_of(worst, check, std::filesystem::absolute(folder)));
    }
    finding.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return finding;
}

} // namespace tapline::harness
