#include "foreign/fixtures.hpp"

#include <tapline/hosts/isolation.hpp>
#include <tapline/unit/unit_renderer.hpp>

#include <csignal>
#include <fstream>
#include <regex>

namespace tapline::test {
namespace {

using Isolating = Workspace;

TEST_F(Isolating, EveryBuiltInUnitGivesItsGoldenFromAChild) {
    std::filesystem::copy(in_project("scenarios"), path("scenarios"),
                          std::filesystem::copy_options::recursive);
    int nodes = 0;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path("scenarios"))) {
        if (entry.path().extension() == ".yaml") {
            const std::string text = read_bytes(entry);
            const std::string isolated = std::regex_replace(
                std::regex_replace(text, std::regex(R"(\{type:)"), "{isolate: true, type:"),
                std::regex(R"(\n( +)type:)"), "\n$1isolate: true\n$1type:");
            nodes += static_cast<int>((isolated.size() - text.size()) / 15);
            write_bytes(entry, isolated);
        }
    }
    EXPECT_GT(nodes, 100);
    const Outcome outcome = tapline({"update", "--block-size", "random"});
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_EQ(execute({"diff", "-r", in_project("golden"), "golden"}).out, "");
    EXPECT_THAT(tapline({"run", "--filter", "*sine*"}, {"TAPLINE_HOST=absent"}).err,
                HasSubstr("cannot run 'absent'"));
}

struct Ending {
    const char* fault;
    const char* kind;
    Json frame;
    const char* words;
};

TEST_F(Isolating, ABadEndFailsItsScenarioAloneAndIsNamed) {
    write("scenarios/b.yaml", "tapline: 1\n" + through_faulty("none"));
    ASSERT_EQ(tapline({"update"}).status, 0);
    for (const auto& [fault, kind, frame, words] : std::vector<Ending>{
             {"crash", "crash", 512,
              "it crashed with SIGSEGV (Segmentation fault); it last printed: my last words"},
             {"exit", "crash", 512, "it exited with status 0"},
             {"hang", "crash", 512, "it hung: one call took over"},
             {"flood", "crash", 512, "it flooded its output"},
             {"fails", "unit", 512, "it gave up"},
             {"crash_when_made", "crash", nullptr, "while it was set up: it crashed with SIGSEGV"},
             {"crash_when_configured", "crash", nullptr, "while it was set up: it crashed with SIGSEGV"},
             {"crash_when_prepared", "crash", nullptr, "SIGSEGV"},
             {"crash_when_destroyed", "crash", nullptr, "while it was destroyed, it crashed with SIGSEGV"}}) {
        SCOPED_TRACE(fault);
        scenario(through_faulty(fault));
        const bool hangs = fault == std::string{"hang"};
        Outcome outcome;
        with_enough_time([&](const std::string& limit) {
            outcome =
                tapline({"run", "--json", "r.json", "--junit", "r.xml", "--timeout", hangs ? limit : "600s"});
            const Json both = json("r.json").at("scenarios");
            return !hangs || (both.at(0).at("failures").back().at("frame") == 512 &&
                              both.at(1).at("status") == "passed");
        });
        EXPECT_EQ(outcome.status, 1) << outcome.err;
        const Json results = json("r.json").at("scenarios");
        const Json failure = results.at(0).at("failures").back();
        EXPECT_EQ(failure.at("kind"), kind);
        EXPECT_EQ(failure.at("node"), "dut");
        EXPECT_EQ(failure.at("frame"), frame);
        EXPECT_THAT(failure.at("message").get<std::string>(),
                    AllOf(HasSubstr(words), HasSubstr("node 'dut'")));
        EXPECT_EQ(results.at(1).at("status"), "passed");
        EXPECT_THAT(read("r.xml"), HasSubstr("</testsuites>"));
    }
}

/// The processes whose temporary folder lies in this one.
int processes_under(const std::filesystem::path& folder) {
    int count = 0;
    for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
        std::ostringstream variables;
        variables << std::ifstream(entry.path() / "environ").rdbuf();
        count += variables.str().find("TMPDIR=" + folder.string() + "/") == std::string::npos ? 0 : 1;
    }
    return count;
}

TEST_F(Isolating, NoChildOutlivesARunHoweverThatEnds) {
    std::filesystem::create_directory(path("tmp"));
    const std::vector variables{"TMPDIR=" + path("tmp").string()};
    const auto is_clean = [&] {
        return processes_under(path("tmp")) == 0 && std::filesystem::is_empty(path("tmp"));
    };
    for (const std::string& body : {through_faulty("hang"), std::string{R"(duration: 100
nodes: {tone: {type: sine, frequency: 1}, dut: {type: command, argv: [sh, -c, "exec sleep 1000", "{out}"]}}
connect: [tone -> dut -> output])"}}) {
        scenario(body);
        EXPECT_EQ(tapline({"run", "--timeout", "1s"}, variables).status, 1);
        EXPECT_TRUE(comes_true(is_clean));

        const Process run(path(""), {TAPLINE_PROGRAM, "run"}, variables);
        ASSERT_TRUE(comes_true([&] { return processes_under(path("tmp")) == 2; }));
        run.send(SIGKILL);
        EXPECT_TRUE(comes_true(is_clean));
    }
}

TEST_F(Isolating, InProcessGivesTheSameBitsAndAnExitThereIsNoPass) {
    scenario(through_faulty("none") +
             "events: [{at: 100, set: dut.gain, to: 0.3, ramp: 777}, {at: 2000, reset: dut}]");
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(tapline({"run", "--in-process"}, {"TAPLINE_HOST=absent"}).status, 0);
    scenario(through_faulty("exit"));
    const Outcome outcome = tapline({"run", "--in-process"});
    EXPECT_EQ(outcome.status, 1);
    EXPECT_THAT(outcome.err, HasSubstr("called exit"));
}

TEST_F(Isolating, NoUninitialisedByteIsSentToTheChild) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    scenario(through_faulty("none") +
             "events: [{at: 100, set: dut.gain, to: 0.3, ramp: 777}, {at: 200, loop: {from: 0, to: 900}}]\n"
             "processing_taps: {late: {source: hiss, processor: {type: delay, time: 1ms, isolate: true}}}");
    const Outcome outcome = execute(
        {"valgrind", "-q", "--error-exitcode=9", TAPLINE_PROGRAM, "render", "scenarios/a.yaml", "-o", "out"},
        {"TAPLINE_HOST=" + std::filesystem::path{TAPLINE_PROGRAM}.replace_filename("tapline-host").string()});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
}

