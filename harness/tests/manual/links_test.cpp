#include "workspace.hpp"

#include <set>

namespace tapline::test {
namespace {

namespace fs = std::filesystem;

struct Page {
    std::set<std::string> anchors;
    std::vector<std::string> links;
};

/// Returns the anchor that GitHub gives a heading.
std::string anchor_of(std::string_view heading) {
    std::string anchor;
    for (const char letter : heading) {
        if (std::isalnum(letter, std::locale::classic()) || letter == '_' || letter == '-' || letter == ' ') {
            anchor += letter == ' ' ? '-' : std::tolower(letter, std::locale::classic());
        }
    }
    return anchor;
}

Page page_at(const fs::path& file) {
    Page page;
    std::istringstream lines(read_bytes(file));
    bool is_code = false;
    for (std::string line; std::getline(lines, line);) {
        is_code = is_code != line.starts_with("```");
        if (is_code) {
            continue;
        }
        if (line.starts_with('#')) {
            page.anchors.insert(anchor_of(line.substr(line.find(' ') + 1)));
        }
        for (std::size_t at = line.find("]("); at != std::string::npos; at = line.find("](", at + 2)) {
            const std::string link = line.substr(at + 2, line.find(')', at) - at - 2);
            if (std::ranges::count(line.substr(0, at), '`') % 2 == 0 && !link.starts_with("http")) {
                page.links.push_back(link);
            }
        }
    }
    return page;
}

TEST(Manual, EveryLinkLeadsSomewhereAndEveryPageIsReached) {
    std::set<fs::path> reached{fs::canonical(in_project("README.md"))};
    for (std::vector waiting(reached.begin(), reached.end()); !waiting.empty();) {
        const fs::path file = waiting.back();
        waiting.pop_back();
        for (const std::string& link : page_at(file).links) {
            const std::size_t mark = link.find('#');
            const fs::path target =
                mark == 0 ? file : fs::weakly_canonical(file.parent_path() / link.substr(0, mark));
            const bool is_there =
                fs::exists(target) &&
                (mark == std::string::npos || page_at(target).anchors.contains(link.substr(mark + 1)));
            EXPECT_TRUE(is_there) << file << " links to " << link;
            if (is_there && target.extension() == ".md" && reached.insert(target).second) {
                waiting.push_back(target);
            }
        }
    }
    for (const auto& entry : fs::recursive_directory_iterator(fs::canonical(in_project("docs")))) {
        EXPECT_TRUE(entry.path().extension() != ".md" || reached.contains(entry))
            << "nothing links to " << entry;
    }
}

} // namespace
} // namespace tapline::test
