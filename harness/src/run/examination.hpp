#pragma once

#include "conform/checks.hpp"

#include <filesystem>
#include <optional>
#include <span>
#include <string>

namespace tapline::harness {

/// Returns a failure named `coverage` if no check fails the run and yet the findings do not show the subject
/// to be sound. That is so if it put out only silence, or if the checks `were_named` by the user and one of
/// them could not be made. The first finding must be that of the check which the others need.
std::optional<Finding> lack_of_coverage(std::span<const Finding> findings, bool were_named);

/// Makes conformance checks on one subject, in scenarios that it writes itself.
class Examination {
public:
    /// Makes the check `load`, which fails if the subject cannot load or crashes. Throws `Error` if the
    /// subject's type or settings are wrong.
    Examination(Subject subject, Hosting hosting);

    /// [any thread] Makes the check with this id, and throws `invalid_value` if there is none. A failure is
    /// saved as `<id>.yaml` in the folder, unless `folder` is empty.
    Finding make(const std::string& id, const std::filesystem::path& folder) const;

    /// Warnings about values of a plugin's `params` that may not mean what their author thinks.
    std::vector<std::string> doubts() const;
    bool has_loaded() const { return load_verdict_.grade != Grade::failed; }

private:
    /// Makes the check `load`, and sets `wait_`.
    void load();
    Verdict run_trial(const Trial& trial, const ConformanceCheck& check) const;
    /// Drops the parameter changes and the starting values that the failure does not need.
    void shrink(Trial& trial, const ConformanceCheck& check, Verdict& verdict) const;
    void shrink_list(Trial& trial, auto list, const ConformanceCheck& check, Verdict& verdict) const;
    /// The check's trials, without the starting values that the subject states itself or cannot state.
    std::vector<Trial> trials_of(const ConformanceCheck& check) const;
    /// The subject with the trial's starting values.
    Subject subject_in(const Trial& trial) const;
    std::string text_of(Trial trial, const ConformanceCheck& check, const Subject& subject) const;

    Subject subject_;
    Hosting hosting_;
    /// The fields of the subject's type. A unit may add parameters that are not among them.
    std::vector<Field> fields_;
    /// Null if the subject could not be made.
    std::shared_ptr<const SubjectOutline> outline_;
    /// The frames that pass before the subject sounds, by which every trial is lengthened.
    std::int64_t wait_ = 0;
    Verdict load_verdict_;
};

} // namespace tapline::harness
