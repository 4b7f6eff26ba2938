#include "scenario/read/timing_profile.hpp"

#include "text/format_version.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline::harness {
namespace {

std::int64_t whole_in(MapReader& map, std::string key, double least, double most) {
    return map
        .get<std::int64_t>(
            {.name = std::move(key), .kind = FieldKind::integer, .required = true, .range = {least, most}})
        .value_or(static_cast<std::int64_t>(least));
}

SimulatorSetup read_profile(MapReader& top, Diagnostics& diagnostics) {
    SimulatorSetup setup{
        .rate = SampleRate{whole_in(top, "sample_rate", SampleRate::lowest, SampleRate::highest)},
        .channels = whole_in(top, "channels", 1, max_channels),
        .output_latency = Duration{whole_in(top, "output_latency", 0, 1e6)},
        .input_latency = Duration{whole_in(top, "input_latency", 0, 1e6)}};
    setup.samples = read_sample_format(top, true).value_or(setup.samples);
    for (const YamlNode* item : items_of(top.require("callbacks", "a list"), "callbacks", diagnostics)) {
        MapReader callback(*item, "a callback", diagnostics);
        setup.replay.push_back(
            {.frames = whole_in(callback, "frames", 1, 1e6),
             .host_time = std::chrono::nanoseconds{whole_in(callback, "host_time_ns", 0, 1e15)}});
        callback.finish();
    }
    top.finish();
    const std::vector<CallbackTiming>& callbacks = setup.replay;
    if (diagnostics.error_count() == 0 &&
        (callbacks.size() < 2 || callbacks.front().host_time == callbacks.back().host_time ||
         !std::ranges::is_sorted(callbacks, {}, &CallbackTiming::host_time))) {
        diagnostics.error(top.place_of("callbacks"),
                          "'callbacks' needs two or more, whose host times rise; probe the device again");
    }
    return setup;
}

} // namespace

std::optional<SampleFormat> read_sample_format(MapReader& map, bool required) {
    const Field field{
        .name = "format", .kind = FieldKind::choice, .required = required, .choices = sample_format_names()};
    const std::optional<Value> name = map.value(field);
    return name ? std::optional{static_cast<SampleFormat>(static_cast<int>(parameter_value(field, *name)))}
                : std::nullopt;
}

bool is_profile_file(const std::filesystem::path& name) {
    return name.extension() == ".profile";
}

SimulatorSetup load_profile(const std::string& name_or_path) {
    if (!is_profile_file(name_or_path)) {
        return simulator_profile(name_or_path);
    }
    Diagnostics diagnostics(name_or_path);
    const YamlDocument document(name_or_path, diagnostics);
    SimulatorSetup setup;
    if (document.root() != nullptr) {
        MapReader top(*document.root(), "a profile", diagnostics);
        setup = is_newer_format(top, diagnostics) ? setup : read_profile(top, diagnostics);
    }
    if (diagnostics.error_count() > 0) {
        throw Error(ErrorCode::file_unreadable,
                    "the profile is not sound: " + diagnostics.sorted().front().text(), "profile");
    }
    return setup;
}

void write_profile(const ProbeResult& result, std::ostream& out) {
    const DeviceFormat& format = result.format;
    // A simulator's round trip is a period and both latencies, so the measured one is kept through the
    // input's.
    const FrameCount rest = result.round_trip.value_or(format.round_trip) - format.period;
    const FrameCount output = std::clamp<FrameCount>(rest, 0, format.output_latency);
    out << fmt::format("# Written by `tapline devices --save`.\ntapline: {}\nsample_rate: {}\nchannels: {}\n"
                       "format: {}\noutput_latency: {}\ninput_latency: {}\ncallbacks:\n",
                       format_version, format.rate.hz(), format.output_channels,
                       sample_format_names()[static_cast<std::size_t>(format.samples)], output.count(),
                       std::max<FrameCount>(rest - output, 0).count());
    for (const auto& [frames, host_time] : result.callbacks) {
        out << fmt::format("  - {{frames: {}, host_time_ns: {}}}\n", frames.count(), host_time.count());
    }
}

void require_profile_or_nothing(const std::filesystem::path& name) {
    if (!name.empty() && !is_profile_file(name)) {
        throw std::runtime_error(
            fmt::format("'{}' is no name for a profile; end it in .profile", name.string()));
    }
    try {
        if (std::filesystem::exists(name)) {
            load_profile(name.string());
        }
    } catch (const Error&) {
        throw std::runtime_error(
            fmt::format("'{}' holds something other than a profile; remove it, or save under another name",
                        name.string()));
    }
}

} // namespace tapline::harness
