#include "plugins/vst3_hosting.hpp"

#include <bit>

namespace tapline::test {
namespace {

class Vst3Effect : public Vst3Hosting {
protected:
    Vst3Effect() : Vst3Hosting("juce/Effect.vst3") {}
};

Signal step_at(double frame, double before, double after) {
    return to_floats(tabulate(300, [&](double now) { return now < frame ? before : after; }));
}

std::string little_endian(std::uint64_t number, std::size_t size) {
    return {std::bit_cast<std::array<char, 8>>(number).data(), size};
}

std::string preset_file(const std::string& id,
                        const std::vector<std::pair<std::string, std::string>>& chunks) {
    std::string data;
    std::string list = "List" + little_endian(chunks.size(), 4);
    for (const auto& [name, bytes] : chunks) {
        list += name + little_endian(48 + data.size(), 8) + little_endian(bytes.size(), 8);
        data += bytes;
    }
    return "VST3" + little_endian(1, 4) + id + little_endian(48 + data.size(), 8) + data + list;
}

std::string witness_state(double level) {
    return little_endian(std::bit_cast<std::uint64_t>(level / 4), 8);
}

constexpr const char* witness_id = "5769746E6573730000000000000000AB";

TEST_F(Vst3Witness, IsCalledInOrderOnTheWayInAndOut) {
    options = {"--in-process"};
    render_constant("");
    const Lines all = journal({"module", "factory", "processor", "controller i", "controller h",
                               "controller c", "controller d", "controller t", "controller e"});
    ASSERT_GT(all.size(), 20);
    EXPECT_THAT(Lines(all.begin(), all.begin() + 8),
                ElementsAre("module entry", "factory host 1 mapping 1 learning 0", "processor initialize",
                            "controller initialize", "controller handler 1", "processor connect",
                            "controller connect", "controller component_state"));
    EXPECT_THAT(Lines(all.end() - 17, all.end()),
                ElementsAre("processor arrange", "processor input 0 1", "processor input 1 0",
                            "processor input 2 0", "processor setup 0 0", "processor active 1",
                            "processor processing 1", "processor processing 0", "processor active 0",
                            "processor disconnect", "controller disconnect", "controller terminate",
                            "processor terminate", "controller ends", "processor ends", "factory ends",
                            "module exit"));
    EXPECT_EQ(journal({"module entry"}).size(), journal({"module exit"}).size());
}

TEST_F(Vst3Witness, LayoutsAreReadBackAndASideChainIsOnOnlyIfConnected) {
    render("", "duration: 8frames\nconnect: [one -> dut -> output, one -> dut.sidechain]");
    EXPECT_EQ(journal({"processor input 2"}).back(), "processor input 2 1");
    EXPECT_EQ(journal({"block"}).back(), "block mode 0 size 0 transport 1 in_place 0 silence 0 0");
    render_constant("");
    EXPECT_EQ(journal({"block"}).back(), "block mode 0 size 0 transport 1 in_place 0 silence 0 1");
    EXPECT_THAT(attempt("channels: {in: 6, out: 6}", through).err,
                HasSubstr("the plugin refuses the channels {in0: 6"));
}

TEST_F(Vst3Witness, IsToldHowItRunsAndGivesTheSameSound) {
    for (const auto& [fields, setup, block] : std::vector<std::array<std::string, 3>>{
             {"offline: true", "2 0", "mode 2 size 0 transport 1 in_place 0"},
             {"stress: doubles", "0 1", "mode 0 size 1 transport 1 in_place 0"},
             {"stress: no_transport", "0 0", "mode 0 size 0 transport 0 in_place 0"},
             {"stress: in_place", "0 0", "mode 0 size 0 transport 1 in_place 1"},
             {"empty_blocks: true", "0 0", "mode 0 size 0 transport 1 in_place 0"}}) {
        render_constant(fields + ", params: {Level: 2}", "{at: 100frames, set: dut.Level, to: 3}");
        EXPECT_EQ(journal({"processor setup"}).back(), "processor setup " + setup);
        EXPECT_THAT(journal({"block"}).back(), HasSubstr(block));
        EXPECT_EQ(output(), step_at(100, 2, 3)) << fields;
    }
}

TEST_F(Vst3Witness, AChangeInsideABlockIsAJumpAndNoRamp) {
    render_constant("stress: events_in_blocks",
                    "{at: 100frames, set: dut.Level, to: 3}, {at: 101frames, set: dut.Level, to: 4}, "
                    "{at: 200frames, set: dut.Level, to: 2}");
    EXPECT_THAT(journal({"change"}),
                ElementsAre("change 0 at 99 to 0.25", "change 0 at 100 to 0.75", "change 0 at 101 to 1",
                            "change 0 at 199 to 1", "change 0 at 200 to 0.5"));
}

TEST_F(Vst3Witness, WhatItsControllerChangesReachesItsProcessor) {
    render_constant("params: {Link: 2}", "{at: 100frames, set: dut.Link, to: 3}");
    EXPECT_EQ(output(), step_at(100, 2, 3));
    render_constant("params: {Program: 1}", "{at: 100frames, set: dut.Program, to: 2}");
    EXPECT_EQ(output(), step_at(100, 3, 4));
}

TEST_F(Vst3Witness, TextOutsideTheBasicPlaneGoesBothWays) {
    render_constant("params: {Level: {text: '\U0001D15F\U0001D15F'}}",
                    "{at: 100frames, set: dut.Level, to: {normalized: 0.75}}");
    EXPECT_EQ(output(), step_at(100, 2, 3));
}

TEST_F(Vst3Witness, AMeterReachesTheLogAndTheController) {
    render_constant("params: {Level: 3}, meters: [Meter]");
    EXPECT_THAT(dated_log("output_parameter", "value"), ElementsAre("64: 3"));
    EXPECT_EQ(journal({"controller meter"}).back(), "controller meter 3");
}

TEST_F(Vst3Witness, ALatencyThatShowsOnlyAfterARestartIsFollowed) {
    render_constant("params: {Lookahead: 16}");
    EXPECT_EQ(json("out/trace.json")["nodes"]["dut"]["latency_frames"], 16);
    render_constant("params: {Lookahead: 16}", "{at: 100frames, set: dut.Lookahead, to: 32}");
    EXPECT_THAT(dated_log("restart"), ElementsAre("100"));
    EXPECT_THAT(dated_log("latency", "frames"), ElementsAre("100: 32"));
}

TEST_F(Vst3Witness, OnlySomeRequestsRestartItAndNoneFromAnotherThread) {
    std::string events;
    for (unsigned flag = 0; flag < 10; ++flag) {
        events += "{at: " + std::to_string(10 + flag) +
                  "frames, set: dut.Request, to: " + std::to_string(1U << flag) + "}, ";
    }
    render_constant("", events);
    // To reload, and for changes of its buses, its latency and its prefetching.
    EXPECT_THAT(dated_log("restart"), ElementsAre("10", "11", "13", "18"));
    environment = {"TAPLINE_VST3_QUIRK=other_thread"};
    render_constant("", events);
    EXPECT_THAT(dated_log("restart"), IsEmpty());
}

TEST_F(Vst3Witness, ItsTailIsRenderedUnlessItIsEndless) {
    write_wav(path("scenarios/in.wav"), {Signal(50, 1)});
    const std::string from_file = "  in: {type: file, path: in.wav}\nconnect: [in -> dut -> output]";
    render("", from_file);
    EXPECT_EQ(output().size(), 150);
    environment = {"TAPLINE_VST3_QUIRK=endless"};
    EXPECT_THAT(attempt("", from_file).err, HasSubstr("duration"));
}

TEST_F(Vst3Witness, ItsBreachesOfTheFormatAreLogged) {
    render_constant("", "{at: 100frames, set: dut.Level, to: 0}");
    EXPECT_THAT(dated_log("plugin_message"), IsEmpty());
    for (const auto& [quirk, words] :
         {std::pair{"false_silence", "as silent"}, {"same_ids", "the same id"}}) {
        environment = {std::string{"TAPLINE_VST3_QUIRK="} + quirk};
        render_constant("");
        EXPECT_THAT(dated_log("plugin_message", "text"), ElementsAre(HasSubstr(words)));
    }
}

TEST_F(Vst3Witness, APresetFileGivesBothStatesAndAWrongOneIsRefused) {
    const std::string whole =
        preset_file(witness_id, {{"Info", "<x/>"}, {"Cont", "zoomed"}, {"Comp", witness_state(3)}});
    write("scenarios/a.vstpreset", whole);
    render_constant("preset: a.vstpreset");
    EXPECT_THAT(output(), Each(3));
    EXPECT_EQ(journal({"controller own_state"}).at(0), "controller own_state zoomed");
    EXPECT_EQ(read("out/dut.state"), witness_state(3));

    for (const auto& [bytes, words] : std::vector<std::pair<std::string, std::string>>{
             {witness_state(3), "this is no VST3 preset"},
             {preset_file(std::string(32, 'F'), {{"Comp", witness_state(3)}}), "is for the plugin FFFF"},
             {whole.substr(0, 44), "damaged or cut short"},
             {whole.substr(0, whole.size() - 1), "damaged or cut short"},
             {whole.substr(0, whole.size() - 8) + little_endian(UINT64_MAX, 8), "damaged or cut short"},
             {preset_file(witness_id, {{"Prog", "1"}}), "holds no state of the whole plugin"},
             {preset_file(witness_id, {{"Comp", witness_state(9)}}), "the plugin refuses this preset"}}) {
        write("scenarios/a.vstpreset", bytes);
        const Outcome outcome = attempt("preset: a.vstpreset", through);
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.err, HasSubstr(words));
    }
}

TEST_F(Vst3Effect, APresetFileHoldsWhatRenderHasSaved) {
    render_constant("params: {Mode: Quarter}");
    write("scenarios/a.vstpreset",
          preset_file("ABCDEF019182FAEB54706C6E45666374", {{"Comp", read("out/dut.state")}}));
    render_constant("preset: a.vstpreset");
    EXPECT_THAT(output(), Each(testing::FloatNear(0.25F, 1e-6F)));
}

TEST_F(Vst3Effect, ANewLatencyRestartsItOnceAtItsEvent) {
    for (const std::string block : {"7", "512"}) {
        options = {"--block-size", block};
        render_constant("", "{at: 100frames, set: dut.Lookahead, to: {text: '64'}}");
        EXPECT_THAT(dated_log("restart"), ElementsAre("100"));
        EXPECT_THAT(dated_log("latency", "frames"), ElementsAre("100: 64"));
    }
}

TEST_F(Vst3Effect, RendersBesideStateCalls) {
    render_constant("stress: state_calls, params: {Mode: Half}");
    EXPECT_THAT(output(), Each(testing::FloatNear(0.5F, 1e-6F)));
}

TEST_F(Vst3Probe, AParameterThatItsControllerAlwaysShowsAsZeroCanBeSetToThat) {
    render_constant("params: {Level: 0}");
    EXPECT_EQ(output().back(), 0);
    render_constant("", "{at: 100frames, set: dut.Level, to: 3, ramp: 4frames}");
    EXPECT_EQ(output().at(102), 2);
    std::filesystem::copy_file(path("out/dut.state"), path("scenarios/a.state"));
    render_constant("state: a.state", "{at: 100frames, set: dut.Level, to: 0}");
    EXPECT_EQ(output().at(99), 3);
    EXPECT_EQ(output().at(100), 0);
}

TEST_F(Vst3Probe, AStateHoldsASetThatNoBlockHasFollowed) {
    EXPECT_EQ(level_from_state_after_only("Level", "3"), 3);
}

TEST_F(Vst3Witness, AStateHoldsASetThatNoBlockHasFollowed) {
    EXPECT_EQ(level_from_state_after_only("Link", "3"), 3);
}

TEST_F(Vst3Effect, AStateHoldsASetThatNoBlockHasFollowed) {
    EXPECT_NEAR(level_from_state_after_only("Mode", "Quarter"), 0.25, 1e-6);
}

} // namespace
} // namespace tapline::test
