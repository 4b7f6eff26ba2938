#include "report/reference/generated_tables.hpp"
#include "workspace.hpp"

namespace tapline::test {
namespace {

std::string everything_in(const std::string& folder, const std::string& extension) {
    std::string text;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(in_project(folder))) {
        text += entry.path().extension() == extension ? read_bytes(entry) : "";
    }
    return text;
}

TEST(Manual, EveryRowOfThePortingTableNamesATestThatExists) {
    const std::string tests = everything_in("engine/tests", ".cpp") + everything_in("harness/tests", ".cpp") +
                              everything_in("device-sim/tests", ".cpp");
    std::string tables;
    for (const char* name : {"porting/core-audio", "porting/audio-units", "cpp/components",
                             "porting/audio-queue-services", "cpp/capture"}) {
        const std::string text = read_bytes(in_project(std::string{"docs/reference/"} + name + ".md"));
        // What stands before the title or the section about porting has tables of other kinds.
        tables += text.substr(std::min(text.find("# Porting"), text.size()));
    }
    std::istringstream page(tables);
    int rows = 0;
    for (std::string line; std::getline(page, line);) {
        if (line.starts_with("| `")) {
            const std::size_t end = line.rfind('`');
            const std::size_t start = line.rfind('`', end - 1) + 1;
            const std::size_t dot = line.find('.', start);
            ASSERT_LT(dot, end) << line;
            const std::string declaration =
                "(" + line.substr(start, dot - start) + ", " + line.substr(dot + 1, end - dot - 1) + ")";
            EXPECT_NE(tests.find(declaration), std::string::npos) << line;
            ++rows;
        }
    }
    EXPECT_GT(rows, 50);
}

TEST(Manual, EveryNodeTypeHasAScenario) {
    const std::string scenarios = everything_in("scenarios", ".yaml");
    for (const std::string& type : builtin_units().types()) {
        const auto has_it = [&](char next) {
            return scenarios.find("type: " + type + next) != std::string::npos;
        };
        EXPECT_TRUE(has_it(',') || has_it('}') || has_it('\n')) << type;
    }
}

TEST(Manual, EveryGeneratedTableIsFresh) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(in_project("docs"))) {
        if (entry.path().extension() == ".md") {
            const std::string page = read_bytes(entry);
            EXPECT_TRUE(harness::refreshed_page(page) == page)
                << entry.path() << " is stale; run tools/generate";
        }
    }
}

TEST(Manual, EveryGeneratedTableIsOnAPage) {
    const std::string pages = everything_in("docs", ".md");
    for (const harness::GeneratedTable& table : harness::generated_tables()) {
        EXPECT_NE(pages.find("\n<!-- generated: " + table.name + " -->\n"), std::string::npos) << table.name;
    }
}

TEST(Manual, RefreshingAPageChangesItsMarkedBlocksAlone) {
    const std::string before = "Prose on `<!-- generated: NAME -->`.\n<!-- generated: engine -->\n";
    const std::string after = "<!-- end -->\nMore prose.";
    const std::string fresh = harness::refreshed_page(before + "stale\n" + after);
    EXPECT_THAT(fresh, AllOf(testing::StartsWith(before), testing::EndsWith(after),
                             HasSubstr("| `block_size` |"), Not(HasSubstr("stale"))));
    EXPECT_EQ(harness::refreshed_page(fresh), fresh);
    EXPECT_THROW(harness::refreshed_page(before), std::runtime_error);
    EXPECT_THROW(harness::refreshed_page(before + before + after), std::runtime_error);
    EXPECT_THROW(harness::refreshed_page("<!-- generated: enigne -->\n" + after), std::runtime_error);
}

using ManualTools = Workspace;

TEST_F(ManualTools, ThePageOfTheCommandsIsFresh) {
    const std::string page = tapline({"man", "--markdown"}).out;
    EXPECT_THAT(page, AllOf(HasSubstr("`tapline history add FILE...`"), HasSubstr("| `--shard I/N` |"),
                            Not(HasSubstr("refresh-docs"))));
    EXPECT_TRUE(page == read_bytes(in_project("docs/reference/commands.md"))) << "run `tools/generate`";
}

TEST_F(ManualTools, FollowingAPageFailsWhereThePageIsWrong) {
    const auto follow = [&](const std::string& block) {
        write("page.md",
              "Save this as `a/b.txt`:\n\n```text\none\ntwo words\n```\n\n```" + block + "\n```\n");
        return execute({in_project("harness/tests/manual/follow"), "page.md"}).status;
    };
    EXPECT_EQ(follow("console\n$ cd a\n$ cat b.txt\none\ntwo ...\n$ false\n$ echo $?\n1"), 0);
    for (const char* wrong : {"console\n$ cat a/b.txt\nthree", "console\n$ cat a/b.txt\ntwo words\none",
                              "console\n$ cat a/b.txt\no*", "console\n$ false\n$ true", "console\n$ false",
                              "sh\ntrue", "console"}) {
        EXPECT_EQ(follow(wrong), 1) << wrong;
    }
}

} // namespace
} // namespace tapline::test
