#pragma once

#include "scenario/model/drawing.hpp"

namespace tapline::harness {

std::string as_dot(const Drawing& drawing);
std::string as_mermaid(const Drawing& drawing);

} // namespace tapline::harness
