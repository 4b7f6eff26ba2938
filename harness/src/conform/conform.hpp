#pragma once

#include "conform/trials.hpp"
#include "conform/verdict.hpp"

namespace tapline::harness {

struct Finding {
    std::string check;
    Verdict verdict;
    /// Where a failure was saved.
    std::filesystem::path scenario;
    double seconds = 0;
};

/// A failure, named `coverage`, for findings that have none and yet do not show the subject to be sound: it
/// put out nothing to check, or the checks that were asked for by name could not be made.
std::optional<Finding> lack_of_coverage(std::span<const Finding> findings, bool were_named);

/// The conformance checks on one subject.
class Examination {
public:
    /// Throws `Error` if the subject was named wrongly. One that cannot load, or crashes, fails `load`.
    Examination(Subject subject, Hosting hosting);

    /// [any thread] A failure is saved as `<check>.yaml` in the folder, unless that is empty.
    Finding make(const std::string& check, const std::filesystem::path& folder) const;

private:
    Verdict try_out(const Trial& trial, const std::string& check) const;
    /// Leaves out the changes that the failure does not need.
    void shrink(Trial& trial, const std::string& check, Verdict& verdict) const;
    std::string text_of(const Trial& trial, const std::string& check, const Subject& subject) const;

    Subject subject_;
    Hosting hosting_;
    std::optional<Shape> shape_;
    Verdict loading_;
};

} // namespace tapline::harness
