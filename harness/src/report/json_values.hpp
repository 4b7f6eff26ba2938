#pragma once

#include "run/result.hpp"

#include <nlohmann/json.hpp>

namespace tapline::harness {

using Json = nlohmann::ordered_json;

/// The result as an entry of the report that `run --json` writes.
Json describe(const Result& result);
/// The JSON as text, with bytes that are not UTF-8 replaced. An indent of -1 gives one line.
std::string spelt(const Json& value, int indent = 1);

} // namespace tapline::harness
