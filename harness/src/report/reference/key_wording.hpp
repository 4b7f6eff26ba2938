#pragma once

#include "text/shape.hpp"

#include <string>

namespace tapline::harness {

/// What a key takes, in words, such as "a time, or `forever`".
std::string what_it_takes(const Key& key);

} // namespace tapline::harness
