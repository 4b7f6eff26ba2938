#include "scenario/rig_stages.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/graph/device_host.hpp>
#include <tapline/io/audio_file.hpp>

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

void plan_device_tap(const RigWork& work, const TapSpec& spec, const DeviceFormat& device) {
    Rig& rig = work.rig;
    const auto source = spec.bus.node == "device" ? TapPlan::Source::device : TapPlan::Source::capture;
    const Format format = source == TapPlan::Source::device ? Format{device.rate, device.output_channels}
                                                            : Format{rig.format.rate, rig.format.channels};
    const FrameCount buffer_size = spec.buffer_size.frames(format.rate);
    if (rig.scenario.device.choice.backend != "sim" ||
        (source == TapPlan::Source::capture && !rig.scenario.device.capture)) {
        work.diagnostics.error(spec.bus.place,
                               fmt::format("there is no '{}' to tap; add `device: {{backend: sim{}}}`",
                                           spec.bus.node,
                                           source == TapPlan::Source::capture ? ", capture: {}" : ""));
    } else if (std::ranges::count(rig.taps, source, &TapPlan::source) > 0 || buffer_size < 1) {
        work.diagnostics.error(
            spec.bus.place,
            fmt::format("'{}' takes one tap, with buffers of at least a frame", spec.bus.node));
    }
    // Gaps can make it longer than the render. This only tells a WAV from an RF64.
    const SampleTime most{rescale(rig.length + rig.length, rig.format.rate, format.rate, Rounding::up)};
    rig.taps.push_back({.spec = spec,
                        .bus = rig.engine->output(),
                        .format = format,
                        .buffer_size = buffer_size,
                        .windows = {{.end = most}},
                        .source = source});
}

} // namespace

bool Rig::uses_input() const {
    const auto on_input = [&](const TapPlan& tap) { return tap.bus.node == &engine->input(); };
    return !engine->connections_from(engine->input()).empty() || std::ranges::any_of(taps, on_input) ||
           scenario.device.capture;
}

SimulatorSetup Rig::simulator_setup() const {
    const DeviceSpec& spec = scenario.device;
    SimulatorSetup setup = spec.choice.backend == "sim" ? spec.simulator : SimulatorSetup{};
    if (!spec.has_period || spec.choice.backend != "sim") {
        setup.period = Duration{scenario.block_size};
    }
    setup.jitter = in_nanoseconds(spec.jitter, setup.rate.value_or(format.rate));
    for (Fault& fault : setup.faults) {
        fault.at = Duration::seconds(frames_of(fault.at).count(), format.rate.hz());
    }
    return setup;
}

void plan_device(const RigWork& work) {
    const Rig& rig = work.rig;
    const DeviceSpec& spec = rig.scenario.device;
    Simulator simulator(rig.simulator_setup());
    try {
        simulator.open({.rate = rig.format.rate,
                        .output_channels = rig.format.channels,
                        .input_channels = rig.format.channels});
    } catch (const Error& error) {
        work.diagnostics.error(spec.place_of(error.field()), error.what());
    }
    if (const std::filesystem::path& file = spec.simulator.input_file;
        !file.empty() && work.diagnostics.error_count() == 0) {
        if (std::string warning = AudioFileReader(file).warning(); !warning.empty()) {
            work.diagnostics.warning(spec.place_of("path"), std::move(warning));
        }
    }
    if (const auto& capture = spec.capture) {
        const FrameCount fragment = rig.frames_of(capture->fragment);
        if (fragment < 1 || fragment.size() > CaptureOptions::most_ring_frames / capture->fragments) {
            work.diagnostics.error(spec.place_of("fragment"),
                                   fmt::format("a fragment takes at least a frame, and the ring at most {}; "
                                               "change 'fragment' or 'fragments'",
                                               CaptureOptions::most_ring_frames));
        }
    }
    std::int64_t failing_starts = 0;
    for (const Fault& fault : spec.simulator.faults) {
        failing_starts += fault.kind == Fault::Kind::fail_start ? fault.value : 0;
    }
    if (const int attempts = HostOptions{}.start_attempts; failing_starts >= attempts) {
        work.diagnostics.error(
            spec.place_of("faults"),
            fmt::format("the device would never start, since a start is tried {} times; lower 'fail_start'",
                        attempts));
    }
    if (spec.choice.freewheel && spec.choice.backend != "jack") {
        work.diagnostics.error(spec.place_of("freewheel"), "only jack can freewheel; remove this");
    }
    for (const TapSpec& tap : rig.scenario.device_taps) {
        plan_device_tap(work, tap, simulator.format());
    }
}

} // namespace tapline
