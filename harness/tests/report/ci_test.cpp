// What is handed to a CI service keeps to that service's rules.

#include "workspace.hpp"

#include <fmt/format.h>
#include <pugixml.hpp>

#include <set>

namespace tapline::test {
namespace {

class CiService : public Workspace {
protected:
    /// Records a golden, and then changes the scenario so that it fails.
    void add_failing(const std::string& file, const std::string& more = {}) const {
        write(file,
              "tapline: 1\nduration: 99\nnodes: {n: {type: noise, amplitude: 0.5}}\nconnect: n -> output\n" +
                  more);
        ASSERT_EQ(tapline({"update", file}).status, 0);
        edit(file, "0.5", "0.25");
    }

    std::set<std::string> files_in(const std::string& folder) const {
        std::set<std::string> files;
        for (const auto& entry : std::filesystem::recursive_directory_iterator(path(folder))) {
            if (entry.is_regular_file()) {
                files.insert(entry.path().lexically_relative(path(folder)));
            }
        }
        return files;
    }
};

TEST_F(CiService, NamesakesKeepTheirOwnArtifactsAndJunitCases) {
    add_failing("one/scenarios/a.yaml");
    add_failing("two/scenarios/a.yaml", "engine: {channels: 2}");
    EXPECT_EQ(tapline({"run", "one", "two", "--junit", "r.xml"}).status, 1);
    EXPECT_EQ(read_audio(path("tapline-failures/one/scenarios/a/output.actual.wav")).size(), 1);
    EXPECT_EQ(read_audio(path("tapline-failures/two/scenarios/a/output.actual.wav")).size(), 2);
    EXPECT_THAT(read("r.xml"),
                AllOf(HasSubstr(R"(classname="one/scenarios")"), HasSubstr(R"(classname="two/scenarios")")));
    EXPECT_EQ(tapline({"update", "two", "--from", "tapline-failures"}).status, 0);
    EXPECT_THAT(tapline({"run", "one", "two"}).out, HasSubstr("1 passed, 1 failed"));
}

TEST_F(CiService, ArtifactsHaveNamesThatEveryFileSystemTakes) {
    add_failing(R"(scenarios/a: "b"?/aux.yaml)", R"(taps: {'in|out*': n, in%7Cout%2A: output})");
    EXPECT_EQ(tapline({"run"}).status, 1);
    const std::set<std::string> files = files_in("tapline-failures");
    EXPECT_THAT(files, AllOf(testing::Contains("a%3A %22b%22%3F/%61ux/in%7Cout%2A.actual.wav"),
                             testing::SizeIs(6), Each(Not(testing::ContainsRegex(R"(["*:<>?|])")))));
    EXPECT_EQ(tapline({"update", "--from", "tapline-failures"}).status, 0);
    EXPECT_EQ(tapline({"run"}).status, 0);
}

TEST_F(CiService, GitHubsTenAnnotationsGoToAsManyScenarios) {
    for (int index = 0; index < 12; ++index) {
        add_failing(fmt::format("scenarios/s{:02}.yaml", index), "taps: {n: , output: }");
    }
    std::istringstream lines(
        tapline({"run"}, {"GITHUB_ACTIONS=true", "GITHUB_WORKSPACE=", "GITHUB_STEP_SUMMARY=summary.md"}).out);
    std::vector<std::string> errors;
    for (std::string line; std::getline(lines, line);) {
        errors.insert(errors.end(), line.starts_with("::error") ? 1 : 0, line);
    }
    ASSERT_EQ(errors.size(), 10);
    EXPECT_THAT(errors[8], HasSubstr("title=s08::"));
    EXPECT_THAT(errors[9], HasSubstr("and 15 more errors"));
    EXPECT_THAT(read("summary.md"), HasSubstr("| s11 |"));
}

TEST_F(CiService, JunitHasOnlyWhatItsSchemaAllows) {
    // The attributes that junit-10.xsd, of Jenkins's xUnit plugin, gives each element.
    const std::map<std::string, std::set<std::string>> allowed{
        {"testsuites", {"name", "time", "tests", "failures", "errors"}},
        {"testsuite",
         {"name", "tests", "failures", "errors", "group", "time", "skipped", "timestamp", "hostname", "id",
          "package", "file", "log", "url"}},
        {"testcase", {"name", "time", "classname", "group"}},
        {"failure", {"type", "message"}},
        {"error", {"type", "message"}},
        {"skipped", {"type", "message"}}};
    add_failing("scenarios/failed.yaml");
    add_failing("scenarios/known.yaml", "known_failure: it is quieter");
    write("scenarios/wrong.yaml", "tapline: 1");
    tapline({"run", "--junit", "r.xml"});
    pugi::xml_document report;
    ASSERT_TRUE(report.load_file(path("r.xml").c_str()));
    std::set<std::string> seen;
    for (const pugi::xpath_node& found : report.select_nodes("//@*")) {
        seen.insert(found.parent().name());
        EXPECT_THAT(allowed.at(found.parent().name()), testing::Contains(found.attribute().name()));
    }
    EXPECT_EQ(seen.size(), allowed.size());
    EXPECT_THAT(report.select_node("//failure").node().text().get(),
                HasSubstr("file: scenarios/failed.yaml"));
}

} // namespace
} // namespace tapline::test
