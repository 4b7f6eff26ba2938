#include "backends/backend_description.hpp"
#include "scenario/build/preparation.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/graph/device_host.hpp>
#include <tapline/io/audio_file.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

void plan_device_tap(const Preparation& work, const TapSpec& spec, const DeviceFormat& device) {
    PreparedScenario& prepared = work.prepared;
    const TapTarget source = spec.source;
    const Format format = source == TapTarget::device
                              ? Format{device.rate, device.output_channels}
                              : Format{prepared.format.rate, prepared.format.channels};
    const FrameCount buffer_size = spec.buffer_size.frames(format.rate);
    if (!prepared.scenario.device.choice.is_simulator() ||
        (source == TapTarget::capture && !prepared.scenario.device.capture)) {
        work.diagnostics.error(
            spec.bus.place, fmt::format("there is no '{}' to tap; add `device: {{backend: sim{}}}`",
                                        spec.bus.node, source == TapTarget::capture ? ", capture: {}" : ""));
    } else if (std::ranges::count(prepared.taps, source, &TapPlan::source) > 0 || buffer_size < 1) {
        work.diagnostics.error(
            spec.bus.place,
            fmt::format("'{}' takes one tap, with buffers of at least a frame", spec.bus.node));
    }
    // Gaps can make the tap longer than the render. This estimate only chooses between WAV and RF64.
    const SampleTime most{
        rescale(prepared.length + prepared.length, prepared.format.rate, format.rate, Rounding::up)};
    prepared.taps.push_back({.spec = spec,
                             .bus = prepared.engine->output(),
                             .format = format,
                             .buffer_size = buffer_size,
                             .windows = {{.end = most}},
                             .source = source});
}

} // namespace

bool PreparedScenario::uses_input() const {
    const auto on_input = [&](const TapPlan& tap) { return tap.bus.node == &engine->input(); };
    return !engine->connections_from(engine->input()).empty() || std::ranges::any_of(taps, on_input) ||
           scenario.device.capture;
}

SimulatorSetup PreparedScenario::simulator_setup() const {
    const DeviceSpec& spec = scenario.device;
    SimulatorSetup setup = spec.choice.is_simulator() ? spec.simulator : SimulatorSetup{};
    if (!spec.has_period || !spec.choice.is_simulator()) {
        setup.period = Duration{scenario.block_size};
    }
    setup.jitter = in_nanoseconds(spec.jitter, setup.rate.value_or(format.rate));
    // A fault's time counts the engine's frames, and the device may have another rate.
    for (Fault& fault : setup.faults) {
        fault.at = Duration::seconds(frames_of(fault.at).count(), format.rate.hz());
    }
    return setup;
}

void plan_device(const Preparation& work) {
    const PreparedScenario& prepared = work.prepared;
    const DeviceSpec& spec = prepared.scenario.device;
    Simulator simulator(prepared.simulator_setup());
    try {
        simulator.open({.rate = prepared.format.rate,
                        .output_channels = prepared.format.channels,
                        .input_channels = prepared.format.channels});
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
        const FrameCount fragment = prepared.frames_of(capture->fragment);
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
    if (spec.choice.freewheel && !spec.choice.can_freewheel()) {
        work.diagnostics.error(spec.place_of("freewheel"),
                               fmt::format("only {} can freewheel; remove this", freewheeling_backends()));
    }
    for (const TapSpec& tap : prepared.scenario.device_taps) {
        plan_device_tap(work, tap, simulator.format());
    }
}

} // namespace tapline::harness
