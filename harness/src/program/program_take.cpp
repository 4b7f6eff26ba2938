#include "program/program_take.hpp"

#include "platform/process.hpp"
#include "program/program_flaw.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {
namespace {

/// Returns what is wrong with the file that the program was to write, or an empty text.
std::string read_out_format(ProgramTake& take) {
    if (std::error_code absent; !std::filesystem::exists(take.out_file(), absent)) {
        return "it did not write the file that {out} stands for";
    }
    try {
        const AudioFileReader file(take.out_file());
        take.out_format = Format{file.format().rate, file.format().channels};
        return "";
    } catch (const Error& error) {
        return fmt::format("what it wrote to {{out}} is no audio file: {}", error.what());
    }
}

} // namespace

programs::CardSetup card_of(const ScenarioSpec& scenario) {
    const DeviceSpec& device = scenario.device;
    programs::CardSetup card{.simulator = device.simulator,
                             .has_period = device.has_period,
                             .has_sample_format = device.has_sample_format,
                             .limit =
                                 scenario.duration.value_or(Duration::seconds(ProgramSpec::usual_seconds))};
    SimulatorSetup& simulator = card.simulator;
    simulator.rate = simulator.rate ? simulator.rate : scenario.rate;
    simulator.channels = simulator.channels ? simulator.channels : scenario.channels;
    simulator.period = device.has_period ? simulator.period : Duration{scenario.block_size};
    simulator.jitter = in_nanoseconds(device.jitter, simulator.rate.value_or(SampleRate{}));
    return card;
}

std::shared_ptr<const ProgramTake> take_program(const ScenarioSpec& scenario, const Hosting& hosting,
                                                TakeChanges changes) {
    constexpr std::chrono::seconds usual_patience{10};
    const ProgramSpec& program = scenario.program.value();
    const auto take = std::make_shared<ProgramTake>();
    programs::ProgramSetup setup{
        .argv = platform::fill_in(program.argv, ProgramSpec::out_mark, take->out_file().string()),
        .folder = scenario.resolve(program.folder),
        .variables = program.variables,
        .card = card_of(scenario),
        .patience = hosting.program_patience.value_or(usual_patience),
        .timeout = hosting.program_timeout,
        .has_other_luck = changes.has_other_luck};
    setup.card.keeps_written = std::ranges::any_of(scenario.expectations, &Expectation::needs_written_frames);
    if (changes.leaves_out_faults) {
        setup.card.simulator.faults.clear();
    }
    std::optional<AudioFileWriter> played;
    take->run = programs::run_program(setup, [&](const Timestamp&, ConstAudioView audio, SampleRate rate) {
        if (!played) {
            played.emplace(take->played_file(), Format{rate, audio.channels()},
                           setup.card.limit.frames(rate));
        }
        played->write(audio);
    });
    (played ? *played : played.emplace(take->played_file(), take->run.card.format)).close();
    take->flaw = flaw_in(take->run, program, program.writes_out() ? read_out_format(*take) : "");
    return take;
}

} // namespace tapline::harness
