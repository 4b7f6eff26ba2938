#include "scenario/model/timing_profile.hpp"
#include "scenario/read/sections.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// The simulator refuses a longer period or latency.
constexpr double most_device_frames = 1 << 20;

Key device_time(std::string name, std::string help, Duration fallback,
                Shape shape = scalar(FieldKind::time)) {
    return {.name = std::move(name),
            .help = std::move(help),
            .shape = std::move(shape),
            .fallback = time_text(fallback)};
}

Key device_switch(std::string name, std::string help) {
    return {.name = std::move(name),
            .help = std::move(help),
            .shape = scalar(FieldKind::boolean),
            .fallback = "false"};
}

/// A `device` section for these backends: `backend`, their own keys, and `bounds`.
Shape device_map(std::vector<std::string> backends, std::vector<Key> keys) {
    const bool is_default = backends.front() == DeviceChoice{}.backend;
    keys.insert(keys.begin(), {.name = "backend",
                               .help = "What drives the render: a plain loop of render calls (`manual`), the "
                                       "simulated device (`sim`) or a real device",
                               .shape = words(std::move(backends)),
                               .required = !is_default,
                               .fallback = is_default ? DeviceChoice{}.backend : ""});
    const DeviceBounds usual;
    keys.push_back(
        {.name = "bounds",
         .help = "How far the timing of a run may differ from a golden that was recorded on another device",
         .shape = map_of(
             {device_time(
                  "host_time",
                  "How far host times may differ from the golden's, in addition to 2% of the time elapsed",
                  usual.host_time),
              device_time("latency", "The highest output latency allowed, including Tapline's own buffering",
                          usual.latency)})});
    return map_of(std::move(keys));
}

const Shape& manual_device_shape() {
    static const Shape shape = device_map({manual_backend}, {});
    return shape;
}

const Shape& real_device_shape() {
    static const Shape shape = device_map(
        backend_names(),
        {{.name = "name",
          .help = "The ALSA PCM, the PulseAudio sink or the pattern of JACK ports to play to. The default is "
                  "the backend's own default",
          .shape = scalar(FieldKind::text)},
         {.name = "input",
          .help = "The device to capture from. It takes the same names, and has the same default, as "
                  "`--device-input`",
          .shape = scalar(FieldKind::text)},
         device_switch(
             "freewheel",
             "Whether the server runs as fast as it can, instead of in real time. Only `jack` can do this"),
         device_time("period", "The callback size to ask the device for. JACK keeps its own size",
                     Duration{RealDeviceSpec{}.period})});
    return shape;
}

Shape capture_shape() {
    const CaptureSpec usual;
    const Shape stall = map_of(
        {{.name = "at", .help = "When the stall starts", .shape = scalar(FieldKind::time), .required = true},
         {.name = "for",
          .help = "How long the stall lasts",
          .shape = scalar(FieldKind::time),
          .required = true}});
    return map_of(
        {device_time("fragment", "The length of each fragment", usual.fragment,
                     scalar_with_own_error(FieldKind::time, {.minimum = 1})),
         {.name = "fragments",
          .help = "How many fragments the ring buffer holds",
          .shape = scalar(FieldKind::integer, {1, 4096}),
          .fallback = std::to_string(usual.fragments)},
         {.name = "format",
          .help = "The stream's sample format. In an integer format, samples are rounded and clipped",
          .shape = words(sample_format_names()),
          .fallback = sample_format_names()[static_cast<std::size_t>(usual.samples)]},
         device_switch(
             "low_latency",
             "Whether to deliver the audio without the ring buffer, so that a stall loses no frames"),
         device_time("watchdog", "The longest that a data callback should take, or 0 for no limit",
                     usual.watchdog),
         device_time("callback_time",
                     "How long each data callback takes. If the callbacks of one device cycle together take "
                     "longer than its period, the device overruns",
                     usual.callback_time),
         {.name = "stalls",
          .help = "The times during which the consumer of the stream stalls and unlocks no frames. The "
                  "consumer checks this list before each device cycle",
          .shape = list_of(stall)}});
}

