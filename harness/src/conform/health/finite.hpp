#pragma once

#include "conform/check.hpp"

namespace tapline::harness {

/// Fails if the take's output holds a NaN or an infinity.
Verdict judge_finite_take(const Take& take);

/// The same for one plain take of the scenario.
Verdict judge_finite(const CheckContext& context);

/// The same for a varied take, whose crash is a failure too. The circumstances go before the message.
Verdict judge_survival(const CheckContext& context, const std::string& circumstances,
                       const Variation& variation);

/// Returns the verdict on an unusual way of calling a plugin, unless a plain take fails as well. That is
/// another check's finding.
Verdict blame_stress(const CheckContext& context, Verdict verdict);

} // namespace tapline::harness
