#include "foreign/fixtures.hpp"
#include "unit/hosted_plugin.hpp"

#include <tapline/hosts/hosts.hpp>

#include <cmath>

namespace tapline::test {
namespace {

class Lv2Host : public Workspace {
protected:
    using Runs = std::vector<std::pair<float, std::size_t>>;

    const std::string witness = "path: " + fixture("witness.lv2");
    const std::string sampler = "uri: 'http://lv2plug.in/plugins/eg-sampler'";

    /// A scenario in which the plugin, `dut`, gets a constant 1 for 1000 frames.
    static std::string fed(const std::string& fields, const std::string& rest = "",
                           const std::string& output = "dut -> output") {
        return "duration: 1000frames\nnodes:\n  one: {type: constant, value: 1}\n  dut: {type: lv2, " +
               fields + "}\nconnect: [one -> dut, " + output + "]\n" + rest;
    }

    /// Renders, and returns the first channel as runs of equal samples, rounded to 1/1024.
    Runs runs_of(const std::string& body) const {
        rendered(body);
        Runs runs;
        for (const auto audio = read_audio(path("out/output.wav")); const float sample : audio.at(0)) {
            if (const float rounded = std::round(sample * 1024) / 1024;
                runs.empty() || runs.back().first != rounded) {
                runs.emplace_back(rounded, 0);
            }
            ++runs.back().second;
        }
        return runs;
    }

    static Runs always(float value) { return {{value, 1000}}; }

    std::string refusal(const std::string& body) const {
        scenario(body);
        const Outcome outcome = tapline({"render", "scenarios/a.yaml", "-o", "out"});
        EXPECT_EQ(outcome.status, 2) << outcome.err;
        return outcome.err;
    }

    void keep_state() const { write("scenarios/kept.state", read("out/dut.state")); }

    /// Loads a plugin into this process.
    static std::unique_ptr<Unit> load(const std::string& plugin, const NamedValues& params = {},
                                      Settings settings = {}) {
        Registry registry;
        add_hosts(registry);
        settings.set(plugin.starts_with('/') ? "path" : "uri", plugin);
        settings.set("params", params);
        return registry.make("lv2", settings);
    }

    static double reported(Unit& unit, const std::string& name) {
        return as_plugin(unit)->reported_values().at(static_cast<std::size_t>(unit.parameter_id(name)));
    }

