#pragma once

/// \file
/// Makes parameters of the controls that generated code lists. It is not for users.

#include <tapline/unit/description.hpp>

#include <span>

namespace tapline::adapting {

struct Control {
    /// Its name is the label, as a user interface would show it.
    Field field;
    /// The labels of the groups around it, from the outermost.
    std::vector<std::string> groups;
};

/// Gives each control a name that a scenario can use: its label as `lower_case`, after as many of its groups
/// as it takes to tell it from the other controls and from a node's own keys.
std::vector<Field> named_apart(std::span<const Control> controls);

/// The shortest text that reads as the number.
std::string spell(double number);
std::string spell(float number);
/// Reads such a text, whatever the locale.
double read_number(std::string_view text);

} // namespace tapline::adapting
