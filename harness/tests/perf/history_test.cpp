#include "history/provenance.hpp"
#include "perf/synthetic.hpp"
#include "workspace.hpp"

#include <nlohmann/json.hpp>

#include <deque>

namespace tapline::test {

using namespace harness;

namespace {

std::map<std::string, double> times_in(const std::string& entries) {
    std::map<std::string, double> times;
    for (const auto& [name, timing] : parse_timings(R"({"benchmarks": [)" + entries + "]}").benchmarks) {
        times[name] = timing.time;
    }
    return times;
}

TEST(Timings, EveryFormOfGoogleBenchmarksJsonGivesNanoseconds) {
    using Times = std::map<std::string, double>;
    EXPECT_EQ(times_in(R"({"name": "a", "cpu_time": 2, "real_time": 9, "time_unit": "us"},
                          {"name": "b/real_time", "cpu_time": 2, "real_time": 9, "time_unit": "ms"},
                          {"name": "c", "real_time": 3, "time_unit": "s", "rate": -NaN, "label": "\"NaN"},
                          {"name": "d", "cpu_time": 2, "real_time": 9, "waits": 4, "rate": Infinity})"),
              (Times{{"a", 2e3}, {"b/real_time", 9e6}, {"c", 3e9}, {"d", 9}}));
    EXPECT_EQ(times_in(R"({"name": "a/repeats:3", "cpu_time": 1}, {"name": "a/repeats:3", "cpu_time": 50},
                          {"name": "a/repeats:3", "cpu_time": 2}, {"name": "a/repeats:3_mean", "cpu_time": 18},
                          {"name": "a/repeats:3_stddev", "cpu_time": 9})"),
              (Times{{"a", 2}}));
    EXPECT_EQ(times_in(R"({"name": "a_median", "run_name": "a", "aggregate_name": "median", "cpu_time": 2},
                          {"name": "a_mean", "run_name": "a", "aggregate_name": "mean", "cpu_time": 18},
                          {"name": "b_BigO", "run_name": "b", "aggregate_name": "BigO", "cpu_coefficient": 1},
                          {"name": "c", "error_occurred": true, "cpu_time": 1}, {"name": "d", "skipped": true},
                          {"name": "running_mean", "run_name": "running_mean", "cpu_time": 7})"),
              (Times{{"a", 2}, {"running_mean", 7}}));
}

TEST(Timings, CodeThatWaitsIsTimedByTheWallClockAndItsNodesByTheSameClock) {
    EXPECT_EQ(times_in(R"({"name": "a", "cpu_time": 21.7, "real_time": 6100, "time_unit": "us"})").at("a"),
              6.1e6);
    // One repetition that was held up does not change the clock.
    EXPECT_EQ(
        times_in(
            R"({"name": "a", "cpu_time": 1, "real_time": 90}, {"name": "a", "cpu_time": 2, "real_time": 3},
                          {"name": "a", "cpu_time": 3, "real_time": 4})")
            .at("a"),
        2);
    const auto node_in = [](const std::string& more) {
        return parse_timings(
                   R"({"benchmarks": [{"name": "a", "cpu_time": 100, "real_time": 400, "node_ns:n": 80, )" +
                   more + "}]}")
            .benchmarks.at("a")
            .nodes.at("n");
    };
    EXPECT_EQ(node_in(R"("waits": 0)"), 20);
    EXPECT_EQ(node_in(R"("waits": 0, "nodes_in_cpu_time": 1)"), 80);
    EXPECT_EQ(node_in(R"("waits": 3, "nodes_in_cpu_time": 0)"), 80);
}

TEST(Provenance, ARemoteGivesALinkWithoutItsSecrets) {
    for (const char* remote : {"git@example.org:team/synth.git", "ssh://git@example.org:22/team/synth",
                               "https://me:token@example.org/team/synth.git"}) {
        EXPECT_EQ(commit_url_of_remote(remote), "https://example.org/team/synth/commit/{commit}");
    }
    EXPECT_EQ(commit_url_of_remote("/srv/synth.git") + commit_url_of_remote("file:///srv/synth"), "");
    EXPECT_EQ(in_utc("2026-02-31"), "");
    EXPECT_EQ(in_utc("2026-03-01T01:30:00+02:00"), "2026-02-28T23:30:00Z");
}

class HistoryCommands : public Workspace {
protected:
    void SetUp() override {
        write("one.json",
              R"({"context": {"host_name": "box"}, "benchmarks": [{"name": "a", "cpu_time": 100}]})");
    }

