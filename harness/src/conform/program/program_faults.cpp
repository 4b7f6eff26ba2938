// The checks that put one fault into a program's run.

#include "conform/program/aftermath.hpp"

namespace tapline::harness {
namespace {

std::vector<ProgramTrial> trials_with(std::initializer_list<std::optional<std::string>> faults,
                                      bool may_fail) {
    std::vector<ProgramTrial> trials;
    for (const std::optional<std::string>& fault : faults) {
        if (fault) {
            trials.push_back({*fault, may_fail});
        }
    }
    return trials;
}

std::vector<ProgramTrial> xrun_trials(const programs::CardReport& healthy) {
    // An xrun holds up the write of its frame, which comes a ring's length before that frame is played.
    const FrameCount later = healthy.written.empty() ? 0 : SampleTime::never().frame();
    return trials_with(
        {fault_amid_audio(healthy, "xrun: 20ms", later), fault_amid_audio(healthy, "overrun: 20ms")}, false);
}

Verdict judge_xruns(const ProgramContext& context) {
    return judge_aftermath(context, {Fault::Kind::xrun, Fault::Kind::overrun}, false);
}

std::vector<ProgramTrial> suspend_trials(const programs::CardReport& healthy) {
    return trials_with({fault_amid_audio(healthy, "suspend: 100ms")}, false);
}

Verdict judge_suspends(const ProgramContext& context) {
    return judge_aftermath(context, {Fault::Kind::suspend}, false);
}

std::vector<ProgramTrial> disconnect_trials(const programs::CardReport& healthy) {
    return trials_with({fault_amid_audio(healthy, "disconnect: 300ms")}, true);
}

Verdict judge_disconnections(const ProgramContext& context) {
    return judge_aftermath(context, {Fault::Kind::disconnect}, true);
}

} // namespace

const ProgramCheck xrun_program_check{
    .id = "xrun",
    .help =
        "After an `xrun` or an `overrun` of 20 ms, the program does not run to its end, falls silent, leaves "
        "out some of its own audio, or goes back in its audio by more than the length of the ring buffer",
    .trials = xrun_trials,
    .judge = judge_xruns};

const ProgramCheck suspend_program_check{
    .id = "suspend",
    .help =
        "After a `suspend` of 100 ms, the program fails in one of the ways that the `xrun` check looks for",
    .trials = suspend_trials,
    .judge = judge_suspends};

const ProgramCheck disconnect_program_check{
    .id = "disconnect",
    .help = "After a `disconnect` of 300 ms, the program neither recovers nor exits with an error, or it "
            "crashes, hangs or spins",
    .trials = disconnect_trials,
    .judge = judge_disconnections};

} // namespace tapline::harness
