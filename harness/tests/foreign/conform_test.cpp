#include "conform/write_trial.hpp"
#include "plugins/conforming.hpp"
#include "run/examination.hpp"

#include <pugixml.hpp>

#include <set>

namespace tapline::test {

using namespace harness;

namespace {

class Conform : public Conforming {
protected:
    Json faulty(const std::string& fault, const std::string& check) const {
        return conform({"unit:faulty", "--module", fixture("libfaulty.so"), "--param", "fault=" + fault,
                        "--check", check})
            .at(check);
    }

    Json ordinary(const std::string& type, const std::string& parameter, const std::string& check) const {
        return conform({"unit:" + type, "--module", fixture("libordinary.so"), "--param", parameter,
                        "--check", check})
            .at(check);
    }
};

TEST_F(Conform, ASoundUnitPassesEveryCheckThatAppliesToIt) {
    const auto checks = conform({"unit:faulty", "--module", fixture("libfaulty.so"), "--junit", "c.xml"});
    const std::set<std::string> inapplicable{
        "midi_input",    "midi_output",       "rate_change",    "zero_length",      "layouts",
        "in_place",      "stale_outputs",     "doubles",        "offline",          "transport",
        "no_transport",  "parameter_changes", "parameter_text", "events_in_blocks", "unusual_events",
        "modulation",    "parameter_calls",   "short_streams",  "bad_state",        "state_calls",
        "host_contract", "conversion"};
    for (const std::string& id : conformance_checks()) {
        const bool is_unwatched = !can_watch_realtime() && (id == "realtime_safe" || id == "uninitialised");
        EXPECT_EQ(checks.at(id).at("status"),
                  inapplicable.contains(id) || is_unwatched ? "skipped" : "passed")
            << checks.at(id);
    }
    EXPECT_FALSE(exists("conform-failures"));
    pugi::xml_document report;
    ASSERT_TRUE(report.load_file(path("c.xml").c_str()));
    EXPECT_EQ(report.select_nodes("//testcase").size(), checks.size());
}

class Broken : public Conform, public testing::WithParamInterface<Breakage> {};

TEST_P(Broken, FailsItsCheckAndLeavesAScenarioThatPassesOnceItIsMended) {
    if (GetParam().check == "realtime_safe" || GetParam().check == "uninitialised") {
        TAPLINE_NEEDS_WATCHED_CALLS()
    }
    const Json check = faulty(GetParam().fault, GetParam().check);
    EXPECT_THAT(check.at("message").get<std::string>(), HasSubstr(GetParam().words));
    expect_reproduced(check);
    const std::string saved = check.at("scenario");
    EXPECT_LT(read(saved).size(), 1500U);
    edit(saved, '"' + GetParam().fault + "\"}", "none}");
    EXPECT_EQ(tapline({"run", saved}).status, 0);
}

INSTANTIATE_TEST_SUITE_P(Unit, Broken,
                         testing::ValuesIn(std::vector<Breakage>{
                             {"crash", "load", "SIGSEGV"},
                             {"crash_when_made", "load", "SIGSEGV"},
                             {"crash_when_destroyed", "load", "while it was destroyed"},
                             {"nan", "finite", "NaN at frame 500"},
                             {"random", "repeatable", "from one run to the next"},
                             {"nan_at_96k", "sample_rates", "at 96000 Hz"},
                             {"block_edges", "block_size", "at frame 64 "},
                             {"keeps_state", "reset", "after a reset"},
                             {"keeps_its_line", "reset", "16 samples in all"},
                             {"counts_starts", "reactivation", "started again"},
                             {"reads_heap", "uninitialised", "0x3F"},
                             {"wrong_default", "parameter_defaults", "'spare' starts at 1"},
                             {"nan_at_maximum", "parameter_ranges", R"(set: "dut.gain", to: 2})"},
                             {"nan_in_ramps", "automation", "ramp: 32"},
                             {"nan_in_preset", "presets", R"(preset: dut, to: "Loud")"},
                             {"forgets_state", "state", "saves another"},
                             {"hidden_latency", "latency", "declared 0, measured 16"},
                             {"long_tail", "tail", "its tail with its latency is 16"},
                             {"denormals", "denormals", "never reaches zero"},
                             {"slow_denormals", "denormal_speed", "times slower"},
                             {"allocates", "realtime_safe", "calls malloc"},
                             {"locks", "realtime_safe", "calls pthread_mutex_lock"},
                             {"sleeps", "realtime_safe", "calls nanosleep"},
                             {"prints", "realtime_safe", "calls printf"}}),
                         [](const auto& test) { return test.param.fault; });

TEST_F(Conform, EmptyBlocksAndSentMidiAreChecked) {
    const std::string bundle = "lv2:" + fixture("probe.lv2");
    expect_reproduced(
        conform({bundle, "--id", "urn:tapline:touchy", "--check", "zero_length"}).at("zero_length"));
    for (const auto& [id, check] :
         conform({bundle, "--id", "urn:tapline:probe", "--check", "zero_length", "--check", "midi_output"})) {
        EXPECT_EQ(check.at("status"), "passed") << check;
    }
    scenario("duration: 100\nnodes: {dut: {type: clap, path: " + fixture("probe.clap") + R"(}}
connect: [dut -> output]
events: [{at: 7, midi: dut, bytes: "90 7F 01"}]
golden: none
expect: [{node: dut, conforms: midi_output}])");
    EXPECT_THAT(failures().at(0).at("message").get<std::string>(),
                HasSubstr(R"(it sends "90 8B 01" at frame 7)"));
}

TEST_F(Conform, SaysNoMoreThanItKnows) {
    EXPECT_EQ(faulty("block_rounding", "block_size").at("status"), "warning");
    EXPECT_EQ(faulty("random", "block_size").at("status"), "skipped");
    const Json silent = conform({"unit:gain", "--param", "gain=0", "--check", "latency"}).at("latency");
    EXPECT_EQ(silent.at("status"), "skipped");
    EXPECT_EQ(silent.at("measured"), nullptr);
    EXPECT_THAT(silent.at("message").get<std::string>(), HasSubstr("cannot measure"));
    EXPECT_EQ(
        conform({"unit:biquad", "--param", "frequency=100", "--check", "latency"}).at("latency").at("status"),
        "passed");

    scenario("duration: 100\nnodes: {dut: {type: noise}}\nconnect: [dut -> output]\ngolden: none\nexpect: "
             "[{node: dut, conforms: latency}]");
    EXPECT_THAT(failures().at(0).at("message").get<std::string>(), HasSubstr("nothing was checked"));
    EXPECT_THAT(complaints("duration: 1s\nnodes: {a: {type: noise}}\nconnect: [a -> output]\ngolden: none"),
                HasSubstr("nothing would be checked"));
}

TEST_F(Conform, FortifiedAndLargeFileCallsCountUnderTheirOwnNames) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    ASSERT_THAT(execute({"nm", "-D", fixture("libordinary.so")}).out,
                AllOf(HasSubstr("__read_chk"), HasSubstr("__fread_chk"), HasSubstr("__pread64_chk"),
                      HasSubstr("__open64_2")));
    EXPECT_EQ(ordinary("reader", "call=0", "realtime_safe").at("status"), "passed");
    for (int call = 1; const std::string name :
                       {"read", "fread", "pread", "fgets", "open", "poll", "stat", "mmap", "printf"}) {
        EXPECT_THAT(ordinary("reader", "call=" + std::to_string(call++), "realtime_safe")
                        .at("message")
                        .get<std::string>(),
                    HasSubstr("it calls " + name + " while"));
    }
}

TEST_F(Conform, AWrappedClassIsGivenNoZerosThatItDidNotSet) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    expect_reproduced(
        conform({"unit:unset", "--module", fixture("libordinary.so"), "--check", "uninitialised"})
            .at("uninitialised"));
}

