#include "commands.hpp"

#include "golden/store.hpp"
#include "report/files.hpp"

#include <fmt/format.h>

namespace tapline::harness {

void clear_reports(const Options& options) {
    if (!options.json.empty() && options.json.lexically_normal() == options.junit.lexically_normal()) {
        throw std::runtime_error("--json and --junit name one file; give each its own");
    }
    clear_report(options.json);
    clear_report(options.junit);
    if (!options.html.empty()) {
        clear_html_report(options.html);
    }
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
        throw std::runtime_error(selection.tags.empty() && selection.skipped_tags.empty()
                                     ? "no scenario was found; name a .yaml file, or a folder that holds some"
                                     : "no scenario is left by these tags; check their spelling");
    }
    return cases;
}

void clear_leftovers(const std::vector<Case>& cases) {
    std::set<std::filesystem::path> roots;
    for (const Case& scenario : cases) {
        if (roots.insert(scenario.golden_root).second) {
            clear_leftovers(scenario.golden_root);
        }
    }
}

std::vector<Case> require_file(const Options& options, std::string_view command) {
    if (std::filesystem::is_directory(options.selection.paths.front())) {
        throw std::runtime_error(fmt::format("{} takes one scenario, not a folder; name its file", command));
    }
    return require_cases(options.selection);
}

UnitTypes unit_types(const Options& options) {
    UnitTypes types(options.hosting);
    for (const std::string& module : options.modules) {
        types.add_module(find_code({}, module), options.hosting);
    }
    return types;
}

} // namespace tapline::harness
