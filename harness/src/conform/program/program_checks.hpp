#pragma once

#include "program/program_take.hpp"

#include <tapline/harness/finding.hpp>

namespace tapline::harness {

/// A run of a program that is to be judged, and the means to run it again.
struct ProgramContext {
    const ScenarioSpec& scenario;
    const Hosting& hosting;
    std::shared_ptr<const ProgramTake> take;
    /// A run without faults, if there has been one.
    std::shared_ptr<const ProgramTake> known_healthy;

    const programs::CardReport& card() const { return take->run.card; }
    /// The run without faults, which is made now unless it is known.
    std::shared_ptr<const ProgramTake> healthy() const;
};

/// How many of the frames that a program wrote are not silent.
FrameCount sound_written(const programs::CardReport& card);

/// How a scenario for a check differs from that of the run without faults.
struct ProgramTrial {
    /// An entry of `faults` as it is written, or empty.
    std::string fault;
    /// The program may end with an error.
    bool may_fail = false;
};

/// One check of `tapline conform program`.
struct ProgramCheck {
    const char* id;
    /// When the check fails, as one or more sentences without the last full stop.
    const char* help;
    /// The scenarios in which to make the check, from what a run without faults has shown. Null stands for
    /// that run itself. If there are none, the program was too brief for a fault.
    std::vector<ProgramTrial> (*trials)(const programs::CardReport& healthy) = nullptr;
    /// For a run without a flaw.
    Verdict (*judge)(const ProgramContext&);
};

/// In the order in which they are made. The others are skipped if the first one fails.
#define TAPLINE_PROGRAM_CHECKS(CHECK)                                                                        \
    CHECK(runs) CHECK(repeatable) CHECK(xrun) CHECK(suspend) CHECK(disconnect) CHECK(drain)

#define TAPLINE_DECLARE_PROGRAM_CHECK(id) extern const ProgramCheck id##_program_check;
TAPLINE_PROGRAM_CHECKS(TAPLINE_DECLARE_PROGRAM_CHECK)
#undef TAPLINE_DECLARE_PROGRAM_CHECK

std::span<const ProgramCheck* const> all_program_checks();
std::vector<std::string> program_check_ids();
/// Returns null if there is none with this id.
const ProgramCheck* find_program_check(std::string_view id);

/// Makes the check. A run with a flaw fails it.
Verdict judge_program(const ProgramCheck& check, const ProgramContext& context);

} // namespace tapline::harness
