#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

class Regenerating : public Workspace {
protected:
    void SetUp() override {
        scenario(R"(duration: 1s
nodes:
  hiss: {type: noise, amplitude: 0.5}
  first: {type: gain, gain: 1}
  second: {type: gain, gain: 1}
  third: {type: delay, time: 0}
  aside: {type: gain, gain: 1}
connect: [hiss -> first -> second -> third -> output, hiss -> aside]
events:
  - {at: 10000, set: second.gain, to: 1}
  - {at: 10000, set: aside.gain, to: 0.5}
  - {at: 30000, set: second.gain, to: 1}
taps: {output: , middle: third, early: first, aside: {store: hash}})");
        ASSERT_EQ(tapline({"update"}).status, 0);
    }

    Outcome review(const std::string& answers) const {
        return execute({"sh", "-c", R"(printf "$1" | "$0" update --review)", TAPLINE_PROGRAM, answers});
    }
};

TEST_F(Regenerating, AFailureNamesTheFirstTapItsNodesAndTheEventBefore) {
    edit("scenarios/a.yaml", "to: 1}", "to: 0}");
    const Outcome outcome = tapline({"run", "--json", "r.json"});
    const Json result = json("r.json")["scenarios"][0];
    EXPECT_EQ(result["blame"]["tap"], "middle");
    EXPECT_EQ(result["blame"]["nodes"], Json({"second"}));
    EXPECT_EQ(result["blame"]["matching_taps"], Json({"early"}));
    EXPECT_EQ(result["blame"]["event"], "`set second.gain` at frame 10000 (line 11)");
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("tap 'middle': a dropout of 20000 frames at frame 10000"),
                                   HasSubstr("starts in node 'second', before")));

    Signal golden = read_audio(path("golden/a/middle.wav")).front();
    const Signal actual = read_audio(path("tapline-failures/a/middle.actual.wav")).front();
    std::ranges::transform(actual, golden, golden.begin(), std::minus{});
    EXPECT_EQ(read_audio(path("tapline-failures/a/middle.difference.wav")).front(), golden);

    EXPECT_EQ(tapline({"diff", "golden/a/middle.wav", "tapline-failures/a/middle.actual.wav", "--json",
                       "d.json", "--html", "d"})
                  .status,
              1);
    EXPECT_EQ(json("d.json")["equal"], false);
    EXPECT_EQ(json("d.json")["diagnosis"], result["failures"][0]["diagnosis"]);
    EXPECT_EQ(json("d.json")["diagnosis"][0]["frames"].dump(), "20000");
    EXPECT_TRUE(exists("d/data/0.js"));
    EXPECT_EQ(tapline({"diff", "golden/a/middle.wav", "golden/a/early.wav", "--json", "d.json"}).status, 0);
    EXPECT_EQ(json("d.json")["diagnosis"], Json::array());
    EXPECT_EQ(tapline({"diff", "golden/a/middle.wav", "gone.wav"}).status, 2);
}

TEST_F(Regenerating, AConvertersLatencyIsNamedAsAShift) {
    scenario(R"(duration: 1s
nodes:
  hiss: {type: noise, sample_rate: 48000}
  soft: {type: biquad, frequency: 4000}
  down: {type: converter, sample_rate: 44100, prime: normal}
  up: {type: converter, sample_rate: 48000}
connect: [hiss -> soft -> down -> up -> output])");
    const Json priming = rendered(read("scenarios/a.yaml").substr(11))["nodes"]["down"]["priming"];
    ASSERT_EQ(tapline({"update"}).status, 0);
    edit("scenarios/a.yaml", "normal", "none");
    const Json causes = failures().at(0).at("diagnosis");
    ASSERT_EQ(causes.size(), 1U) << causes;
    EXPECT_EQ(causes[0].at("frames"), priming.at("trailing_frames"));
}

