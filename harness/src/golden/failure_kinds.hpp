#pragma once

#include "text/detail_description.hpp"

#include <tapline/harness/failure.hpp>

#include <array>
#include <initializer_list>

namespace tapline::harness {

/// One value of `Failure::kind`.
struct FailureKind {
    const char* name;
    /// One or more sentences, without the last full stop.
    const char* help;
    /// The members of `Failure` that it sets where they are known.
    std::initializer_list<DetailDescription> details;

    bool matches(const Failure& failure) const { return failure.kind == name; }
};

namespace failure_kind {

inline constexpr DetailDescription tap_detail{"tap", DetailType::tap, "The tap at fault"};
inline constexpr DetailDescription node_detail{"node", DetailType::node, "The node at fault"};
inline constexpr DetailDescription frame_detail{"frame", DetailType::integer, "The first frame at fault"};

inline constexpr FailureKind audio{
    .name = "audio",
    .help =
        "The samples differ from the golden's. The failure includes a [diagnosis](failures.md#diagnosis) and "
        "the first frame that differs, as far as the tap's [store](#small-goldens) keeps enough to find them",
    .details = {tap_detail, frame_detail}};

inline constexpr FailureKind length{.name = "length",
                                    .help = "The tap has a different number of frames from the golden",
                                    .details = {tap_detail, frame_detail}};

inline constexpr FailureKind format{
    .name = "format",
    .help = "The tap has a different sample rate, channel count or layout from the golden. A golden records "
            "a `layout` only if it is not the usual one. A golden without a `layout` also accepts a layout "
            "that comes only from an input file",
    .details = {tap_detail, frame_detail}};

inline constexpr FailureKind timestamps{
    .name = "timestamps",
    .help = "A buffer has a different sample time, host time or size from the golden",
    .details = {tap_detail, frame_detail}};

inline constexpr FailureKind midi{.name = "midi",
                                  .help = "An entry of a MIDI tap differs from the golden",
                                  .details = {tap_detail, frame_detail}};

inline constexpr FailureKind log{.name = "log",
                                 .help = "An entry of the [log](events.md#the-log) differs from the golden",
                                 .details = {frame_detail}};

inline constexpr FailureKind latency{
    .name = "latency",
    .help = "A node's latency differs from the golden, or the device's latency exceeds its bound",
    .details = {node_detail}};

inline constexpr FailureKind priming{
    .name = "priming", .help = "A node's priming differs from the golden", .details = {node_detail}};

inline constexpr FailureKind graph{.name = "graph",
                                   .help = "A tap or a node is only in the scenario, or only in the golden",
                                   .details = {tap_detail, node_detail}};

inline constexpr FailureKind non_finite{
    .name = "non_finite",
    .help = "The audio contains a NaN or an infinity. `update` refuses to record such audio",
    .details = {tap_detail, frame_detail}};

inline constexpr FailureKind xrun{
    .name = "xrun",
    .help = "The run used a different device from the golden's, and that device had an xrun or an overrun, "
            "so the timestamps cannot be compared. This does not mean that the result is wrong",
    .details = {frame_detail}};

inline constexpr FailureKind crash{.name = "crash",
                                   .help = "[Your code or a plugin](your-code.md#isolation) crashed, hung, "
                                           "exited or printed too much, or a program crashed",
                                   .details = {node_detail, frame_detail}};

inline constexpr FailureKind unit{.name = "unit",
                                  .help = "[Your code or a plugin](your-code.md#isolation) reported an error",
                                  .details = {node_detail, frame_detail}};

inline constexpr FailureKind program{
    .name = "program",
    .help = "A [program](programs.md#when-a-program-fails) hung, spun in a busy loop, ran for longer than "
            "`duration`, exited with an unexpected status, or never used the device",
    .details = {frame_detail}};

inline constexpr FailureKind escape{
    .name = "escape",
    .help = "A [program](programs.md#the-virtual-clock) depends on something that runs in real time, outside "
            "the virtual clock. `known_failure` cannot excuse this failure",
    .details = {frame_detail}};

inline constexpr FailureKind timeout{
    .name = "timeout", .help = "The render took longer than `--timeout`", .details = {frame_detail}};

inline constexpr FailureKind expectation{.name = "expectation",
                                         .help = "An [expectation](expectations.md) is not met",
                                         .details = {tap_detail, node_detail, frame_detail}};

inline constexpr FailureKind unexpected_pass{
    .name = "unexpected_pass",
    .help = "A test that is marked as a [known failure](expectations.md#known-failures) has passed"};

inline constexpr FailureKind mutation{
    .name = "mutation",
    .help = "With `--mutate`, the scenario would still pass with a fault injected",
    .details = {tap_detail}};

inline constexpr FailureKind conformance{
    .name = "conformance",
    .help = "A node or a program failed a [check](conform.md#reproducing-a-failure) that `expect` names",
    .details = {node_detail, frame_detail}};

inline constexpr FailureKind missing_golden{.name = "missing_golden", .help = "The scenario has no golden"};

inline constexpr FailureKind damaged_golden{
    .name = "damaged_golden",
    .help = "`golden.yaml` is malformed, or a tap's file is missing, is truncated or does not match its "
            "hash. The message says so if the cause is a Git LFS pointer or a merge conflict. CRLF line "
            "endings do no harm",
    .details = {tap_detail, frame_detail}};

inline constexpr FailureKind budget{
    .name = "budget",
    .help = "`tapline bench` found that the scenario exceeds its [budget](benchmarks.md)",
    .details = {node_detail}};

inline constexpr FailureKind interrupted{.name = "interrupted",
                                         .help = "The run was interrupted before the scenario had finished"};

inline constexpr FailureKind input{.name = "input",
                                   .help = "The scenario has an error, so it could not be run"};

/// Every kind, in the order of the reference table.
inline constexpr std::array all{
    &audio,    &length,      &format,         &timestamps,     &midi,        &log,
    &latency,  &priming,     &graph,          &non_finite,     &xrun,        &crash,
    &unit,     &program,     &escape,         &timeout,        &expectation, &unexpected_pass,
    &mutation, &conformance, &missing_golden, &damaged_golden, &budget,      &interrupted,
    &input};

} // namespace failure_kind

} // namespace tapline::harness
