#include "scenario/model/timing_profile.hpp"

#include "scenario/model/profile_saving.hpp"
#include "text/format_version.hpp"
#include "text/section_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

Key required_count(std::string name, std::string help, Range range) {
    return {.name = std::move(name),
            .help = std::move(help),
            .shape = scalar(FieldKind::integer, range),
            .required = true};
}

SimulatorSetup read_profile(const SectionReader& profile) {
    // The set-up is not used after an error, so any value can stand for an unsound one.
    const auto count = [](const SectionReader& map, std::string_view key) {
        return map.get<std::int64_t>(key).value_or(SampleRate::lowest);
    };
    SimulatorSetup setup{.rate = SampleRate{count(profile, "sample_rate")},
                         .channels = count(profile, "channels"),
                         .samples = profile.choice<SampleFormat>("format").value_or(SampleFormat{}),
                         .output_latency = Duration{count(profile, "output_latency")},
                         .input_latency = Duration{count(profile, "input_latency")}};
    for (const SectionReader& callback : profile.sections("callbacks", "a callback")) {
        setup.replay.push_back({.frames = count(callback, "frames"),
                                .host_time = std::chrono::nanoseconds{count(callback, "host_time_ns")}});
        callback.finish();
    }
    profile.finish();
    const std::vector<CallbackTiming>& callbacks = setup.replay;
    if (profile.diagnostics().error_count() == 0 &&
        (callbacks.size() < 2 || callbacks.front().host_time == callbacks.back().host_time ||
         !std::ranges::is_sorted(callbacks, {}, &CallbackTiming::host_time))) {
        profile.error("callbacks",
                      "'callbacks' needs two or more, whose host times rise; probe the device again");
    }
    return setup;
}

} // namespace

const Shape& profile_file_shape() {
    static const Shape shape = map_of(
        {format_version_key(),
         required_count("sample_rate", "The device's sample rate, in hertz",
                        {SampleRate::lowest, SampleRate::highest}),
         required_count("channels", "The device's channel count, for both input and output",
                        {1, max_channels}),
         required_count("output_latency", "The device's output latency, in frames", {0, 1e6}),
         required_count("input_latency", "The device's input latency, in frames", {0, 1e6}),
         {.name = "format",
          .help = "The device's sample format",
          .shape = words(sample_format_names()),
          .required = true},
         {.name = "callbacks",
          .help = "Two or more callbacks, in order of increasing host time",
          .shape = list_of(map_of(
              {required_count("frames", "The callback's size, in frames", {1, 1e6}),
               required_count("host_time_ns", "The host time of the callback, in nanoseconds", {0, 1e15})})),
          .required = true,
          .takes = "a list"}});
    return shape;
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
        const SectionReader profile(*document.root(), profile_file_shape(), "a profile", diagnostics);
        setup = is_newer_format(profile.find("tapline"), diagnostics) ? setup : read_profile(profile);
    }
    if (diagnostics.error_count() > 0) {
        throw Error(ErrorCode::file_unreadable,
                    "the profile is not sound: " + diagnostics.sorted().front().text(), "profile");
    }
    return setup;
}

void write_profile(const ProbeResult& result, std::ostream& out) {
    const DeviceFormat& format = result.format;
    // A simulator's round trip is one period plus both latencies. The input latency is chosen so that this
    // sum equals the measured round trip.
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