    Outcome history(const std::string& verb, std::vector<std::string> more = {},
                    std::vector<std::string> environment = {}) const {
        more.insert(more.begin(), {"history", verb, "--db", "h.jsonl"});
        // The tests themselves may be running in CI.
        environment.insert(environment.end(), {"GITHUB_HEAD_REF=", "GITHUB_REF_NAME=", "GITHUB_EVENT_PATH=",
                                               "CI_COMMIT_REF_NAME=", "CI_MERGE_REQUEST_IID="});
        return tapline(more, environment);
    }

    std::string git(std::vector<std::string> words) const {
        words.insert(words.begin(), {"git", "-c", "user.name=Test", "-c", "user.email=test@example.org"});
        const Outcome outcome = execute(words);
        EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
        return outcome.out.substr(0, outcome.out.find('\n'));
    }

    /// Makes commits on the branch that is checked out, a day apart, and records a time for each unless that
    /// is 0.
    void commit_at(double time, int count) {
        write("b.json", fmt::format(R"({{"benchmarks": [{{"name": "a", "cpu_time": {}}}]}})", time));
        for (; count > 0; --count, ++days_) {
            execute({"git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit",
                     "--allow-empty", "-m", "x"},
                    {fmt::format("GIT_COMMITTER_DATE={} +0000", 1'700'000'000 + (86'400 * days_))});
            ASSERT_TRUE(time == 0 || history("add", {"b.json", "--commit", "HEAD"}).status == 0);
        }
    }

