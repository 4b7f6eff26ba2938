#include "commands.hpp"
#include "report/files.hpp"
#include "report/terminal/probe_report.hpp"
#include "scenario/read/timing_profile.hpp"
#include "text/text.hpp"

#include <fmt/core.h>

namespace tapline::harness {
namespace {

void list_everything() {
    for (const std::string& profile : simulator_profiles()) {
        print_line(
            fmt::format("{:<32} play, capture  Simulated, with illustrative figures", "sim:" + profile));
    }
    for (const std::string& backend : backend_names()) {
        try {
            for (const DeviceListing& device : list_devices(backend)) {
                const std::string sides = fmt::format("{}{}{}", device.plays ? "play" : "",
                                                      device.plays && device.captures ? ", " : "",
                                                      device.captures ? "capture" : "");
                print_line(
                    fmt::format("{:<32} {:<14} {}", backend + ":" + device.name, sides, device.description));
            }
        } catch (const Error& error) {
            print_line(fmt::format("{:<32} {:<14} {}", backend, "unavailable", error.what()));
        }
    }
}

struct Probed {
    DeviceChoice choice;
    DeviceSpec spec;
    Format format{SampleRate{}, 2};
};

/// None, once the scenario's errors are shown.
std::optional<Probed> subject_of(const Options& options) {
    if (!is_yaml(options.device) || options.device.starts_with("sim:")) {
        Probed subject{.choice = parse_device(options.device, options.device_input)};
        subject.spec.simulator = subject.choice.output.empty() || subject.choice.is_real()
                                     ? SimulatorSetup{}
                                     : load_profile(subject.choice.output);
        subject.spec.simulator.loopback = true;
        return subject;
    }
    Diagnostics diagnostics(options.device);
    const std::optional<PreparedScenario> prepared =
        prepare_scenario(options.device, {}, Hosting{}, diagnostics);
    Terminal(options.colour, 0).show_diagnostics({.diagnostics = diagnostics.sorted()});
    if (!prepared) {
        return std::nullopt;
    }
    Probed subject{.choice = prepared->scenario.device.choice,
                   .spec = prepared->scenario.device,
                   .format = prepared->format};
    subject.spec.simulator = prepared->simulator_setup();
    return subject;
}

} // namespace

int devices_command(const Options& options) {
    if (options.device.empty()) {
        list_everything();
        return 0;
    }
    const std::optional<Probed> subject = subject_of(options);
    if (!subject) {
        return 2;
    }
    const auto& [choice, spec, format] = *subject;
    if (!choice.is_device()) {
        throw std::runtime_error("manual mode has no device to probe; name one from `tapline devices`");
    }
    const std::string usual_length = choice.is_real() ? "5s" : "60s";
    const Value length = checked_value({.name = "--duration", .kind = FieldKind::time},
                                       options.duration.empty() ? usual_length : options.duration);
    clear_report(options.json);
    require_profile_or_nothing(options.save);

    // A real device gets noise played into it only if an input is named to listen for it.
    const bool listens = !choice.is_real() || !choice.input.empty();
    const std::unique_ptr<Device> device = choice.is_real()
                                               ? make_real_device(real_device(choice, spec, format.rate))
                                               : std::make_unique<Simulator>(spec.simulator);
    const ProbeResult result =
        probe(*device,
              {.rate = format.rate, .output_channels = format.channels, .input_channels = listens ? 1U : 0U},
              std::get<Duration>(length));
    fmt::print("{}", describe_probe(result));
    if (!options.json.empty()) {
        write_file(options.json, [&](std::ostream& out) { write_probe_json(result, out); });
    }
    if (!options.save.empty()) {
        write_file(options.save, [&](std::ostream& out) { write_profile(result, out); });
    }
    return 0;
}

} // namespace tapline::harness