TEST_F(Isolating, ASlowRenderTimesOut) {
    scenario("duration: 100000s\nnodes: {hiss: {type: noise}}\nconnect: [hiss -> output]");
    EXPECT_EQ(tapline({"run", "--timeout", "50ms", "--json", "r.json"}).status, 1);
    EXPECT_EQ(json("r.json")["scenarios"][0]["failures"][0]["kind"], "timeout");
    EXPECT_THAT(tapline({"run", "--timeout", "4beats"}).err, HasSubstr("--timeout takes a time"));
}

TEST(IsolatedUnit, FollowsAHostsOwnTransportAndKeepsPresetsAndState) {
    struct Stopped : Timeline {
        Transport transport(SampleTime /*time*/, SampleRate /*rate*/) const noexcept override {
            return {.moving = false};
        }
    };
    const Isolation isolation{.host_program = TAPLINE_HOST_PROGRAM};
    for (const bool stopped : {false, true}) {
        const auto unit = make_isolated("metronome", {}, isolation);
        unit->set_timeline(stopped ? std::make_shared<Stopped>() : nullptr);
        UnitRenderer renderer(*unit, {});
        ActionFlags flags{};
        AudioView output;
        ASSERT_EQ(renderer.render(flags, {}, 256, 0, output), RenderStatus::success);
        EXPECT_EQ(std::ranges::count(output.channel(0), 0) == 256, stopped);
    }
    const auto near = make_unit("synth");
    const auto far = make_isolated("synth", {}, isolation);
    for (Unit* unit : {near.get(), far.get()}) {
        unit->apply_preset(near->description().presets.back().name);
    }
    EXPECT_EQ(far->save_state(), near->save_state());
    EXPECT_EQ(code_from([&] { make_isolated("gain", {{"gain", "loud"}}, isolation); }),
              ErrorCode::invalid_value);
}

using Modules = Workspace;

TEST_F(Modules, AWrappedClassRampsFrameByFrame) {
    scenario(R"(modules: [faulty]
duration: 8
nodes: {one: {type: constant, value: 1}, dut: {type: scaler, gain: 2}}
connect: [one -> dut -> output]
events: [{at: 2, set: dut.gain, to: 0, ramp: 4}])");
    EXPECT_THAT(tapline({"check"}).err, HasSubstr("a.yaml:2:11: error: there is no module"));
    ASSERT_EQ(
        tapline({"render", "scenarios/a.yaml", "-o", "out"}, {"TAPLINE_PATH=/absent:" + fixture("")}).status,
        0);
    EXPECT_THAT(read_audio(path("out/output.wav")), ElementsAre(ElementsAre(2, 2, 2, 1.5, 1, 0.5, 0, 0)));
}

TEST_F(Modules, AreRefusedWithTheirPlaceAndFix) {
    write("text.so", "not a library");
    for (const auto& [module, words] : std::map<std::string, std::string>{
             {fixture("liboutdated.so"), "was built for Tapline 0.0.1 with libstdc++, and this is Tapline"},
             {fixture("probe.clap"), "is not a module"},
             {"../text.so", "it must be a shared library"},
             {fixture("libfaulty.so") + ", " + fixture("libfaulty.so"), "already registered"}}) {
        scenario("modules: [" + module +
                 "]\nduration: 1s\nnodes: {a: {type: faulty}}\nconnect: [a -> output]");
        const Outcome outcome = tapline({"run"});
        EXPECT_EQ(outcome.status, 2);
        EXPECT_THAT(outcome.err,
                    AllOf(HasSubstr("a.yaml:2:"), HasSubstr(words), Not(HasSubstr("unknown node type"))));
    }
}

TEST_F(Modules, CheckRunsNoForeignCodeAndFindsTheOtherErrors) {
    const std::string body = "modules: [" + fixture("liboutdated.so") + R"(]
nodes:
  mine: {type: anything}
  plug: {type: lv2, uri: "urn:absent", params: {a: 1}}
  tool: {type: command, argv: [touch, ran, "{out}"]}
connect: [mine -> plug.sidechain -> tool -> output]
events: [{at: 5, set: plug.a, to: 2}]
)";
    EXPECT_EQ(complaints(body), "");
    EXPECT_FALSE(exists("scenarios/ran"));
    EXPECT_THAT(complaints(body + "taps: {x: plg}"), HasSubstr("did you mean 'plug'?"));
    EXPECT_THAT(complaints("nodes: {a: {type: clap, path: gone.clap}}\nconnect: [a -> output]"),
                HasSubstr("2:31: error: 'scenarios/gone.clap' does not exist"));
}

} // namespace
} // namespace tapline::test
