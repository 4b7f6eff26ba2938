#include "analysis/any_fault.hpp"
#include "programs/programs.hpp"

#include <tapline/harness/harness.hpp>

namespace tapline::test {
namespace {

/// A scenario in which the player meets a fault, and has the flaw if the trial is spoiled.
FaultKind fault_in_player(std::string entry, const std::string& flaw) {
    const auto scenario = [](const FaultTrial& trial) {
        return fmt::format("program: {{argv: [{}, channels={}, chunk=5000, flaw={}]}}\n"
                           "device: {{backend: sim, faults: [{{at: {}, suspend: 10ms}}]}}\n",
                           program("player"), trial.wet.size(), trial.program_flaw, trial.at + 1);
    };
    return {quiet_noise, std::move(entry), [flaw](FaultTrial& trial) { trial.program_flaw = flaw; },
            scenario};
}

} // namespace

FaultKind fault_for_recovery() {
    return fault_in_player("recovery: {max: 199ms}", "slow");
}

FaultKind fault_for_program_conforms() {
    return fault_in_player("program_conforms: suspend", "gives_up_quietly");
}

namespace {

using ProgramScenario = ProgramWorkspace;

TEST_F(ProgramScenario, AGoldenHoldsTheAudioAndTheLogAndADifferenceIsDiagnosed) {
    const std::string device = "faults: [{at: 10001, xrun: 20ms}]";
    scenario(running(program("player", "chunk=5000"), device));
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_THAT(failures(), IsEmpty());
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 unchanged"));
    scenario(running(program("player", "chunk=5000, flaw=skips"), device));
    const Outcome outcome = tapline({"run", "--html", "report.html"});
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("4999 frames"), HasSubstr("program_drained"),
                                   HasSubstr("the scenario has changed")));
    EXPECT_TRUE(exists("tapline-failures/a/device.actual.wav") && exists("report.html"));
}

TEST_F(ProgramScenario, AFailedRunIsNeverRecordedButCanBeHeardOrExpected) {
    scenario(running(program("player", "flaw=crashes")));
    EXPECT_EQ(tapline({"update"}).status, 1);
    EXPECT_FALSE(exists("golden/a"));
    EXPECT_EQ(tapline({"render", "scenarios/a.yaml", "--out", "out"}).status, 1);
    EXPECT_EQ(read_audio(path("out/device.wav")).front(), counted_frames(0, 22080));
    EXPECT_THAT(events(), ElementsAre("program_opened@0", "program_started@0", "program_dropped@22080",
                                      "program_closed@22080"));
    scenario(running(program("player", "flaw=crashes")) +
             "known_failure: it crashes\ngolden: none\nexpect: [{log: program_drained}]\n");
    EXPECT_THAT(tapline({"run"}).out, HasSubstr("1 known failure"));
}

TEST_F(ProgramScenario, TheTimesToFirstSoundAndToRecoveryCanBeExpected) {
    const std::string body = running(program("waiter", "poll, " + program("player", "flaw=slow")),
                                     "faults: [{at: 1s, overrun: 10ms}]") +
                             "golden: none\n";
    scenario(body + "expect: [{tap: device, onset: 500ms, above: 0}, {recovery: 200ms}]\n");
    EXPECT_THAT(failures(), IsEmpty());
    EXPECT_THAT(failure_of(body + "expect: [{recovery: {max: 100ms}}]\n"),
                HasSubstr("is 200.00 ms, and should be at most 100.00 ms"));
    EXPECT_THAT(failure_of(running(program("player"), "faults: [{at: 9s, xrun: 1}]") +
                           "golden: none\nexpect: [{recovery: {max: 1s}}]\n"),
                HasSubstr("no fault met a running stream"));
}

TEST_F(ProgramScenario, MistakesAreNamedWithTheirPlaces) {
    const std::vector<std::pair<std::string, std::string>> cases{
        {"program: {argv: []}\n", "a.yaml:2:17: error: 'argv' names no program"},
        {"program: {argv: [a]}\nnodes: {}\n", "'nodes' is for a graph"},
        {"program: {argv: [a], folder: absent}\n", "there is no folder 'absent'"},
        {"program: {argv: [a]}\ndevice: {backend: alsa}\n", "runs only on the simulator"},
        {"program: {argv: [a]}\ntaps: {output: }\n", "a program has no 'output' to tap"},
        {"program: {argv: [a]}\ntaps: {program: }\n", "put {out} into 'argv'"},
        {"program: {argv: [a]}\nexpect: [{log: {kind: program_started, stream: output}, count: 0}]\n",
         "there is no stream 'output'"},
        {running("a", "faults: [{at: 1s, channels: 1}]"), "a.yaml:3:33: error: ALSA cannot tell"},
        {running("a", "input: absent.wav"), "absent.wav"},
        {"duration: 1\nnodes: {a: {type: noise}}\nconnect: [a -> output]\nexpect: [{recovery: 0}]\n",
         "add `program`"}};
    for (const auto& [body, words] : cases) {
        EXPECT_THAT(complaints(body), HasSubstr(words));
    }
    scenario(running("no-such-program"));
    const Outcome outcome = tapline({"run"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("a.yaml:2:17: error: cannot run 'no-such-program'"));
}

TEST_F(ProgramScenario, ItRunsInItsFolderWithItsVariablesAndWithoutAShell) {
    scenario(running(
        fmt::format(R"(sh, -c, 'echo "$1 $WORD" > said; exec "$0"', {}, '$HOME; *')", program("player")), "",
        "env: {WORD: a b}"));
    EXPECT_EQ(tapline({"check"}).status, 0);
    EXPECT_FALSE(exists("scenarios/said"));
    std::filesystem::create_directory(path("a b:c"));
    EXPECT_EQ(tapline({"update"}, {"TMPDIR=" + path("a b:c").string()}).status, 0);
    EXPECT_EQ(read("scenarios/said"), "$HOME; * a b\n");
    EXPECT_THAT(tapline({"run", "--device", "manual"}).out, HasSubstr("SKIP"));
    EXPECT_THAT(tapline({"graph", "scenarios/a.yaml"}).out, AllOf(HasSubstr("program"), HasSubstr("device")));
}

TEST_F(ProgramScenario, TheLibraryRunsAndChecksPrograms) {
    scenario(running(program("player", "frames=4800")));
    EXPECT_EQ(
        harness::render(harness::Scenario::load(path("scenarios/a.yaml"))).audio("device").channels.at(1),
        counted_frames(0, 4800, 1));
    const harness::Conformance found =
        harness::conform_program({fixture("programs/player"), "flaw=no_drain"}, {.checks = {"drain"}});
    EXPECT_EQ(found.verdict("drain").figure("dropped_frames"), 1920);
}

} // namespace
} // namespace tapline::test
