#pragma once

#include "conform/check_context.hpp"
#include "conform/verdict.hpp"

namespace tapline::harness {

/// Makes one of `conformance_checks` on the bench's node. A crash fails it.
Verdict judge(const std::string& check, const CheckContext& context);

// Whether the output stays the same.

Verdict judge_repeatable(const CheckContext& context);
Verdict judge_block_size(const CheckContext& context);
Verdict judge_zero_length(const CheckContext& context);
Verdict judge_reset(const CheckContext& context);
Verdict judge_reactivation(const CheckContext& context);
Verdict judge_uninitialised(const CheckContext& context);

// Whether what it declares is true.

Verdict judge_parameter_defaults(const CheckContext& context);
Verdict judge_state(const CheckContext& context);
Verdict judge_latency(const CheckContext& context);
Verdict judge_tail(const CheckContext& context);

} // namespace tapline::harness
