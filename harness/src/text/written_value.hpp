#pragma once

#include "text/shape.hpp"
#include "text/yaml.hpp"

#include <optional>

namespace tapline::harness {

/// What a plugin's parameter may be given: a scalar, `{text: ...}` or `{normalized: ...}`.
const Shape& written_value_shape();

/// Whether the field is a map of such values, which it says by having their keys as its choices.
bool takes_written_values(const Field& field);

/// Reads such a value as the text that a plugin's unit converts. Errors call it `name`. Reports an unsound
/// value and returns none.
std::optional<std::string> read_written_value(const YamlNode& node, const std::string& name,
                                              Diagnostics& diagnostics);

} // namespace tapline::harness
