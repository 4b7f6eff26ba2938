#include "foreign/fixtures.hpp"

namespace tapline::test {
namespace {

class Suspects : public Workspace {
protected:
    void SetUp() override {
        write_wav(path("scenarios/in.wav"), {random_signal(4000)});
        scenario(R"(duration: 4000
nodes:
  file: {type: file, path: in.wav}
  hum: {type: sine, frequency: 50}
  first: {type: gain, gain: 0.5}
  mix: {type: mixer}
  last: {type: gain, gain: 0.25}
connect: [file -> first -> mix -> last -> output, hum -> mix]
events: [{at: 100, set: last.gain, to: 0.125}]
)");
        ASSERT_EQ(tapline({"update"}).status, 0);
    }

    Json blame() const {
        EXPECT_EQ(tapline({"run", "--json", "r.json"}).status, 1);
        return json("r.json")["scenarios"][0]["blame"];
    }

    /// The suspects after an edit of the scenario, which is then undone.
    Json after(const std::string& from, const std::string& to) const {
        const std::string before = read("scenarios/a.yaml");
        edit("scenarios/a.yaml", from, to);
        const Json nodes = blame()["nodes"];
        write("scenarios/a.yaml", before);
        return nodes;
    }

    /// Puts the vocoder before `first`, and records its plain build.
    void record_with_module(const std::string& more) const {
        edit("scenarios/a.yaml", "nodes:",
             more + "\nmodules: [" + fixture("plain/libvocoder.so") + "]\nnodes:\n  dut: {type: vocoder}");
        edit("scenarios/a.yaml", "file -> first", "file -> dut -> first");
        ASSERT_EQ(tapline({"update"}).status, 0);
    }

    std::string manifest = "golden/a/golden.yaml";
    std::string hashes = "golden/a/golden.nodes";
};

TEST_F(Suspects, AreTheNodesWhoseSettingsEventsConnectionsOrFilesChanged) {
    EXPECT_EQ(after("gain: 0.5", "gain: 0.6"), Json({"first"}));
    EXPECT_EQ(after("at: 100", "at: 101"), Json({"last"}));
    EXPECT_EQ(after(", hum -> mix", ""), Json({"mix"}));
    EXPECT_EQ(after("hum -> mix", "hum -> mix, hum -> output"), Json({"output"}));
    EXPECT_EQ(after("events: [", "events: [{at: 50, disconnect: hum -> mix}, "), Json({"mix"}));
    write_wav(path("scenarios/in.wav"), {random_signal(4000, 2)});
    EXPECT_EQ(blame()["nodes"], Json({"file"}));
}

TEST_F(Suspects, AreNoMoreForAnotherLength) {
    edit("scenarios/a.yaml", "duration: 4000", "duration: 4001");
    EXPECT_EQ(after("gain: 0.5", "gain: 0.6"), Json({"first"}));
}

TEST_F(Suspects, ForeignCodeIsAlwaysOne) {
    record_with_module("");
    EXPECT_EQ(after("plain/libvocoder", "fast/libvocoder"), Json({"dut"}));
    EXPECT_EQ(after("gain: 0.25", "gain: 0.3"), Json({"dut", "last"}));
    edit("scenarios/a.yaml", "gain: 0.25", "gain: 0.3");
    EXPECT_THAT(blame()["message"].get<std::string>(),
                HasSubstr("; the scenario has changed for node 'last'"));
}

TEST_F(Suspects, ATapThatPassesOnlyWithinItsToleranceClearsNobody) {
    record_with_module("taps: {output: , first: {tolerance: {snr: 6dB}}}");
    EXPECT_EQ(after("plain/libvocoder", "fast/libvocoder"), Json({"dut"}));
    EXPECT_EQ(after("gain: 0.25", "gain: 0.3"), Json({"last"}));
}

TEST_F(Suspects, AGoldenWithoutHashesOfNodesStaysAndFallsBackOnTheScenariosHash) {
    std::filesystem::remove(path(hashes));
    const std::string old = read(manifest);
    EXPECT_EQ(tapline({"run"}).out, "PASS  a\n1 passed, 0 failed\n");
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 unchanged"));
    EXPECT_EQ(read(manifest), old);
    EXPECT_FALSE(exists(hashes));
    EXPECT_EQ(after("gain: 0.5", "gain: 0.6").size(), 5);
    write_wav(path("scenarios/in.wav"), {random_signal(4000, 2)});
    EXPECT_EQ(blame()["nodes"], Json({"file"}));
}

TEST_F(Suspects, HashesThatAreDamagedAreIgnored) {
    const std::string whole = read(hashes);
    const std::size_t hum = whole.find("  \"hum\"");
    for (const std::string& damaged :
         {std::string{}, std::string{"\xff[{"}, std::string{"- a list"}, "<<<<<<< HEAD\n" + whole,
          whole.substr(0, hum), std::string{whole}.replace(hum + 10, 4, "0000")}) {
        write(hashes, damaged);
        EXPECT_EQ(tapline({"run"}).out, "PASS  a\n1 passed, 0 failed\n");
        EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 unchanged"));
        EXPECT_EQ(read(hashes), damaged);
        EXPECT_EQ(after("gain: 0.5", "gain: 0.6").size(), 5) << damaged;
    }
}

TEST_F(Suspects, HashesOfAnotherVersionOfTheScenarioAreIgnored) {
    const std::string stale = read(hashes);
    edit("scenarios/a.yaml", "gain: 0.5", "gain: 0.6");
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(after("gain: 0.25", "gain: 0.3"), Json({"last"}));
    write(hashes, stale);
    EXPECT_EQ(after("gain: 0.25", "gain: 0.3").size(), 5);
}

TEST_F(Suspects, HashesAreNotWrittenInTheManifestButAreReadFromIt) {
    EXPECT_THAT(read(manifest), testing::Not(HasSubstr("node_hashes")));
    const std::string text = read(hashes);
    const std::size_t first = text.find("\n  ");
    edit(manifest, "\ntaps:", "\nnode_hashes:" + text.substr(first, text.find("check:") - first) + "taps:");
    std::filesystem::remove(path(hashes));
    EXPECT_EQ(tapline({"run"}).status, 0);
    EXPECT_EQ(after("gain: 0.5", "gain: 0.6"), Json({"first"}));
}

TEST_F(Suspects, HashesComeWithAGoldenFromArtifactsAndGoWhenItIsPruned) {
    edit("scenarios/a.yaml", "gain: 0.5", "gain: 0.6");
    ASSERT_EQ(tapline({"run", "--artifacts", "kept"}).status, 1);
    ASSERT_EQ(tapline({"update", "--from", "kept"}).status, 0);
    ASSERT_EQ(tapline({"update", "--golden", "rendered"}).status, 0);
    EXPECT_EQ(read(hashes), read("rendered/a/golden.nodes"));
    std::filesystem::rename(path("scenarios/a.yaml"), path("scenarios/b.yaml"));
    ASSERT_EQ(tapline({"update", "--prune"}).status, 0);
    EXPECT_FALSE(exists("golden/a"));
}

TEST_F(Suspects, AllAreNamedIfNoneHasChanged) {
    edit("scenarios/a.yaml", "nodes:", "store: hash\nnodes:");
    ASSERT_EQ(tapline({"update"}).status, 0);
    edit(manifest, "    hash: \"", "    hash: \"0");
    EXPECT_EQ(blame()["nodes"].size(), 5);
}

} // namespace
} // namespace tapline::test
