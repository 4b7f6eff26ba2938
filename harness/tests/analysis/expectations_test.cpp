#include "analysis/expecting.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

TEST_F(Expecting, LevelsAgreeWithClosedForms) {
    check("duration: 3s\nnodes: {a: {type: sine, frequency: 1000, amplitude: -23dB, channels: 2}}\nconnect: "
          "[a -> output]",
          {"tap: output, loudness: {min: -23.02, max: -22.98 LUFS}, rms: {min: -26.011dB, max: -26.010dB}, "
           "peak: {max: -23dB}, frames: 3s, dc: {max: 1e-9}",
           "tap: output, channel: 1, loudness: -26, frequency: {min: 999.9999, max: 1000.0001}, thd_n: {max: "
           "-140dB}, silent: false, continuous: true"},
          {{"tap: output, loudness: {max: -24}",
            "the loudness is -22.99 LUFS, and should be at most -24.00 LUFS (line 9)"},
           {"tap: output, peak: -23.2dB", "the peak is -23.00 dB"},
           {"tap: output, frames: {max: 143999}", "the length is 144000 frames"},
           {"tap: output, to: 100ms, loudness: {max: 0}", "under 400 ms"}});
    // Each sample of this sine lies 3.01 dB below its crest.
    check(
        "duration: 1s\nnodes: {a: {type: sine, frequency: 12000, phase: 0.125, amplitude: 0.5}, b: {type: "
        "constant, value: -0.25}}\nconnect: [a -> output]\ntaps: {a: , b: }",
        {"tap: a, peak: -9.03dB, true_peak: {min: -6.4dB, max: -5.8dB}", "tap: b, dc: -0.25"},
        {{"tap: b, dc: {max: 0.1}", "the DC offset is 0.25"}, {"tap: b, frequency: 100", "no steady tone"}});
}

TEST_F(Expecting, DistortionIsThatOfTheHarmonicAndOfTheSteps) {
    check(R"(duration: 2s
nodes: {a: {type: sine, frequency: 997.3}, b: {type: sine, frequency: 2991.9, amplitude: 0.01}, q: {type: quantize, bits: 16, dither: none}, g: {type: gain, gain: 0.999}}
connect: [a -> output, b -> output, a -> g -> q]
taps: {output: , q: })",
          {"tap: output, thd_n: {min: 0.999%, max: 1.001%}, frequency: {min: 997.299, max: 997.301}",
           "tap: q, thd_n: {min: -98.3dB, max: -97.9dB}"},
          {{"tap: output, thd_n: -41dB", "THD+N is -40.00 dB"}});
}

TEST_F(Expecting, AResponseIsHeldToItsMask) {
    // A Butterworth lowpass is 3.01 dB down at its corner, and by the bilinear transform 42.74 dB at 10 kHz.
    for (const std::string source : {"impulse", "noise"}) {
        check(
            "duration: 2s\nnodes: {a: {type: " + source +
                "}, f: {type: biquad, frequency: 1000}}\nconnect: [a -> f -> output]\ntaps: {a: , f: }",
            {"tap: f, response: {from: a, mask: [{from: 20, to: 200, min: -0.1dB, max: 0.1dB}, {from: 998, "
             "to: 1002, min: -3.1dB, max: -2.9dB},"
             "{from: 9990, to: 10010, min: -42.85dB, max: -42.65dB}, {from: 10kHz, to: 20kHz, max: -42dB}]}"},
            {{"tap: f, response: {from: a, mask: [{from: 20, to: 2kHz, min: -3.02dB}]}",
              "the response at "}});
    }
    check(
        "duration: 1s\nnodes: {a: {type: constant, value: 0}}\nconnect: [a -> output]\ntaps: {a: , output: }",
        {},
        {{"tap: output, response: {from: a, mask: [{from: 20, to: 200, max: 0dB}]}", "cannot be measured"}});
}