    std::vector<RecordedRun> recorded() const {
        Diagnostics diagnostics("h.jsonl");
        return parse_history(read("h.jsonl"), diagnostics).runs;
    }

private:
    int days_ = 0;
};

TEST_F(HistoryCommands, ARegressionIsNamedReportedAndAcknowledged) {
    write("h.jsonl", lines_of(history_of({{"mix<8>|x", levels({{20, 1000}, {5, 1200}})},
                                          {"BM_other", levels({{20, 1000}, {5, 1500}})}})));
    const Outcome found = history("check", {"--markdown", "pr.md", "--json", "steps.json", "--commit-url",
                                            "https://example.org/c/{commit}"});
    EXPECT_EQ(found.status, 1);
    EXPECT_THAT(found.out,
                AllOf(HasSubstr("regression: mix<8>|x is 20.0% slower since commit c0020"),
                      HasSubstr("1 us to 1.2 us, for 5 commits of main on box; confidence over 99.9%")));
    EXPECT_THAT(read("pr.md"),
                AllOf(HasSubstr("| mix&#60;8&#62;&#124;x | 20.0% slower |"), HasSubstr("`BM_other`"),
                      HasSubstr("[`c0020`](https://example.org/c/c0020)")));
    EXPECT_NEAR(json("steps.json")["steps"][0]["ratio"].get<double>(), 1.5, 1e-9);
    EXPECT_EQ(history("check", {"--threshold", "60%"}).status, 0);

    EXPECT_EQ(history("acknowledge", {"--commit", "c0003"}).status, 2);
    EXPECT_EQ(history("acknowledge", {"--commit", "c0020", "--benchmark", "BM_*"}).status, 0);
    EXPECT_EQ(history("check").status, 1);
    EXPECT_EQ(history("acknowledge", {"--commit", "c0020", "--reason", "a better filter"}).status, 0);
    const Outcome accepted = history("check", {"--markdown", "pr.md"});
    EXPECT_EQ(accepted.status, 0);
    EXPECT_THAT(accepted.out, HasSubstr("a better filter"));
}

TEST_F(HistoryCommands, WritersAtOnceLoseNothing) {
    Json entries = Json::array();
    for (int index = 0; index < 2000; ++index) {
        entries.push_back({{"name", std::to_string(index)}, {"cpu_time", 5}});
    }
    write("many.json", Json{{"benchmarks", entries}}.dump());
    std::deque<Process> writers;
    for (std::size_t index = 0; index < 24; ++index) {
        writers.emplace_back(path(""),
                             std::vector<std::string>{TAPLINE_PROGRAM, "history", "add", "many.json", "--db",
                                                      "h.jsonl", "--commit", commit_name(index)});
    }
    for (Process& writer : writers) {
        EXPECT_EQ(writer.wait().status, 0);
    }
    EXPECT_EQ(recorded().size(), 24);
    EXPECT_EQ(history("check").err, "");
}

TEST_F(HistoryCommands, ATornLineCostsOnlyItself) {
    const std::string whole = lines_of(history_of({{"a", levels({{3, 100}})}}));
    write("h.jsonl", whole.substr(0, whole.size() - 20));
    EXPECT_EQ(history("add", {"one.json", "--commit", "later"}).status, 0);
    EXPECT_EQ(recorded().size(), 3);
    const Outcome outcome = history("check");
    EXPECT_EQ(outcome.status, 0);
    EXPECT_THAT(outcome.err, StartsWith("h.jsonl:3:1: warning: this line is cut short"));
    EXPECT_THAT(outcome.out, HasSubstr("1 cannot be judged before 7 commits"));
}

TEST_F(HistoryCommands, BranchesMergeInGitAndCommitsKeepTheirTitles) {
    git({"init", "-q", "-b", "trunk"});
    const auto record_and_commit = [&](const std::string& title) {
        git({"commit", "--allow-empty", "-qm", title});
        const std::string id = git({"rev-parse", "HEAD"});
        EXPECT_EQ(history("add", {"one.json", "--commit", "HEAD"}).status, 0);
        EXPECT_EQ(recorded().back().commit.id, id);
        git({"add", "-A"});
        git({"commit", "-qm", "Record it"});
    };
    record_and_commit("First");
    git({"checkout", "-qb", "idea"});
    record_and_commit("Second");
    git({"checkout", "-q", "trunk"});
    record_and_commit("Third");
    git({"merge", "-q", "--no-edit", "idea"});
    std::vector<std::string> titles;
    for (const RecordedRun& run : recorded()) {
        titles.push_back(run.commit.title);
    }
    EXPECT_THAT(titles, testing::UnorderedElementsAre("First", "Second", "Third"));
    EXPECT_EQ(history("check").err, "");
}

TEST_F(HistoryCommands, CommitsOfOneSecondFollowTheirAncestryHoweverTheyAreNamed) {
    git({"init", "-q"});
    for (int commit = 0; commit < 12; ++commit) {
        execute({"git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit",
                 "--allow-empty", "-m", "x"},
                {"GIT_COMMITTER_DATE=2026-01-01T00:00:00Z"});
    }
    for (int back = 0; back < 12; ++back) {
        write("b.json",
              fmt::format(R"({{"benchmarks": [{{"name": "a", "cpu_time": {}}}]}})", back < 5 ? 150 : 100));
        ASSERT_EQ(history("add", {"b.json", "--commit", fmt::format("HEAD~{}", back)}).status, 0);
    }
    EXPECT_THAT(history("check").out, HasSubstr("50.0% slower since commit " + git({"rev-parse", "HEAD~4"})));
    EXPECT_EQ(history("acknowledge", {"--commit", "HEAD~4"}).status, 0);
}

TEST_F(HistoryCommands, ABranchIsComparedWithTheTrunkWhereItForked) {
    git({"init", "-q", "-b", "main"});
    commit_at(100, 8);
    git({"branch", "idea"});
    commit_at(70, 6);
    git({"checkout", "-q", "idea"});
    commit_at(0, 9);
    commit_at(100, 5);
    EXPECT_THAT(history("check").out, AllOf(HasSubstr("0 regressions"), Not(HasSubstr("slower"))));
    commit_at(150, 4);
    EXPECT_THAT(history("check").out, HasSubstr("regression: a is 50.0% slower"));
}

TEST_F(HistoryCommands, ABranchIsNotBlamedForWhatItMergesIn) {
    git({"init", "-q", "-b", "main"});
    commit_at(100, 8);
    git({"checkout", "-qb", "idea"});
    commit_at(100, 4);
    git({"checkout", "-q", "main"});
    commit_at(150, 5);
    ASSERT_EQ(history("acknowledge", {"--commit", "HEAD~4"}).status, 0);
    git({"checkout", "-q", "idea"});
    git({"merge", "-q", "--no-edit", "main"});
    commit_at(150, 5);
    EXPECT_EQ(history("check").status, 0);
}

TEST_F(HistoryCommands, ABranchsRegressionOutlastsAMergeOfTheTrunk) {
    git({"init", "-q", "-b", "main"});
    commit_at(100, 8);
    git({"checkout", "-qb", "idea"});
    commit_at(130, 3);
    EXPECT_THAT(history("check").out, HasSubstr("of idea on"));
    EXPECT_EQ(history("check", {"--strict"}).status, 2);
    commit_at(130, 2);
    git({"checkout", "-q", "main"});
    commit_at(70, 5);
    git({"checkout", "-q", "idea"});
    git({"merge", "-q", "--no-edit", "main"});
    commit_at(91, 1);
    EXPECT_THAT(history("check").out, HasSubstr("regression: a is 30.0% slower"));
}

TEST_F(HistoryCommands, ABenchmarkThatKeepsFailingDoesNotRetire) {
    write("h.jsonl", lines_of(history_of({{"a", levels({{9, 100}})}, {"b", levels({{5, 100}, {4, 150}})}})));
    write("one.json", R"({"context": {"host_name": "box"}, "benchmarks": [{"name": "a", "cpu_time": 100},
                          {"name": "b", "error_occurred": true}]})");
    for (int commit = 0; commit < 12; ++commit) {
        ASSERT_EQ(
            history("add", {"one.json", "--commit", fmt::format("later{}", commit), "--date", "2999-01-01"})
                .status,
            0);
    }
    EXPECT_THAT(history("check").out, AllOf(HasSubstr("regression: b"), HasSubstr("could not judge 1 of 2")));
}

