#pragma once

#include "conform/program/program_checks.hpp"

namespace tapline::harness {

/// Makes the checks on one program, in scenarios that it writes itself.
class ProgramExamination {
public:
    /// Runs the program without faults, in the working folder, for up to `limit` of virtual time. Throws
    /// `Error` if it cannot be started.
    ProgramExamination(std::vector<std::string> argv, Hosting hosting, std::chrono::milliseconds limit);

    /// Makes the check with this id, which must exist. A failure is saved as `<id>.yaml` in the folder,
    /// unless `folder` is empty.
    Finding make(const std::string& id, const std::filesystem::path& folder) const;

    bool has_loaded() const { return run_verdict_.grade != Grade::failed; }

private:
    /// The scenario of a trial, for a file in `folder`.
    std::string text_of(const ProgramTrial& trial, const ProgramCheck& check,
                        const std::filesystem::path& folder) const;
    ScenarioSpec scenario_of(const ProgramTrial& trial, const ProgramCheck& check) const;
    Verdict run_trial(const ProgramTrial& trial, const ProgramCheck& check) const;

    std::vector<std::string> argv_;
    Hosting hosting_;
    std::chrono::milliseconds limit_;
    /// It was still busy with the device when its time was up.
    bool is_endless_ = false;
    std::shared_ptr<const ProgramTake> healthy_;
    Verdict run_verdict_;
};

} // namespace tapline::harness
