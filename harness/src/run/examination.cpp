#include "run/examination.hpp"

#include "conform/write_trial.hpp"
#include "run/saved_failure.hpp"
#include "scenario/read/load_scenario.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/io/scratch_folder.hpp>
#include <tapline/units/builtin.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace tapline::harness {
namespace {

NamedValues params_of(const Subject& plugin) {
    return plugin.settings.has("params") ? plugin.settings.named_values("params") : NamedValues{};
}

/// Such as "with 'level' at 0.5", or empty.
std::string words_on(const ParameterValues& values, const SubjectOutline* outline) {
    if (values.size() > 3) {
        return fmt::format("with {} parameters away from their defaults", values.size());
    }
    std::string words;
    for (const auto& [index, value] : values) {
        const Field& field = outline->parameters[index];
        words += fmt::format("{} '{}' at {}", words.empty() ? "with" : " and", field.name,
                             value_text(field, value));
    }
    return words;
}

/// A plugin's layout follows what is connected to it, so the sources of a trial would else change it.
void keep_default_layout(Subject& subject, const SubjectOutline& outline) {
    NamedValues channels;
    for (const BusDescription& bus : outline.description.inputs) {
        if (outline.plugin) {
            channels.emplace(fmt::format("in{}", channels.size()),
                             fmt::to_string(bus.channel_counts.front()));
        }
    }
    if (!channels.empty() && !subject.settings.has("channels")) {
        subject.settings.set("channels", channels);
    }
}

} // namespace

std::optional<Finding> lack_of_coverage(std::span<const Finding> findings, bool were_named) {
    if (std::ranges::any_of(findings, &Finding::fails_the_run)) {
        return std::nullopt;
    }
    const auto lack = [](const std::string& words) {
        return Finding{.check = "coverage", .verdict = {Grade::failed, "nothing could be checked" + words}};
    };
    const auto lack_in = [&](const Finding& finding) {
        return lack(fmt::format(" for '{}': {}", finding.check, finding.verdict.message));
    };
    const auto is_load = [&](const Finding& finding) { return &finding == findings.data(); };
    // `repeatable` tells whether the subject is silent. Where that is left out, any comparison has to.
    const bool is_silence_known = std::ranges::any_of(findings, [](const Finding& finding) {
        return finding.check == repeatable_check.id && finding.verdict.grade != Grade::skipped;
    });
    bool has_made_any = false;
    for (const Finding& finding : findings) {
        const Hindrance hindrance = finding.verdict.hindrance;
        if (is_load(finding) && finding.is_known) {
            return lack(fmt::format(", since it fails the check '{}'; fix that first", finding.check));
        }
        if (were_named && hindrance != Hindrance::none) {
            return lack_in(finding);
        }
        if (hindrance == Hindrance::silent_subject ||
            (hindrance == Hindrance::silent_trial && !is_silence_known)) {
            return lack(" of its output, since it puts out only silence; make it sound, as with --param");
        }
        // Loading shows nothing about the output, so it counts only where nothing else was asked for.
        has_made_any |=
            finding.verdict.grade != Grade::skipped && (!is_load(finding) || findings.size() == 1);
    }
    if (has_made_any) {
        return std::nullopt;
    }
    return were_named ? lack_in(findings.back()) : lack(", since every check was skipped; leave fewer out");
}

Examination::Examination(Subject subject, Hosting hosting)
    : subject_(std::move(subject)), hosting_(std::move(hosting)) {
    try {
        const UnitTypes types = types_for(subject_, hosting_);
        fields_ = types.registry().describe(subject_.type).fields;
        outline_ = std::make_shared<SubjectOutline>(*make_subject(subject_, types, hosting_));
        hosting_.doubts_bare_numbers = false;
        keep_default_layout(subject_, *outline_);
        load();
    } catch (const Error& error) {
        if (error.code() != ErrorCode::load_failed && error.code() != ErrorCode::unit_crashed &&
            error.code() != ErrorCode::unit_failed) {
            throw;
        }
        load_verdict_ = {Grade::failed, error.what()};
    }
}

std::vector<std::string> Examination::doubts() const {
    std::vector<std::string> doubts;
    if (!has_loaded() || !outline_->plugin || !subject_.settings.has("params")) {
        return doubts;
    }
    try {
        const std::unique_ptr<Unit> unit = make_subject(subject_, hosting_);
        for (const auto& [name, written] : subject_.settings.named_values("params")) {
            doubts.push_back(as_plugin(*unit)->doubt(unit->parameter_id(name), written));
        }
    } catch (const Error&) {
        // A crash in a conversion is for `parameter_text` to report.
        return {};
    }
    std::erase(doubts, "");
    return doubts;
}

