#include "conform/checks.hpp"
#include "conform/health/finite.hpp"

namespace tapline::harness {
namespace {

std::vector<Trial> transport_trials(const SubjectOutline& subject) {
    if (!subject.description.follows_transport) {
        return {};
    }
    Trial trial = music_trial(20'000, 20'000);
    trial.circumstances = "as the transport stops, jumps and loops";
    trial.transport = "tempo: 300, changes: [{at: 1beats, tempo: 40, signature: 7/8}]";
    trial.changes = {"at: 2000, play: false",  "at: 3000, seek: 3600s",
                     "at: 4000, play: true",   "at: 6000, seek: 0",
                     "at: 7000, record: true", "at: 8000, loop: {from: 1000, to: 3001}",
                     "at: 14000, loop: off",   "at: 15000, seek: 9000"};
    return {trial};
}

} // namespace

constinit const ConformanceCheck transport_check{
    .id = "transport",
    .help = "The plugin or unit crashes or outputs a NaN or an infinity when the transport stops, jumps, "
            "loops or changes tempo",
    .trials = transport_trials,
    .without_trials = "it does not follow the transport",
    .judge = judge_finite};

} // namespace tapline::harness