TEST_F(Expecting, SilenceOnsetsAndClicksAreFoundToTheFrame) {
    check(R"(duration: 1s
nodes:
  a: {type: sine, frequency: 440, amplitude: 0.5}
  tick: {type: impulse, at: 30001, amplitude: 0.01}
  g: {type: gain, gain: 1}
  soft: {type: gain, gain: 1}
  hiss: {type: noise}
connect: [a -> output, tick -> output, a -> g, a -> soft]
events: [{at: 12030, set: g.gain, to: 0.9}, {at: 12030, set: soft.gain, to: 0, ramp: 50ms}]
taps: {output: , a: , tick: , g: , soft: , hiss: })",
          {"tap: tick, to: 30001, silent: true", "tap: tick, onset: 30001",
           "tap: tick, silent: true, within: -39dB", "tap: a, clicks: none", "tap: soft, clicks: false",
           "tap: hiss, clicks: none", "tap: output, to: 30000, clicks: none", "tap: output, clicks: true"},
          {{"tap: tick, from: 0.5s, silent: true", "sounds from frame 30001, at up to -40.00 dB"},
           {"tap: tick, onset: {max: 1s}, above: 0.1", "no onset"},
           {"tap: output, clicks: none", "a click at frame 30001"},
           {"tap: g, clicks: none", "a click at frame 12030"}});
    check("nodes: {a: {type: file, path: " + in_project("scenarios/audio/speech.flac") +
              "}}\nconnect: [a -> output]",
          {"tap: output, clicks: none"});
}

TEST_F(Expecting, AWindowsEdgesHideNothingAndAddNothing) {
    const auto graph = [](int at) {
        return "duration: 1s\nnodes: {a: {type: sine, frequency: 1000, phase: 0.25, amplitude: 0.5}, i: "
               "{type: impulse, amplitude: 0.3, at: " +
               std::to_string(at) + "}}\nconnect: [a -> output, i -> output]\ntaps: {a: , output: }";
    };
    for (const int at : {0, 3, 12, 16, 17, 47950, 47990, 47999}) {
        check(graph(at), {"tap: a, clicks: none, above: -60dB, silent: false"},
              {{"tap: output, clicks: none", "a click at frame " + std::to_string(at) + " "}});
    }
    check(graph(24002),
          {"tap: a, from: 0.5s, to: 0.6s, true_peak: -6.02dB", "tap: output, from: 24003, clicks: none",
           "tap: output, to: 24002, clicks: none"},
          {{"tap: output, from: 0.5s, clicks: none", "at frame 24002"},
           {"tap: output, to: 24005, clicks: none", "at frame 24002"}});
}

TEST_F(Expecting, EveryChannelMustHaveTheLatency) {
    check("duration: 0.1s\nnodes: {s: {type: noise, channels: 2}, p: {type: split}, d: {type: delay, time: "
          "50}, m: {type: merge}}\n"
          "connect: [s -> p, p.0 -> m.0, p.1 -> d -> m.1, m -> output]\ntaps: {s: , m: }",
          {"latency: {from: s, to: m}, frames: 50, channel: 1"},
          {{"latency: {from: s, to: m}, frames: 0", "in channel 1 is 50 frames"}});
}

TEST_F(Expecting, AChannelThatHasGoneSilentHasNoLatency) {
    check("duration: 0.1s\nnodes: {s: {type: noise, channels: 2}, m: {type: channel_map, map: [0, -1]}, g: "
          "{type: gain}}\n"
          "connect: [s -> m -> g -> output]\ntaps: {s: , m: , g: }",
          {"latency: {from: s, to: m}, frames: 0, channel: 0", "latency: {from: m, to: g}, frames: 0"},
          {{"latency: {from: s, to: m}, frames: 0",
            "in channel 1 cannot be measured, since this tap is silent"}});
}

TEST_F(Expecting, AChannelMustFollowItsSourceToTheEnd) {
    const Channels dry{random_signal(96000, 1), random_signal(96000, 2)};
    write_wav(path("scenarios/dry.wav"), dry);
    const Signal long_before(dry[1].begin() + 30000, dry[1].begin() + 66000);
    for (const auto& [ending, words] :
         {std::pair{Signal(36000), "from frame 60000 on, since this tap is silent"},
          {long_before, "in channel 1 no longer holds"}}) {
        Channels wet = dry;
        std::ranges::copy(ending, wet[1].begin() + 60000);
        write_wav(path("scenarios/wet.wav"), wet);
        check("nodes: {d: {type: file, path: dry.wav}, w: {type: file, path: wet.wav}}\nconnect: [w -> "
              "output]\ntaps: {d: , w: }",
              {"latency: {from: d, to: w}, frames: 0, to: 60000"},
              {{"latency: {from: d, to: w}, frames: 0", words}});
    }
}