Shape simulator_period_shape() {
    const Shape size = scalar_with_own_error(FieldKind::time, {1, most_device_frames});
    return one_of(
        {size,
         map_of({{.name = "min",
                  .help = "The smallest callback size",
                  .shape = scalar_with_own_error(FieldKind::time, {.minimum = 1}),
                  .required = true},
                 {.name = "max", .help = "The largest callback size", .shape = size, .required = true}})});
}

const Shape& simulator_shape() {
    static const Shape shape = [] {
        const SimulatorSetup usual;
        const Shape latency = scalar_with_own_error(FieldKind::time, {0, most_device_frames});
        return device_map(
            {simulator_backend},
            {{.name = "profile",
              .help = "The name or the file of a device profile to start from. The other keys override the "
                      "profile's settings",
              .shape = one_of({matching(FieldKind::text, R"([^/]\.profile$)", "usb.profile"),
                               words(simulator_profiles())})},
             {.name = "sample_rate",
              .help = "The device's sample rate. The default is the engine's sample rate",
              .shape = scalar(FieldKind::rate)},
             {.name = "channels",
              .help = "The device's channel count, for both input and output. The default is the engine's "
                      "channel count",
              .shape = scalar(FieldKind::integer, {1, max_channels})},
             {.name = "start_time",
              .help = "The sample time of the first callback",
              .shape = scalar(FieldKind::integer, {-1e9, 1e9}),
              .fallback = std::to_string(usual.start_time.frame())},
             {.name = "seed",
              .help = "The random seed for the callback sizes, the jitter and the input noise",
              .shape = scalar(FieldKind::integer, {.minimum = 0}),
              .fallback = std::to_string(usual.seed)},
             {.name = "format",
              .help = "The device's sample format. In an integer format, samples are rounded and clipped",
              .shape = words(sample_format_names()),
              .fallback = sample_format_names()[static_cast<std::size_t>(usual.samples)]},
             device_time("output_latency", "The time from a callback until its audio is heard",
                         usual.output_latency, latency),
             device_time("input_latency",
                         "The time from a sound at the input until the callback that delivers it",
                         usual.input_latency, latency),
             {.name = "drift_ppm",
              .help = "How much faster than host time the device's clock runs, in parts per million",
              .shape = scalar_with_own_error(FieldKind::number, {-100'000, 100'000}),
              .fallback = fmt::format("{}", usual.drift_ppm)},
             {.name = "input_drift_ppm",
              .help = "How much faster than the output's clock the input's clock runs, in parts per million",
              .shape = scalar_with_own_error(FieldKind::number, {-100'000, 100'000}),
              .fallback = fmt::format("{}", usual.input_drift_ppm)},
             device_time(
                 "jitter",
                 "The most by which a callback comes early or late. The first callback is always on time",
                 {}),
             device_switch("loopback", "Whether the output is fed back to the input. The delay is the "
                                       "longest period plus the output and input latencies"),
             {.name = "echo",
              .help =
                  "With `loopback`, an impulse response that filters the output on its way back to the input",
              .shape = scalar(FieldKind::path)},
             {.name = "input",
              .help = "An audio file that is played into the input, delayed by `input_latency`",
              .shape = scalar(FieldKind::path)},
             {.name = "input_gain",
              .help = "The gain that is applied to everything that reaches the input",
              .shape = scalar(FieldKind::level),
              .fallback = fmt::format("{}", usual.input_gain)},
             {.name = "input_noise",
              .help = "The peak level of uniform noise that is added to the input after `input_gain`",
              .shape = scalar(FieldKind::level, {.minimum = 0}),
              .fallback = fmt::format("{}", usual.input_noise)},
             {.name = "faults",
              .help = "The faults that the device simulates, and when each happens",
              .shape = list_of(fault_shape())},
             {.name = "capture",
              .help = "The settings of a capture stream that records the device's input",
              .shape = capture_shape()},
             {.name = "period",
              .help = "The callback size, or a range from which each size is drawn at random. The default is "
                      "`engine.block_size`",
              .shape = simulator_period_shape()}});
    }();
    return shape;
}

