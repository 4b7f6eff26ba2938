#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

using Authoring = Workspace;

TEST_F(Authoring, AMatrixMakesACaseWithItsOwnGoldenForEachCombination) {
    scenario(R"(matrix: {rate: [44100, 48000], kind: [sine, saw]}
engine: {sample_rate: ${rate}}
duration: 10ms
nodes: {a: {type: ${kind}, frequency: 440}}
connect: [a -> output])");
    EXPECT_EQ(
        tapline({"run", "--list"}).out,
        "a/rate=44100,kind=sine\na/rate=44100,kind=saw\na/rate=48000,kind=sine\na/rate=48000,kind=saw\n");
    EXPECT_EQ(tapline({"run", "--list", "--filter", "a"}).out, tapline({"run", "--list"}).out);
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(read_audio(path("golden/a/rate=44100,kind=saw/output.wav")).front().size(), 441U);
    EXPECT_THAT(tapline({"run", "--filter", "*48000*"}).out, HasSubstr("2 passed"));
    EXPECT_EQ(tapline({"render", "scenarios/a.yaml", "-o", "out"}).status, 0);
    EXPECT_EQ(read("out/rate=48000,kind=sine/output.wav"), read("golden/a/rate=48000,kind=sine/output.wav"));

    // The goldens of the folder `a` lie beside the cases of `a.yaml`, so pruning the folder must spare those.
    write("scenarios/a/inner.yaml",
          "{tapline: 1, duration: 1s, nodes: {a: {type: noise}}, connect: [a -> output]}");
    EXPECT_THAT(tapline({"update", "scenarios/a", "--prune"}).out, Not(HasSubstr("pruned")));
    edit("scenarios/a.yaml", "44100, ", "");
    EXPECT_EQ(tapline({"update", "--prune"}).status, 0);
    EXPECT_FALSE(exists("golden/a/rate=44100,kind=saw"));
    EXPECT_TRUE(exists("golden/a/rate=48000,kind=saw"));

    const std::string rest =
        "\nduration: 1s\nnodes: {a: {type: noise, seed: '${x}'}}\nconnect: [a -> output]";
    EXPECT_THAT(complaints("matrix: {x: [1], y: [1, 2]}" + rest), HasSubstr("nothing uses 'y'"));
    EXPECT_THAT(complaints("matrix: {x: []}" + rest), HasSubstr("give 'x' some values"));
    EXPECT_THAT(complaints("matrix: {x: [a/b, 'A:b']}" + rest), HasSubstr("no folder of its own"));
}

TEST_F(Authoring, IncludesMergeUnderTheScenarioAndKeepTheirOwnPathsAndPlaces) {
    write_wav(path("scenarios/parts/one.wav"), {{1, 1}});
    write("scenarios/parts/_source.yaml", "tags: [shared]\nnodes:\n  a: {type: file, path: one.wav}\n  g: "
                                          "{type: gain, gain: 0.5}\nconnect: [a -> g]\n");
    rendered("include: [parts/_source.yaml]\ntags: [slow]\nnodes: {g: {gain: 0.25}}\nconnect: [g -> output]");
    EXPECT_THAT(read_audio(path("out/output.wav")), ElementsAre(ElementsAre(0.25, 0.25)));

    write("scenarios/b.yaml", "tapline: 1\ninclude: parts/_source.yaml\nconnect: [g -> output]");
    EXPECT_EQ(tapline({"run", "--list", "--tag", "shared"}).out, "a\nb\n");
    EXPECT_EQ(tapline({"run", "--list", "--skip-tag", "slow"}).out, "b\n");
    EXPECT_EQ(tapline({"run", "--tag", "slwo"}).status, 2);

    edit("scenarios/parts/_source.yaml", "a -> g", "a -> gg");
    EXPECT_THAT(tapline({"check"}).err,
                HasSubstr("scenarios/parts/_source.yaml:5:16: error: there is no node 'gg'"));
    edit("scenarios/parts/_source.yaml", "tags", "include: ../a.yaml\ntags");
    EXPECT_THAT(tapline({"check"}).err, HasSubstr("includes itself"));
    EXPECT_THAT(complaints("include: gone.yaml"), HasSubstr("a.yaml:2:10: error: there is no file"));
}

