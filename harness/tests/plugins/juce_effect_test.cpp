// What a user writes for a plugin, tried on the same JUCE effect in both of its formats.

#include "foreign/fixtures.hpp"

namespace tapline::test {
namespace {

class JuceEffect : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    void SetUp() override {
        if (!std::filesystem::exists(fixture("juce"))) {
            GTEST_SKIP() << "this build has no JUCE fixtures";
        }
    }

    static std::string effect(const std::string& more = "") {
        return "{type: " + GetParam() + ", path: " + fixture("juce/Effect." + GetParam()) + more + "}";
    }

    static std::string level_one_through(const std::string& more) {
        return "duration: 200\nnodes:\n  one: {type: constant, value: 1, channels: 2}\n  dut: " +
               effect(more) + "\nconnect: [one -> dut -> output]\n";
    }

    /// Noise goes through the effect and, inverted, past it. They cancel wherever the mixer lines them up.
    static std::string null_test(const std::string& events, int block_size) {
        return "engine: {block_size: " + std::to_string(block_size) + R"(}
duration: 3000
nodes:
  hiss: {type: noise, channels: 2}
  mix: {type: mixer, compensate_latency: true}
  dut: )" + effect(", params: {Mode: Invert, Lookahead: {text: 10}}") +
               R"(
connect: [hiss -> mix, hiss -> dut -> mix.1, mix -> output]
taps: {output: output, dry: hiss, wet: dut}
events: )" + events;
    }

    static std::vector<Json> entries_of_kind(const Json& trace, const std::string& kind) {
        std::vector<Json> entries;
        std::ranges::copy_if(trace["log"], std::back_inserter(entries),
                             [&](const Json& entry) { return entry["kind"] == kind; });
        return entries;
    }

    Signal heard(const std::string& tap = "output") const {
        return read_audio(path("out/" + tap + ".wav")).at(0);
    }
};

TEST_P(JuceEffect, TakesValuesAsThePluginShowsThem) {
    for (const auto& [params, level] : std::vector<std::pair<std::string, double>>{
             {"{}", 1},
             {"{Gain: 0dB}", 1},
             {"{Gain: -6dB}", std::pow(10, -6.0 / 20)},
             {"{gain: {text: 12}, Mode: quarter}", std::pow(10, 12.0 / 20) / 4},
             {"{Gain: {normalized: 0.25}}", std::pow(10, -30.0 / 20)},
             {"{Mode: Mute}", 0},
             {"{Mode: {normalized: 1}}", -1}}) {
        rendered(level_one_through(", params: " + params));
        EXPECT_THAT(heard(), Each(testing::FloatNear(static_cast<float>(level), 1e-5F))) << params;
    }
}

TEST_P(JuceEffect, EventsTakeTheSameForms) {
    rendered(level_one_through("") + R"(events:
  - {at: 50, set: dut.Gain, to: -20 dB}
  - {at: 100, set: dut.Mode, to: {text: Half}}
  - {at: 150, set: dut.Gain, to: {normalized: 1}})");
    const Reference ideal = tabulate(200, [](double frame) {
        const double decibels = frame < 150 ? -20 : 24;
        return (frame < 50 ? 1 : std::pow(10, decibels / 20)) * (frame < 100 ? 1 : 0.5);
    });
    EXPECT_LT(max_error(heard(), ideal), 1e-4);
}

TEST_P(JuceEffect, RefusesWhatItCannotConvert) {
    for (const std::string value :
         {"Mode: Halff", "Mode: {text: Hlaf}", "Gain: 30dB", "Gain: -6Hz", "Gain: loud",
          "Gain: {normalized: 2}", "Gain: {share: 1}", "Drive: 0dB"}) {
        scenario(level_one_through(",\n    params: {" + value + "}"));
        const Outcome outcome = tapline({"run"});
        EXPECT_EQ(outcome.status, 2) << value;
        EXPECT_THAT(outcome.err, HasSubstr("a.yaml:6:")) << value;
    }
}

TEST_P(JuceEffect, AChangeOfLatencyReachesTheMixerAndTheLogAtAnyBlockSize) {
    const std::string events =
        "[{at: 1000, set: dut.Lookahead, to: {text: 100}}, {at: 2000, set: dut.Lookahead, to: {text: 4}}]";
    const Json trace = rendered(null_test(events, 512));
    EXPECT_EQ(Json(entries_of_kind(trace, "latency")),
              Json::parse(R"([{"at": 1000, "kind": "latency", "node": "dut", "frames": 100},
        {"at": 2000, "kind": "latency", "node": "dut", "frames": 4}])"));
    std::vector<std::pair<int, int>> delays;
    for (const Json& entry : entries_of_kind(trace, "compensation")) {
        delays.emplace_back(entry["at"], entry["frames"]);
    }
    EXPECT_EQ(delays, (std::vector<std::pair<int, int>>{{0, 10}, {1000, 100}, {2000, 4}}));
    EXPECT_EQ(trace["nodes"]["dut"]["latency_frames"], 4);
    EXPECT_EQ(trace["nodes"]["hiss"]["presentation_latency_frames"], 4);

    // A restart empties the plugin's delay line, so the paths cancel once that has filled again.
    const Signal sum = heard();
    const Signal dry = heard("dry");
    const Signal wet = heard("wet");
    for (const auto& [from, to, delay] :
         {std::array<std::size_t, 3>{10, 1000, 10}, {1100, 2000, 100}, {2004, 3000, 4}}) {
        for (std::size_t frame = from; frame < to; ++frame) {
            ASSERT_NEAR(wet[frame], -dry[frame - delay], 1e-6) << frame;
            ASSERT_NEAR(sum[frame], 0, 1e-6) << frame;
        }
    }
    for (const int block_size : {7, 4096}) {
        const Json other = rendered(null_test(events, block_size));
        EXPECT_EQ(other["log"], trace["log"]);
        EXPECT_EQ(heard(), sum);
    }
    ASSERT_EQ(tapline({"render", "scenarios/a.yaml", "-o", "near", "--in-process"}).status, 0);
    EXPECT_EQ(json("near/trace.json"), json("out/trace.json"));
}