const Shape& device_shape() {
    static const Shape shape = one_of({manual_device_shape(), simulator_shape(), real_device_shape()});
    return shape;
}

/// The section in a canonical spelling, with its keys sorted. `bounds` is left out, since changing it does
/// not outdate a golden.
std::string spell_device(const YamlNode& node) {
    std::vector<std::string> parts;
    for (std::size_t entry = 0; node.is(YamlNode::Kind::map) && entry < node.entries(); ++entry) {
        if (node.key(entry).text != "bounds") {
            parts.push_back(node.key(entry).text + "=" + spell_device(node.value(entry)));
        }
    }
    std::ranges::sort(parts);
    if (node.is(YamlNode::Kind::list)) {
        std::ranges::transform(node.children, std::back_inserter(parts),
                               [](const YamlNode* item) { return spell_device(*item); });
    }
    std::string text = "(" + lowercase(node.text);
    for (const std::string& part : parts) {
        text += part;
    }
    return text + ")";
}

void read_real_device(const SectionReader& map, DeviceSpec& device) {
    map.assign("name", device.choice.output);
    map.assign("input", device.choice.input);
    map.assign("freewheel", device.choice.freewheel);
    map.assign("period", device.simulator.period);
    device.has_period = map.has("period");
}

/// Notes a file that the golden depends on, and returns where its path leads.
std::string note_device_file(const std::string& path, ScenarioSpec& scenario) {
    scenario.device.files.push_back(path);
    return scenario.resolve(path).string();
}

void read_simulator_profile(const SectionReader& map, ScenarioSpec& scenario) {
    const auto name = map.get<std::string>("profile");
    if (!name) {
        return;
    }
    DeviceSpec& device = scenario.device;
    try {
        device.simulator = load_profile(is_profile_file(*name) ? note_device_file(*name, scenario) : *name);
        device.has_period = device.has_sample_format = true;
        device.jitter = Duration::seconds(device.simulator.jitter.count(), std::nano::den);
    } catch (const Error& error) {
        map.error("profile", error.what());
    }
}

void read_simulator_period(const SectionReader& map, DeviceSpec& device) {
    if (!map.has("period")) {
        return;
    }
    SimulatorSetup& setup = device.simulator;
    device.has_period = true;
    setup.shortest_period.reset();
    if (!map.find("period")->is(YamlNode::Kind::map)) {
        map.assign("period", setup.period);
        return;
    }
    const SectionReader range = map.section("period", "a varying period").value();
    range.assign("min", setup.shortest_period.emplace(1));
    range.assign("max", setup.period);
    range.finish();
}

CaptureSpec read_capture(const SectionReader& map) {
    CaptureSpec capture;
    map.assign("fragment", capture.fragment);
    if (const auto count = map.get<std::int64_t>("fragments")) {
        capture.fragments = static_cast<std::size_t>(*count);
    }
    capture.samples = map.choice<SampleFormat>("format").value_or(capture.samples);
    map.assign("low_latency", capture.low_latency);
    map.assign("watchdog", capture.watchdog);
    map.assign("callback_time", capture.callback_time);
    for (const SectionReader& stall : map.sections("stalls", "a stall")) {
        stall.assign("at", capture.stalls.emplace_back().at);
        stall.assign("for", capture.stalls.back().length);
        stall.finish();
    }
    map.finish();
    return capture;
}

