#include "report/schema.hpp"

#include "commands.hpp"

#include <fmt/core.h>

namespace tapline {

int schema_command(const Options& options) {
    fmt::print("{}", scenario_schema(unit_types(options)));
    return 0;
}

} // namespace tapline
