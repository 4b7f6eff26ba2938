#pragma once

#include "diagnosis/cause_kind.hpp"

#include <span>

namespace tapline::harness {

/// The kinds, in the order in which a diagnosis lists them. `KIND(name)` stands for `name_cause`.
/// `other` describes what the others leave, so it stays last.
#define TAPLINE_CAUSE_KINDS(KIND)                                                                            \
    KIND(shift)                                                                                              \
    KIND(drift)                                                                                              \
    KIND(speed)                                                                                              \
    KIND(slip)                                                                                               \
    KIND(channel_swap)                                                                                       \
    KIND(channel_mix)                                                                                        \
    KIND(polarity)                                                                                           \
    KIND(gain)                                                                                               \
    KIND(response)                                                                                           \
    KIND(envelope)                                                                                           \
    KIND(distortion)                                                                                         \
    KIND(dc_offset)                                                                                          \
    KIND(clipping)                                                                                           \
    KIND(dropout)                                                                                            \
    KIND(click)                                                                                              \
    KIND(repeat)                                                                                             \
    KIND(block_edges)                                                                                        \
    KIND(length)                                                                                             \
    KIND(format)                                                                                             \
    KIND(non_finite)                                                                                         \
    KIND(rounding)                                                                                           \
    KIND(noise)                                                                                              \
    KIND(other)

#define TAPLINE_DECLARE_CAUSE(name) extern const CauseKind name##_cause;
TAPLINE_CAUSE_KINDS(TAPLINE_DECLARE_CAUSE)
#undef TAPLINE_DECLARE_CAUSE

inline std::span<const CauseKind* const> cause_kinds() {
#define TAPLINE_LIST_CAUSE(name) &name##_cause,
    static constexpr std::array kinds{TAPLINE_CAUSE_KINDS(TAPLINE_LIST_CAUSE)};
#undef TAPLINE_LIST_CAUSE
    return kinds;
}

} // namespace tapline::harness
