#include "run/probe_target.hpp"

#include "run/suite.hpp"
#include "scenario/model/timing_profile.hpp"
#include "scenario/read/load_scenario.hpp"

namespace tapline::harness {
namespace {

ProbeTarget target_of(const DeviceChoice& choice, const DeviceSpec& spec, const Format& format) {
    if (!choice.is_device()) {
        throw std::runtime_error("manual mode has no device to probe; name one from `tapline devices`");
    }
    const auto measure = [=](Duration length) {
        // A real device gets noise played into it only if an input is named to listen for it.
        const bool listens = !choice.is_real() || !choice.input.empty();
        const std::unique_ptr<Device> device = choice.is_real()
                                                   ? make_real_device(real_device(choice, spec, format.rate))
                                                   : std::make_unique<Simulator>(spec.simulator);
        return probe(
            *device,
            {.rate = format.rate, .output_channels = format.channels, .input_channels = listens ? 1U : 0U},
            length);
    };
    return {choice.is_real(), measure};
}

} // namespace

std::optional<ProbeTarget>
find_probe_target(const std::string& spec, const std::string& input,
                  const std::function<void(const std::vector<Diagnostic>&)>& show) {
    if (!is_yaml(spec) || spec.starts_with("sim:")) {
        const DeviceChoice choice = parse_device(spec, input);
        DeviceSpec device;
        device.simulator =
            choice.output.empty() || choice.is_real() ? SimulatorSetup{} : load_profile(choice.output);
        device.simulator.loopback = true;
        return target_of(choice, device, {SampleRate{}, 2});
    }
    Diagnostics diagnostics(spec);
    const std::optional<PreparedScenario> prepared = prepare_scenario(spec, {}, Hosting{}, diagnostics);
    show(diagnostics.sorted());
    if (!prepared) {
        return std::nullopt;
    }
    DeviceSpec device = prepared->scenario.device;
    device.simulator = prepared->simulator_setup();
    return target_of(device.choice, device, prepared->format);
}

} // namespace tapline::harness
