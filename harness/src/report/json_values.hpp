#pragma once

#include "run/result.hpp"

#include <nlohmann/json.hpp>

namespace tapline::harness {

using Json = nlohmann::ordered_json;

/// As `run --json` lists it.
Json describe(const Result& result);
/// Bytes that are not UTF-8 are replaced. An indent of -1 gives one line.
std::string spelt(const Json& value, int indent = 1);

} // namespace tapline::harness
