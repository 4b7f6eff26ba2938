#include "foreign/fixtures.hpp"

#include <fmt/format.h>
#include <pugixml.hpp>

#include <csignal>
#include <deque>
#include <thread>

namespace tapline::test {
namespace {

namespace fs = std::filesystem;

class Faults : public Workspace {
protected:
    using Files = std::map<std::string, std::string>;

    /// Two versions of `a`, which have one tap in common, with another golden inside its folder.
    void SetUp() override {
        write("scenarios/a/inner.yaml", version(9, "x"));
        write("scenarios/a.yaml", version(1, "newer"));
        ASSERT_EQ(tapline({"update"}).status, 0);
        fresh = goldens();
        write("scenarios/a.yaml", version(0, "older"));
        ASSERT_EQ(tapline({"update"}).status, 0);
        stale = goldens();
        write("scenarios/a.yaml", version(1, "newer"));
    }

    static std::string version(int seed, const std::string& tap) {
        return fmt::format("{{tapline: 1, duration: 5000, nodes: {{n: {{type: noise, seed: {}}}}}, "
                           "connect: n -> output, taps: {{output: output, {}: n}}}}",
                           seed, tap);
    }

    /// With the leftovers, unless they are to be passed over.
    Files goldens(bool with_leftovers = true) const {
        Files files;
        for (const fs::directory_entry& entry : fs::recursive_directory_iterator(path("golden"))) {
            const std::string name = entry.path().lexically_relative(path("golden"));
            if (name.starts_with('.') ? with_leftovers : !entry.is_directory()) {
                files[name] = entry.is_regular_file() ? read_bytes(entry) : "";
            }
        }
        return files;
    }

    /// Spoils each call of an update in turn, until there is none left to spoil.
    void spoil_every_call(const std::vector<std::string>& settings, bool can_swap) const {
        int at = 1;
        for (bool was_spoilt = true; was_spoilt; ++at) {
            fs::remove_all(path("golden"));
            std::ranges::for_each(stale,
                                  [&](const auto& file) { write("golden/" + file.first, file.second); });
            std::vector<std::string> environment = settings;
            environment.insert(environment.end(),
                               {"LD_PRELOAD=" + fixture("libsabotage.so"), fmt::format("SABOTAGE_AT={}", at),
                                fmt::format("SABOTAGE_NO_SWAP={:d}", !can_swap)});
            const Outcome outcome = tapline({"update", "-j1", "scenarios/a.yaml"}, environment);
            was_spoilt = outcome.status != 0;
            const Files left = goldens(false);
            EXPECT_TRUE(left == fresh ||
                        (was_spoilt && (left == stale || (!can_swap && !left.contains("a/golden.yaml")))))
                << at;
            const int status = tapline({"run"}).status;
            EXPECT_TRUE(goldens() == (status == 0 ? fresh : stale)) << at;
        }
        EXPECT_GT(at, 8);
    }

