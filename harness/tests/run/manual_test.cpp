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
    std::istringstream page(read_bytes(in_project("docs/core-audio.md")) +
                            read_bytes(in_project("docs/audio-queue-services.md")));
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

} // namespace
} // namespace tapline::test
