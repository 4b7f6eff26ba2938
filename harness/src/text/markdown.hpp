#pragma once

#include <string>
#include <string_view>

/// A user's text, which stays text in a table's cell.
namespace tapline::harness {

std::string as_markdown(std::string_view text);
/// As code where that is safe, which leaves a name readable in the source too.
std::string as_markdown_name(std::string_view text);

} // namespace tapline::harness
