// For each kind of expectation, a fault in any one channel and at any place must fail it.

#include "analysis/any_fault.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <random>

namespace tapline::test {

FaultKind fault_for_frames() {
    return {quiet_noise, "tap: wet, frames: 24000", [](FaultTrial& trial) {
                trial.events = fmt::format("{{at: {}, remove_tap: wet}}, {{at: {}, add_tap: wet}}", trial.at,
                                           trial.at + 1);
            }};
}

FaultKind fault_for_peak() {
    return {quiet_tone, "tap: wet, peak: {max: 0.011}", spike(0.03F)};
}

FaultKind fault_for_rms() {
    return {quiet_tone, "tap: wet, rms: {max: 0.0072}", spike(0.9F)};
}

FaultKind fault_for_dc() {
    return {quiet_tone, "tap: wet, dc: {max: 1e-6}", spike(0.1F)};
}

FaultKind fault_for_true_peak() {
    return {quiet_tone, "tap: wet, true_peak: {max: 0dB}",
            [](FaultTrial& trial) { trial.spoil(2, [](std::size_t) { return 0.9F; }); }};
}

FaultKind fault_for_loudness() {
    return {quiet_tone, "tap: wet, loudness: {max: -30}", other_tone(480, 0.9)};
}

FaultKind fault_for_frequency() {
    return {quiet_tone, "tap: wet, frequency: 1000", other_tone(4096, 0.01)};
}

FaultKind fault_for_thd_n() {
    return {quiet_tone, "tap: wet, thd_n: -90dB", spike(0.001F)};
}

FaultKind fault_for_onset() {
    return {last_frame_only, "tap: wet, onset: 23999",
            [](FaultTrial& trial) { trial.samples()[std::min(trial.at, trial_frames - 2)] = 0.002F; }};
}

FaultKind fault_for_silent() {
    return {[](unsigned) { return Signal(trial_frames); }, "tap: wet, silent: true", spike(1e-30F)};
}

FaultKind fault_for_clicks() {
    return {quiet_tone, "tap: wet, clicks: none", spike(0.01F)};
}

FaultKind fault_for_equals() {
    return {quiet_noise, "tap: wet, equals: dry", spike(1e-8F)};
}

FaultKind fault_for_response() {
    return {quiet_noise,
            "tap: wet, response: {from: dry, mask: [{from: 1kHz, to: 20kHz, min: -0.1dB, max: 0.1dB}]}",
            spike(0.1F)};
}

FaultKind fault_for_continuous() {
    return {quiet_noise, "tap: wet, continuous: true", [](FaultTrial& trial) {
                const std::size_t at = std::clamp<std::size_t>(trial.at, 1, trial_frames - 2);
                trial.events =
                    fmt::format("{{at: {}, remove_tap: wet}}, {{at: {}, add_tap: wet}}", at, at + 1);
            }};
}

FaultKind fault_for_latency() {
    return {quiet_noise, "latency: {from: dry, to: wet}, frames: 0", [](FaultTrial& trial) {
                trial.spoil(4096, [was = trial.samples()](std::size_t frame) {
                    return frame == 0 ? 0 : was[frame - 1];
                });
            }};
}

FaultKind fault_for_priming() {
    return {quiet_noise, "node: rate, priming: {extra_frames_requested: 0}",
            [](FaultTrial& trial) { trial.converter = "{type: converter, sample_rate: 44100, prime: pre}"; }};
}

FaultKind fault_for_log() {
    return {quiet_noise, "log: reset, count: 0",
            [](FaultTrial& trial) { trial.events = fmt::format("{{at: {}, reset: wet}}", trial.at); }};
}

FaultKind fault_for_conforms() {
    return {quiet_noise, "node: wet, conforms: finite",
            [](FaultTrial& trial) { trial.samples()[trial.at] = NAN; }};
}

namespace {

constexpr int trials_of_each = 12;

const std::map<std::string, FaultKind>& fault_kinds() {
#define TAPLINE_LIST_FAULT(name) {#name, fault_for_##name()},
    static const std::map<std::string, FaultKind> kinds{TAPLINE_EXPECTATION_KINDS(TAPLINE_LIST_FAULT)};
#undef TAPLINE_LIST_FAULT
    return kinds;
}

class AnyFault : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    void write_case(const std::string& name, const Channels& dry, const FaultTrial& trial) const {
        if (const FaultKind& kind = fault_kinds().at(GetParam()); kind.sections) {
            write("scenarios/" + name + ".yaml", fmt::format("tapline: 1\n{}golden: none\nexpect: [{{{}}}]\n",
                                                             kind.sections(trial), kind.entry));
            return;
        }
        write_wav(path("scenarios/" + name + "-dry.wav"), dry);
        write_wav(path("scenarios/" + name + "-wet.wav"), trial.wet);
        write("scenarios/" + name + ".yaml",
              fmt::format("tapline: 1\nduration: {1}\nnodes: {{dry: {{type: file, path: {0}-dry.wav}}, wet: "
                          "{{type: file, path: {0}-wet.wav}}, rate: {2}}}\n"
                          "connect: [wet -> output, dry -> rate]\nevents: [{3}]\ntaps: {{dry: , wet: , rate: "
                          "}}\ngolden: none\nexpect: [{{{4}}}]\n",
                          name, dry.front().size(), trial.converter, trial.events,
                          fault_kinds().at(GetParam()).entry));
    }
};

TEST_P(AnyFault, InOneChannelAtAnyPlaceFailsIt) {
    const FaultKind& kind = fault_kinds().at(GetParam());
    std::minstd_rand bits(13);
    for (int index = 0; index < trials_of_each; ++index) {
        Channels dry(std::array{1U, 2U, 3U, 4U, 5U, 7U, 8U, 11U}[bits() % 8]);
        for (unsigned channel = 0; channel < dry.size(); ++channel) {
            dry[channel] = kind.sound(channel);
        }
        // Faults are easiest to miss at the ends of the audio, and of the pieces in which it is read.
        const std::array<std::size_t, 6> edges{0, 1, 8191, 8192, trial_frames - 2, trial_frames - 1};
        FaultTrial trial{.wet = dry,
                         .channel = index % 3 == 0 ? dry.size() - 1 : bits() % dry.size(),
                         .at = index < std::ssize(edges) ? edges.at(static_cast<std::size_t>(index))
                                                         : bits() % trial_frames};
        write_case(fmt::format("sound-{}", index), dry, trial);
        kind.spoil(trial);
        write_case(fmt::format("channel-{}-of-{}-at-{}", trial.channel, dry.size(), trial.at), dry, trial);
    }
    tapline({"run", "--json", "r.json"});
    const Json results = json("r.json").at("scenarios");
    ASSERT_EQ(results.size(), 2 * trials_of_each);
    for (const Json& result : results) {
        const bool is_sound = result.at("name").get<std::string>().starts_with("sound");
        const auto is_of_the_entry = [](const Json& failure) {
            return failure.at("kind") == "expectation" || failure.at("kind") == "conformance";
        };
        EXPECT_EQ(result.at("status"), is_sound ? "passed" : "failed") << result;
        EXPECT_NE(std::ranges::any_of(result.at("failures"), is_of_the_entry), is_sound) << result;
    }
}

INSTANTIATE_TEST_SUITE_P(EachKind, AnyFault, testing::ValuesIn(harness::expectation_keys()),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
