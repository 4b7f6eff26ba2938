#include "commands/commands.hpp"
#include "report/files.hpp"
#include "report/terminal/probe_report.hpp"
#include "run/probe_target.hpp"
#include "scenario/model/profile_saving.hpp"
#include "shared_options.hpp"

#include <tapline/backends/backends.hpp>
#include <tapline/sim/simulator.hpp>

#include <fmt/format.h>

namespace tapline::cli {
namespace {

struct DevicesArguments {
    std::string spec;
    std::string input;
    std::string duration;
    std::filesystem::path save;
    std::filesystem::path json;
};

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

int devices_command(const DevicesArguments& given) {
    if (given.spec.empty()) {
        list_everything();
        return 0;
    }
    const std::optional<ProbeTarget> target =
        find_probe_target(given.spec, given.input, [](const std::vector<Diagnostic>& diagnostics) {
            Terminal(Colour::automatic).show(diagnostics);
        });
    if (!target) {
        return wrong_call;
    }
    const std::string usual_length = target->is_real ? "5s" : "60s";
    const Value length = checked_value({.name = "--duration", .kind = FieldKind::time},
                                       given.duration.empty() ? usual_length : given.duration);
    clear_report(given.json);
    require_profile_or_nothing(given.save);

    const ProbeResult result = target->measure(std::get<Duration>(length));
    fmt::print("{}", describe_probe(result));
    write_if_named(given.json, [&](std::ostream& out) { write_probe_json(result, out); });
    write_if_named(given.save, [&](std::ostream& out) { write_profile(result, out); });
    return 0;
}

} // namespace

void add_devices(Command program) {
    const Command command = program.add_command("devices", "List the audio devices, or measure one device");
    DevicesArguments& given = command.runs(devices_command);
    command.text(
        "SPEC", "TEXT", given.spec,
        "The device to measure, written as for `run --device`, or a scenario whose device to measure");
    command
        .text("--device-input", "NAME", given.input,
              "The device to capture from, for measuring the round-trip latency")
        .needs("SPEC");
    command
        .text("--duration", "TIME", given.duration,
              "How long to run the device (default: 5s, or 60s for a simulated device)")
        .needs("SPEC");
    command
        .path("--save", "FILE", given.save,
              "Save the device's callback timing as a profile for the simulator")
        .needs("SPEC");
    command.path("--json", "FILE", given.json, "Write the measurements as JSON").needs("SPEC");
}

} // namespace tapline::cli
