#pragma once

#include "report/json_values.hpp"
#include "text/shape.hpp"

#include <string>
#include <string_view>

namespace tapline::harness {

/// Matches text that holds a matrix's `${name}`, which may stand for any scalar or key.
inline constexpr const char* variable_pattern = R"(\$\{)";

/// A pattern for the word in any letter case, since JSON Schema's patterns have no flag for that.
std::string in_any_case(std::string_view word);

/// The JSON Schema of every spelling that `read_value` takes for a scalar. A schema cannot do arithmetic on
/// text, so the range applies to bare numbers alone.
Json value_schema(const Shape::Scalar& value);

} // namespace tapline::harness