TEST_F(Authoring, TheSchemaTakesEveryScenarioAndRefusesAMisspeltKey) {
    write("schema.json", tapline({"schema"}).out);
    write("validate.py", R"(import json, jsonschema, pathlib, sys, yaml
schema = json.load(open("schema.json"))
jsonschema.Draft7Validator.check_schema(schema)
files = sorted(pathlib.Path(sys.argv[1]).rglob("*.yaml"))
for file in files:
    for error in jsonschema.Draft7Validator(schema).iter_errors(yaml.safe_load(file.read_text())):
        print(file.name, error.message)
print(len(files), "files")
)");
    const Outcome suite = execute({"/usr/bin/python3", "validate.py", in_project("scenarios")});
    EXPECT_THAT(suite.out, testing::MatchesRegex("[0-9][0-9]+ files\n")) << suite.err;
    // These are forms that only YAML has, or that mix several keys. `Schema` tests each key by itself.
    const std::string graph = "duration: 1s\nconnect: [a -> output]\nnodes: {a: {type: noise}, 1: {type: "
                              "Biquad, mode: HighPass, frequency: 9}}\n";
    for (const char* more :
         {"device: {backend: jack, name: system, input: system, freewheel: true, period: 64}",
          "device: {backend: sim, period: {min: 9, max: 99}, bounds: , faults: , capture: {fragments: 2, "
          "stalls: [{at: 1, for: 9}]}}",
          "engine:\nevents:\nexpect:\nlog:\ntags:\nmodules:\ntransport:\ndevice:\nbudget:\nprocessing_taps:"
          "\ninclude:\nmatrix:",
          "tolerance: Exact\nlog: [Beats]\nengine: {layout: Stereo}\ntaps: {one: 1, a: {store: HASH}}",
          "matrix: {key: [channels]}\nengine: {'${key}': 2}"}) {
        EXPECT_THAT(complaints(graph + more), Not(HasSubstr("error")));
        edit("scenarios/a.yaml", "tapline: 1", "tapline: '1'");
        EXPECT_EQ(execute({"/usr/bin/python3", "validate.py", "scenarios"}).out, "1 files\n");
    }
    scenario("nodes: {a: {type: biquad, frequncy: 1, mode: loupass}}\nconect: []");
    EXPECT_THAT(execute({"/usr/bin/python3", "validate.py", "scenarios"}).out,
                AllOf(HasSubstr("'frequncy'"), HasSubstr("'loupass'"), HasSubstr("'conect'")));
}

TEST_F(Authoring, AGraphIsDrawnWithItsNamesAsText) {
    scenario(R"(duration: 1s
nodes: {'a"<b>\N': {type: noise}, mix: {type: mixer}}
connect: ['a"<b>\N -> mix.0 -> output'])");
    write("a.dot", tapline({"graph", "scenarios/a.yaml"}).out);
    EXPECT_THAT(
        execute({"dot", "-Tsvg", "a.dot"}).out,
        AllOf(HasSubstr(R"(>a&quot;&lt;b&gt;\N<)"), HasSubstr(">tap output<"), HasSubstr("n0&#45;&gt;n1")));
    EXPECT_THAT(tapline({"graph", "scenarios/a.yaml", "--format", "mermaid"}).out,
                AllOf(HasSubstr("n0(\"a#34;#60;b#62;#92;N<br>(noise)\")"), HasSubstr("n0 -->|\"0\"| n1")));
}

TEST_F(Authoring, BashCompletesCommandsAndOptions) {
    write("tapline.bash", tapline({"completion", "bash"}).out);
    const auto completions = [&](const std::string& words) {
        return execute({"bash", "-c",
                        "source tapline.bash; COMP_WORDS=(" + words +
                            "); COMP_CWORD=$((${#COMP_WORDS[@]} - 1)); _tapline; echo ${COMPREPLY[@]}"})
            .out;
    };
    EXPECT_EQ(completions("tapline c"), "check completion conform\n");
    EXPECT_EQ(completions("tapline update x --re"), "--review\n");
}

TEST_F(Authoring, OnGitHubActionsFailuresAreAnnotatedAndSummarised) {
    write("scenarios/a,b|<c>.yaml", "tapline: 1\nduration: 1s\nnodes: {a: {type: noise}}\nconnect: [a -> "
                                    "output]\ngolden: none\nexpect:\n  - {tap: output, silent: true}");
    write("summary.md", "earlier\n");
    const Outcome outcome =
        tapline({"run"}, {"GITHUB_ACTIONS=true", "GITHUB_WORKSPACE=", "GITHUB_STEP_SUMMARY=summary.md"});
    EXPECT_THAT(outcome.out,
                HasSubstr("\n::error file=scenarios/a%2Cb|<c>.yaml,line=7,col=1,title=a%2Cb|<c>::tap "
                          "'output': it should be silent"));
    EXPECT_THAT(read("summary.md"), AllOf(HasSubstr("earlier\n### Tapline: 0 passed, 1 failed"),
                                          HasSubstr("| a,b&#124;&#60;c&#62; | tap 'output'")));
}

TEST_F(Authoring, WatchingRunsAScenarioAgainWhenItsInputChanges) {
    write_wav(path("scenarios/in.wav"), {{0.5}});
    scenario("nodes: {a: {type: file, path: in.wav}}\nconnect: [a -> output]");
    ASSERT_EQ(tapline({"update"}).status, 0);
    const Process watching(path(""), {"sh", "-c", R"(exec "$0" run --watch > said)", TAPLINE_PROGRAM});
    const auto says = [&](const std::string& words) {
        return comes_true([&] { return exists("said") && read("said").find(words) != std::string::npos; });
    };
    ASSERT_TRUE(says("1 passed, 0 failed\nwatching"));
    write_wav(path("new.wav"), {{0.5, 0.5}});
    std::filesystem::rename(path("new.wav"), path("scenarios/in.wav"));
    EXPECT_TRUE(says("0 passed, 1 failed\nwatching"));
    write("scenarios/b.yaml", "nonsense");
    EXPECT_TRUE(says("0 passed, 1 failed, 1 error"));
}

TEST_F(Authoring, InitKeepsWhatIsThere) {
    write("suite/.github/workflows/tapline.yml", "mine");
    ASSERT_EQ(tapline({"init", "suite"}).status, 0);
    EXPECT_EQ(read("suite/.github/workflows/tapline.yml"), "mine");
    EXPECT_EQ(tapline({"run", "suite/scenarios"}).status, 0);
}

} // namespace
} // namespace tapline::test
