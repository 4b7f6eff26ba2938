#include "commands.hpp"

#include <fmt/format.h>

namespace tapline {

std::vector<Case> require_cases(const Selection& selection) {
    std::vector<Case> cases = find_cases(selection);
    if (cases.empty() && !selection.filters.empty()) {
        throw std::runtime_error(
            fmt::format("no scenario matches '{}'; see the names with `tapline run --list`, and "
                        "use * for the parts you leave out",
                        fmt::join(selection.filters, "' or '")));
    }
    if (cases.empty()) {
        throw std::runtime_error("no scenario was found; name a .yaml file, or a folder that holds some");
    }
    return cases;
}

} // namespace tapline