TEST_F(Regenerating, ArtifactsGiveTheGoldenThatARenderWould) {
    edit("scenarios/a.yaml", "time: 0", "time: 3");
    ASSERT_EQ(tapline({"run", "--artifacts", "ci"}).status, 1);
    ASSERT_EQ(tapline({"update", "--golden", "rendered"}).status, 0);

    const std::string kept = read("ci/a/middle.actual.wav");
    write("ci/a/middle.actual.wav", read("golden/a/middle.wav"));
    EXPECT_THAT(tapline({"update", "--from", "ci"}).err, HasSubstr("have other audio for tap 'middle'"));
    write("ci/a/middle.actual.wav", kept);
    edit("scenarios/a.yaml", "time: 3", "time: 4");
    EXPECT_THAT(tapline({"update", "--from", "ci"}).err, HasSubstr("another version of the scenario"));
    edit("scenarios/a.yaml", "time: 4", "time: 3");

    EXPECT_THAT(tapline({"update", "--from", "ci"}).out, HasSubstr("tap 'middle': 3 frames late"));
    EXPECT_EQ(execute({"diff", "-r", "golden", "rendered"}).status, 0);
    EXPECT_THAT(tapline({"update", "--from", "ci"}).out, HasSubstr("1 unchanged"));
    // A pass takes away what an earlier failure left.
    EXPECT_EQ(tapline({"run", "--artifacts", "ci"}).status, 0);
    EXPECT_EQ(tapline({"update", "--from", "ci"}).status, 2);
}

TEST_F(Regenerating, AReviewWritesOnlyWhatIsAccepted) {
    write("scenarios/b.yaml", read("scenarios/a.yaml"));
    ASSERT_EQ(tapline({"update"}).status, 0);
    for (const char* file : {"scenarios/a.yaml", "scenarios/b.yaml"}) {
        edit(file, "gain: 1}", "gain: -1}");
    }
    const std::string before = read("golden/a/golden.yaml");
    EXPECT_EQ(review("").status, 1);
    EXPECT_THAT(review(R"(what\nn\ny\n)").out, HasSubstr("tap 'early': inverted"));
    EXPECT_EQ(read("golden/a/golden.yaml"), before);
    EXPECT_NE(read("golden/b/golden.yaml"), before);
    EXPECT_EQ(review("a").status, 0);
    EXPECT_EQ(tapline({"run"}).status, 0);
}

TEST_F(Regenerating, UpdateWarnsOfASilentOrAClippedGolden) {
    write_wav(path("scenarios/flat.wav"), {{0, 0.7F, 1, 1, 1, 0.7F}});
    for (const auto& [node, words] : std::map<std::string, std::string>{
             {"constant, value: 0", "is silent"},
             {"sine, frequency: 100, amplitude: 2", "would be clipped: it peaks at +6.0 dB"},
             {"file, path: flat.wav", "is clipped"},
             {"sine, frequency: 100", ""}}) {
        scenario("duration: 1s\nnodes: {a: {type: " + node + "}}\nconnect: [a -> output]");
        const std::string said = tapline({"update"}).out;
        EXPECT_EQ(said.find("warning: tap 'output' " + words) != std::string::npos, !words.empty()) << said;
    }
}

TEST_F(Regenerating, MutationListsWhatAToleranceOrAnExpectationLetsThrough) {
    const auto survivors = [&](const std::string& more) {
        scenario("duration: 1s\nnodes: {a: {type: sine, frequency: 10, amplitude: 0.5}}\nconnect: [a -> "
                 "output]\n" +
                 more);
        EXPECT_EQ(tapline({"update"}).status, 0);
        const Outcome outcome = tapline({"run", "--mutate"});
        const std::size_t start = outcome.out.find("it would pass with ");
        EXPECT_EQ(outcome.status, start == std::string::npos ? 0 : 1);
        return start == std::string::npos
                   ? ""
                   : outcome.out.substr(start + 19, outcome.out.find(';', start) - start - 19);
    };
    EXPECT_EQ(survivors(""), "");
    // A frame moves it by up to -63.7 dB, and 0.1 dB by -44.7 dB.
    EXPECT_EQ(survivors("tolerance: {max_error: -65dB}"), "");
    EXPECT_EQ(survivors("tolerance: {max_error: -60dB}"), "a shift of one frame");
    EXPECT_EQ(
        survivors(
            "tolerance: {max_error: -60dB}\nexpect: [{tap: output, silent: true, known_failure: it hums}]"),
        "a shift of one frame");
    EXPECT_EQ(survivors("tolerance: {max_error: -40dB}"), "a shift of one frame, with a gain of 0.1 dB");
    EXPECT_EQ(survivors("golden: none\nexpect: [{tap: output, peak: {max: 0.5}, clicks: none}]"),
              "a shift of one frame, with a flipped polarity");
}

} // namespace
} // namespace tapline::test
