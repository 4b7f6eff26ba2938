#pragma once

#include "scenario/drawing.hpp"

namespace tapline {

std::string as_dot(const Drawing& drawing);
std::string as_mermaid(const Drawing& drawing);

} // namespace tapline
