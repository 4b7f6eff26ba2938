#pragma once

#include <string>
#include <string_view>

/// These escape a user's text, so that it stays plain text in the cell of a Markdown table.
namespace tapline::harness {

std::string as_markdown(std::string_view text);
/// Sets a name as code where that is safe, which keeps it readable in the Markdown source too.
std::string as_markdown_name(std::string_view text);

} // namespace tapline::harness
