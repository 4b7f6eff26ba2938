#pragma once

#include "conform/bench.hpp"
#include "conform/verdict.hpp"

namespace tapline {

/// Makes one of `conformance_checks` on the bench's node. A crash fails it.
Verdict judge(const std::string& check, const Bench& bench);

// Whether the output stays the same.

Verdict judge_repeatable(const Bench& bench);
Verdict judge_block_size(const Bench& bench);
Verdict judge_zero_length(const Bench& bench);
Verdict judge_reset(const Bench& bench);
Verdict judge_reactivation(const Bench& bench);
Verdict judge_uninitialised(const Bench& bench);

// Whether what it declares is true.

Verdict judge_parameter_defaults(const Bench& bench);
Verdict judge_state(const Bench& bench);
Verdict judge_latency(const Bench& bench);
Verdict judge_tail(const Bench& bench);

} // namespace tapline