TEST_F(Expecting, HumAfterAToneIsNotItsFrequency) {
    check("duration: 1s\nnodes: {a: {type: sine, frequency: 1000, stop: 0.8s}, b: {type: sine, frequency: "
          "100, amplitude: -50dB}}\n"
          "connect: [a -> output, b -> output]",
          {"tap: output, frequency: 1000"});
}

TEST_F(Expecting, AnEchoOrAFilterIsNoChangeOfLatency) {
    check("nodes: {s: {type: file, path: " + in_project("scenarios/audio/speech.flac") +
              "}, d: {type: delay, time: 40ms}, g: {type: gain, gain: 0.7}, m: {type: mixer}, f: {type: "
              "biquad, mode: highpass, frequency: 150}}\n"
              "connect: [s -> m.0, s -> d -> g -> m.1, m -> output, s -> f]\ntaps: {s: , m: , f: }",
          {"latency: {from: s, to: m}, frames: 0", "latency: {from: s, to: f}, frames: {max: 40}"});
}

TEST_F(Expecting, LoudnessWeighsEachSpeakerByItsLayout) {
    // By BS.1770, a 997 Hz sine at -20 dB in front is -23.01 LUFS, and a speaker at the side counts 1.41
    // times.
    for (const auto& [map, layout, lufs] : {std::tuple{"-1, -1, -1, -1, -1, -1, -1, 0", "7.1", "-21.52"},
                                            {"-1, -1, -1, -1, -1, 0, -1, -1", "7.1", "-23.01"},
                                            {"-1, -1, -1, 0, -1, -1, -1, 0", "usual", "-20"},
                                            {"-1, -1, -1, -1, -1, -1, 0", "6.1", "-21.52"},
                                            {"-1, -1, -1, 0, -1, 0", "usual", "-21.52"},
                                            {"-1, -1, -1, 0, -1, -1", "discrete", "-23.01"},
                                            {"-1, -1, 0, -1", "4.0", "-23.01"},
                                            {"0, -1, 0", "2.1", "-23.01"}}) {
        check(std::string{"duration: 1s\nnodes: {a: {type: sine, frequency: 997, amplitude: -20dB}, m: "
                          "{type: channel_map, map: ["} +
                  map + "], layout: " + layout + "}}\nconnect: [a -> m -> output]",
              {std::string{"tap: output, loudness: "} + lufs});
    }
}

TEST_F(Expecting, ATruePeakIsTheSameWhereverItLies) {
    // Two equal samples peak at 4 / pi times their level, which the usual interpolator gives as +1.18 dB.
    for (const std::size_t at : {0U, 3U, 8191U, 10000U, 19994U, 19998U}) {
        Signal samples(20000);
        samples[at] = samples[at + 1] = 0.9F;
        write_wav(path("scenarios/two.wav"), {samples});
        const std::string bounds = ", true_peak: {min: 0.9dB, max: 1.2dB}";
        check("nodes: {a: {type: file, path: two.wav}}\nconnect: [a -> output]",
              {"tap: output, true_peak: 1.1dB", "tap: output, to: " + std::to_string(at + 2) + bounds,
               "tap: output, from: " + std::to_string(at) + bounds});
    }
}

TEST_F(Expecting, LatencyIsMeasuredFromTheSignal) {
    check(R"(duration: 0.5s
nodes:
  hiss: {type: noise, sample_rate: 48000}
  told: {type: delay, time: 64, report_latency: true}
  hidden: {type: delay, time: 10}
  rate: {type: converter, sample_rate: 44100, prime: none}
  tone: {type: sine, frequency: 1000}
  late: {type: delay, time: 100}
connect: [hiss -> told -> hidden -> output, told -> rate, tone -> late]
taps: {hiss: , told: , hidden: , rate: , tone: , late: })",
          {"latency: {from: hiss, to: told}, frames: 64", "latency: {from: hiss, to: told}, frames: declared",
           "latency: {from: hiss, to: rate}, frames: declared",
           "latency: {from: hiss, to: hidden}, frames: {max: 2ms}",
           "latency: {from: tone, to: late}, frames: 100"},
          {{"latency: {from: hiss, to: hidden}, frames: declared",
            "is 74 frames, and should be 64 frames, as the graph declares"},
           {"latency: {from: hiss, to: told}, frames: 63", "is 64 frames"},
           {"latency: {from: tone, to: told}, frames: 0", "cannot be measured"}});
}

