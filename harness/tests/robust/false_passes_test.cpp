// Whatever selects, skips or excuses a check must not turn it into a pass.

#include "foreign/fixtures.hpp"

namespace tapline::test {
namespace {

class FalsePasses : public Workspace {
protected:
    static constexpr const char* passing = "duration: 100\nnodes: {n: {type: noise}}\nconnect: n -> output\n"
                                           "golden: none\nexpect: [{tap: output, silent: false}]\n";

    void SetUp() override { scenario(std::string{passing} + "tags: [fast]"); }

    std::vector<std::string> kinds_of_failures() const {
        std::vector<std::string> kinds;
        for (const Json& failure : failures()) {
            kinds.push_back(failure.at("kind"));
        }
        return kinds;
    }
};

TEST_F(FalsePasses, AFileWhoseTagsAreUnknownIsNotLeftOut) {
    for (const std::string& text :
         {std::string{"tapline: 1\ntags: [fast\n"}, std::string{"nodes: {a: [}\n"}, std::string{},
          std::string{"tapline: 1\ninclude: _gone.yaml\n"}, std::string{"tapline: 1\ntags: {fast: yes}\n"},
          std::string{"tapline: 1\ntag: fast\n"} + passing}) {
        write("scenarios/b.yaml", text);
        for (const char* command : {"run", "update", "check"}) {
            const Outcome outcome = tapline({command, "--tag", "fast"});
            EXPECT_EQ(outcome.status, 2) << command << " " << text;
            EXPECT_THAT(outcome.err, HasSubstr("b.yaml:"));
        }
    }
}

TEST_F(FalsePasses, AFileWhoseCasesAreUnknownIsLeftOutOnlyByItsName) {
    scenario(std::string{passing} + "matrix: {rate: [44100]}\nengine: {sample_rate: '${rate}'}");
    write("scenarios/b.yaml", "tapline: 1\nmatrix: {rate: [44100\n");
    EXPECT_EQ(tapline({"run", "--filter", "*rate=44100"}).status, 2);
    EXPECT_EQ(tapline({"run", "--filter", "rate=44100"}).status, 2);
    EXPECT_EQ(tapline({"run", "--filter", "a"}).status, 0);
    EXPECT_EQ(tapline({"run", "--filter", "a/*"}).status, 0);
}

TEST_F(FalsePasses, ATagMayComeFromTheMatrix) {
    write("scenarios/b.yaml",
          std::string{"tapline: 1\nmatrix: {speed: [fast, slow]}\ntags: ['${speed}']\n"} + passing);
    EXPECT_EQ(tapline({"run", "--list", "--tag", "fast"}).out, "a\nb/speed=fast\n");
}

TEST_F(FalsePasses, OneChoiceThatStandsForNothingIsNotCoveredByTheOthers) {
    write("empty/notes.txt", "");
    for (const auto& [call, words] : std::vector<std::pair<std::vector<std::string>, std::string>>{
             {{"run", "--tag", "fast", "--tag", "slwo"}, "the tag 'slwo'"},
             {{"run", "--filter", "a", "--filter", "revreb*"}, "matches 'revreb*'"},
             {{"run", "scenarios", "empty"}, "found in 'empty'"}}) {
        const Outcome outcome = tapline(call);
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.err, HasSubstr(words));
    }
}

TEST_F(FalsePasses, AKnownFailureWhoseRenderEndsEarlyStillNeedsItsGolden) {
    const std::string crashing = through_faulty("crash") + "known_failure: it crashes\n";
    scenario(crashing);
    EXPECT_THAT(kinds_of_failures(), ElementsAre("crash", "missing_golden"));
    scenario(through_faulty("none"));
    ASSERT_EQ(tapline({"update"}).status, 0);
    scenario(crashing);
    EXPECT_THAT(tapline({"run"}).out, HasSubstr("1 known failure"));
    std::filesystem::remove(path("golden/a/output.wav"));
    EXPECT_THAT(kinds_of_failures(), ElementsAre("crash", "damaged_golden"));
    scenario(crashing + "golden: none\nexpect: [{tap: output, silent: false}]");
    EXPECT_EQ(tapline({"run"}).status, 0);
}

TEST_F(FalsePasses, AKnownFailureExcusesNoCheckThatWasNotMade) {
    const std::string graph = "duration: 100\nnodes: {n: {type: noise}}\nconnect: n -> output\n";
    scenario(graph + "golden: none\nexpect: [{node: n, conforms: latency, known_failure: it is late}]");
    EXPECT_THAT(kinds_of_failures(), ElementsAre("conformance"));
    scenario(graph + "golden: none\nknown_failure: too loud\nexpect: [{tap: output, loudness: -23}]");
    EXPECT_THAT(kinds_of_failures(), ElementsAre("expectation"));
    for (const std::string entry :
         {"latency: {from: none, to: n}, frames: 0",
          "tap: n, response: {from: none, mask: [{from: 1kHz, to: 2kHz, max: 1}]}"}) {
        scenario("duration: 100\nnodes: {n: {type: noise}, none: {type: constant, value: 0}}\nconnect: n -> "
                 "output\n"
                 "taps: {n: , none: }\ngolden: none\nknown_failure: it is late\nexpect: [{" +
                 entry + "}]");
        EXPECT_THAT(kinds_of_failures(), ElementsAre("expectation"));
    }
    scenario(graph);
    ASSERT_EQ(tapline({"update"}).status, 0);
    scenario(graph + "taps: {output: , n: }\nknown_failure: it drifts");
    EXPECT_THAT(kinds_of_failures(), ElementsAre("graph"));
}

TEST_F(FalsePasses, AnEntryThatTheLogCanNeverHoldIsAnError) {
    const std::string graph =
        "modules: [" + fixture("libfaulty.so") +
        "]\nduration: 1s\nlog: [parameters]\nnodes: {tone: {type: sine, frequency: 1}, dut: {type: faulty}}\n"
        "connect: [tone -> dut -> output]\nevents: [{at: 9, bypass: dut}]\ngolden: none\nexpect: ";
    for (const auto& [entry, words] : std::map<std::string, std::string>{
             {"{kind: xrun, node: tone}", "no 'xrun' in the log has a 'node'"},
             {"{kind: reset, node: tone, frames: 3}", "has a 'frames'"},
             {"{kind: completed, node: tone}", "'tone' never logs 'completed'"},
             {"{kind: xrnu, node: tone}", "did you mean 'xrun'"},
             {"{kind: set, node: tone, parameter: frequncy}", "did you mean 'frequency'"},
             {"{kind: set, node: tone, value: -6dB}", "a bare number"},
             {"{kind: bypass, node: tone, bypassed: maybe}", "true or false"},
             {"{kind: reset, at: 100}, from: 200", "not within"}}) {
        scenario(std::string{graph}.append("[{log: " + entry + ", count: 0}]"));
        const Outcome outcome = tapline({"run"});
        EXPECT_EQ(outcome.status, 2) << entry;
        EXPECT_THAT(outcome.err, HasSubstr(words));
    }
    scenario(graph +
             "[{log: {kind: bypass, bypassed: Yes}, count: 1}, {log: {kind: own, node: dut}, count: 0}]");
    EXPECT_THAT(failures(), IsEmpty());
    for (const auto& [entry, words] :
         std::map<std::string, std::string>{{"{kind: add_tap, tap: outptu}", "did you mean 'output'"},
                                            {"invalid_midi", "nothing here logs"},
                                            {"capture_overrun", "from: a capture stream"},
                                            {"{kind: connect, from: m}", "no node 'm'"},
                                            {"{kind: xrun, frames: 10ms}", "a bare number"}}) {
        EXPECT_THAT(
            complaints(
                "duration: 1s\nnodes: {n: {type: noise}}\nconnect: n -> output\nexpect: [{count: 0, log: " +
                entry + "}]"),
            HasSubstr(words));
    }
}

TEST_F(FalsePasses, MutationTriesEachChannelAndSilence) {
    const std::string graph = "duration: 1000\nnodes: {n: {type: noise, channels: 2}, same: {type: gain}, "
                              "quiet: {type: constant, value: 0}}\n"
                              "connect: n -> same -> output\ngolden: none\n";
    scenario(graph + "taps: {n: , same: }\nexpect: [{tap: same, channel: 0, equals: n}]");
    EXPECT_THAT(tapline({"run", "--mutate"}).out, HasSubstr("a flipped polarity in channel 1 alone"));
    scenario(graph + "taps: {quiet: }\nexpect: [{tap: quiet, frames: 1000}]");
    EXPECT_THAT(tapline({"run", "--mutate"}).out, HasSubstr("it would pass with a click"));
    scenario(graph +
             "taps: {n: , same: , quiet: }\nexpect: [{tap: same, equals: n}, {tap: quiet, silent: true}]");
    EXPECT_EQ(tapline({"run", "--mutate"}).status, 0);
}

TEST_F(FalsePasses, AGoldenThatStatesNoLayoutPassesForAFileButNotForAScenarioThatStatesOne) {
    write_wav(path("plain.wav"), Channels(8, random_signal(100)));
    std::filesystem::copy(path("plain.wav"), path("scenarios/in.wav"));
    scenario("nodes: {a: {type: file, path: in.wav}}\nconnect: a -> output");
    ASSERT_EQ(tapline({"update"}).status, 0);
    edit("scenarios/a.yaml", "in.wav", "in.wav, layout: 7.1");
    EXPECT_THAT(kinds_of_failures(), ElementsAre("format"));
    edit("scenarios/a.yaml", ", layout: 7.1", "");
    ASSERT_EQ(execute({"ffmpeg", "-y", "-i", "plain.wav", "-af", "channelmap=channel_layout=7.1", "-c",
                       "pcm_f32le", "scenarios/in.wav"})
                  .status,
              0);
    EXPECT_THAT(failures(), IsEmpty());
    ASSERT_EQ(tapline({"render", "scenarios/a.yaml", "-o", "out"}).status, 0);
    EXPECT_EQ(json("out/trace.json")["taps"]["output"]["layout"], "7.1");
}

} // namespace
} // namespace tapline::test
