#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <tapline/harness/failure.hpp>
#include <tapline/harness/finding.hpp>
#include <tapline/harness/trace.hpp>

#include <functional>

namespace tapline::harness {

/// A finished render, for expectations to look at.
struct Rendered {
    const PreparedScenario& prepared;
    const Trace& trace;
    /// The audio file of a tap that some expectation `measures`.
    std::function<std::filesystem::path(const std::string& tap)> file_of;
};

/// What an expectation makes of a render.
struct Judgement {
    /// Empty if the expectation is met.
    std::optional<Failure> failure;
    /// A warning that does not fail the scenario, or empty.
    std::string note;
};

/// How a render falls short of an expectation. The members mean what they do in a `Failure`.
struct Shortfall {
    std::string words;
    std::optional<std::int64_t> frame;
    std::vector<Cause> diagnosis;
    bool is_unchecked = false;
};

/// Turns a shortfall, if there is one, into a failure about the tap or the node.
Judgement judgement_of(std::optional<Shortfall> shortfall, std::string tap = {}, std::string node = {});

/// Turns the verdict of a conformance check, on the node if there is one, into a judgement. A check that was
/// skipped fails.
Judgement judgement_of(const Verdict& verdict, std::string_view check, const std::string& node = {});

} // namespace tapline::harness
