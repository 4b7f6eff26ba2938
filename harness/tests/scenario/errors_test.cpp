#include "workspace.hpp"

namespace tapline::test {
namespace {

using ScenarioErrors = Workspace;

std::vector<std::string> lines_of(const std::string& text) {
    std::vector<std::string> lines;
    std::istringstream stream(text);
    for (std::string line; std::getline(stream, line);) {
        lines.push_back(line);
    }
    return lines;
}

auto error_at(const std::string& place, const std::string& words) {
    return AllOf(testing::StartsWith("scenarios/a.yaml:" + place + ": error: "), HasSubstr(words));
}

constexpr std::string_view tone_to_output =
    "duration: 1s\nnodes: {tone: {type: sine, frequency: 1}}\nconnect: [tone -> output]\n";

TEST_F(ScenarioErrors, AreAllReportedInOnePassEachAtItsPlace) {
    EXPECT_THAT(
        lines_of(complaints(R"(
engine: {sample_rate: 48000, chanels: 2}
duration: 0.5
nodes:
  tone: {type: sine, frequncy: 440}
  cd:   {type: noise, sample_rate: 44100}
  loud: {type: gain, gain: 1, gain: 2}
  odd:  {type: biqaud}
  high: {type: biquad, frequency: 30kHz}
  gone: {type: file, path: gone.wav}
connect:
  - tone -> loud -> odd -> loud
  - cd -> output
  - tone -> hihg -> output
events:
  - {at: 1s, set: loud.gian, to: 1}
  - {at: 1s, set: high.frequency, to: loud}
taps:
  wet: {node: loud.3}
)")),
        ElementsAre(error_at("2:30", "did you mean 'channels'?"), error_at("3:11", "write 0.5s"),
                    error_at("5:22", "did you mean 'frequency'?"), error_at("7:31", "duplicate key 'gain'"),
                    error_at("8:16", "did you mean 'biquad'?"), error_at("9:35", "24000 Hz"),
                    error_at("10:28", "no such file"), error_at("12:21", "cycle, loud -> odd -> loud"),
                    error_at("13:11", "{type: converter, sample_rate: 48000}"),
                    error_at("14:13", "did you mean 'high'?"), error_at("16:19", "did you mean 'gain'?"),
                    error_at("17:39", "it takes a frequency"), error_at("19:15", "no output bus '3'")));
}

TEST_F(ScenarioErrors, OneMistakeIsOneError) {
    EXPECT_THAT(lines_of(complaints(R"(
engine: {sample_rate: 48000}
nodes:
  cd:       {type: noise, sample_rate: 44100, stop: 1s}
  resample: {type: convertor, sample_rate: 48000}
connect:
  - cd -> resample -> output
)")),
                ElementsAre(error_at("5:20", "did you mean 'converter'?")));
}

TEST_F(ScenarioErrors, WhatWouldCheckNothingIsRefused) {
    EXPECT_THAT(complaints("nodes: {tone: {type: sine, frequency: 1}}\nconnect: [tone -> output]"),
                error_at("2:9", "'tone' never ends"));
    EXPECT_THAT(complaints("duration: 1s\nnodes: {tone: {type: noise}}\nconnect: []"),
                HasSubstr("nothing reaches 'output'"));
    EXPECT_THAT(complaints("duration: 0s\nnodes: {n: {type: noise}}\nconnect: [n -> output]"),
                error_at("2:11", "no frames"));
    for (const auto& [more, words] : std::map<std::string, std::string>{
             {"taps: {}", "no audio would be checked"},
             {"tolerance: {max_error: 90dB}", "below full scale"},
             {"tolerance: {snr: 100}", "in decibels"},
             {"tolerance: {snr: -100dB}", "above 0dB"},
             {"tolerance: {spectral: 40}", "in decibels"},
             {"tolerance: {spectral: 0dB}", "above 0dB"},
             {"store: flac", "compact"},
             {"store: hash\ntolerance: {spectral: 40dB}", "a hash cannot be held to a tolerance"},
             {"store: summary\ntolerance: {snr: 40dB}", "keeps no samples"},
             {"tolerance: {max_error: -90dB}\ntaps: {output: {store: summary}}", "keeps no samples"},
             {"store: summary\ntaps: {output: {tolerance: {spectral: 61dB}}}", "above 60dB"},
             {"tolerance: loose", "not a tolerance"},
             {"taps: {output: {store: hash, tolerance: {snr: 9dB}}}",
              "a hash cannot be held to a tolerance"}}) {
        EXPECT_THAT(complaints(std::string{tone_to_output} + more),
                    AllOf(HasSubstr("error"), HasSubstr(words)));
    }
}

TEST_F(ScenarioErrors, BadShapesAndNamesAreToldTheirFix) {
    for (const auto& [more, words] : std::map<std::string, std::string>{
             {"taps: {../x: output}", "cannot name a tap's file"},
             {"taps: {a: output, A: tone}", "only in letter case"},
             {"taps: {a: output, b: output}", "already on this bus"},
             {"taps: {output: {buffer_size: 1us}}", "less than a frame"},
             {"taps: [output]", "must be a map"},
             {"events: {at: 0}", "must be a list"},
             {"events: [{at: 0, set: tone, to: 1}]", "tone.PARAMETER"},
             {"events: [{at: 0, set: tone.amplitude, to: 0,5}]", "decimal point"},
             {"events: [{at: 0, set: tone.frequency, to: 24001}]", "half the sample rate"},
             {"engine:\n\tchannels: 2", "indented with a tab"},
             {"engine: {channels:2}", "a space after the colon"},
             {"engine: {channels: [2}", "not valid YAML"},
             {"---\nnodes: {}", "a second document"},
             {"engine: &loop {channels: *loop}", "inside the value that it names"}}) {
        EXPECT_THAT(complaints(std::string{tone_to_output} + more), HasSubstr(words));
    }
    EXPECT_THAT(complaints("nodes: {output: {type: gain}}\nconnect: [a ->, b]"),
                AllOf(HasSubstr("the engine's own node"), HasSubstr("a node is missing"),
                      HasSubstr("not a connection")));
}

TEST_F(ScenarioErrors, AliasesThatMultiplyAreRefusedWithoutExpanding) {
    std::string text = "a0: &a0 [x, x, x, x, x, x, x, x]\n";
    for (int level = 1; level < 30; ++level) {
        const std::string below = "*a" + std::to_string(level - 1);
        text.append("a")
            .append(std::to_string(level))
            .append(": &a")
            .append(std::to_string(level))
            .append(" [");
        text.append(below).append(", ").append(below).append(", ").append(below).append("]\n");
    }
    EXPECT_THAT(complaints(text), HasSubstr("the aliases expand"));
    EXPECT_THAT(complaints("a: " + std::string(5000, '[') + std::string(5000, ']')),
                HasSubstr("nest over 64 deep"));
}

TEST_F(ScenarioErrors, OtherFilesAndVersionsAreNamed) {
    for (const auto& [text, words] :
         std::map<std::string, std::string>{{"", "not a scenario"},
                                            {",", "error"},
                                            {"nodes: {}", "needs 'tapline'"},
                                            {"tapline: 2\nnew: 1", "format version 2"}}) {
        write("scenarios/a.yaml", text);
        const Outcome outcome = tapline({"run"});
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.err, AllOf(HasSubstr(words), Not(HasSubstr("'new'"))));
    }
}

TEST_F(ScenarioErrors, LikelyMistakesAreWarnings) {
    EXPECT_THAT(lines_of(complaints(R"(
duration: 2
nodes:
  tone:  {type: sine, frequency: 1}
  peak:  {type: biquad, mode: peaking, frequency: 100, gain: 6}
  spare: {type: gain, gain: -6}
connect: [tone -> peak -> output]
events: [{at: 1s, set: tone.frequency, to: 2}]
)")),
                ElementsAre(HasSubstr("2:11: warning: a bare 'duration' counts frames"),
                            HasSubstr("write 6dB"), HasSubstr("'spare' leads to no tap"),
                            HasSubstr("nothing feeds 'spare.0'"), HasSubstr("write -6dB"),
                            HasSubstr("before this event")));
}

} // namespace
} // namespace tapline::test