TEST_F(Conform, AWrappedClassKeepsItsParametersThroughAReset) {
    rendered("modules: [" + fixture("libordinary.so") +
             "]\nduration: 4\nnodes: {one: {type: constant, value: 1}, dut: {type: forgetful, gain: 0.1}}\n"
             "connect: [one -> dut -> output]\nevents: [{at: 2, reset: dut}]");
    EXPECT_THAT(read_audio(path("out/output.wav")).front(), ElementsAre(0.1F, 0.1F, 0.1F, 0.1F));
}

TEST_F(Conform, EveryChannelOfAWideBusIsTried) {
    EXPECT_THAT(ordinary("surround", "fault=1", "finite").at("message").get<std::string>(),
                HasSubstr("channel 5"));
    EXPECT_THAT(ordinary("surround", "fault=2", "latency").at("message").get<std::string>(),
                HasSubstr("in channel 5, declared 0, measured 1"));
    EXPECT_EQ(ordinary("surround", "fault=0", "latency").at("status"), "passed");
}

TEST_F(Conform, ALongDelayMakesNoCheckSkip) {
    const auto checks = conform({"unit:delay", "--param", "time=5s", "--param", "report_latency=true",
                                 "--check", "reset", "--check", "latency"});
    EXPECT_THAT(with_status(checks, "passed"), ElementsAre("latency", "load", "reset"));
    EXPECT_EQ(checks.at("latency").at("measured"), 240'000);
}

TEST_F(Conform, ADelayThatIsTheEffectIsNoLatency) {
    for (const auto& [call, sign] : std::vector<std::pair<std::vector<std::string>, std::string>>{
             {{"unit:faulty", "--module", fixture("libfaulty.so"), "--param", "fault=echoes"}, "it repeats"},
             {{"clap:" + fixture("flawed.clap"), "--id", "delays"}, "it follows 'Delay'"},
             {{"lv2:http://plugin.org.uk/swh-plugins/delay_n", "--param", "max_delay=1", "--param",
               "delay_time=0.1"},
              "it calls itself a delay"}}) {
        std::vector<std::string> arguments = call;
        arguments.insert(arguments.end(), {"--check", "latency"});
        const Json check = conform(arguments).at("latency");
        EXPECT_EQ(check.at("status"), "passed") << check;
        EXPECT_THAT(message_of(check), HasSubstr(sign));
    }
}

TEST_F(Conform, AFaultOfEveryCallIsNotBlamedOnAnUnusualOne) {
    // It overflows at the low end of its parameter.
    const auto checks = conform({"lv2:http://plugin.org.uk/swh-plugins/shaper", "--check", "automation",
                                 "--check", "events_in_blocks"});
    EXPECT_EQ(checks.at("automation").at("status"), "failed");
    EXPECT_EQ(checks.at("events_in_blocks").at("status"), "skipped");
}

TEST_F(Conform, AnLv2InstanceIsActivatedBeforeItIsFreed) {
    // Its `cleanup` crashes otherwise.
    EXPECT_EQ(conform({"lv2:http://plugin.org.uk/swh-plugins/lowpass_iir", "--check", "state"})
                  .at("state")
                  .at("status"),
              "passed");
}

TEST_F(Conform, WhatCouldNotBeCheckedIsNoPass) {
    const Json silent = conform({"unit:constant", "--param", "value=0", "--junit", "c.xml"}).at("coverage");
    EXPECT_EQ(silent.at("status"), "failed");
    EXPECT_THAT(silent.at("message").get<std::string>(), HasSubstr("nothing could be checked"));
    EXPECT_THAT(read("c.xml"), HasSubstr("<failure type=\"coverage\""));
    EXPECT_TRUE(conform({"unit:gain", "--param", "gain=0", "--check", "finite", "--check", "reset"})
                    .contains("coverage"));
    EXPECT_TRUE(conform({"unit:noise", "--check", "zero_length"}).contains("coverage"));
    // A check that does not apply leaves nothing unchecked.
    EXPECT_FALSE(conform({"unit:noise", "--check", "zero_length", "--check", "reset"}).contains("coverage"));

    scenario(through_faulty("nan, bypass: true") + "golden: none\nexpect: [{node: dut, conforms: finite}]");
    EXPECT_THAT(failures().at(0).at("message").get<std::string>(), HasSubstr("bypassed throughout"));
}

TEST_F(Conform, AVerdictSaysWhatHinderedIt) {
    const Examination silent({.type = "gain", .settings = {{"gain", 0.0}}},
                             {.foreign_code = ForeignCode::in_process});
    const std::vector findings{silent.make("load", {}), silent.make("finite", {}),
                               silent.make("repeatable", {})};
    EXPECT_EQ(findings[1].verdict.hindrance, Hindrance::none);
    EXPECT_EQ(findings[2].verdict.hindrance, Hindrance::silent_subject);
    EXPECT_EQ(silent.make("reset", {}).verdict.hindrance, Hindrance::silent_trial);
    EXPECT_EQ(silent.make("realtime_safe", {}).verdict.hindrance, Hindrance::unwatched);
    EXPECT_TRUE(lack_of_coverage(findings, false).has_value());
    EXPECT_FALSE(lack_of_coverage(std::span{findings}.first(2), false).has_value());
    EXPECT_THROW(silent.make("rest", {}), Error);
}

TEST_F(Conform, TypedSettingsAreSavedAsAScenarioSpellsThem) {
    const Subject subject{.type = "any",
                          .settings = {{"a", true},
                                       {"b", std::int64_t{3}},
                                       {"c", 0.25},
                                       {"d", Duration{FrameCount{64}}},
                                       {"e", Duration::seconds(1, 8)},
                                       {"f", Duration::beats(10)},
                                       {"g", std::vector{1.0, -0.5}},
                                       {"h", std::vector<Settings>{Settings{{"x", 2.5}}}},
                                       {"i", std::vector<std::string>{"y"}}}};
    EXPECT_THAT(write_trial({}, "finite", subject, {}, false),
                HasSubstr(R"("a": true, "b": 3, "c": 0.25, "d": 64, "e": 0.125s, "f": 10beats, )"
                          R"("g": [1, -0.5], "h": [{"x": 2.5}], "i": ["y"]})"));
}

TEST_F(Conform, ALongScenarioIsCheckedInTheMemoryOfAShortOne) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    scenario("duration: 300s\nnodes: {hiss: {type: noise}, dut: {type: delay, time: 9, report_latency: "
             "true}}\nconnect: [hiss -> dut -> output]\n"
             "golden: none\nexpect: [{node: dut, conforms: repeatable}, {node: dut, conforms: finite}, "
             "{node: dut, conforms: latency}]");
    // The process's data is limited to the size of one copy of the audio.
    const Outcome outcome = execute({"prlimit", "--data=57600000", TAPLINE_PROGRAM, "run", "-j1"});
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
}

