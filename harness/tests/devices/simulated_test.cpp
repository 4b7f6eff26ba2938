#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

using Simulated = Workspace;

constexpr std::string_view tone_for_a_while = R"(
duration: 4800
nodes:
  tone: {type: sine, frequency: 440}
connect: [tone -> output]
)";

std::string on_device(std::string_view device) {
    return std::string{tone_for_a_while} + "device: " + std::string{device} + "\n";
}

TEST_F(Simulated, EveryFaultFreeScenarioGivesTheTapBitsOfManualMode) {
    for (const char* device : {"sim", "sim:usb", "sim:bluetooth", "sim:phone"}) {
        const Outcome outcome = tapline({"run", in_project("scenarios"), "--device", device});
        EXPECT_EQ(outcome.status, 0) << outcome.out;
    }
    // Tolerances cannot hide a difference between the hashes.
    int compared = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(in_project("scenarios"))) {
        if (entry.path().extension() == ".yaml" && entry.path().parent_path().filename() != "devices") {
            ASSERT_EQ(tapline({"render", entry.path(), "--out", "manual"}).status, 0);
            ASSERT_EQ(tapline({"render", entry.path(), "--out", "sim", "--device", "sim"}).status, 0);
            EXPECT_EQ(json("manual/trace.json").at("taps"), json("sim/trace.json").at("taps")) << entry;
            ++compared;
        }
    }
    EXPECT_GT(compared, 50);
}

TEST_F(Simulated, AGoldenPinsAnEchoAndADriftingInput) {
    write_wav(path("scenarios/room.wav"), {{0.5, 0, 0.25}});
    const std::string listening = "taps: {heard: input}\n";
    const std::string body =
        on_device("{backend: sim, period: 100, loopback: true, echo: room.wav, input_drift_ppm: -30000}");
    rendered(body + listening);
    EXPECT_THAT(logged("input_underrun", "at"), ElementsAre(3200));
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_THAT(failures(), IsEmpty());
    write_wav(path("scenarios/room.wav"), {{0.5, 0, 0.26F}});
    EXPECT_THAT(tapline({"run"}).out, AllOf(HasSubstr("FAIL"), HasSubstr("room.wav")));
    EXPECT_THAT(complaints(on_device("{backend: sim, echo: room.wav}") + listening),
                AllOf(HasSubstr("a.yaml:6:30: error"), HasSubstr("add `loopback: true`")));
}

TEST_F(Simulated, AGoldenPinsAFaultsLogAndTimestamps) {
    scenario(on_device("{backend: sim, faults: [{at: 1000, xrun: 300}]}"));
    tapline({"update"});
    EXPECT_THAT(failures(), IsEmpty());
    edit("scenarios/a.yaml", "xrun: 300", "xrun: 301");
    std::set<std::string> kinds;
    for (const Json& failure : failures()) {
        kinds.insert(failure.at("kind").get<std::string>());
    }
    EXPECT_THAT(kinds, ElementsAre("log", "timestamps"));
}

TEST_F(Simulated, TheDeviceTapHoldsTheGaps) {
    rendered(on_device("{backend: sim, faults: [{at: 1000, xrun: 300}]}") + "taps: {output: , device: }");
    Signal expected = read_audio(path("out/output.wav")).front();
    expected.insert(expected.begin() + 1000, 300, 0.0F);
    EXPECT_EQ(read_audio(path("out/device.wav")).front(), expected);
}

TEST_F(Simulated, AScriptedStallLosesWhatTheRingCannotHold) {
    const Json trace = rendered(
        on_device("{backend: sim, period: 256, loopback: true, capture: {stalls: [{at: 0, for: 1536}]}}") +
        "taps: {capture: }");
    ASSERT_EQ(trace.at("log").size(), 1U) << trace.at("log");
    EXPECT_EQ(trace.at("log").at(0).at("kind"), "capture_overrun");
    EXPECT_EQ(trace.at("log").at(0).at("frames"), 512);
}

