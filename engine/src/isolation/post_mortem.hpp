#pragma once

#include "platform/last_stack.hpp"

#include <string_view>

/// Puts into words where a child process ended. In a message, each further line comes after " | ".
namespace tapline {

/// The cause, and a line for each of the user's functions. It is empty if the stack tells of neither.
std::string describe_stack(const platform::LastStack& stack);

/// The report that a sanitizer has printed among this output, with names for its stacks. It is empty if there
/// is none.
std::string sanitizer_report_in(std::string_view output);

} // namespace tapline
