#pragma once

#include "workspace.hpp"

#include <tapline/unit/registry.hpp>

#include <nlohmann/json.hpp>

#include <set>

namespace tapline::test {

/// One scenario, which differs from a sound one at one place.
struct SchemaCase {
    enum class Claim : std::uint8_t {
        /// Either verdict will do, if the schema and `check` share it.
        none,
        /// The description allows the value, so both must take it.
        sound,
        /// Likewise, and the value is at a limit that is enforced while the graph is built.
        at_a_late_limit,
    };

    std::string path;
    Json document;
    /// The same scenario with a sound value at that place.
    Json baseline;
    Claim claim = Claim::none;
};

struct SchemaCases {
    std::vector<SchemaCase> cases;
    /// Every place that was visited.
    std::set<std::string> paths;
    std::vector<std::string> keys_without_help;
};

/// Walks the description of a scenario, and makes the cases for each place in it.
SchemaCases make_schema_cases(const Registry& registry);

} // namespace tapline::test