TEST_F(HistoryCommands, WithoutARecordedBaseTheForkIsFoundByDepth) {
    History old = history_of({{"a", levels({{8, 100}, {6, 70}, {5, 100}})}});
    for (std::size_t index = 0; index < old.runs.size(); ++index) {
        old.runs[index].commit.date = fmt::format("2026-01-{:02}T00:00:00Z", index + 1);
        old.runs[index].commit.depth = static_cast<std::int64_t>(index < 14 ? index + 1 : index - 5);
        old.runs[index].branch = index < 14 ? "main" : "idea";
    }
    write("h.jsonl", lines_of(old));
    EXPECT_THAT(history("check").out, Not(HasSubstr("slower")));
}

TEST_F(HistoryCommands, AShallowCloneGivesNoDepthAndStillItsBase) {
    git({"init", "-q", "-b", "main"});
    commit_at(100, 2);
    git({"checkout", "-qb", "idea"});
    commit_at(0, 1);
    git({"clone", "-q", "--depth", "1", "file://" + path("").string(), "shallow"});
    ASSERT_EQ(Process(path("shallow"), {TAPLINE_PROGRAM, "history", "add", "../one.json", "--db",
                                        "../h.jsonl", "--commit", "HEAD", "--branch", "idea"})
                  .wait()
                  .status,
              0);
    EXPECT_EQ(recorded().back().commit.depth, 0);
    EXPECT_EQ(recorded().back().base, git({"rev-parse", "main"}));
}

TEST_F(HistoryCommands, ARequestFromAForksMainIsNotTheTrunk) {
    write(
        "event.json",
        R"({"pull_request": {"head": {"repo": {"full_name": "fork/synth"}}, "base": {"repo": {"full_name": "team/synth"}}}})");
    for (const auto& [environment, branch] : std::vector<std::pair<std::vector<std::string>, std::string>>{
             {{"GITHUB_REF_NAME=main"}, "main"},
             {{"GITHUB_HEAD_REF=idea", "GITHUB_BASE_REF=main", "GITHUB_REF_NAME=7/merge"}, "idea"},
             {{"GITHUB_HEAD_REF=main", "GITHUB_BASE_REF=main", "GITHUB_REF_NAME=7/merge"}, "7/merge:main"},
             {{"GITHUB_HEAD_REF=idea", "GITHUB_EVENT_PATH=event.json"}, "fork/synth:idea"},
             {{"CI_COMMIT_REF_NAME=main", "CI_MERGE_REQUEST_IID=7",
               "CI_MERGE_REQUEST_SOURCE_PROJECT_PATH=fork/synth", "CI_MERGE_REQUEST_PROJECT_PATH=team/synth"},
              "fork/synth:main"}}) {
        ASSERT_EQ(history("add", {"one.json", "--commit", "at " + branch}, environment).status, 0);
        EXPECT_EQ(recorded().back().branch, branch);
    }
}

TEST_F(HistoryCommands, GitsReasonForRefusingACheckoutIsShown) {
    git({"init", "-q"});
    commit_at(0, 1);
    const std::vector<std::string> foreign{"GIT_TEST_ASSUME_DIFFERENT_OWNER=1", "GIT_CONFIG_GLOBAL=/dev/null",
                                           "GIT_CONFIG_NOSYSTEM=1"};
    const Outcome refused = history("add", {"one.json", "--commit", "HEAD"}, foreign);
    EXPECT_EQ(refused.status, 2);
    EXPECT_THAT(refused.err, AllOf(HasSubstr("dubious ownership"), HasSubstr("safe.directory")));
    EXPECT_THAT(history("add", {"one.json", "--commit", git({"rev-parse", "HEAD"})}, foreign).err,
                HasSubstr("dubious ownership"));
}

