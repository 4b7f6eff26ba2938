#include "commands.hpp"
#include "report/node_reference.hpp"

#include <tapline/units/builtin.hpp>

#include <fmt/core.h>

namespace tapline {

int nodes_command(const Options& options) {
    const Registry& registry = builtin_units();
    if (options.markdown) {
        fmt::print("{}", reference_page(registry));
        return 0;
    }
    std::vector<std::string> types;
    for (const std::string& wanted : options.types) {
        const bool is_pattern = wanted.find(':') != std::string::npos;
        const std::vector<std::string> found =
            is_pattern ? registry.search(parse_component(wanted)) : std::vector{wanted};
        if (found.empty()) {
            throw std::runtime_error(
                fmt::format("no component matches '{}'; put * for a code to match any", wanted));
        }
        types.insert(types.end(), found.begin(), found.end());
    }
    std::string_view gap;
    for (const std::string& type : types.empty() ? registry.types() : types) {
        fmt::print("{}{}", gap, describe_type(registry.describe(type)));
        gap = "\n";
    }
    return 0;
}

} // namespace tapline
