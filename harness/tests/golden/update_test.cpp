#include "workspace.hpp"

#include <sys/stat.h>

namespace tapline::test {
namespace {

namespace fs = std::filesystem;

class Update : public Workspace {
protected:
    void noise(const std::string& file, int seed = 0, const std::string& more = "") const {
        write(file, "tapline: 1\nduration: 5000\nnodes: {n: {type: noise, seed: " + std::to_string(seed) +
                        "}}\nconnect: [n -> output]\n" + more);
    }

    /// Every file below the goldens, with what would show that it had been written again.
    std::map<std::string, std::tuple<std::string, ino_t, fs::file_time_type>> snapshot() const {
        std::map<std::string, std::tuple<std::string, ino_t, fs::file_time_type>> files;
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path("golden"))) {
            struct stat status{};
            ::stat(entry.path().c_str(), &status);
            files[entry.path()] = {entry.is_directory() ? "" : read_bytes(entry), status.st_ino,
                                   entry.last_write_time()};
        }
        return files;
    }
};

TEST_F(Update, PutsEachGoldenWhereItBelongs) {
    noise("scenarios/deep/er/b.yaml");
    noise("loose/c.YML");
    EXPECT_EQ(tapline({"update", "scenarios/deep", "loose/c.YML"}).status, 0);
    EXPECT_TRUE(exists("golden/deep/er/b/output.wav"));
    EXPECT_TRUE(exists("loose/golden/c/golden.yaml"));
    EXPECT_EQ(tapline({"run", "."}).out, "PASS  deep/er/b\nPASS  loose/c\n2 passed, 0 failed\n");
    EXPECT_EQ(tapline({"update", "--golden", "elsewhere"}).status, 0);
    EXPECT_EQ(read("elsewhere/deep/er/b/golden.yaml"), read("golden/deep/er/b/golden.yaml"));
    EXPECT_EQ(read("elsewhere/deep/er/b/output.wav"), read("golden/deep/er/b/output.wav"));
}

TEST_F(Update, LeavesAnUnchangedGoldenUntouchedAndADryRunWritesNothing) {
    noise("scenarios/a.yaml");
    EXPECT_THAT(tapline({"update", "--dry-run"}).out, HasSubstr("would create a"));
    EXPECT_FALSE(exists("golden"));
    tapline({"update"});
    const auto before = snapshot();
    EXPECT_THAT(tapline({"update", "--block-size", "random"}).out, HasSubstr("unchanged a"));
    noise("scenarios/a.yaml", 1);
    EXPECT_THAT(tapline({"update", "--dry-run"}).out,
                AllOf(HasSubstr("would update a"), HasSubstr("at frame 0")));
    EXPECT_EQ(snapshot(), before);
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 updated"));
    EXPECT_EQ(tapline({"run"}).status, 0);
}

TEST_F(Update, ReplacesAGoldensOwnFilesAndKeepsAllElseInItsFolder) {
    noise("scenarios/a.yaml");
    noise("scenarios/a/b.yaml");
    tapline({"update"});
    write("golden/a/notes.txt", "mine");
    noise("scenarios/a.yaml", 1, "taps: {other: n}");
    EXPECT_EQ(tapline({"update", "scenarios/a.yaml"}).status, 0);
    EXPECT_FALSE(exists("golden/a/output.wav"));
    EXPECT_EQ(read("golden/a/notes.txt"), "mine");
    EXPECT_EQ(tapline({"run"}).status, 0);
    EXPECT_EQ(std::distance(fs::directory_iterator(path("golden")), {}), 1);
}

TEST_F(Update, AWriteThatFailsOrIsKilledLeavesTheOldGoldenWhole) {
    noise("scenarios/a.yaml");
    tapline({"update"});
    const auto before = snapshot();
    noise("scenarios/a.yaml", 1);
    const Outcome refused =
        execute({"sh", "-c", R"(trap '' XFSZ; ulimit -f 8; exec "$0" update)", TAPLINE_PROGRAM});
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, HasSubstr("cannot write"));
    EXPECT_EQ(snapshot(), before);

    EXPECT_GT(execute({"sh", "-c", R"(ulimit -c 0; ulimit -f 8; exec "$0" update)", TAPLINE_PROGRAM}).status,
              128);
    noise("scenarios/a.yaml");
    EXPECT_EQ(tapline({"run"}).status, 0);
}

TEST_F(Update, PrunesOnlyGoldensWhoseScenarioIsGone) {
    for (const char* file : {"scenarios/a.yaml", "scenarios/a/b.yaml", "scenarios/x/c.yaml",
                             "scenarios/x/d.yaml", "beside.yaml"}) {
        noise(file);
    }
    tapline({"update", "."});
    fs::remove(path("scenarios/a.yaml"));
    fs::remove(path("scenarios/x/c.yaml"));
    const auto before = snapshot();
    EXPECT_THAT(tapline({"update", "--prune", "--dry-run"}).out, HasSubstr("would prune  golden/x/c"));
    EXPECT_EQ(tapline({"update", "--prune", "--filter", "d"}).status, 2);
    EXPECT_EQ(tapline({"update", "--prune", "scenarios/x/d.yaml", "scenarios/a"}).status, 0);
    write("scenarios/broken.yaml", "tapline: 1");
    EXPECT_THAT(tapline({"update", "--prune"}).err, HasSubstr("nothing was pruned"));
    EXPECT_EQ(snapshot(), before);

    fs::remove(path("scenarios/broken.yaml"));
    EXPECT_EQ(tapline({"update", "--prune"}).status, 0);
    EXPECT_FALSE(exists("golden/x/c"));
    EXPECT_FALSE(exists("golden/a/golden.yaml"));
    EXPECT_THAT(tapline({"run", "."}).out, HasSubstr("3 passed, 0 failed"));
}

TEST_F(Update, TwoScenariosNeverShareAGolden) {
    noise("scenarios/a.yaml");
    noise("scenarios/A.yml");
    const Outcome outcome = tapline({"update"});
    EXPECT_EQ(outcome.status, 2);
    EXPECT_THAT(outcome.err, HasSubstr("would share the golden"));
    noise("scenarios/a.yml");
    EXPECT_EQ(tapline({"update", "scenarios/a.yml"}).status, 2);
}

TEST_F(Update, AnyNameSurvivesTheManifest) {
    noise("scenarios/golden.yaml", 0, "taps: {\"null\": n, \"\u00e4 \\\"#: \u97f3\": output}");
    EXPECT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(tapline({"run"}).out, "PASS  golden\n1 passed, 0 failed\n");
}

} // namespace
} // namespace tapline::test
