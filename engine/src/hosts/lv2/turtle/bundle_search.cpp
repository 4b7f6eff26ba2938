#include "hosts/lv2/turtle/bundle_search.hpp"

#include "platform/file.hpp"

#include <cstdlib>
#include <sstream>
#include <string>

namespace tapline {
namespace {

namespace fs = std::filesystem;

/// Where lilv looks without `LV2_PATH`, on one distribution or another. Their order differs.
constexpr const char* usual_lv2_folders =
    "~/.lv2:/usr/local/lib/lv2:/usr/lib/lv2:/usr/local/lib64/lv2:/usr/lib64/lv2:"
    "/usr/lib/x86_64-linux-gnu/lv2:/usr/lib/aarch64-linux-gnu/lv2";

/// Turtle may spell a URI as a prefix and a rest, against a base, or with escapes.
bool may_mention(std::string_view turtle, std::string_view uri) {
    for (const std::string_view mark : {"@base", "BASE", "\\u", "\\U"}) {
        if (turtle.find(mark) != std::string_view::npos) {
            return true;
        }
    }
    for (std::size_t at = turtle.find('<'); at != std::string_view::npos; at = turtle.find('<', at + 1)) {
        const std::string_view written = turtle.substr(at + 1, turtle.find('>', at) - at - 1);
        if (!written.empty() && uri.starts_with(written)) {
            return true;
        }
    }
    return false;
}

std::string manifest_of(const fs::path& bundle) {
    std::error_code unreadable;
    const platform::File file =
        platform::File::open(bundle / "manifest.ttl", platform::File::Access::read, unreadable);
    std::string text(file.size(), '\0');
    text.resize(file.read_at(0, std::as_writable_bytes(std::span{text}), unreadable));
    return text;
}

} // namespace

std::vector<fs::path> bundles_that_mention(std::string_view uri) {
    // NOLINTBEGIN(concurrency-mt-unsafe): nothing sets a variable.
    const char* stated = std::getenv("LV2_PATH");
    const char* home = std::getenv("HOME");
    // NOLINTEND(concurrency-mt-unsafe)
    std::vector<fs::path> bundles;
    std::istringstream folders(stated == nullptr ? usual_lv2_folders : stated);
    for (std::string folder; std::getline(folders, folder, ':');) {
        if (folder.starts_with("~/") && home != nullptr) {
            folder.replace(0, 1, home);
        }
        if (!folder.starts_with('/') || folder.find_first_of("$~") != std::string::npos) {
            return {};
        }
        const std::size_t found_before = bundles.size();
        std::error_code absent;
        for (fs::directory_iterator next(folder, absent); next != fs::end(next); next.increment(absent)) {
            if (may_mention(manifest_of(next->path()), uri)) {
                bundles.push_back(next->path());
            }
        }
        if (stated == nullptr && found_before > 0 && bundles.size() > found_before) {
            return {};
        }
    }
    return bundles;
}

} // namespace tapline