TEST_F(HistoryCommands, WhatCouldNotBeJudgedIsCounted) {
    write("h.jsonl", lines_of(history_of({{"a", levels({{3, 100}})}, {"b", levels({{3, 100}})}})));
    EXPECT_THAT(
        history("check", {"--json", "c.json"}).out,
        AllOf(HasSubstr("could not judge 2 of 2 benchmarks of main on box, with fewer than 7 commits: a, b"),
              HasSubstr("nothing was judged")));
    EXPECT_EQ(json("c.json").at("unjudged").size(), 2);
    EXPECT_EQ(history("check", {"--strict"}).status, 2);
    write("h.jsonl", lines_of(history_of({{"a", levels({{9, 100}})}, {"b", levels({{8, 100}})}})));
    EXPECT_THAT(history("check").out,
                HasSubstr("could not judge 1 of 2 benchmarks of main on box, for want of a run"));
    write("h.jsonl", lines_of(history_of({{"a", levels({{9, 100}})}})));
    EXPECT_EQ(history("check", {"--strict"}).status, 0);
}

TEST_F(HistoryCommands, WrongInputIsRefusedAndNothingIsLost) {
    const auto refusal = [&](const Outcome& outcome) {
        return outcome.status == 2 ? outcome.err : "accepted";
    };
    EXPECT_THAT(refusal(history("check")), HasSubstr("cannot read 'h.jsonl'"));
    write("cut.json", R"({"benchmarks": [{"name")");
    write("none.json", R"({"benchmarks": []})");
    EXPECT_THAT(refusal(history("add", {"one.json", "cut.json", "--commit", "x"})),
                HasSubstr("cut.json:1:1: error: this is not JSON"));
    EXPECT_THAT(refusal(history("add", {"none.json", "--commit", "x"})), HasSubstr("no benchmark in it"));
    EXPECT_THAT(refusal(history("add", {"one.json", "--commit", "x", "--calibration", "b"})),
                HasSubstr("no benchmark 'b'"));
    EXPECT_FALSE(exists("h.jsonl"));
    EXPECT_THAT(refusal(tapline({"history", "add", "one.json", "--commit", "x", "--db", "one.json"})),
                HasSubstr("is not a history"));

    ASSERT_EQ(history("add", {"one.json", "--commit", "x", "--machine", "box"}).status, 0);
    const std::string kept = read("h.jsonl");
    EXPECT_THAT(refusal(history("check", {"--json", "h.jsonl"})), HasSubstr("would overwrite"));
    EXPECT_THAT(refusal(history("check", {"--markdown", "one.json"})), HasSubstr("would overwrite"));
    EXPECT_THAT(refusal(history("check", {"--machine", "bax"})), HasSubstr("did you mean 'box'"));
    EXPECT_THAT(refusal(history("check", {"--threshold", "0.05"})), HasSubstr("per cent"));
    EXPECT_THAT(refusal(history("dashboard", {"--out", "x", "--commit-url", "javascript:{commit}"})),
                HasSubstr("takes an address"));
    EXPECT_EQ(read("h.jsonl"), kept);
    write("h.jsonl", kept + R"({"tapline":2,"kind":"run"})");
    EXPECT_THAT(refusal(history("check")), HasSubstr("h.jsonl:2:1: error: this is format version 2"));
}

TEST_F(HistoryCommands, TheProjectsOwnBenchmarksGoIn) {
    const std::string program = std::filesystem::path{TAPLINE_PROGRAM}.replace_filename("tapline_benchmarks");
    ASSERT_EQ(execute({program, "--benchmark_filter=calibration|graph/64", "--benchmark_min_time=0.001",
                       "--benchmark_repetitions=2", "--benchmark_out=own.json"})
                  .status,
              0);
    ASSERT_EQ(history("add", {"own.json", "--commit", "x", "--calibration", "calibration"}).status, 0);
    const auto benchmarks = recorded().at(0).benchmarks;
    ASSERT_EQ(benchmarks.size(), 1);
    EXPECT_GT(benchmarks.at("graph/64").calibration, 0);
}

} // namespace
} // namespace tapline::test