    /// Loads a plugin with the state of another, which has these parameters and has never rendered.
    std::unique_ptr<Unit> restored(const std::string& plugin, const NamedValues& params) const {
        write("kept.state", load(plugin, params)->save_state().data);
        return load(plugin, {}, {{"state", path("kept.state").string()}});
    }
};

TEST_F(Lv2Host, PropertiesFollowThePortsInTheOrderOfTheirUrisAndLeaveThemTheirNames) {
    const std::unique_ptr<Unit> unit = load(fixture("witness.lv2"));
    std::vector<std::string> names;
    std::ranges::transform(unit->parameters(), std::back_inserter(names), &Field::name);
    EXPECT_THAT(names, testing::ElementsAre("level", "free", "enabled", "show", "Bypass", "gain", "Offset",
                                            "Secret"));
    EXPECT_EQ(unit->parameter_id("Volume"), unit->parameter_id("level"));
    EXPECT_EQ(unit->parameters()[6].unit, "V");

    const PluginFacts& facts = as_plugin(*unit)->facts();
    EXPECT_TRUE(facts.parameters[0].is_automatable);
    EXPECT_FALSE(facts.parameters[1].is_automatable);
    EXPECT_TRUE(facts.parameters[2].is_bypass);
    EXPECT_FALSE(facts.parameters[3].is_automatable);
    EXPECT_EQ(facts.parameters[3].steps, 3);
    EXPECT_TRUE(facts.delays_on_purpose);
    EXPECT_THAT(facts.stresses, testing::Not(testing::Contains(Stress::in_place)));
    EXPECT_THAT(as_plugin(*load("http://lv2plug.in/plugins/eg-amp"))->facts().stresses,
                testing::Contains(Stress::in_place));
}

TEST_F(Lv2Host, AFirstValueIsKeptAndASetToTheStatedDefaultArrives) {
    EXPECT_EQ(runs_of(fed(witness)), always(1.25F));
    EXPECT_EQ(runs_of(fed(witness + ", params: {Offset: 0V}")), always(1));
}

TEST_F(Lv2Host, ASetArrivesAtItsFrameHoweverThePluginIsCalled) {
    const std::string node = witness + ", params: {gain: 2}";
    const std::string events = "events: [{at: 333, set: dut.gain, to: 3}]";
    const Runs wanted{{2.25F, 333}, {3.25F, 667}};
    for (const std::string way : {"", ", empty_blocks: true", ", stress: state_calls"}) {
        EXPECT_EQ(runs_of(fed(node + way, events)), wanted) << way;
    }
    EXPECT_EQ(runs_of(fed(node + ", stress: events_in_blocks", events)),
              (Runs{{0, 256}, {2.25F, 333}, {3.25F, 411}}));
}

TEST_F(Lv2Host, ALogarithmicRangeIsSharedByRatio) {
    EXPECT_EQ(runs_of(fed(witness + ", params: {level: {normalized: 0.5}}")), always(4.25F));
}

TEST_F(Lv2Host, ABypassThatThePluginTakesFromItsPortCanBeSet) {
    EXPECT_EQ(runs_of(fed(witness,
                          "events: [{at: 100, set: dut.Bypass, to: 1}, {at: 300, set: dut.Bypass, to: 0}]")),
              (Runs{{1.25F, 100}, {1, 200}, {1.25F, 700}}));
}

TEST_F(Lv2Host, EveryTypeOfNumberReachesAStateWithoutABlockAndIsReadBack) {
    const NamedValues params{
        {"int", "-7"}, {"long", "5000000000"}, {"float", "0.3"}, {"double", "0.7"}, {"bool", "true"}};
    const std::unique_ptr<Unit> unit = restored("http://lv2plug.in/plugins/eg-params", params);
    EXPECT_THAT(as_plugin(*unit)->reported_values(),
                testing::ElementsAre(1, testing::DoubleEq(0.7), 0.3, -7, 5e9, 0));

    // This one moves in every block.
    edit("kept.state", "#spring> \"0.0\"", "#spring> \"0.5\"");
    EXPECT_EQ(
        reported(*load("http://lv2plug.in/plugins/eg-params", {}, {{"state", path("kept.state").string()}}),
                 "spring"),
        0.5);
}

TEST_F(Lv2Host, AfterAnOpaqueStateAValueIsAskedForOrConfirmedOrUnknown) {
    const std::unique_ptr<Unit> told = restored(fixture("witness.lv2"), {{"gain", "3"}});
    EXPECT_EQ(reported(*told, "gain"), 3);
    EXPECT_EQ(reported(*told, "Secret"), 0);

    const std::unique_ptr<Unit> untold = restored(fixture("witness.lv2"), {{"gain", "3"}, {"Secret", "2"}});
    EXPECT_EQ(reported(*untold, "gain"), 3);
    EXPECT_TRUE(std::isnan(reported(*untold, "Secret")));
    EXPECT_EQ(runs_of(fed(witness + ", state: ../kept.state")), always(5.25F));
    EXPECT_EQ(runs_of(fed(witness + ", state: ../kept.state, params: {Secret: 0}")), always(3.25F));
}

TEST_F(Lv2Host, AStateThatThePluginRefusesIsAnError) {
    rendered(fed(witness));
    keep_state();
    edit("scenarios/kept.state", "#version> \"1\"", "#version> \"2\"");
    EXPECT_THAT(refusal(fed(witness + ", state: kept.state")), HasSubstr("the plugin refuses this state"));
}

TEST_F(Lv2Host, DamageReachesThePluginsOwnRestoreWhichIsLogged) {
    EXPECT_EQ(runs_of(fed(witness + ", stress: cut_state, params: {gain: 2}")), always(2.25F));
    const Json texts = logged("plugin_message", "text");
    const Json severities = logged("plugin_message", "severity");
    // The chunk has 12 bytes. Each of 7 cuts comes with and without the version, and 2 leave nothing to log.
    ASSERT_EQ(texts.size(), 12);
    EXPECT_EQ(texts[0], "11 bytes");
    EXPECT_EQ(severities[0], "info");
    EXPECT_EQ(texts[1], "11 bytes without a version");
    EXPECT_EQ(severities[1], "warning");
    EXPECT_EQ(texts[8], "0 bytes");

    rendered(fed(witness + ", stress: foreign_state"));
    EXPECT_EQ(logged("plugin_message", "text").at(2), "65536 bytes");
}

TEST_F(Lv2Host, GroupsAreBusesAndAnUnusedOptionalOneIsNotConnected) {
    EXPECT_THAT(tapline({"nodes", "lv2:" + fixture("witness.lv2")}).out,
                HasSubstr("Inputs: in (1 channel), sidechain (1 channel), midi. Outputs: out (1 channel), "
                          "Aux (1 channel), midi."));
    const std::string node = witness + ", params: {show: side}";
    EXPECT_EQ(runs_of(fed(node, "", "dut.Aux -> output")), always(-1));
    EXPECT_EQ(runs_of(fed(node, "", "dut.Aux -> output, one -> dut.sidechain")), always(1));
}

TEST_F(Lv2Host, OfflineModeIsToldAndNotSaved) {
    const std::string node = witness + ", params: {show: free}";
    EXPECT_EQ(runs_of(fed(node + ", offline: true", "", "dut.Aux -> output")), always(1));
    keep_state();
    EXPECT_EQ(runs_of(fed(node + ", state: kept.state", "", "dut.Aux -> output")), always(0));
}

TEST_F(Lv2Host, ThePositionCountsBeatsUnlessThereIsNoTransport) {
    // A beat has 4800 frames.
    const std::string node = witness + ", params: {show: beat}";
    const std::string stop = "transport: {tempo: 600}\nevents: [{at: 600, play: false}]";
    EXPECT_EQ(runs_of(fed(node, stop, "dut.Aux -> output")), (Runs{{0, 600}, {0.125F, 400}}));
    EXPECT_EQ(runs_of(fed(node + ", stress: no_transport", stop, "dut.Aux -> output")), always(-1));
}

TEST_F(Lv2Host, EachMidiOutputIsACableAndOutputsCanBeMetered) {
    const Json trace = rendered(fed(witness + ", meters: [frames, Notes]", R"(
events: [{at: 100, midi: dut, bytes: "90 40 7F"}]
taps: {output: output, sent: dut.midi})"));
    EXPECT_EQ(trace["midi_taps"]["sent"]["events"],
              Json::parse(R"([{"at": 101, "cable": 1, "bytes": "90 40 7F"},
                              {"at": 102, "cable": 0, "bytes": "90 40 7F"}])"));
    const Json values = logged("output_parameter", "value");
    const Json times = logged("output_parameter", "at");
    const Json names = logged("output_parameter", "parameter");
    ASSERT_EQ(std::ranges::count(names, "Notes"), 1);
    ASSERT_GT(names.size(), 2);
    for (std::size_t entry = 0; entry < names.size(); ++entry) {
        EXPECT_EQ(values[entry], names[entry] == "Notes" ? Json(1) : times[entry]);
    }
    EXPECT_EQ(logged("plugin_message", "text"), Json::array());
}

TEST_F(Lv2Host, MidiOutsideItsBlockIsAViolation) {
    rendered(fed(witness, R"(events: [{at: 999, midi: dut, bytes: "90 40 7F"}])"));
    EXPECT_EQ(logged("plugin_message", "severity"), Json::array({"violation"}));
}

TEST_F(Lv2Host, AFileThatThePluginMakesGoesIntoItsState) {
    const std::string node = witness + ", properties: {Memo: hello}";
    EXPECT_EQ(runs_of(fed(node, "", "dut.Aux -> output")), always(5));
    keep_state();
    EXPECT_EQ(runs_of(fed(witness + ", state: kept.state", "", "dut.Aux -> output")), always(5));
    EXPECT_EQ(read("out/dut.state"), read("scenarios/kept.state"));
}

TEST_F(Lv2Host, AFileBesideTheScenarioIsLoadedBeforeTheFirstFrameAndBelongsToTheGolden) {
    const auto playing = [&](const std::string& fields) {
        return "duration: 1000frames\nnodes:\n  dut: {type: lv2, " + sampler + fields +
               "}\nconnect: [dut -> output]\nevents: [{at: 0, midi: dut, bytes: '90 3C 7F'}]";
    };
    write_wav(path("scenarios/flat.wav"), {Signal(2000, 0.625F)});
    EXPECT_EQ(runs_of(playing(", files: {sample: flat.wav}, params: {gain: -20dB}")), always(0.0625F));
    keep_state();
    ASSERT_EQ(tapline({"update"}).status, 0);
    write_wav(path("scenarios/flat.wav"), {Signal(2000, 0.3125F)});
    EXPECT_THAT(tapline({"run"}).out, HasSubstr("flat.wav"));
    EXPECT_EQ(runs_of(playing(", state: kept.state")), always(0.03125F));
    // It allows a restore while it renders, which it completes through its worker.
    EXPECT_EQ(runs_of(playing(", state: kept.state, stress: state_calls")).front().first, 0.03125F);

    EXPECT_THAT(refusal(playing(", files: {sampel: flat.wav}")), HasSubstr("did you mean 'sample'"));
    EXPECT_THAT(refusal(playing(", files: {sample: absent.wav}")), HasSubstr("absent.wav' does not exist"));
    EXPECT_THAT(refusal(playing(", files: {sample: a.yaml}")), HasSubstr("has not taken this value"));
    EXPECT_THAT(refusal(playing(", properties: {sample: flat.wav}")), HasSubstr("paths under 'files'"));
}

TEST_F(Lv2Host, AFileThatLeavesNoTraceInTheStateIsAnError) {
    // This plugin stores the file's rules, and not its path.
    const std::string body = R"(duration: 1000frames
nodes:
  one: {type: constant, value: 1}
  dut: {type: lv2, uri: "http://gareus.org/oss/lv2/midimap", files: {cfgfile: rules}}
connect: [one -> output]
events: [{at: 0, midi: dut, bytes: "90 40 7F"}]
taps: {output: output, sent: dut.midi})";
    write("scenarios/rules", "midimap v1\n0x90 0x40 ANY | 0x90 0x45 SAME\n");
    EXPECT_EQ(rendered(body)["midi_taps"]["sent"]["events"],
              Json::parse(R"([{"at": 0, "cable": 0, "bytes": "90 45 7F"}])"));
    write("scenarios/rules", "nonsense\n");
    EXPECT_THAT(refusal(body), HasSubstr("has not taken this value"));
}

class Lv2Juce : public Lv2Host {
protected:
    void SetUp() override {
        if (!std::filesystem::exists(fixture("juce"))) {
            GTEST_SKIP() << "the JUCE plugins are not built";
        }
    }