TEST_F(Expecting, EqualityPrimingTimestampsAndTheLog) {
    write_wav(path("scenarios/ramp.wav"), {random_signal(4800)});
    check(R"(device: {backend: sim, period: 100, faults: [{at: 1000, xrun: 200}]}
nodes: {a: {type: file, path: ramp.wav}, g: {type: gain, gain: 0.001dB}, c: {type: converter, sample_rate: 44100}}
connect: [a -> g -> output, a -> c]
events: [{at: 50ms, reset: g}]
taps: {a: , g: , c: , device: })",
          {"tap: a, equals: {file: ramp.wav}", "tap: g, equals: a, within: -70dB", "log: xrun",
           "log: {kind: xrun, frames: 200}, count: 1", "log: {kind: reset, at: 50ms, node: g}",
           "log: reset, to: 50ms, count: 0"},
          {{"tap: g, equals: a", "against that it is 0.001 dB louder"},
           {"tap: c, equals: a", "44100 Hz"},
           {"node: c, priming: {leading_frames: 1}", "its leading_frames is "},
           {"node: g, priming: {leading_frames: 0}", "it has no priming"},
           {"log: {kind: reset, node: a}", "is 0, and should be at least 1"}});
    check("duration: 1s\nnodes: {a: {type: noise}}\nconnect: [a -> output]\nevents: [{at: 100, remove_tap: "
          "output}, {at: 200, add_tap: output}]",
          {"tap: output, continuous: false"},
          {{"tap: output, continuous: true", "the timestamps jump at frame 100"}});
}

TEST_F(Expecting, OneThatCouldNotFailIsAnError) {
    for (const auto& [entry, words] : std::vector<std::pair<std::string, std::string>>{
             {"tap: output", "expects nothing"},
             {"tap: outptu, silent: true", "did you mean 'output'"},
             {"tap: output, peek: 1", "did you mean 'peak'"},
             {"tap: output, peak: {}", "no bounds"},
             {"tap: output, from: 2s, silent: true", "no window"},
             {"tap: output, channel: 1, silent: true", "has 1 channel"},
             {"tap: output, equals: output", "against itself"},
             {"tap: output, equals: {file: gone.wav}", "no such file"},
             {"tap: output, peak: 1, within: -6dB", "'within' goes with"},
             {"tap: output, thd_n: 5", "every value meets"},
             {"tap: output, rms: {min: 0}", "every value meets"},
             {"tap: output, response: {from: output, mask: [{from: 1, to: 9, min: -inf dB}]}",
              "every value meets"},
             {"tap: output, silent: true, known_failure: false", "takes the reason"},
             {"log: {kind: reset, node: b}, count: 0", "no node 'b'"},
             {"log: {kind: reset, nod: a}, count: 0", "did you mean 'node'"},
             {"log: reset, from: 5s, count: 0", "not within"},
             {"log: xrnu, count: 0", "did you mean 'xrun'"},
             {"log: set, count: 0", "only on request"}}) {
        EXPECT_THAT(
            complaints("duration: 1s\nnodes: {a: {type: noise}}\nconnect: [a -> output]\nexpect:\n  - {" +
                       entry + "}"),
            AllOf(HasSubstr("a.yaml:6:"), HasSubstr(words)));
    }
}

TEST_F(Expecting, AKnownFailureIsExcusedUntilItPasses) {
    const auto status = [&](int exit_status) {
        EXPECT_EQ(tapline({"run", "--json", "r.json"}).status, exit_status);
        return json("r.json")["scenarios"][0]["status"];
    };
    scenario("duration: 1s\nnodes: {a: {type: constant, value: 0.5}}\nconnect: [a -> output]\nexpect:\n  - "
             "{tap: output, peak: {max: 0.25}, rms: {max: 1}, known_failure: too loud}");
    EXPECT_EQ(status(1), "failed");
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(status(0), "expected_failure");
    edit("scenarios/a.yaml", "max: 0.25", "max: 0.5");
    EXPECT_EQ(failures().at(0).at("kind"), "unexpected_pass");

    scenario("known_failure: it drifts\nduration: 1s\nnodes: {a: {type: constant, value: 0.6}}\nconnect: [a "
             "-> output]");
    EXPECT_EQ(status(0), "expected_failure");
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("unchanged a"));
    edit("scenarios/a.yaml", "0.6", "0.5");
    EXPECT_EQ(status(1), "failed");
}

} // namespace
} // namespace tapline::test