TEST_P(JuceEffect, ABypassKeepsTheLatencyThatItHasThen) {
    rendered(null_test("[{at: 500, bypass: dut}, {at: 1000, set: dut.Lookahead, to: {text: 100}}]", 512));
    const Signal dry = heard("dry");
    const Signal wet = heard("wet");
    for (std::size_t frame = 500; frame < 3000; ++frame) {
        ASSERT_EQ(wet[frame], dry[frame - (frame < 1000 ? 10 : 100)]) << frame;
    }
}

TEST_P(JuceEffect, AMeterIsABusAndIsLoggedButStaysOutOfTheGoldensLog) {
    const Json trace =
        rendered(level_one_through(", meters: [peak], params: {Mode: Half}") + "taps: {peak: dut.peak}");
    const Signal peak = heard("peak");
    EXPECT_THAT(Signal(peak.begin() + 64, peak.end()), Each(testing::FloatNear(0.5, 0.01F)));
    ASSERT_EQ(entries_of_kind(trace, "output_parameter").size(), 1);
    EXPECT_EQ(entries_of_kind(trace, "output_parameter")[0]["at"], 64);
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(tapline({"run"}).status, 0);
    EXPECT_EQ(execute({"grep", "-r", "output_parameter", "golden"}).status, 1);
}

INSTANTIATE_TEST_SUITE_P(Both, JuceEffect, testing::Values("vst3", "lv2"),
                         [](const auto& test) { return test.param; });

using JuceVst3Effect = JuceEffect;

TEST_P(JuceVst3Effect, ABareNumberKeepsItsMeaningAndGetsAWarning) {
    scenario(level_one_through(", params: {Gain: 0.5, Swap: 1}") +
             "events: [{at: 100, set: dut.Mode, to: 0.5}]");
    const Outcome outcome = tapline({"render", "scenarios/a.yaml", "-o", "out"});
    ASSERT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err,
                AllOf(HasSubstr("write `-12.0 dB`"), HasSubstr("write `Half`"), Not(HasSubstr("Swap"))));
    EXPECT_NEAR(heard().back(), std::pow(10, -12.0 / 20) / 2, 1e-6);
    scenario(level_one_through(", params: {Lookahead: 64}"));
    EXPECT_THAT(tapline({"run"}).err, HasSubstr(R"(write `{text: "64"}`)"));
    edit("scenarios/a.yaml", "Lookahead: 64", "Gain: -6");
    EXPECT_THAT(tapline({"run"}).err, HasSubstr("write `-6dB`"));
}

TEST_P(JuceVst3Effect, TextGoesThroughThePluginsOwnConversion) {
    rendered(level_one_through(R"(, params: {Drive: {text: "3 o'clock"}})"));
    EXPECT_NEAR(heard().back(), 1.3, 1e-6);
}

TEST_P(JuceVst3Effect, TheBusesFollowTheConnections) {
    // Every sample then tells the side chain's channels, in eighths.
    const auto layout_of = [&](const std::string& connections, const std::string& more = "") {
        scenario("duration: 16frames\nnodes:\n  mono: {type: noise}\n  stereo: {type: noise, channels: 2}\n  "
                 "dut: " +
                 effect(more) + "\nconnect: [" + connections + "]\ntaps: {output: dut, a: mono, b: stereo}");
        EXPECT_EQ(
            tapline({"render", "scenarios/a.yaml", "-o", "out"}, {"TAPLINE_JUCE_SHOW=side_chain"}).status, 0);
        return std::pair{static_cast<int>(read_audio(path("out/output.wav")).size()),
                         static_cast<int>(heard().back() * 8)};
    };
    EXPECT_EQ(layout_of("stereo -> dut"), std::pair(2, 0));
    EXPECT_EQ(layout_of("mono -> dut"), std::pair(1, 0));
    EXPECT_EQ(layout_of("mono -> dut", ", channels: {out: 2}"), std::pair(2, 0));
    EXPECT_EQ(layout_of("stereo -> dut, mono -> dut.sidechain"), std::pair(2, 1));
    EXPECT_EQ(layout_of("mono -> dut, stereo -> dut.sidechain"), std::pair(1, 2));
    scenario(level_one_through(", channels: {in: 5}"));
    EXPECT_THAT(tapline({"run"}).err,
                AllOf(HasSubstr("refuses the channels {in0: 5"), HasSubstr("{in0: 1, in1: 2, out0: 1}")));
}

INSTANTIATE_TEST_SUITE_P(Only, JuceVst3Effect, testing::Values("vst3"),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