    const std::string effect = "path: " + fixture("juce/Effect.lv2");
};

TEST_F(Lv2Juce, ParametersAndBusesAreThoseOfTheVst3Build) {
    EXPECT_EQ(runs_of(fed(effect)), always(1));
    EXPECT_EQ(runs_of(fed(effect + ", params: {Gain: -12.04dB, Mode: Half, drive: 0}",
                          "events: [{at: 333, set: dut.Gain, to: 0}, {at: 600, set: dut.Mode, to: Invert}]",
                          "dut -> output, one -> dut.sidechain")),
              (Runs{{1.0625F, 333}, {1.25F, 267}, {0.5F, 400}}));
}

TEST_F(Lv2Juce, TheLatencyFollowsAParameter) {
    EXPECT_EQ(
        runs_of(fed(effect + ", params: {Lookahead: 10}", "events: [{at: 500, set: dut.Lookahead, to: 64}]")),
        (Runs{{0, 10}, {1, 990}}));
    EXPECT_EQ(logged("latency", "frames"), Json::array({64}));
    EXPECT_EQ(logged("latency", "at"), Json::array({500}));
}

TEST_F(Lv2Juce, ValuesAreKnownAfterARestore) {
    const std::unique_ptr<Unit> unit =
        restored(fixture("juce/Effect.lv2"), {{"Mode", "Quarter"}, {"Lookahead", "6.8"}});
    EXPECT_EQ(reported(*unit, "Mode"), 3);
    EXPECT_EQ(reported(*unit, "Lookahead"), 7);
    EXPECT_EQ(reported(*unit, "Drive"), 0.5);
    EXPECT_EQ(runs_of(fed(effect + ", state: ../kept.state, params: {Mode: Full}")),
              (Runs{{0, 7}, {1, 993}}));
}

TEST_F(Lv2Juce, AResetClearsTheSoundAndKeepsWhatWasSet) {
    scenario(fed(effect + ", params: {Lookahead: 10}",
                 "events: [{at: 200, set: dut.Mode, to: Half}, {at: 500, reset: dut}]"));
    // This plugin's state carries nothing over, and it crashes on a block without a position.
    for (const std::string fault : {"ignores_state", "crashes_without_playhead"}) {
        ASSERT_EQ(
            tapline({"render", "scenarios/a.yaml", "-o", "out"}, {"TAPLINE_JUCE_FAULT=" + fault}).status, 0);
        const Reference wanted = tabulate(1000, [](double frame) {
            return (std::fmod(frame, 500) < 10 ? 0 : 1) * (frame < 200 ? 1 : 0.5);
        });
        EXPECT_LT(max_error(read_audio(path("out/output.wav")).at(0), wanted), 1e-6) << fault;
    }
}

} // namespace
} // namespace tapline::test
