#include "text/screening.hpp"

#include <fmt/core.h>

namespace tapline {
namespace {

bool opens_quotes(std::string_view line, std::size_t at) {
    return (line[at] == '"' || line[at] == '\'') &&
           (at == 0 || std::string_view{" [{,:"}.find(line[at - 1]) != std::string_view::npos);
}

class Tally {
public:
    /// Returns what is wrong by the end of this line, if anything.
    std::string add(std::string_view line) {
        if (line.starts_with("<<<<<<< ") || line.starts_with(">>>>>>> ")) {
            return "this is a merge-conflict marker; resolve the conflict";
        }
        line = line.substr(0, line.starts_with('#') ? 0 : line.find(" #"));
        for (std::size_t at = 0; at < line.size() && brackets_ <= most_brackets; ++at) {
            const char letter = line[at];
            if (opens_quotes(line, at)) {
                at = std::min(line.find(letter, at + 1), line.size());
            } else if (letter == '[' || letter == '{') {
                ++brackets_;
            } else if ((letter == ']' || letter == '}') && brackets_ > 0) {
                --brackets_;
            } else if (letter == ':' &&
                       (line.substr(0, at).ends_with("type") || line.substr(0, at).ends_with("type\""))) {
                ++types_;
            }
        }
        if (brackets_ > most_brackets) {
            return too_deep_message();
        }
        return types_ > most_nodes ? too_many_nodes_message() : "";
    }

private:
    /// With room for those that stand unmatched in a name.
    static constexpr std::size_t most_brackets = 2 * deepest_yaml;

    std::size_t brackets_ = 0;
    std::size_t types_ = 0;
};

} // namespace

std::string too_deep_message() {
    return fmt::format("values nest over {} deep; flatten them", deepest_yaml);
}

std::string too_many_nodes_message() {
    return fmt::format("there are over {} nodes; split the scenario", most_nodes);
}

bool passes_screening(std::string_view text, Diagnostics& diagnostics) {
    if (text.starts_with("version https://git-lfs")) {
        diagnostics.error({}, "this is a Git LFS pointer, which `git lfs pull` replaces; run that");
        return false;
    }
    Tally tally;
    for (Place place; !text.empty(); ++place.line) {
        const std::string_view line = text.substr(0, text.find('\n'));
        if (std::string problem = tally.add(line); !problem.empty()) {
            diagnostics.error(place, std::move(problem));
            return false;
        }
        text.remove_prefix(std::min(line.size() + 1, text.size()));
    }
    return true;
}

} // namespace tapline
