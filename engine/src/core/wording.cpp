#include <tapline/core/wording.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>
#include <vector>

namespace tapline {
namespace {

constexpr std::size_t longest_compared = 64;
constexpr std::size_t most_listed = 32;

/// Counts the edits that turn one word into the other. Swapping two neighbouring letters is one edit.
std::size_t edit_distance(std::string_view a, std::string_view b) {
    std::vector<std::size_t> older(b.size() + 1);
    std::vector<std::size_t> previous(b.size() + 1);
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (std::size_t i = 1; i <= a.size(); ++i) {
        older.swap(previous);
        previous.swap(row);
        row[0] = i;
        for (std::size_t j = 1; j <= b.size(); ++j) {
            const std::size_t replace = previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
            row[j] = std::min({previous[j] + 1, row[j - 1] + 1, replace});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                row[j] = std::min(row[j], older[j - 2] + 1);
            }
        }
    }
    return row.back();
}

bool is_part_of(std::string_view part, std::string_view whole) {
    return part.size() >= 3 && (whole.starts_with(part) || whole.ends_with(part));
}

} // namespace

std::string suggest(std::string_view wrong, std::span<const std::string> known) {
    const std::string word = lowercase(wrong.substr(0, longest_compared));
    const std::size_t allowed = std::max<std::size_t>(1, (word.size() + 1) / 3);
    const std::string* nearest = nullptr;
    std::size_t least = allowed + 2;
    for (const std::string& candidate : known) {
        const std::string other = lowercase(std::string_view{candidate}.substr(0, longest_compared));
        std::size_t distance = edit_distance(word, other);
        if (distance > allowed || distance >= word.size()) {
            distance = allowed + (is_part_of(word, other) || is_part_of(other, word) ? 1 : 2);
        }
        if (distance < least) {
            least = distance;
            nearest = &candidate;
        }
    }
    if (nearest != nullptr) {
        return fmt::format("did you mean '{}'?", *nearest);
    }
    if (known.empty()) {
        return "there are none";
    }
    const auto listed = known.first(std::min(known.size(), most_listed));
    return fmt::format("choose from {}{}", fmt::join(listed, ", "),
                       listed.size() < known.size() ? ", ..." : "");
}

std::string counted(FrameCount count, std::string_view noun) {
    return fmt::format("{} {}{}", count.count(), noun, count == 1 ? "" : "s");
}

std::string lowercase(std::string_view text) {
    std::string lower{text};
    for (char& letter : lower) {
        if (letter >= 'A' && letter <= 'Z') {
            letter = static_cast<char>(letter - 'A' + 'a');
        }
    }
    return lower;
}

} // namespace tapline
