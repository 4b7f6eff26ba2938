#include "api/library.hpp"
#include "foreign/fixtures.hpp"

#include <thread>

namespace tapline::test::library {
namespace {

Scenario scaled_noise(double by = 0.5) {
    return Scenario("a")
        .set({{"duration", "50ms"}})
        .node("hiss", "noise")
        .node<Scaler>("fx", {{"by", by}})
        .connect("hiss -> fx -> output");
}

TEST_F(Library, ABuiltScenarioRendersWhatItsUnitComputes) {
    const Signal dry{{random_signal(3000), random_signal(3000, 2)}, cd_rate};
    const Rendering rendering = render(Scenario("a")
                                           .node("in", dry)
                                           .node<Scaler>("first", {{"by", 0.25}})
                                           .node<Scaler>("second")
                                           .node("late", "delay", {{"time", 7}, {"report_latency", true}})
                                           .connect("in -> first -> second -> late -> output")
                                           .set({{"duration", 3000}})
                                           .tap("second", {{"buffer_size", 1000}}));
    EXPECT_EQ(rendering.audio("second").channels, scaled(dry, 0.125).channels);
    EXPECT_EQ(rendering.audio("second").rate, cd_rate);
    EXPECT_EQ(rendering.trace.nodes.at("late").latency, 7);
    EXPECT_EQ(rendering.trace.taps.at("second").buffers.at(0).count, 3);
    EXPECT_THAT(thrown_by([&] { rendering.audio("secnd"); }), HasSubstr("did you mean 'second'?"));
}

TEST_F(Library, ABuiltScenarioHasTheGoldenOfTheSameScenarioInYaml) {
    scenario("duration: 50ms\nengine: {sample_rate: 44100}\n"
             "nodes: {tone: {type: sine, frequency: 440.1}, fir: {type: fir, coefficients: [0.5, 1e-7]}, g: "
             "{type: "
             "gain}}\n"
             "connect: tone -> fir -> g -> output\nevents: [{at: 10ms, set: g.gain, to: -6dB, ramp: 5ms}]");
    ASSERT_EQ(tapline({"update"}).status, 0);
    const Scenario built = Scenario("a")
                               .set({{"duration", "50ms"}, {"engine", {{"sample_rate", 44100}}}})
                               .node("tone", "sine", {{"frequency", 440.1}})
                               .node("fir", "fir", {{"coefficients", Keys::list(std::vector{0.5, 1e-7})}})
                               .node("g", "gain")
                               .connect("tone -> fir")
                               .connect("fir -> g -> output")
                               .event({{"at", "10ms"}, {"set", "g.gain"}, {"to", "-6dB"}, {"ramp", "5ms"}})
                               .golden(path("built"));
    EXPECT_EQ(run(built).failures.at(0).kind, "missing_golden");
    EXPECT_EQ(update(built).status, Status::created);
    EXPECT_EQ(read("built/golden.yaml"), read("golden/a/golden.yaml"));
    EXPECT_EQ(printed(run(built)), "PASS  a");
    EXPECT_TRUE(mutate(built));
}

TEST_F(Library, ASignalLeavesTheSameGoldenOnEveryRun) {
    const auto playing = [&](std::uint32_t seed) {
        return Scenario("a")
            .node("in", Signal{{random_signal(100, seed)}})
            .connect("in -> output")
            .golden(path("g"));
    };
    EXPECT_EQ(update(playing(1)).status, Status::created);
    EXPECT_EQ(update(playing(1)).status, Status::unchanged);
    EXPECT_EQ(run(playing(2)).status, Status::failed);
}

TEST_F(Library, AResultPrintsAsTheCommandLineDoes) {
    scenario(through_faulty("none"));
    ASSERT_EQ(tapline({"update"}).status, 0);
    for (const char* fault : {"block_edges", "crash"}) {
        scenario(through_faulty(fault));
        const Result result = run(Scenario::load(path("scenarios/a.yaml")), {.artifacts = path("left")});
        EXPECT_FALSE(result);
        std::string expected = tapline({"run", "--artifacts", "left"}).out;
        // Only the path differs, since the two have different working folders.
        if (const std::size_t at = expected.find(" left/"); at != std::string::npos) {
            expected.replace(at + 1, 4, path("left"));
        }
        EXPECT_EQ(printed(result) + "\n0 passed, 1 failed\n", expected);
    }
}

TEST_F(Library, OwnUnitTakesANodesPlaceInALoadedScenario) {
    scenario("duration: 50ms\nnodes: {hiss: {type: noise}, fx: {type: gain, gain: 0.5}}\nconnect: hiss -> fx "
             "-> output");
    const Scenario loaded = Scenario::load(path("scenarios/a.yaml"));
    ASSERT_EQ(update(loaded).status, Status::created);
    EXPECT_TRUE(run(Scenario(loaded).node<Scaler>("fx")));

    const Result louder = run(Scenario(loaded).node<Scaler>("fx", {{"by", 1}}));
    EXPECT_EQ(louder.failures.at(0).diagnosis.at(0).kind, "gain");
    EXPECT_THAT(louder.blame.nodes, testing::Contains("fx"));
    EXPECT_TRUE(run(loaded)) << "a copy was changed, and not the original";

    // The file's one connection has no dash, and stays.
    const Scenario doubled = Scenario(loaded).node("sum", "mixer").connect("fx -> sum").tap("sum");
    EXPECT_EQ(render(doubled).audio("sum").channels.at(0), render(loaded).audio().channels.at(0));
}

TEST_F(Library, NothingPassesUnchecked) {
    EXPECT_THAT(printed(run(scaled_noise())), HasSubstr("nothing would be checked"));
    EXPECT_FALSE(run(scaled_noise()));
    EXPECT_FALSE(run(Scenario("empty")));
    EXPECT_FALSE(update(scaled_noise()));
    EXPECT_TRUE(check(scaled_noise()));

    Scenario faulty = scaled_noise().expect({{"tap", "output"}, {"silent", false}});
    EXPECT_TRUE(run(faulty));
    for (const Keys& ignored : {Keys{{"matrix", {{"x", 1}}}}, Keys{{"include", "b.yaml"}}, Keys{"duration"},
                                Keys{{"duration", 100}, {"duration", 200}}}) {
        EXPECT_EQ(run(Scenario(faulty).set(ignored)).status, Status::error);
    }
    for (const Options& wrong : {Options{.device = "nowhere"}, Options{.device_input = "x"},
                                 Options{.block_size = 0}, Options{.timeout = std::chrono::seconds{0}}}) {
        EXPECT_EQ(run(faulty, wrong).status, Status::error);
    }
    faulty.set(
        {{"device", {{"backend", "sim"}, {"faults", Keys::list({{{"at", "10ms"}, {"xrun", "1ms"}}})}}}});
    const Result skipped = run(faulty, {.device = "manual"});
    EXPECT_EQ(skipped.status, Status::skipped);
    EXPECT_FALSE(skipped);

    std::filesystem::create_directory(path("none"));
    EXPECT_THAT(thrown_by([&] { Scenario::find({.paths = {path("none")}}); }),
                HasSubstr("no scenario was found"));
}

TEST_F(Library, AnAdditionIsNeverIgnored) {
    scenario("duration: 999\nnodes: {hiss: {type: noise}, fx: {type: gain}}\nconnect: hiss -> fx -> output\n"
             "golden: none\nexpect: [{tap: output, silent: false}]");
    const auto loaded = [&] { return Scenario::load(path("scenarios/a.yaml")); };
    EXPECT_TRUE(run(loaded().node<Scaler>("fx")));
    EXPECT_EQ(run(loaded().node<Scaler>("xf")).status, Status::error);
    EXPECT_EQ(run(loaded().golden(path("g"))).status, Status::error);
    EXPECT_EQ(update(loaded().golden(path("g"))).status, Status::error);
    EXPECT_THAT(printed(run(loaded().node("fx", "gain", "-6dB"))), HasSubstr("these are no keys"));
    EXPECT_THAT(printed(run(loaded().node<Scaler>("fx", {{"isolate", true}}))),
                HasSubstr("build it as a module"));

    // A reference to the end of a chain keeps it alive.
    const Scenario& built = scaled_noise().expect({{"tap", "output"}, {"silent", false}});
    EXPECT_TRUE(run(built));
    EXPECT_EQ(run(Scenario(built).set({{"golden", "somewhere"}})).status, Status::error);
}

TEST_F(Library, AnOwnUnitIsCodeUnderTest) {
    const auto going_wrong = [](const char* by) {
        return scaled_noise().node<Unruly>("fx", {{"by", by}}).expect({{"tap", "output"}, {"silent", false}});
    };
    const Result failed = run(going_wrong("fail"));
    EXPECT_EQ(failed.status, Status::failed);
    EXPECT_EQ(failed.failures.at(0).kind, "unit");
    EXPECT_THAT(printed(run(going_wrong("logic_error"))),
                AllOf(HasSubstr("scenario_test.cpp"), HasSubstr("it threw: not today")));
    EXPECT_EQ(run(going_wrong("int")).status, Status::error);
    EXPECT_FALSE(conform(Subject::of<Unruly>({{"by", "logic_error"}})));

    // An update renders twice, and must write what a new unit gives.
    ASSERT_EQ(update(scaled_noise().golden(path("g"))).status, Status::created);
    const Scenario forgetful = going_wrong("count").golden(path("g"));
    EXPECT_EQ(update(forgetful).status, Status::updated);
    EXPECT_TRUE(run(forgetful));
}

TEST_F(Library, KnownFailuresFromOneLineAreJudgedApart) {
    Scenario known = scaled_noise();
    for (const bool silent : {true, false}) {
        known.expect({{"tap", "output"}, {"silent", silent}, {"known_failure", "why"}});
    }
    EXPECT_EQ(run(known).failures.at(0).kind, "unexpected_pass");
}

TEST_F(Library, AMistakeNamesTheCallThatMadeIt) {
    Scenario wrong = scaled_noise();
    const int line = __LINE__ + 1;
    wrong.node("hiss", "noise", {{"sead", 1}});
    const Result result = check(wrong);
    ASSERT_EQ(result.diagnostics.size(), 1);
    EXPECT_EQ(result.diagnostics[0].file, __FILE__);
    EXPECT_EQ(result.diagnostics[0].line, line);
    EXPECT_THAT(result.diagnostics[0].message, HasSubstr("did you mean 'seed'?"));
    EXPECT_EQ(thrown_by([&] { render(wrong); }), result.diagnostics[0].text());

    const Result unmet = run(scaled_noise().expect({{"tap", "output"}, {"peak", {{"max", "-60dB"}}}}));
    EXPECT_THAT(printed(unmet), HasSubstr("scenario_test.cpp:" + std::to_string(__LINE__ - 1)));
}

TEST_F(Library, WrongCallsSayHowToMendThem) {
    scenario("matrix: {hz: [100, 200]}\nduration: 999\nnodes: {a: {type: sine, frequency: "
             "'${hz}'}}\nconnect: a -> output");
    const std::filesystem::path file = path("scenarios/a.yaml");
    EXPECT_EQ(Scenario::load(file, "hz=200").info().name, "a/hz=200");
    EXPECT_EQ(Scenario::find({.paths = {file}}).size(), 2);
    EXPECT_THAT(thrown_by([&] { Scenario::load(file); }), HasSubstr("name a case, such as 'hz=100'"));
    EXPECT_THAT(thrown_by([&] { Scenario::load(file, "hz=3"); }), HasSubstr("has no case 'hz=3'"));
    EXPECT_THAT(thrown_by([&] { Scenario::load(path("scenarios")); }), HasSubstr("is a folder"));
    for (const char* folder : {"", ".", "..", "/"}) {
        EXPECT_THAT(thrown_by([&] { Scenario("a").golden(folder); }), HasSubstr("a folder of its own"));
    }
    struct Namesake : Scaler {
        using Scaler::Scaler;
    };
    EXPECT_THAT(thrown_by([] { scaled_noise().node<Namesake>("other"); }), HasSubstr("'scaler'"));
}

TEST_F(Library, ThreadsShareAScenario) {
    const Scenario shared = scaled_noise();
    Signal other;
    std::jthread beside([&] { other = render(shared, {.block_size = 61}).audio(); });
    const Signal own = render(shared).audio();
    beside.join();
    EXPECT_TRUE(compare(own, other));
}

} // namespace
} // namespace tapline::test::library
