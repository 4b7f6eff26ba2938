#pragma once

#include "expect/kind.hpp"

#include <string>
#include <vector>

namespace tapline::harness {

/// The kinds, in the order in which a tap's are judged and errors list them. `KIND(name)` stands for
/// `name_expectation()`, which the kind's file defines.
#define TAPLINE_EXPECTATION_KINDS(KIND)                                                                      \
    KIND(frames)                                                                                             \
    KIND(peak)                                                                                               \
    KIND(rms)                                                                                                \
    KIND(dc)                                                                                                 \
    KIND(true_peak)                                                                                          \
    KIND(loudness)                                                                                           \
    KIND(momentary_loudness)                                                                                 \
    KIND(short_term_loudness)                                                                                \
    KIND(loudness_range)                                                                                     \
    KIND(frequency)                                                                                          \
    KIND(thd_n)                                                                                              \
    KIND(aliasing)                                                                                           \
    KIND(imd)                                                                                                \
    KIND(onset)                                                                                              \
    KIND(silent)                                                                                             \
    KIND(clicks)                                                                                             \
    KIND(equals)                                                                                             \
    KIND(response)                                                                                           \
    KIND(continuous)                                                                                         \
    KIND(latency)                                                                                            \
    KIND(priming)                                                                                            \
    KIND(log)                                                                                                \
    KIND(conforms)                                                                                           \
    KIND(recovery)                                                                                           \
    KIND(program_conforms)

#define TAPLINE_DECLARE_EXPECTATION(name) ExpectationKind name##_expectation();
TAPLINE_EXPECTATION_KINDS(TAPLINE_DECLARE_EXPECTATION)
#undef TAPLINE_DECLARE_EXPECTATION

const std::vector<ExpectationKind>& expectation_kinds();

/// The key of each of `expectation_kinds`, in the same order.
const std::vector<std::string>& expectation_keys();

} // namespace tapline::harness