TEST_F(Conform, AWrongCallIsNoFinding) {
    for (const std::vector<std::string>& call :
         std::vector<std::vector<std::string>>{{"lv2:urn:absent"},
                                               {"clap:absent.clap"},
                                               {"unit:gian"},
                                               {"gain"},
                                               {"unit:gain", "--param", "gain"},
                                               {"unit:gain", "--param", "gain=1", "--check", "speed"}}) {
        std::vector<std::string> arguments{"conform"};
        arguments.insert(arguments.end(), call.begin(), call.end());
        EXPECT_EQ(tapline(arguments).status, 2) << call.back();
    }
}

TEST_F(Conform, FindsWhatIsKnownOfInstalledPlugins) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    const std::string x42 = "lv2:http://gareus.org/oss/lv2/";
    const std::string swh = "lv2:http://plugin.org.uk/swh-plugins/";
    const std::string mda = "lv2:http://drobilla.net/plugins/mda/";
    const auto nodelay = [&](const char* report) {
        return std::vector<std::string>{x42 + "nodelay", "--param", "delay=100", "--param",
                                        std::string{"report_latency="} + report};
    };
    for (auto [call, declared, measured] :
         std::vector<std::tuple<std::vector<std::string>, int, int>>{{{x42 + "dpl#mono"}, 64, 64},
                                                                     {{x42 + "phaserotate"}, 1792, 1792},
                                                                     {{swh + "dj_eq"}, 3, 0},
                                                                     {{swh + "amPitchshift"}, 256, 512},
                                                                     {nodelay("1"), 100, 100},
                                                                     {nodelay("0"), 0, 100},
                                                                     {nodelay("2"), 100, 0}}) {
        call.insert(call.end(), {"--check", "latency"});
        const Json check = conform(call).at("latency");
        EXPECT_EQ(check.at("declared"), declared) << call.front();
        EXPECT_EQ(check.at("measured"), measured) << call.front();
        EXPECT_EQ(check.at("status"), declared == measured ? "passed" : "failed") << call.front();
    }
    for (const auto& [spec, check] :
         std::vector<std::pair<std::string, std::string>>{{mda + "Ambience", "block_size"},
                                                          {mda + "JX10", "block_size"},
                                                          {x42 + "fil4#mono", "block_size"},
                                                          {x42 + "tuna#one", "realtime_safe"},
                                                          {swh + "harmonicGen", "uninitialised"},
                                                          {mda + "BeatBox", "uninitialised"}}) {
        expect_reproduced(conform({spec, "--check", check}).at(check));
    }
    EXPECT_THAT(conform({swh + "mbeq"}).at("load").at("message").get<std::string>(),
                HasSubstr("undefined symbol"));
    // Its properties come back in another order.
    EXPECT_EQ(conform({x42 + "fil4#mono", "--check", "state"}).at("state").at("status"), "passed");
}

TEST_F(Conform, RaisesNoFalseAlarmOnInstalledPlugins) {
    const std::string x42 = "lv2:http://gareus.org/oss/lv2/";
    const auto status = [&](const std::string& spec, const std::string& check) {
        return conform({spec, "--check", check}).at(check).at("status");
    };
    // It has nothing to save, and refuses the one byte that it writes.
    EXPECT_EQ(status("vst3:/usr/lib/vst3/ZamAutoSat.vst3", "state"), "passed");
    // It declines to start with blocks of under 64 frames.
    EXPECT_EQ(status(x42 + "convoLV2#Mono", "block_size"), "warning");
    // It has only control outputs.
    const auto checks = conform({x42 + "controlfilter#invert"});
    EXPECT_FALSE(checks.contains("coverage"));
    EXPECT_EQ(checks.at("automation").at("status"), "passed");
}

} // namespace
} // namespace tapline::test
