// No test here rests on how fast the machine is: budgets are absurd, and one build does ten times the work.

#include "foreign/fixtures.hpp"
#include "perf/synthetic.hpp"
#include "platform/usage.hpp"

#include <sys/mman.h>
#include <unistd.h>

namespace tapline::test {

using namespace harness;
using platform::EventCounter;

namespace {

class BenchCommand : public Workspace {
protected:
    Outcome bench(std::vector<std::string> more = {},
                  const std::vector<std::string>& environment = {}) const {
        more.insert(more.begin(), {"bench", "--out", "b.json", "--min-time", "10ms"});
        return tapline(more, environment);
    }

    Json entry(const std::string& name) const {
        const Json entries = json("b.json").at("benchmarks");
        const auto found =
            std::ranges::find_if(entries, [&](const Json& one) { return one["name"] == name; });
        return found == entries.end() ? Json{} : *found;
    }

    void costly_scenario(const std::string& more = {}) const {
        scenario("modules: [costly]\nduration: 0.2s\nnodes:\n  hiss: {type: noise}\n  work: {type: costly}\n"
                 "  level: {type: gain, gain: 0.5}\nconnect: [hiss -> work -> level -> output]\n" +
                 more);
    }

    static std::vector<std::string> build(const std::string& steps) {
        return {"TAPLINE_PATH=" + fixture(steps)};
    }
};

TEST_F(BenchCommand, WritesGoogleBenchmarksJsonWithEveryFigure) {
    costly_scenario("matrix: {size: [96]}\nengine: {block_size: '${size}'}\n");
    const Outcome outcome = bench({"--repetitions", "3"}, build("20"));
    ASSERT_EQ(outcome.status, 0) << outcome.out << outcome.err;
    EXPECT_EQ(json("b.json")["benchmarks"].size(), 3 + 4);
    EXPECT_GT(json("b.json")["context"]["num_cpus"], 0);
    const Json first = entry("a/size=96");
    EXPECT_EQ(first["block_deadline_ns"], 2e6);
    EXPECT_EQ(first["duration_ns"], 2e8);
    EXPECT_EQ(first["allocations"], 0);
    EXPECT_EQ(first["nodes_in_cpu_time"], first["waits"] < 0.5 ? 1 : 0);
    EXPECT_DOUBLE_EQ(first["realtime_factor"].get<double>() * first["real_time"].get<double>(), 2e8);
    EXPECT_LE(first["block_median_ns"], first["block_p99_ns"]);
    EXPECT_LE(first["block_p99_ns"], first["block_worst_ns"]);
    EXPECT_LE(first["block_worst_ns"], first["block_worst_seen_ns"]);
    for (const char* figure :
         {"cpu_time", "block_median_ns", "calibration_ns", "peak_memory_bytes", "node_ns:work"}) {
        EXPECT_GT(entry("a/size=96_median")[figure], 0) << figure;
    }
    EXPECT_EQ(first.contains("instructions"),
              EventCounter(EventCounter::Event::instructions).count().has_value());
    EXPECT_THAT(outcome.out, HasSubstr("nodes: work "));
}

TEST_F(BenchCommand, ASlowerBuildIsCaughtThroughTheHistoryWithItsNode) {
    costly_scenario();
    for (std::size_t commit = 0; commit < 20; ++commit) {
        ASSERT_EQ(bench({"--repetitions", "3"}, build(commit < 14 ? "20" : "200")).status, 0);
        ASSERT_EQ(
            tapline({"history", "add", "b.json", "--db", "h.jsonl", "--commit", commit_name(commit)}).status,
            0);
    }
    const Outcome outcome = tapline({"history", "check", "--db", "h.jsonl", "--json", "steps.json"});
    ASSERT_EQ(outcome.status, 1) << outcome.out << read("h.jsonl");
    // A busy machine may make smaller steps of its own.
    const Json steps = json("steps.json")["steps"];
    const Json step = *std::ranges::max_element(steps, {}, [](const Json& one) { return one.at("ratio"); });
    EXPECT_EQ(step["state"], "regression") << read("h.jsonl");
    EXPECT_EQ(step["commit"], "c0014") << read("h.jsonl");
    EXPECT_EQ(step["node"], "work") << read("h.jsonl");
}

TEST_F(BenchCommand, ABaselineGivesARatioThatABudgetCanLimit) {
    costly_scenario("budget: {slowdown: 50%}\n");
    const Outcome slower = bench({"--baseline", fixture("20/libcostly.so")}, build("200"));
    EXPECT_EQ(slower.status, 1);
    EXPECT_THAT(slower.out, HasSubstr("slower than the baseline, and the budget allows 50%"));
    const Json ratios = entry("a_median");
    EXPECT_LE(ratios["baseline_ratio_low"], ratios["baseline_ratio"]);
    EXPECT_LE(ratios["baseline_ratio"], ratios["baseline_ratio_high"]);

    const Outcome faster = bench({"--baseline", fixture("200")}, build("20"));
    EXPECT_EQ(faster.status, 0);
    EXPECT_THAT(faster.out, HasSubstr("): faster"));

    // A baseline that replaces none of the code must be an error, and not pass as no difference.
    EXPECT_EQ(bench({"--baseline", "scenarios"}, build("20")).status, 2);
    costly_scenario();
    EXPECT_THAT(bench({"--baseline", "scenarios"}, build("20")).err, HasSubstr("nothing was compared"));
}

TEST_F(BenchCommand, EachBudgetFailsBenchAloneAndLeavesTheGolden) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    const std::string body = through_faulty("allocates");
    scenario(body);
    ASSERT_EQ(tapline({"update"}).status, 0);
    scenario(body +
             "budget: {realtime_factor: 1e9, median_block: 1e-9%, p99_block: 1e-9%, worst_block: 1e-9%,\n"
             "         memory: 0.1MB, allocations: 6, nodes: {dut: 1e-9%}}\n");
    const Outcome over = bench({"--repetitions", "1"});
    EXPECT_EQ(over.status, 1);
    // It allocates in each of the seven blocks that reach past frame 1000.
    for (const char* words : {"the budget asks for", "the median block", "the block at the 99th",
                              "the worst block", "peak memory", "come to 7, and the budget allows 6",
                              "node 'dut': of real time", "7 allocations while rendering: dut 7"}) {
        EXPECT_THAT(over.out, HasSubstr(words));
    }
    EXPECT_EQ(tapline({"run"}).out, "PASS  a\n1 passed, 0 failed\n");
    scenario(body +
             "budget: {realtime_factor: 1e-9, worst_block: 1e9%, allocations: 7, nodes: {dut: 1e9%}}\n");
    EXPECT_EQ(bench({"--repetitions", "1"}).status, 0);
    EXPECT_THAT(complaints(body + "budget: {nodes: {dux: 5%}}\n"), HasSubstr("did you mean 'dut'"));
}

TEST_F(BenchCommand, CodeThatCrashesHangsOrExitsFailsItsOwnScenario) {
    write("scenarios/fine.yaml", "tapline: 1\n" + through_faulty("none"));
    const auto expect_alone = [&](const Outcome& outcome, const std::string& words) {
        EXPECT_EQ(outcome.status, 1) << words;
        EXPECT_THAT(outcome.out, AllOf(HasSubstr(words), HasSubstr("1 passed, 1 failed")));
        EXPECT_EQ(entry("a")["error_occurred"], true);
        EXPECT_GT(entry("fine")["real_time"], 0);
    };
    for (const auto& [fault, words] :
         {std::pair{"crash", "SIGSEGV"}, {"exit", "exited with status 0"}, {"fails", "it gave up"}}) {
        scenario(through_faulty(fault));
        expect_alone(bench({"--repetitions", "1"}), words);
    }
    scenario(through_faulty("hang"));
    Outcome hung;
    with_enough_time([&](const std::string& limit) {
        hung = bench({"--repetitions", "1", "--timeout", limit});
        return !entry("fine").contains("error_occurred");
    });
    expect_alone(hung, "took over");
}

TEST_F(BenchCommand, TimesAPlugin) {
    scenario("duration: 0.1s\nnodes: {hiss: {type: noise}, dut: {type: clap, path: " + fixture("probe.clap") +
             "}}\nconnect: [hiss -> dut -> output]\n");
    ASSERT_EQ(bench({"--baseline", fixture("probe.clap"), "--repetitions", "6"}).status, 0);
    EXPECT_GT(entry("a")["node_ns:dut"], 0);
    EXPECT_GT(entry("a")["baseline_ratio"], 0);
}

TEST(EventCounter, CountsWhatTheKernelCounts) {
    // Few virtual machines count instructions, but all count page faults.
    const auto page = static_cast<std::size_t>(::sysconf(_SC_PAGESIZE));
    auto* memory =
        static_cast<char*>(::mmap(nullptr, 100 * page, PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    const EventCounter faults(EventCounter::Event::page_faults);
    for (std::size_t index = 0; index < 100; ++index) {
        memory[index * page] = 1;
    }
    const std::optional<std::uint64_t> count = faults.count();
    ::munmap(memory, 100 * page);
    if (!count) {
        GTEST_SKIP() << "perf_event_open is not allowed here";
    }
    EXPECT_THAT(*count, AllOf(testing::Ge(100), testing::Lt(150)));
}

} // namespace
} // namespace tapline::test
