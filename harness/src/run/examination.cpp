#include "run/examination.hpp"

#include "conform/write_trial.hpp"
#include "scenario/read/load_scenario.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/scratch_folder.hpp>
#include <tapline/units/builtin.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <utility>

namespace tapline::harness {
namespace {

constexpr std::string_view saved_heading = "# Saved by `tapline conform`";

/// Where to save a check's failure. An earlier one is overwritten, unless a user has removed its heading.
std::filesystem::path failure_file(const std::filesystem::path& folder, const std::string& check) {
    for (int number = 1;; ++number) {
        std::filesystem::path file =
            folder / fmt::format("{}{}.yaml", check, number == 1 ? "" : fmt::format("-{}", number));
        if (std::string line; !std::getline(std::ifstream(file), line) || line.starts_with(saved_heading)) {
            return file;
        }
    }
}

} // namespace

std::optional<Finding> lack_of_coverage(std::span<const Finding> findings, bool were_named) {
    std::vector<const Finding*> unmade;
    bool has_made_any = false;
    for (const Finding& finding : findings) {
        if (finding.verdict.grade == Grade::failed) {
            return std::nullopt;
        }
        const ConformanceCheck* check = find_check(finding.check);
        const bool is_prerequisite = check != nullptr && check->is_prerequisite;
        has_made_any |= !is_prerequisite && finding.verdict.grade != Grade::skipped;
        if (finding.verdict.hindrance != Hindrance::none &&
            (were_named || finding.verdict.hindrance == Hindrance::silent_subject)) {
            unmade.push_back(&finding);
        }
    }
    if (unmade.empty() && (has_made_any || findings.size() == 1)) {
        return std::nullopt;
    }
    const Finding& first = unmade.empty() ? findings.back() : *unmade.front();
    return Finding{.check = "coverage",
                   .verdict = {Grade::failed, were_named
                                                  ? fmt::format("nothing could be checked for '{}': {}",
                                                                first.check, first.verdict.message)
                                                  : "nothing could be checked of its output, since it puts "
                                                    "out only silence; make it sound, as with --param"}};
}

Examination::Examination(Subject subject, Hosting hosting)
    : subject_(std::move(subject)), hosting_(std::move(hosting)) {
    try {
        outline_.emplace(*make_subject(subject_, hosting_));
        load_verdict_ = run_trial(load_check.trials(*outline_).front(), load_check);
    } catch (const Error& error) {
        if (error.code() != ErrorCode::load_failed && error.code() != ErrorCode::unit_crashed &&
            error.code() != ErrorCode::unit_failed) {
            throw;
        }
        load_verdict_ = {Grade::failed, error.what()};
    }
}

std::string Examination::text_of(const Trial& trial, const ConformanceCheck& check,
                                 const Subject& subject) const {
    const bool is_built_in = std::ranges::count(builtin_units().types(), lowercase(subject.type)) > 0;
    return write_trial(trial, check.id, subject,
                       outline_ ? outline_->description : UnitDescription{.inputs = {}}, is_built_in);
}

Verdict Examination::run_trial(const Trial& trial, const ConformanceCheck& check) const {
    const ScratchFolder scratch;
    const std::filesystem::path file = scratch.path() / "trial.yaml";
    write_file(file, [&](std::ostream& out) {
        out << text_of(trial, check, {.type = subject_.type, .modules = subject_.modules});
    });
    // The settings are put in after loading, so that typed values reach the unit exactly. The loader's
    // complaints about missing fields are therefore ignored.
    Diagnostics ignored(file);
    ScenarioSpec scenario = load_scenario(file, {}, hosting_, ignored).value();
    scenario.file = std::filesystem::current_path() / "trial.yaml";
    NodeSpec& node = scenario.nodes.back();
    node.settings = subject_.settings;
    node.flawed = false;
    Verdict verdict = judge(check, CheckContext(std::move(scenario), hosting_, subject_node));
    if (verdict.grade > Grade::passed && !trial.circumstances.empty()) {
        verdict.message = trial.circumstances + ", " + verdict.message;
    }
    verdict.grade = trial.is_optional ? std::min(verdict.grade, Grade::warning) : verdict.grade;
    return verdict;
}

void Examination::shrink(Trial& trial, const ConformanceCheck& check, Verdict& verdict) const {
    constexpr int most_tries = 24;
    int tries = 0;
    // A hang would cost the whole time-out on every try. Its error has the code of any crash, so only the
    // words tell.
    if (verdict.message.find("it hung") != std::string::npos) {
        return;
    }
    for (std::ptrdiff_t run = std::ssize(trial.changes); run > 0; run = run == 1 ? 0 : (run + 1) / 2) {
        for (std::ptrdiff_t end = std::ssize(trial.changes); end > 0 && tries++ < most_tries; end -= run) {
            Trial smaller = trial;
            smaller.changes.erase(smaller.changes.begin() + std::max<std::ptrdiff_t>(0, end - run),
                                  smaller.changes.begin() + end);
            if (Verdict still = run_trial(smaller, check); still.grade == Grade::failed) {
                trial = std::move(smaller);
                verdict = std::move(still);
            }
        }
    }
    if (!trial.changes.empty() && trial.changes.size() <= 2) {
        verdict.message += fmt::format("; it takes only {{{}}}", fmt::join(trial.changes, "} and {"));
    }
}

Finding Examination::make(const std::string& id, const std::filesystem::path& folder) const {
    const auto start = std::chrono::steady_clock::now();
    const ConformanceCheck& check = check_named(id);
    Finding finding{.check = id, .verdict = {Grade::skipped, check.without_trials}};
    Trial worst;
    if (check.is_prerequisite) {
        finding.verdict = load_verdict_;
        worst = outline_ ? check.trials(*outline_).front() : worst;
    } else if (load_verdict_.grade == Grade::failed) {
        finding.verdict.message = "it failed the check 'load'";
    } else {
        for (bool first = true; const Trial& trial : check.trials(*outline_)) {
            if (Verdict verdict = run_trial(trial, check);
                std::exchange(first, false) || verdict.grade > finding.verdict.grade) {
                finding.verdict = std::move(verdict);
                worst = trial;
            }
            if (finding.verdict.grade == Grade::failed) {
                shrink(worst, check, finding.verdict);
                break;
            }
        }
    }
    if (finding.verdict.grade == Grade::failed && !folder.empty()) {
        finding.scenario = failure_file(folder, id);
        write_file(finding.scenario, [&](std::ostream& out) {
            out << saved_heading << ": " << printable(finding.verdict.message) << "\n"
                << text_of(worst, check, subject_);
        });
    }
    finding.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return finding;
}

} // namespace tapline::harness