void Examination::load() {
    // A delay of up to this many frames fits into every trial as it is.
    constexpr double brief = 1000;
    constexpr std::int64_t longest_wait = 576'000;
    for (const std::int64_t wait : {std::int64_t{0}, longest_wait}) {
        wait_ = wait;
        load_verdict_ = run_trial(load_check.trials(*outline_).front(), load_check);
        if (!has_loaded()) {
            return;
        }
        if (const std::optional<double> onset = load_verdict_.figures["onset"]) {
            wait_ = *onset > brief ? std::llround(*onset) : 0;
            return;
        }
    }
    wait_ = 0;
}

std::string Examination::text_of(Trial trial, const ConformanceCheck& check, const Subject& subject) const {
    const bool is_built_in = std::ranges::count(builtin_units().types(), lowercase(subject.type)) > 0;
    trial.frames += wait_ * std::max(trial.rate, usual_trial_rate) / usual_trial_rate;
    return write_trial(trial, check.id, subject,
                       outline_ ? outline_->description : UnitDescription{.inputs = {}}, is_built_in);
}

std::vector<Trial> Examination::trials_of(const ConformanceCheck& check) const {
    std::set<std::string> stated;
    const auto note_names = [&](const auto& values) {
        std::ranges::for_each(values, [&](const auto& entry) { stated.insert(lowercase(entry.first)); });
    };
    outline_->plugin ? note_names(params_of(subject_)) : note_names(subject_.settings.values());
    std::vector<Trial> trials = check.trials(*outline_);
    for (Trial& trial : trials) {
        std::erase_if(trial.values, [&](const auto& entry) {
            const Field& field = outline_->parameters[entry.first];
            return stated.contains(lowercase(field.name)) || stated.contains(lowercase(field.alias)) ||
                   (!outline_->plugin && std::ranges::count(fields_, field.name, &Field::name) == 0);
        });
    }
    return trials;
}

Subject Examination::subject_in(const Trial& trial) const {
    Subject subject = subject_;
    for (const auto& [index, value] : trial.values) {
        const Field& field = outline_->parameters[index];
        if (outline_->plugin) {
            NamedValues params = params_of(subject);
            params[field.name] = fmt::to_string(value);
            subject.settings.set("params", params);
        } else {
            subject.settings.set(field.name, value_text(field, value));
        }
    }
    return subject;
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
    node.settings = subject_in(trial).settings;
    node.flawed = false;
    Verdict verdict = judge(check, CheckContext(std::move(scenario), hosting_, subject_node, outline_));
    for (const std::string& circumstances : {trial.circumstances, words_on(trial.values, outline_.get())}) {
        if (verdict.grade > Grade::passed && !circumstances.empty()) {
            verdict.message = circumstances + ", " + verdict.message;
        }
    }
    verdict.grade = trial.is_optional ? std::min(verdict.grade, Grade::warning) : verdict.grade;
    return verdict;
}

void Examination::shrink_list(Trial& trial, auto list, const ConformanceCheck& check,
                              Verdict& verdict) const {
    constexpr int most_tries = 24;
    int tries = 0;
    for (std::ptrdiff_t run = std::ssize(trial.*list); run > 0; run = run == 1 ? 0 : (run + 1) / 2) {
        for (std::ptrdiff_t end = std::ssize(trial.*list); end > 0 && tries++ < most_tries; end -= run) {
            Trial smaller = trial;
            auto& entries = smaller.*list;
            entries.erase(entries.begin() + std::max<std::ptrdiff_t>(0, end - run), entries.begin() + end);
            if (Verdict still = run_trial(smaller, check); still.grade == Grade::failed) {
                trial = std::move(smaller);
                verdict = std::move(still);
            }
        }
    }
}

void Examination::shrink(Trial& trial, const ConformanceCheck& check, Verdict& verdict) const {
    // A hang would cost the whole time-out on every try. Its error has the code of any crash, so only the
    // words tell.
    if (verdict.message.find("it hung") != std::string::npos) {
        return;
    }
    shrink_list(trial, &Trial::changes, check, verdict);
    shrink_list(trial, &Trial::values, check, verdict);
    if (!trial.changes.empty() && trial.changes.size() <= 2) {
        // It belongs on the first line, ahead of any stack.
        verdict.message.insert(std::min(verdict.message.find(" | "), verdict.message.size()),
                               fmt::format("; it takes only {{{}}}", fmt::join(trial.changes, "} and {")));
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
    } else if (!has_loaded()) {
        finding.verdict.message = "it failed the check 'load'";
    } else {
        for (bool first = true; const Trial& trial : trials_of(check)) {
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
        save_failure(finding, folder, text_of(worst, check, subject_in(worst)));
    }
    finding.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return finding;
}

} // namespace tapline::harness