    Files stale;
    Files fresh;
};

TEST_F(Faults, KilledAtAnyMomentAGoldenIsOldOrNewAndTheNextRunTidiesUp) {
    spoil_every_call({}, true);
    spoil_every_call({}, false);
}

TEST_F(Faults, SoItIsWhenTheDiskFillsOrTurnsReadOnly) {
    spoil_every_call({fmt::format("SABOTAGE_ERROR={}", ENOSPC)}, true);
    spoil_every_call({fmt::format("SABOTAGE_ERROR={}", EROFS)}, false);
}

TEST_F(Faults, AReadOnlyFolderIsAnErrorForUpdateAndNoneForRun) {
    const auto without_rights = [&](const char* command) {
        std::vector<std::string> words{TAPLINE_PROGRAM, command};
        if (::geteuid() == 0) {
            words.insert(words.begin(), {"setpriv", "--bounding-set=-dac_override"});
        }
        return execute(words);
    };
    execute({"chmod", "-R", "a-w", "."});
    const Outcome updated = without_rights("update");
    const Outcome run = without_rights("run");
    execute({"chmod", "-R", "u+w", "."});
    EXPECT_EQ(updated.status, 2);
    EXPECT_THAT(updated.err, HasSubstr("Permission denied"));
    EXPECT_EQ(run.status, 1);
    EXPECT_THAT(run.out, HasSubstr("1 passed, 1 failed"));
    EXPECT_TRUE(goldens() == stale);
}

TEST_F(Faults, RacingUpdatesLeaveOneWholeGolden) {
    write("other/scenarios/a.yaml", version(0, "older"));
    for (int round = 0; round < 10; ++round) {
        fs::remove_all(path(round % 2 == 0 ? "golden" : "nothing"));
        std::deque<Process> racers;
        for (const char* folder : {"scenarios", "other/scenarios", "scenarios", "other/scenarios"}) {
            racers.emplace_back(
                path(""), std::vector<std::string>{TAPLINE_PROGRAM, "update", folder, "--golden", "golden"});
        }
        for (Process& racer : racers) {
            const Outcome outcome = racer.wait();
            EXPECT_EQ(outcome.status, 0) << outcome.err;
        }
        EXPECT_TRUE(goldens() == stale || goldens() == fresh);
    }
}

TEST_F(Faults, PruningSparesWhatItCannotProveOrphaned) {
    fs::remove(path("scenarios/a/inner.yaml"));
    EXPECT_EQ(tapline({"update", "--prune", "--shard", "1/2"}).status, 2);
    edit("golden/a/inner/golden.yaml", "tapline: 1", "tapline: 2");
    EXPECT_EQ(tapline({"update", "--prune"}).status, 0);
    EXPECT_TRUE(exists("golden/a/inner/golden.yaml"));

    // A manifest's names lead nowhere but into its own folder.
    write("precious.wav", "mine");
    edit("golden/a/inner/golden.yaml", "tapline: 2", "tapline: 1");
    edit("golden/a/inner/golden.yaml", "  x:", "  ../../../precious:");
    EXPECT_EQ(tapline({"update", "--prune"}, {"TEST_TOTAL_SHARDS=9", "TEST_SHARD_INDEX=3"}).status, 0);
    EXPECT_EQ(read("precious.wav"), "mine");
    EXPECT_EQ(tapline({"run"}).status, 0);
}

TEST_F(Faults, CtrlCEndsTheChildrenAndStillWritesTheReports) {
    ASSERT_EQ(tapline({"update"}).status, 0);
    const std::string start =
        "tapline: 1\ngolden: none\nexpect: [{tap: output, peak: {max: 2}}]\nconnect: n -> c -> output\n";
    write("scenarios/b.yaml",
          "{tapline: 1, duration: 1000000s, nodes: {n: {type: noise}}, connect: n -> output, "
          "taps: {output: {store: hash}}}");
    write("scenarios/c.yaml",
          start + "duration: 1s\nknown_failure: it hangs\nnodes: {n: {type: noise}, c: {type: command, "
                  "argv: [sh, -c, 'echo $$ > new; mv new ../child; exec sleep 500', '{out}']}}\n");
    write("scenarios/d.yaml", version(0, "x"));
    Process run(path(""),
                {TAPLINE_PROGRAM, "run", "-j2", "--json", "r.json", "--junit", "r.xml", "--html", "r"});
    while (!exists("child") && run.is_running()) {
        std::this_thread::sleep_for(std::chrono::milliseconds{10});
    }
    run.send(SIGINT);
    const Outcome outcome = run.wait();
    EXPECT_EQ(outcome.status, 128 + SIGINT);
    EXPECT_THAT(outcome.out, HasSubstr("2 passed, 0 failed, 3 interrupted"));
    EXPECT_EQ(json("r.json")["scenarios"][3]["failures"][0]["kind"], "interrupted");
    pugi::xml_document junit;
    ASSERT_TRUE(junit.load_file(path("r.xml").c_str()));
    EXPECT_EQ(junit.select_nodes("//error").size(), 3);
    EXPECT_TRUE(exists("r/index.html"));
    // A process that has ended has no program, even before it is waited for.
    const fs::path program = fmt::format("/proc/{}/exe", std::stoi(read("child")));
    std::error_code gone;
    EXPECT_TRUE(comes_true([&] { return !fs::exists(program, gone); }));
}

TEST_F(Faults, AnInterruptedRenderLeavesNoHalfOfAFile) {
    scenario("duration: 10000s\nengine: {block_size: 1}\nnodes: {n: {type: noise}}\nconnect: n -> output");
    Process render(path(""), {TAPLINE_PROGRAM, "render", "scenarios/a.yaml", "--out", "out"});
    while (!exists("out/output.wav") && render.is_running()) {
        std::this_thread::sleep_for(std::chrono::milliseconds{5});
    }
    render.send(SIGTERM);
    EXPECT_THAT(render.wait().err, HasSubstr("interrupted"));
    EXPECT_TRUE(fs::is_empty(path("out")));
}

} // namespace
} // namespace tapline::test
