#pragma once

#include "workspace.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {

/// The fixture for tests of what an expectation measures.
class Expecting : public Workspace {
protected:
    /// Runs the graph with these entries of `expect`. Each of `met` must hold, and each of `missed` must fail
    /// with a message that contains its second text.
    void check(const std::string& graph, const std::vector<std::string>& met,
               const std::vector<std::pair<std::string, std::string>>& missed = {}) const {
        std::string body = graph + "\ngolden: none\nexpect:\n";
        std::ranges::for_each(met, [&](const std::string& entry) { body += "  - {" + entry + "}\n"; });
        std::ranges::for_each(missed, [&](const auto& entry) { body += "  - {" + entry.first + "}\n"; });
        scenario(body);
        const Json found = failures();
        ASSERT_EQ(found.size(), missed.size()) << found.dump(1);
        for (std::size_t index = 0; index < missed.size(); ++index) {
            EXPECT_THAT(found[index].at("message").get<std::string>(), HasSubstr(missed[index].second));
        }
    }
};

} // namespace tapline::test
