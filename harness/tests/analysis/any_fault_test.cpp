// For each kind of expectation, a fault in any one channel and at any place must fail it.

#include "scenario/model/expectation.hpp"
#include "workspace.hpp"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <random>

namespace tapline::test {

using namespace harness;

namespace {

constexpr std::size_t trial_frames = 24000;
constexpr int trials_of_each = 12;

/// One scenario, in which the file `wet` is a copy of `dry` until it is spoiled.
struct FaultTrial {
    Channels wet;
    std::size_t channel = 0;
    std::size_t at = 0;
    /// More of the scenario, for a fault that is not in the audio.
    std::string events;
    std::string converter = "{type: converter, sample_rate: 44100, prime: none}";

    Signal& samples() { return wet[channel]; }
    /// Spoils this many frames from `at` on, or else the last ones.
    void spoil(std::size_t frames, const std::function<float(std::size_t)>& sample_at) {
        for (std::size_t frame = std::min(at, trial_frames - frames); frames > 0; --frames, ++frame) {
            samples()[frame] = sample_at(frame);
        }
    }
};

struct FaultKind {
    /// Makes a channel of `dry`.
    std::function<Signal(unsigned)> sound;
    std::string entry;
    std::function<void(FaultTrial&)> spoil;
};

Signal quiet_tone(unsigned /*channel*/) {
    return to_floats(tabulate(trial_frames, [](double frame) { return 0.01 * tone(1000, frame / 48000); }));
}

Signal quiet_noise(unsigned channel) {
    Signal noise = random_signal(trial_frames, channel + 1);
    std::ranges::for_each(noise, [](float& sample) { sample /= 100; });
    return noise;
}

Signal last_frame_only(unsigned /*channel*/) {
    Signal silence(trial_frames);
    silence.back() = 0.5;
    return silence;
}

auto spike(float level) {
    return [level](FaultTrial& trial) { trial.samples()[trial.at] += level; };
}

auto other_tone(std::size_t frames, double level) {
    return [=](FaultTrial& trial) {
        trial.spoil(frames, [&](std::size_t frame) {
            return static_cast<float>(level * tone(1500, static_cast<double>(frame) / 48000));
        });
    };
}

/// Each fault is as small as its measure is documented to see.
const std::map<std::string, FaultKind>& fault_kinds() {
    static const std::map<std::string, FaultKind> kinds{
        {"frames",
         {quiet_noise, "tap: wet, frames: 24000",
          [](FaultTrial& trial) {
              trial.events = fmt::format("{{at: {}, remove_tap: wet}}, {{at: {}, add_tap: wet}}", trial.at,
                                         trial.at + 1);
          }}},
        {"peak", {quiet_tone, "tap: wet, peak: {max: 0.011}", spike(0.03F)}},
        {"rms", {quiet_tone, "tap: wet, rms: {max: 0.0072}", spike(0.9F)}},
        {"dc", {quiet_tone, "tap: wet, dc: {max: 1e-6}", spike(0.1F)}},
        {"true_peak",
         {quiet_tone, "tap: wet, true_peak: {max: 0dB}",
          [](FaultTrial& trial) { trial.spoil(2, [](std::size_t) { return 0.9F; }); }}},
        {"loudness", {quiet_tone, "tap: wet, loudness: {max: -30}", other_tone(480, 0.9)}},
        {"frequency", {quiet_tone, "tap: wet, frequency: 1000", other_tone(4096, 0.01)}},
        {"thd_n", {quiet_tone, "tap: wet, thd_n: -90dB", spike(0.001F)}},
        {"onset",
         {last_frame_only, "tap: wet, onset: 23999",
          [](FaultTrial& trial) { trial.samples()[std::min(trial.at, trial_frames - 2)] = 0.002F; }}},
        {"silent", {[](unsigned) { return Signal(trial_frames); }, "tap: wet, silent: true", spike(1e-30F)}},
        {"clicks", {quiet_tone, "tap: wet, clicks: none", spike(0.01F)}},
        {"equals", {quiet_noise, "tap: wet, equals: dry", spike(1e-8F)}},
        {"response",
         {quiet_noise,
          "tap: wet, response: {from: dry, mask: [{from: 1kHz, to: 20kHz, min: -0.1dB, max: 0.1dB}]}",
          spike(0.1F)}},
        {"continuous",
         {quiet_noise, "tap: wet, continuous: true",
          [](FaultTrial& trial) {
              const std::size_t at = std::clamp<std::size_t>(trial.at, 1, trial_frames - 2);
              trial.events = fmt::format("{{at: {}, remove_tap: wet}}, {{at: {}, add_tap: wet}}", at, at + 1);
          }}},
        {"latency",
         {quiet_noise, "latency: {from: dry, to: wet}, frames: 0",
          [](FaultTrial& trial) {
              trial.spoil(4096, [was = trial.samples()](std::size_t frame) {
                  return frame == 0 ? 0 : was[frame - 1];
              });
          }}},
        {"priming",
         {quiet_noise, "node: rate, priming: {extra_frames_requested: 0}",
          [](FaultTrial& trial) { trial.converter = "{type: converter, sample_rate: 44100, prime: pre}"; }}},
        {"log",
         {quiet_noise, "log: reset, count: 0",
          [](FaultTrial& trial) { trial.events = fmt::format("{{at: {}, reset: wet}}", trial.at); }}},
        {"conforms", {quiet_noise, "node: wet, conforms: finite", [](FaultTrial& trial) {
                          trial.samples()[trial.at] = NAN;
                      }}}};
    return kinds;
}

class AnyFault : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    void write_case(const std::string& name, const Channels& dry, const FaultTrial& trial) const {
        write_wav(path("scenarios/" + name + "-dry.wav"), dry);
        write_wav(path("scenarios/" + name + "-wet.wav"), trial.wet);
        write("scenarios/" + name + ".yaml",
              fmt::format("tapline: 1\nduration: {1}\nnodes: {{dry: {{type: file, path: {0}-dry.wav}}, wet: "
                          "{{type: file, path: {0}-wet.wav}}, rate: {2}}}\n"
                          "connect: [wet -> output, dry -> rate]\nevents: [{3}]\ntaps: {{dry: , wet: , rate: "
                          "}}\ngolden: none\nexpect: [{{{4}}}]\n",
                          name, trial_frames, trial.converter, trial.events,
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
        // The edges, and those of the pieces in which audio is read, are where faults hide.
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

INSTANTIATE_TEST_SUITE_P(EachKind, AnyFault, testing::ValuesIn(expectation_keys()),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
