#pragma once

#include <tapline/harness/failure.hpp>

#include <string>
#include <vector>

namespace tapline::harness {

class Clip;

/// Says what turns the golden into the actual audio: the fewest causes that account for the difference,
/// and `other` for what they do not. Returns none if the bits are the same. Throws `file_unreadable`.
std::vector<Cause> diagnose(const Clip& golden, const Clip& actual);

/// Joins the causes' words into one phrase.
std::string in_words(const std::vector<Cause>& causes);

} // namespace tapline::harness