void read_simulator(const SectionReader& map, ScenarioSpec& scenario) {
    // The profile comes first, since the other keys override it.
    read_simulator_profile(map, scenario);
    DeviceSpec& device = scenario.device;
    SimulatorSetup& setup = device.simulator;
    if (const auto hz = map.get<std::int64_t>("sample_rate")) {
        setup.rate = SampleRate{*hz};
    }
    if (const auto channels = map.get<std::int64_t>("channels")) {
        setup.channels = static_cast<std::size_t>(*channels);
    }
    if (const auto frame = map.get<std::int64_t>("start_time")) {
        setup.start_time = SampleTime{*frame};
    }
    if (const auto seed = map.get<std::int64_t>("seed")) {
        setup.seed = static_cast<std::uint64_t>(*seed);
    }
    setup.samples = map.choice<SampleFormat>("format").value_or(setup.samples);
    device.has_sample_format |= map.has("format");
    map.assign("output_latency", setup.output_latency);
    map.assign("input_latency", setup.input_latency);
    map.assign("drift_ppm", setup.drift_ppm);
    map.assign("jitter", device.jitter);
    map.assign("input_drift_ppm", setup.input_drift_ppm);
    map.assign("loopback", setup.loopback);
    if (const auto file = map.get<std::string>("echo")) {
        setup.echo = note_device_file(*file, scenario);
    }
    if (const auto file = map.get<std::string>("input")) {
        setup.input_file = note_device_file(*file, scenario);
        device.places["path"] = map.place_of("input");
    }
    map.assign("input_gain", setup.input_gain);
    map.assign("input_noise", setup.input_noise);
    for (const YamlNode* entry : map.items("faults")) {
        if (const std::optional<Fault> fault = read_fault(*entry, map.diagnostics())) {
            setup.faults.push_back(*fault);
            device.fault_places.push_back(entry->place);
        }
    }
    if (const std::optional<SectionReader> capture = map.section("capture", "'capture'")) {
        device.capture = read_capture(*capture);
        device.places["fragment"] = capture->place_of("fragment");
    }
    read_simulator_period(map, device);
    device.text = spell_device(map.node());
    device.needs_simulator = !setup.faults.empty() || setup.loopback || !setup.input_file.empty() ||
                             setup.input_noise > 0 || device.capture || setup.start_time != SampleTime{0} ||
                             !scenario.device_taps.empty();
}

/// The backend is read ahead of the other keys, since it decides which of them there are.
DeviceChoice read_backend(const YamlNode& section, Diagnostics& diagnostics) {
    const YamlNode* written = section.find("backend");
    if (written == nullptr) {
        return {};
    }
    const std::optional<Value> name =
        read_scalar(*written, "backend", words(all_backend_names()), diagnostics);
    // After a misspelt backend, the keys that follow are most likely the simulator's.
    return {.backend = name ? std::get<std::string>(*name) : simulator_backend};
}

void read_device(const YamlNode& node, ScenarioReading& reading) {
    DeviceSpec& device = reading.scenario.device;
    device.place = node.place;
    device.choice = read_backend(node, reading.diagnostics);
    const Shape& shape = device_shape_for(device.choice);
    const SectionReader map(node, shape, fmt::format("a device with the backend {}", device.choice.backend),
                            reading.diagnostics);
    for (const Key& key : shape.as_map().keys) {
        device.places[key.name] = map.place_of(key.name);
    }
    if (device.choice.is_simulator()) {
        read_simulator(map, reading.scenario);
    } else if (device.choice.is_real()) {
        read_real_device(map, device);
    }
    if (const std::optional<SectionReader> bounds = map.section("bounds", "'bounds'")) {
        bounds->assign("host_time", device.bounds.host_time);
        bounds->assign("latency", device.bounds.latency);
        bounds->finish();
    }
    map.finish();
}

} // namespace

const Shape& device_shape_for(const DeviceChoice& choice) {
    if (choice.is_simulator()) {
        return simulator_shape();
    }
    return choice.is_real() ? real_device_shape() : manual_device_shape();
}

Section device_section() {
    return {.name = "device",
            .help = "The simulated or real device that drives the render. The default is manual mode, in "
                    "which Tapline renders in a plain loop with no device",
            .shape = device_shape,
            .read = read_device};
}

} // namespace tapline::harness
