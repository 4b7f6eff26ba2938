#pragma once

#include <tapline/unit/hosted_unit.hpp>

namespace tapline {

/// [setup] Says that a unit reads ahead only to save work. Its priming is then no part of its result, and no
/// trace has it.
void hide_priming(HostedUnit& unit);
bool is_priming_hidden(const HostedUnit& unit);

} // namespace tapline
