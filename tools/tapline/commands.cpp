#include "commands.hpp"

#include "report/files.hpp"

#include <fmt/format.h>

namespace tapline {

void clear_reports(const Options& options) {
    if (!options.json.empty() && options.json.lexically_normal() == options.junit.lexically_normal()) {
        throw std::runtime_error("--json and --junit name one file; give each its own");
    }
    clear_report(options.json);
    clear_report(options.junit);
}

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