TEST_F(Simulated, AScenarioThatNeedsItsFaultsIsSkippedElsewhereAndThatAloneIsNoPass) {
    scenario(on_device("{backend: sim, faults: [{at: 1000, xrun: 300}]}"));
    tapline({"update"});
    EXPECT_EQ(tapline({"run", "--device", "manual", "--json", "report.json"}).status, 2);
    EXPECT_EQ(json("report.json").at("scenarios").at(0).at("status"), "skipped");
}

TEST_F(Simulated, AnotherDeviceIsHeldToTheStatedBounds) {
    scenario(on_device("{bounds: {latency: 10ms}}"));
    tapline({"update"});
    EXPECT_EQ(tapline({"run", "--device", "sim:usb"}).status, 0);
    const Outcome late = tapline({"run", "--device", "sim:bluetooth"});
    EXPECT_EQ(late.status, 1);
    EXPECT_THAT(late.out, HasSubstr("past the bound of 480"));

    scenario(on_device("{bounds: {host_time: 0}}") + "taps: {output: {buffer_size: 100}}");
    tapline({"update"});
    EXPECT_THAT(tapline({"run", "--device", "sim:bluetooth"}).out, HasSubstr("host time"));
}

TEST_F(Simulated, AProbesProfileIsReplayedExactly) {
    scenario(
        on_device("{backend: sim, format: int16, period: {min: 100, max: 400}, jitter: 0.2ms, drift_ppm: 30, "
                  "output_latency: 9, loopback: true}"));
    ASSERT_EQ(tapline({"devices", "scenarios/a.yaml", "--save", "a.profile", "--json", "a.json"}).status, 0);
    EXPECT_EQ(json("a.json").at("measured_round_trip_frames"), 409);
    EXPECT_NEAR(json("a.json").at("drift_ppm").get<double>(), 30, 1);
    ASSERT_EQ(tapline({"devices", "sim:a.profile", "--save", "b.profile"}).status, 0);
    EXPECT_EQ(read("a.profile"), read("b.profile"));
}

TEST_F(Simulated, AFileThatIsNoProfileIsNeitherReplayedNorReplaced) {
    scenario(tone_for_a_while);
    write("shell.profile", "export PATH");
    EXPECT_THAT(tapline({"run", "--device", "sim:shell.profile"}).err,
                AllOf(HasSubstr("not sound"), Not(HasSubstr("a.yaml"))));
    EXPECT_EQ(tapline({"devices", "sim", "--save", "shell.profile"}).status, 2);
    EXPECT_EQ(read("shell.profile"), "export PATH");
    write("still.profile",
          "{tapline: 1, sample_rate: 8000, channels: 1, format: int16, output_latency: 0, input_latency: 0, "
          "callbacks: [{frames: 8, host_time_ns: 9}, {frames: 8, host_time_ns: 0}]}");
    EXPECT_THAT(tapline({"devices", "sim:still.profile"}).err, HasSubstr("whose host times rise"));
}

TEST_F(Simulated, MistakesInTheDeviceSectionAreNamedWithTheirPlace) {
    for (const auto& [device, message] : std::vector<std::pair<std::string, std::string>>{
             {"{backend: smi}", "sim"},
             {"{backend: sim, profile: usbb}", "usb"},
             {"{backend: sim, period: 0}", "a period takes"},
             {"{backend: sim, faults: [{at: 1, xrun: 5, channels: 2}]}", "a fault does one thing"},
             {"{backend: sim, faults: [{xrun: 5}]}", "'at'"},
             {"{backend: sim, input: absent.wav}", "absent.wav"},
             {"{backend: sim, faults: [{fail_start: 3}]}", "never start"},
             {"{backend: sim, capture: {fragment: 1048576, fragments: 4096}}", "the ring at most"},
             {"{backend: alsa, freewheel: true}", "only jack"},
             {"{backend: jack, drift_ppm: 3}", "drift_ppm"}}) {
        EXPECT_THAT(complaints(on_device(device)), AllOf(HasSubstr("a.yaml:6:"), HasSubstr(message)))
            << device;
    }
}

} // namespace
} // namespace tapline::test
