#include "report/reference/schema.hpp"

#include "commands.hpp"

#include <fmt/core.h>

namespace tapline::harness {

int schema_command(const Options& options) {
    fmt::print("{}", scenario_schema(unit_types(options)));
    return 0;
}

} // namespace tapline::harness
