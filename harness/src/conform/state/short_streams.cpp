#include "conform/checks.hpp"
#include "conform/sameness/sameness.hpp"
#include "conform/state/snapshot.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

/// The two round trips are compared with each other, so that a state that is lost in both fails only `state`.
Verdict compare_round_trips(const CheckContext& context) {
    const Snapshot whole = round_trip(context);
    if (whole.data_before.empty()) {
        return {Grade::skipped, "it saves no state"};
    }
    const auto failure = [](std::string_view what) {
        return Verdict{Grade::failed,
                       fmt::format("when its stream takes and gives only a few bytes at a time, {}; "
                                   "write and read in a loop",
                                   what)};
    };
    Snapshot pieces;
    try {
        pieces = round_trip(context.with(under(Stress::short_streams).settings));
    } catch (const Error& error) {
        return failure(error.what());
    }
    if (pieces.data_before.empty()) {
        return failure("it saves no state");
    }
    // A third trip tells a plugin that differs from run to run anyway.
    if (pieces.data_before != whole.data_before && round_trip(context).data_before == whole.data_before) {
        return failure("its state comes back changed");
    }
    if (compare_takes(whole.take, pieces.take).grade == Grade::failed &&
        compare_takes(whole.take, round_trip(context).take).grade != Grade::failed) {
        return failure("it sounds different once it is restored");
    }
    return {.message = "its state survives a stream that takes and gives a few bytes at a time"};
}

Verdict judge_short_streams(const CheckContext& context) {
    if (!context.outline().can_take(Stress::short_streams)) {
        return {Grade::skipped,
                "it is not a plugin of a format that allows short reads and writes of its state"};
    }
    return blame_state_stress(context, failing_on_error([&] { return compare_round_trips(context); }));
}

} // namespace

constinit const ConformanceCheck short_streams_check{
    .id = "short_streams",
    .help = "A plugin's state is not saved and restored unchanged when the host's stream reads and writes "
            "only a few bytes in each call",
    .trials = moved_trials,
    .judge = judge_short_streams};

} // namespace tapline::harness
