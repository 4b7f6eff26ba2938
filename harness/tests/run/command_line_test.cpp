#include "workspace.hpp"

#include <nlohmann/json.hpp>
#include <pugixml.hpp>

namespace tapline::test {
namespace {

class CommandLine : public Workspace {
protected:
    void SetUp() override {
        for (const char* name : {"one/pass", "two/pass", "two/<&\"\x1b\xff>"}) {
            write("scenarios/" + std::string{name} + ".yaml",
                  "tapline: 1\nduration: 100\nnodes: {n: {type: noise}}\nconnect: [n -> output]");
        }
        tapline({"update", "--filter", "pass"});
    }
};

TEST_F(CommandLine, ExitStatusTellsFailuresFromWrongCalls) {
    EXPECT_EQ(tapline({"run", "scenarios/one"}).status, 0);
    EXPECT_EQ(tapline({"run"}).status, 1);
    std::filesystem::create_directory(path("empty"));
    for (const std::vector<std::string>& call :
         std::vector<std::vector<std::string>>{{},
                                               {"rnu"},
                                               {"run", "--frobnicate"},
                                               {"run", "nowhere"},
                                               {"run", "empty"},
                                               {"run", "--filter", "none"},
                                               {"run", "--list", "empty"},
                                               {"run", "-j", "0"},
                                               {"run", "--block-size", "0"},
                                               {"check", "empty"},
                                               {"render", "scenarios", "--out", "x"},
                                               {"render", "scenarios/one/pass.yaml"},
                                               {"nodes", "sien"},
                                               {"run", "--json", "scenarios"}}) {
        const Outcome outcome = tapline(call);
        EXPECT_EQ(outcome.status, 2) << testing::PrintToString(call);
        EXPECT_THAT(outcome.err, Not(IsEmpty()));
    }
    EXPECT_THAT(tapline({"run"}, {"TAPLINE_SIMD=mmx"}).err, HasSubstr("TAPLINE_SIMD 'mmx'"));
}

TEST_F(CommandLine, ListsAndFilters) {
    EXPECT_EQ(tapline({"run", "--list"}).out, "one/pass\ntwo/<&\"\\x1B\\xFF>\ntwo/pass\n");
    EXPECT_EQ(tapline({"run", "--list", "--filter", "t*s", "scenarios", "scenarios/two"}).out, "two/pass\n");
}

TEST_F(CommandLine, ALogIsPlainAndTheSameOnAnyNumberOfThreads) {
    const std::string log = tapline({"run", "-j", "1"}).out;
    EXPECT_EQ(tapline({"run", "-j", "8"}).out, log);
    EXPECT_EQ(log.find_first_of("\x1b\r"), std::string::npos);
    EXPECT_THAT(log, testing::EndsWith("2 passed, 1 failed\n"));
}

TEST_F(CommandLine, ATerminalGetsColourAndProgress) {
    const auto on_terminal = [&](const std::string& no_color) {
        return execute({"script", "-qc", R"("$TAPLINE" run)", "/dev/null"},
                       {"TAPLINE=" TAPLINE_PROGRAM, "TERM=xterm", "SHELL=/bin/sh", "NO_COLOR=" + no_color})
            .out;
    };
    EXPECT_THAT(on_terminal(""),
                AllOf(HasSubstr("\x1b[32mPASS"), HasSubstr("\x1b[31mFAIL"), HasSubstr("] 2/3")));
    EXPECT_THAT(on_terminal("1"), Not(HasSubstr("\x1b[32m")));
}

TEST_F(CommandLine, ReportsHoldEveryScenarioWithItsNameAsText) {
    write("scenarios/zero.yaml", "tapline: 1");
    EXPECT_EQ(tapline({"run", "--junit", "r/junit.xml", "--json", "r/report.json"}).status, 2);

    const Json scenarios = json("r/report.json")["scenarios"];
    ASSERT_EQ(scenarios.size(), 4);
    EXPECT_EQ(scenarios[0]["status"], "passed");
    EXPECT_EQ(scenarios[1]["failures"][0]["kind"], "missing_golden");
    EXPECT_EQ(scenarios[3]["status"], "error");

    pugi::xml_document junit;
    ASSERT_TRUE(junit.load_file(path("r/junit.xml").c_str()));
    EXPECT_TRUE(junit.select_node("/testsuites/testsuite[@tests=4 and @failures=1 and @errors=1]"));
    EXPECT_STREQ(junit.select_node("//testcase[failure]/@name").attribute().value(), "two/<&\"\\x1B\\xFF>");
    EXPECT_THAT(junit.select_node("//testcase[@name='zero']/error").node().text().get(),
                HasSubstr("needs 'nodes'"));
}

TEST_F(CommandLine, ARunThatFindsNothingLeavesNoEarlierReportBehind) {
    tapline({"run", "scenarios/one", "--json", "report.json"});
    tapline({"run", "nowhere", "--json", "report.json"});
    EXPECT_FALSE(exists("report.json"));
}

TEST_F(CommandLine, NeitherAReportNorARenderOverwritesAScenarioOrAGolden) {
    for (const char* file :
         {"scenarios/one/pass.yaml", "golden/one/pass/golden.yaml", "golden/one/pass/output.wav"}) {
        EXPECT_THAT(tapline({"run", "--json", file, "scenarios/two/pass.yaml"}).err,
                    HasSubstr("would overwrite"));
    }
    EXPECT_EQ(tapline({"render", "scenarios/two/pass.yaml", "--out", "golden/one/pass"}).status, 2);
    EXPECT_EQ(tapline({"run", "scenarios/one", "--json", "r", "--junit", "./r"}).status, 2);
    EXPECT_EQ(tapline({"run", "scenarios/one"}).status, 0);
}

TEST_F(CommandLine, NodesDescribesEachTypeAndTheReferencePageIsCurrent) {
    EXPECT_THAT(tapline({"nodes", "biquad"}).out,
                AllOf(HasSubstr("lowshelf"), HasSubstr("required"), Not(HasSubstr("sine"))));
    EXPECT_EQ(tapline({"nodes", "--markdown"}).out, read_bytes(in_project("docs/reference/nodes.md")))
        << "run `tools/generate`";
}

} // namespace
} // namespace tapline::test
