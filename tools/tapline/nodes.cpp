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
    std::string_view gap;
    for (const std::string& type : options.types.empty() ? registry.types() : options.types) {
        fmt::print("{}{}", gap, describe_type(registry.describe(type)));
        gap = "\n";
    }
    return 0;
}

} // namespace tapline
