#include "report/browser.hpp"
#include "workspace.hpp"

#include <fmt/format.h>
#include <pugixml.hpp>

namespace tapline::test {
namespace {

class Shards : public Workspace {
protected:
    using Names = std::multiset<std::string>;

    void SetUp() override {
        for (int index = 0; index < 12; ++index) {
            add(fmt::format("s{}", index));
        }
        add("größe\xFF");
        ASSERT_EQ(tapline({"update"}).status, 0);
    }

    void add(const std::string& name) const {
        write("scenarios/" + name + ".yaml",
              "{tapline: 1, duration: 999, nodes: {n: {type: noise, amplitude: 0.5}}, connect: n -> output}");
    }

    Names listed(std::vector<std::string> options, const std::vector<std::string>& environment = {}) const {
        options.insert(options.begin(), {"run", "--list"});
        std::istringstream lines(tapline(options, environment).out);
        return {std::istream_iterator<std::string>(lines), {}};
    }

    int run_shard(const std::string& shard, const std::string& name,
                  std::vector<std::string> more = {}) const {
        more.insert(more.begin(),
                    {"run", "--shard", shard, "--json", name + "/r.json", "--html", name + "/page"});
        return tapline(more).status;
    }
};

TEST_F(Shards, EachScenarioIsInOneAndStaysThereAsTheSuiteGrows) {
    Names all;
    for (const char* shard : {"1/3", "2/3", "3/3"}) {
        const Names own = listed({"--shard", shard});
        EXPECT_THAT(own, Not(IsEmpty()));
        all.insert(own.begin(), own.end());
    }
    EXPECT_EQ(all, listed({}));
    const Names before = listed({"--shard", "2/3"});
    add("a");
    Names after = listed({"--shard", "2/3"});
    after.erase("a");
    EXPECT_EQ(after, before);
    for (const char* wrong : {"0/3", "4/3", "1/0", "2", "1/2/3", "-1/2"}) {
        EXPECT_EQ(tapline({"run", "--shard", wrong}).status, 2) << wrong;
    }
}

TEST_F(Shards, EarlierTimingsBalanceThem) {
    ASSERT_EQ(tapline({"run", "--json", "r.json"}).status, 0);
    Json report = json("r.json");
    for (Json& entry : report["scenarios"]) {
        entry["seconds"] = entry["name"] == "s7" ? 12 : 1;
    }
    write("r.json", report.dump(1));
    EXPECT_EQ(listed({"--shard", "1/2", "--timings", "r.json"}), Names{"s7"});
    EXPECT_EQ(listed({"--shard", "2/2", "--timings", "r.json"}).size(), 12);
}

TEST_F(Shards, BazelAndSlurmChooseOne) {
    const Names second = listed({"--shard", "2/3"});
    EXPECT_EQ(listed({}, {"TEST_TOTAL_SHARDS=3", "TEST_SHARD_INDEX=1"}), second);
    std::vector<std::string> slurm{"SLURM_ARRAY_TASK_ID=12", "SLURM_ARRAY_TASK_COUNT=3",
                                   "SLURM_ARRAY_TASK_MIN=10", "SLURM_ARRAY_TASK_STEP=2",
                                   "SLURM_ARRAY_TASK_MAX=14"};
    EXPECT_EQ(listed({}, slurm), second);
    EXPECT_EQ(listed({"--shard", "1/1"}, slurm).size(), 13);
    // A task that is given one scenario of its own runs it, in whichever shard that would lie.
    for (const std::string name : {"s0", "s1", "s2", "s3", "s4", "s5"}) {
        EXPECT_EQ(listed({"scenarios/" + name + ".yaml"}, slurm), Names{name});
    }
    // For --array=10,12,14 it states a step of 1.
    slurm.at(3) = "SLURM_ARRAY_TASK_STEP=1";
    EXPECT_EQ(listed({}, slurm), second);
    slurm.back() = "SLURM_ARRAY_TASK_MAX=30";
    EXPECT_EQ(tapline({"run"}, slurm).status, 2);
    EXPECT_EQ(tapline({"run"}, {"TEST_TOTAL_SHARDS=3", "TEST_SHARD_INDEX=1", "TEST_SHARD_STATUS_FILE=seen",
                                "XML_OUTPUT_FILE=bazel.xml"})
                  .status,
              0);
    EXPECT_TRUE(exists("seen") && exists("bazel.xml"));
}

TEST_F(Shards, MergingGivesTheReportsOfOneRun) {
    edit("scenarios/s3.yaml", "0.5", "0.25");
    EXPECT_EQ(run_shard("1/2", "one") + run_shard("2/2", "two"), 1);
    const Outcome outcome =
        tapline({"merge", "two/r.json", "one/r.json", "--json", "m.json", "--junit", "m.xml", "--html", "m"});
    EXPECT_EQ(outcome.status, 1) << outcome.err;
    EXPECT_THAT(outcome.out, AllOf(HasSubstr("FAIL  s3"), HasSubstr("12 passed, 1 failed")));

    tapline({"run", "--json", "whole.json"});
    const auto untimed = [](Json report) {
        std::ranges::for_each(report["scenarios"], [](Json& entry) { entry.erase("seconds"); });
        return report;
    };
    EXPECT_EQ(untimed(json("m.json")), untimed(json("whole.json")));
    pugi::xml_document junit;
    ASSERT_TRUE(junit.load_file(path("m.xml").c_str()));
    EXPECT_EQ(junit.select_nodes("//testcase").size(), 13);
    EXPECT_THAT(junit.select_node("//failure").node().text().get(), HasSubstr("quieter"));
    Browser browser;
    browser.open(path("m/index.html"));
    EXPECT_TRUE(browser.await("document.querySelector('.waves')"));

    EXPECT_EQ(run_shard("9999/9999", "empty"), 0);
    browser.open(path("empty/page/index.html"));
    EXPECT_THAT(browser.complaints, IsEmpty());
}

TEST_F(Shards, MergingFailsUnlessEachScenarioIsThereOnce) {
    const auto refusal = [&](std::vector<std::string> files) {
        write("m.json", "{}");
        files.insert(files.begin(), {"merge", "--json", "m.json"});
        const Outcome outcome = tapline(files);
        return outcome.status == 2 && !exists("m.json") ? outcome.err : "accepted";
    };
    run_shard("1/2", "one");
    run_shard("2/2", "two");
    run_shard("2/2", "filtered", {"--filter", "s*"});
    run_shard("2/2", "balanced", {"--timings", "one/r.json"});
    tapline({"run", "--json", "whole.json"});
    edit("scenarios/s1.yaml", "999", "998");
    run_shard("2/2", "edited");
    EXPECT_THAT(refusal({"one/r.json", "edited/r.json"}), HasSubstr("another suite"));
    write("cut.json", read("two/r.json").substr(0, 200));
    EXPECT_THAT(refusal({"one/r.json"}), HasSubstr("shard 2/2 is missing"));
    EXPECT_THAT(refusal({"one/r.json", "two/r.json", "two/r.json"}), HasSubstr("shard 2/2 is doubled"));
    EXPECT_THAT(refusal({"one/r.json", "filtered/r.json"}), HasSubstr("another suite"));
    EXPECT_THAT(refusal({"one/r.json", "balanced/r.json"}), HasSubstr("missed or doubled"));
    EXPECT_THAT(refusal({"one/r.json", "cut.json"}), HasSubstr("not a whole report"));
    EXPECT_THAT(refusal({"whole.json", "whole.json"}), HasSubstr("is doubled"));
    EXPECT_EQ(tapline({"merge", "whole.json", "--json", "./whole.json"}).status, 2);
    EXPECT_TRUE(exists("whole.json"));
}

} // namespace
} // namespace tapline::test
