#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

using Events = Workspace;

TEST_F(Events, EachActsAtItsFrameAndShowsInTheLog) {
    write_wav(path("scenarios/count.wav"), {{1, 2, 3, 4, 5, 6, 7, 8, 9}});
    const Json trace = rendered(R"(
duration: 10frames
nodes:
  count: {type: file, path: count.wav}
  twice: {type: "aufx:gain:*", gain: 2}
  more:  {type: constant, value: 100}
connect: [count -> twice -> output]
events:
  - {at: 8, add_tap: output}
  - {at: 1, bypass: twice}
  - {at: 2, seek: 5}
  - {at: 3, connect: more -> output}
  - {at: 4, loop: {from: 0, to: 7}}
  - {at: 5, disconnect: twice -> output}
  - {at: 6, set: more.value, to: 200}
  - {at: 7, remove_tap: output}
  - {at: 9, reset: twice}
log: [parameters]
)");
    EXPECT_THAT(read_audio(path("out/output.wav"))[0], ElementsAre(2, 2, 6, 107, 101, 100, 200, 200, 200));
    EXPECT_EQ(trace["taps"]["output"]["buffers"][1]["sample_time"], 8);
    std::vector<std::string> kinds;
    for (const Json& entry : trace["log"]) {
        kinds.push_back(entry["at"].dump() + " " + entry["kind"].get<std::string>());
    }
    EXPECT_THAT(kinds, ElementsAre("1 bypass", "2 transport", "3 connect", "4 transport", "5 disconnect",
                                   "6 set", "7 remove_tap", "8 add_tap", "9 reset"));
    EXPECT_EQ(
        trace["log"][1],
        R"({"at": 2, "kind": "transport", "position": 5, "moving": true, "recording": false, "cycling": false})"_json);
}

TEST_F(Events, BeatsFollowTheTempoMap) {
    const Json trace = rendered(R"(
duration: 4beats
transport: {tempo: 60, signature: 2/4, changes: [{at: 1beats, tempo: 240}]}
nodes:
  one: {type: constant, value: 0, start: 0.5beats}
connect: [one -> output]
events: [{at: 1beats, set: one.value, to: 1, ramp: 1beats}]
log: [beats]
)");
    const Signal out = read_audio(path("out/output.wav"))[0];
    EXPECT_EQ(out.size(), 48000 + 36000);
    EXPECT_EQ(out[54000], 0.5);
    EXPECT_EQ(
        trace["log"][3],
        R"({"at": 72000, "kind": "beat", "beat": 3, "downbeat": 2, "tempo": 240, "signature": "2/4"})"_json);
}

TEST_F(Events, AChangedMidiEventOrLogEntryFailsAtItsFrame) {
    scenario(R"(
nodes:
  notes: {type: notes, notes: [{note: 60, at: 100, length: 50}]}
connect: []
events: [{at: 20, record: true}]
taps: {notes: }
)");
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_THAT(failures(), IsEmpty());
    edit("scenarios/a.yaml", "note: 60", "note: 60, velocity: 99");
    edit("scenarios/a.yaml", "at: 20", "at: 21");
    const Json found = failures();
    ASSERT_EQ(found.size(), 2);
    EXPECT_EQ(std::tie(found[0]["kind"], found[0]["tap"], found[0]["frame"]),
              std::tuple("midi", "notes", 100));
    EXPECT_THAT(found[0]["message"].get<std::string>(), AllOf(HasSubstr("90 3C 63"), HasSubstr("90 3C 64")));
    EXPECT_EQ(std::tie(found[1]["kind"], found[1]["frame"]), std::tuple("log", 20));
}

TEST_F(Events, MistakesAreToldTheirFix) {
    const std::string graph = R"(duration: 1s
nodes:
  synth: {type: synth}
  eq:    {type: biquad, preset: hum}
  same:  {type: converter, sample_rate: 48000}
connect: [synth -> eq -> same -> output]
)";
    EXPECT_THAT(complaints(graph), IsEmpty());
    for (const auto& [more, words] : std::map<std::string, std::string>{
             {"events: [{at: 0, bypas: eq}]", "did you mean 'bypass'?"},
             {"events: [{at: 0}]", "must say what happens"},
             {"events: [{at: 0, reset: eq, seek: 0}]", "unknown key 'seek'"},
             {"events: [{at: 0, bypass: same}]", "cannot be bypassed"},
             {"events: [{at: 0, preset: eq, to: humm}]", "did you mean 'hum'?"},
             {"events: [{at: 0, set: eq.mode, to: notch, ramp: 5}]", "cannot ramp"},
             {"events: [{at: 0, midi: synth, bytes: 90 3C}]", "whole messages"},
             {"events: [{at: 0, midi: synth, bytes: 144 60 1}]", "two hex digits"},
             {"events: [{at: 0, midi: eq, bytes: F8}]", "takes no MIDI"},
             {"events: [{at: 0, profile: synth, name: poly}]", "choose from mono"},
             {"events: [{at: 0, loop: {from: 9, to: 9}}]", "end after it starts"},
             {"events: [{at: 0, loop: 4beats}]", "not a loop"},
             {"events: [{at: 5, connect: eq -> same}]", "there from the start"},
             {"events: [{at: 5, disconnect: eq -> output}]", "not connected"},
             {"events: [{at: 5, connect: eq -> output}, {at: 6, connect: eq -> output}]", "in turn"},
             {"events: [{at: 5, remove_tap: outptu}]", "did you mean 'output'?"},
             {"events: [{at: 0, remove_tap: output}]", "never there"},
             {"transport: {signature: 4/5}", "such as 6/8"},
             {"transport: {changes: [{at: 2s, tempo: 90}]}", "counts beats"},
             {"taps: {keys: eq.midi}", "sends no MIDI"},
             {"processing_taps: {t: {source: synth, processor: {type: pan}}}", "cannot be a tap's processor"},
             {"processing_taps: {eq: {source: synth, processor: {type: gain}}}",
              "already has a node named"}}) {
        EXPECT_THAT(complaints(graph + more), AllOf(HasSubstr(": error: "), HasSubstr(words))) << more;
    }
}

TEST_F(Events, FeedbackNeedsADurationAndDroppedChannelsAWarning) {
    EXPECT_THAT(complaints("nodes: {d: {type: delay, time: 5}}\nconnect: [d -> d -> output]"),
                HasSubstr("'d' never ends"));
    EXPECT_THAT(
        complaints(
            "engine: {channels: 2}\nnodes: {n: {type: noise, channels: 8, stop: 9}}\nconnect: [n -> output]"),
        HasSubstr("only the first 2 of 8 channels"));
}

using Switching = Workspace;

TEST_F(Switching, OffAMidiConnectionReleasesItsNotes) {
    rendered(R"(
duration: 4000
nodes:
  keys: {type: notes, notes: [{note: C4, length: 3000}]}
  synth: {type: synth, release: 10}
connect: [keys -> synth -> output]
events: [{at: 500, disconnect: keys -> synth}]
)");
    const Signal sound = read_audio(path("out/output.wav")).front();
    EXPECT_NE(sound[499], 0);
    EXPECT_THAT(std::span{sound}.subspan(510), Each(0));
}

} // namespace
} // namespace tapline::test
