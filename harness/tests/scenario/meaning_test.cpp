#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

using Scenarios = Workspace;

TEST_F(Scenarios, TheEngineFollowsWhatReachesTheOutput) {
    write_wav(path("scenarios/in put.wav"), {Signal(100, 0.25), Signal(100, 0.5)}, cd_rate);
    const Json tap = rendered(R"(
nodes:
  one:  {type: constant, value: 1, stop: 50}
  file: {type: file, path: in put.wav}
  echo: {type: delay, time: 1ms}
connect: [one -> output, file -> echo -> output]
)")["taps"]["output"];
    EXPECT_EQ(tap["sample_rate"], 44100);
    EXPECT_EQ(tap["channels"], 2);
    EXPECT_EQ(tap["frames"], 144);
    const Channels out = read_audio(path("out/output.wav"));
    EXPECT_THAT((Signal{out[1][43], out[1][44], out[1][50], out[0][143]}), ElementsAre(1, 1.5, 0.5, 0.25));
}

TEST_F(Scenarios, TheTraceListsBuffersLatencyAndPriming) {
    const Json trace = rendered(R"(
nodes:
  hiss:     {type: noise, sample_rate: 44100, stop: 442}
  resample: {type: converter, sample_rate: 48000, prime: none}
connect: [hiss -> resample -> output]
taps:
  dry: {node: hiss, buffer_size: 5ms}
  wet: resample
)");
    EXPECT_EQ(trace["tapline"], 1);
    EXPECT_EQ(trace["taps"]["wet"]["frames"], 482);
    EXPECT_EQ(trace["taps"]["dry"]["buffers"], R"([{"sample_time": 0, "host_time_ns": 0, "frames": 221},
        {"sample_time": 221, "host_time_ns": 5011338, "frames": 221}])"_json);
    EXPECT_EQ(trace["nodes"]["resample"]["priming"],
              R"({"leading_frames": 96, "trailing_frames": 96, "extra_frames_requested": 0})"_json);
    EXPECT_EQ(trace["nodes"]["resample"]["latency_frames"], 96.0 * 48000 / 44100);
    EXPECT_EQ(trace["nodes"]["hiss"]["presentation_latency_frames"], 96.0 * 48000 / 44100);
    EXPECT_EQ(trace["log"], Json::array());
}

TEST_F(Scenarios, TheHashIsXxh128OfTheWavsData) {
    const Json trace =
        rendered("duration: 3000\nnodes: {n: {type: noise, channels: 3}}\nconnect: [n -> output]");
    const std::string wav = read("out/output.wav");
    write("data", wav.substr(wav.size() - (sizeof(float) * 3000 * 3)));
    EXPECT_THAT(execute({"xxhsum", "-H2", "data"}).out,
                testing::StartsWith(trace["taps"]["output"]["hash"].get<std::string>()));
}

TEST_F(Scenarios, EventsCountAtTheEnginesRateAndFieldsAtTheNodes) {
    const Json trace = rendered(R"(
engine: {sample_rate: 48000}
duration: 13frames
nodes:
  one:  {type: constant, value: 1, sample_rate: 24000, start: 1}
  fade: {type: gain}
connect: [one -> fade]
events: [{at: 4, set: fade.gain, to: 0, ramp: 8}]
taps: {fade: }
)");
    EXPECT_EQ(trace["taps"]["fade"]["sample_rate"], 24000);
    EXPECT_THAT(read_audio(path("out/fade.wav"))[0], ElementsAre(0, 1, 1, 0.75, 0.5, 0.25, 0));
}

TEST_F(Scenarios, AChainEntersANodeByTheBusItNames) {
    rendered(R"(
duration: 1frames
nodes:
  a: &one {type: constant, value: 1}
  b: {<<: *one, value: 2}
  mix: {type: mixer, inputs: [{volume: 10}, {volume: 100}]}
connect: [a -> mix.1 -> output.in, b.out -> mix]
)");
    EXPECT_THAT(read_audio(path("out/output.wav"))[0], ElementsAre(120));
}

TEST_F(Scenarios, RenderingNeverOverwritesAnInput) {
    write_wav(path("scenarios/output.wav"), {{1, 2}});
    scenario("nodes: {f: {type: file, path: output.wav}}\nconnect: [f -> output]");
    EXPECT_THAT(tapline({"render", "scenarios/a.yaml", "--out", "scenarios"}).err,
                HasSubstr("would overwrite"));
    EXPECT_EQ(read_audio(path("scenarios/output.wav")), (Channels{{1, 2}}));
}

using Compensation = Workspace;

TEST_F(Compensation, DoesNotLineASoundUpWithItsOwnEcho) {
    rendered(R"(
duration: 700
nodes:
  click: {type: impulse, amplitude: 0.25}
  guard: {type: limiter, lookahead: 240}
  echo: {type: delay, time: 100}
  mix: {type: mixer, compensate_latency: true}
connect: [click -> mix.0, mix -> echo -> guard -> mix.1, mix -> output]
)");
    Signal expected(700);
    expected[0] = expected[340] = expected[680] = 0.25F;
    EXPECT_EQ(read_audio(path("out/output.wav")).front(), expected);
}

using Codecs = Workspace;

TEST_F(Codecs, ALossyOneWantsAToleranceAndReportsItsPriming) {
    const std::string body = "duration: 3000\nnodes: {a: {type: sine, frequency: 440}, b: {type: codec, "
                             "codec: aac, trim: false}}\nconnect: [a -> b -> output]\n";
    EXPECT_THAT(complaints(body), HasSubstr("'b' is lossy"));
    EXPECT_THAT(complaints(body + "taps: {a: , output: {tolerance: {snr: 40dB}}}"), IsEmpty());
    const Json trace = rendered(body);
    EXPECT_EQ(trace.at("nodes").at("b").at("latency_frames"), 1024);
    EXPECT_EQ(trace.at("log").at(0).at("leading"), 1024);
    EXPECT_EQ(trace.at("log").at(0).at("trailing"), 72);
}

TEST_F(Codecs, AQueueNodePlaysWhatItsBuffersAndControlsSay) {
    write_wav(path("scenarios/a.wav"), {{0.125F, 0.25F, 0.5F, -1}});
    const Json trace = rendered(R"(
nodes:
  q:
    type: queue
    codec: alac
    buffers: [{path: a.wav, trim_end: 1}, {path: a.wav, trim_start: 2, start: 5, volume: 0.5}]
    controls: [{at: 1, call: pause}, {at: 3, call: start}, {at: 0, call: start}, {at: 4, call: drain}]
  r: {type: recording_queue, buffer_bytes: 8, controls: [{at: 3, call: start}, {at: 8, call: stop}]}
connect: [q -> r -> output]
taps: {q: , output: }
)");
    EXPECT_THAT(read_audio(path("out/q.wav")).front(), ElementsAre(0.125, 0, 0, 0.25, 0.5, 0, 0, 0.25, -0.5));
    EXPECT_THAT(read_audio(path("out/output.wav")).front(), ElementsAre(0.25, 0.5, 0, 0, 0.25, 0, 0, 0, 0));
    std::vector<std::string> returned;
    for (const Json& entry : trace.at("log")) {
        if (entry.at("kind") == "queue_buffer" && entry.at("frames") > 0) {
            returned.push_back(entry.at("node").get<std::string>() + entry.at("at").dump());
        }
    }
    EXPECT_THAT(returned, testing::UnorderedElementsAre("q5", "q9", "r5", "r7", "r8"));
}

} // namespace
} // namespace tapline::test
