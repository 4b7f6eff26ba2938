#include "golden/compare.hpp"
#include "golden/failure_kinds.hpp"
#include "scenario/model/log_kinds.hpp"
#include "trace/buffer_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

bool is_xrun_or_overrun(const LogEntry& entry) {
    return log_kind::xrun.matches(entry) || log_kind::overrun.matches(entry);
}

/// Replaces each host time that is within the bound by the golden's, so that an exact comparison passes it.
/// With no bound, all are replaced.
void excuse_host_times(const TapTrace& golden, TapTrace& actual, std::optional<Duration> bound) {
    const SampleRate rate = actual.format.rate;
    std::vector<BufferRun> excused;
    BufferCursor goldens(golden.buffers, golden.format.rate);
    BufferCursor actuals(actual.buffers, rate);
    while (std::optional<BufferTime> found = actuals.next()) {
        if (const std::optional<BufferTime> expected = goldens.next()) {
            const auto off =
                static_cast<double>(std::abs((found->time.host_time - expected->time.host_time).count()));
            const double allowed =
                static_cast<double>(in_nanoseconds(bound.value_or(Duration{}), rate).count()) +
                (DeviceBounds::host_time_share * static_cast<double>(expected->time.host_time.count()));
            found->time.host_time =
                !bound || off <= allowed ? expected->time.host_time : found->time.host_time;
        }
        append(excused, *found, rate);
    }
    actual.buffers = std::move(excused);
}

/// Takes the difference between the two devices out of the nodes' latencies.
void excuse_device_latency(const Trace& golden, Trace& actual) {
    const auto golden_output = golden.nodes.find("output");
    if (golden_output == golden.nodes.end()) {
        return;
    }
    const double difference =
        actual.nodes["output"].presentation_latency - golden_output->second.presentation_latency;
    for (auto& [name, node] : actual.nodes) {
        if (const auto expected = golden.nodes.find(name); expected != golden.nodes.end()) {
            const NodeTrace& recorded = expected->second;
            node.latency = name == "input" ? recorded.latency : node.latency;
            if (std::abs(node.presentation_latency - difference - recorded.presentation_latency) < 1e-6) {
                node.presentation_latency = recorded.presentation_latency;
            }
        }
    }
}

} // namespace

std::vector<Failure> compare_across_devices(const Trace& golden, Trace actual, SampleRate rate,
                                            const DeviceChoice& device, const DeviceBounds& bounds) {
    std::vector<Failure> about_device;
    const double latency = actual.nodes["output"].presentation_latency;
    if (const FrameCount most = bounds.latency.frames(rate); latency > static_cast<double>(most.count())) {
        about_device.push_back(
            {.kind = failure_kind::latency.name,
             .node = "output",
             .message = fmt::format("the device's latency is {} frames, past the bound of {}", latency,
                                    most.count())});
    }
    const auto gap = std::ranges::find_if(actual.log, is_xrun_or_overrun);
    const bool spoiled = gap != actual.log.end();
    if (spoiled) {
        about_device.push_back(
            {.kind = failure_kind::xrun.name,
             .frame = gap->at.frame(),
             .message = fmt::format(
                 "the run was spoiled by an {} of the device at frame {}, so its timestamps say nothing; "
                 "this is no wrong result: use a device that keeps time, a quieter machine or a longer "
                 "period",
                 gap->kind, gap->at.frame())});
    }
    std::erase_if(actual.log, [](const LogEntry& entry) {
        return is_xrun_or_overrun(entry) || log_kind::start_failed.matches(entry);
    });
    for (auto& [name, tap] : actual.taps) {
        if (const auto recorded = golden.taps.find(name); recorded != golden.taps.end() && spoiled) {
            tap.buffers = recorded->second.buffers;
        } else if (recorded != golden.taps.end()) {
            excuse_host_times(recorded->second, tap,
                              device.freewheel ? std::nullopt : std::optional{bounds.host_time});
        }
    }
    excuse_device_latency(golden, actual);
    std::vector<Failure> failures = compare_traces(golden, actual);
    for (Failure& failure : failures) {
        failure.message +=
            failure_kind::timestamps.matches(failure)
                ? "; on this device, 'host_time' in its 'bounds' says how far host times may be off"
                : "";
    }
    failures.insert(failures.end(), about_device.begin(), about_device.end());
    return failures;
}

} // namespace tapline::harness
