#pragma once

#include "conform/check.hpp"

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace tapline::harness {

/// The checks, in the order in which they run. `CHECK(name)` stands for `name_check`, which its file defines.
#define TAPLINE_CONFORMANCE_CHECKS(CHECK)                                                                    \
    CHECK(load)                                                                                              \
    CHECK(finite)                                                                                            \
    CHECK(midi_input)                                                                                        \
    CHECK(midi_output)                                                                                       \
    CHECK(repeatable)                                                                                        \
    CHECK(sample_rates)                                                                                      \
    CHECK(rate_change)                                                                                       \
    CHECK(block_size)                                                                                        \
    CHECK(large_blocks)                                                                                      \
    CHECK(zero_length)                                                                                       \
    CHECK(reset)                                                                                             \
    CHECK(reactivation)                                                                                      \
    CHECK(uninitialised)                                                                                     \
    CHECK(layouts)                                                                                           \
    CHECK(in_place)                                                                                          \
    CHECK(stale_outputs)                                                                                     \
    CHECK(doubles)                                                                                           \
    CHECK(offline)                                                                                           \
    CHECK(transport)                                                                                         \
    CHECK(no_transport)                                                                                      \
    CHECK(parameter_defaults)                                                                                \
    CHECK(parameter_changes)                                                                                 \
    CHECK(parameter_ranges)                                                                                  \
    CHECK(parameters_act)                                                                                    \
    CHECK(parameter_text)                                                                                    \
    CHECK(automation)                                                                                        \
    CHECK(events_in_blocks)                                                                                  \
    CHECK(modulation)                                                                                        \
    CHECK(parameter_calls)                                                                                   \
    CHECK(unusual_events)                                                                                    \
    CHECK(presets)                                                                                           \
    CHECK(state)                                                                                             \
    CHECK(short_streams)                                                                                     \
    CHECK(bad_state)                                                                                         \
    CHECK(state_calls)                                                                                       \
    CHECK(latency)                                                                                           \
    CHECK(conversion)                                                                                        \
    CHECK(tail)                                                                                              \
    CHECK(denormals)                                                                                         \
    CHECK(denormal_speed)                                                                                    \
    CHECK(host_contract)                                                                                     \
    CHECK(realtime_safe)

#define TAPLINE_DECLARE_CHECK(name) extern const ConformanceCheck name##_check;
TAPLINE_CONFORMANCE_CHECKS(TAPLINE_DECLARE_CHECK)
#undef TAPLINE_DECLARE_CHECK

std::span<const ConformanceCheck* const> all_checks();

/// The ids of `all_checks`, in the same order.
const std::vector<std::string>& conformance_checks();

/// Returns null if no check has this id.
const ConformanceCheck* find_check(std::string_view id);

/// Throws `invalid_value`, with a suggestion, if no check has this id.
const ConformanceCheck& check_named(std::string_view id);

} // namespace tapline::harness
