// A program chooses the format of its taps, so it is run while its scenario is prepared. Recording the
// scenario then plays that run back.

#include "program/program_flaw.hpp"
#include "scenario/build/preparation.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

void check_device_for_program(const Preparation& work) {
    const ScenarioSpec& scenario = work.prepared.scenario;
    const DeviceSpec& device = scenario.device;
    const auto refuse = [&](const std::string& key, std::string message) {
        work.diagnostics.error(device.place_of(key), std::move(message));
    };
    if (!device.choice.is_simulator()) {
        refuse("backend", "a program runs only on the simulator; write `backend: sim`");
    }
    if (device.capture) {
        refuse("capture", "a program reads the input itself; remove 'capture', and have it write to {out}");
    }
    if (scenario.rate && device.simulator.rate.value_or(*scenario.rate) != scenario.rate) {
        refuse("sample_rate",
               "a program's times count at the device's rate; remove 'sample_rate' from 'engine'");
    }
    const programs::CardSetup card = card_of(scenario);
    if (card.limit.in_beats()) {
        work.diagnostics.error(scenario.duration_place, "a program has no tempo; give 'duration' in seconds");
    }
    for (std::size_t index = 0; const Fault& fault : card.simulator.faults) {
        const Place place = device.fault_places.at(index++);
        if (!programs::can_express(fault.kind)) {
            work.diagnostics.error(place,
                                   "ALSA cannot tell a program that the rate or the channels have changed; "
                                   "use 'disconnect', as which a real card shows that");
        } else if (fault.at.in_beats() || fault.length.in_beats()) {
            work.diagnostics.error(place,
                                   "a program has no tempo; give the fault's times in seconds or frames");
        }
    }
    try {
        Simulator(card.simulator).open({.output_channels = 2, .input_channels = 2});
    } catch (const Error& error) {
        refuse(error.field(), error.what());
    }
}

void check_taps_for_program(const Preparation& work) {
    const ScenarioSpec& scenario = work.prepared.scenario;
    std::set<TapTarget> taken;
    for (const std::vector<TapSpec>* taps : {&scenario.taps, &scenario.device_taps}) {
        for (const TapSpec& tap : *taps) {
            const auto refuse = [&](std::string message) {
                work.diagnostics.error(tap.bus.place, std::move(message));
            };
            if (tap.source == TapTarget::bus || tap.source == TapTarget::capture) {
                refuse(fmt::format("a program has no '{}' to tap; tap 'device' or 'program'", tap.bus.node));
            } else if (tap.source == TapTarget::program && !scenario.program->writes_out()) {
                refuse("the tap 'program' is the file that the program writes; put {out} into 'argv'");
            } else if (!taken.insert(tap.source).second || tap.buffer_size.in_beats() ||
                       tap.buffer_size.frames(SampleRate{SampleRate::highest}) < 1) {
                refuse(fmt::format("'{}' takes one tap, with buffers of at least a frame", tap.bus.node));
            }
        }
    }
}

/// Runs the program, and keeps as its input files only those that it has left alone.
void run_and_sort_out_files(PreparedScenario& prepared) {
    const auto changed_at = [&](const std::string& path) {
        std::error_code gone;
        return std::filesystem::last_write_time(prepared.scenario.resolve(path), gone);
    };
    std::vector<std::string>& files = prepared.scenario.program->files;
    std::map<std::string, std::filesystem::file_time_type> before;
    for (const std::string& path : files) {
        before[path] = changed_at(path);
    }
    prepared.program = take_program(prepared.scenario, prepared.hosting);
    std::erase_if(files, [&](const std::string& path) { return changed_at(path) != before.at(path); });
}

/// A fault that the program never felt tests nothing.
void warn_of_missed_faults(const Preparation& work) {
    const programs::CardReport& card = work.prepared.program->run.card;
    for (const std::size_t index : card.missed_faults) {
        work.diagnostics.warning(work.prepared.scenario.device.fault_places.at(index),
                                 fmt::format("this fault met no running stream; the program's longest "
                                             "stretch of writing or reading is from {} to {}",
                                             spell_seconds(card.busy.start.frame(), card.format.rate),
                                             spell_seconds(card.busy.end.frame(), card.format.rate)));
    }
}

} // namespace

void plan_program(const Preparation& work) {
    PreparedScenario& prepared = work.prepared;
    const ScenarioSpec& scenario = prepared.scenario;
    check_device_for_program(work);
    check_taps_for_program(work);
    check_expected_names(work);
    if (work.diagnostics.error_count() > 0 || prepared.hosting.foreign_code == ForeignCode::left_alone) {
        return;
    }
    try {
        run_and_sort_out_files(prepared);
    } catch (const Error& error) {
        work.diagnostics.error(error.code() == ErrorCode::load_failed
                                   ? scenario.program->place
                                   : scenario.device.place_of(error.field()),
                               error.what());
        return;
    }
    const ProgramTake& take = *prepared.program;
    prepared.format = take.run.card.format;
    prepared.length = card_of(scenario).limit.frames(prepared.format.rate);
    for (const TapSpec& tap : scenario.device_taps) {
        const Format format =
            tap.source == TapTarget::program ? take.out_format.value_or(prepared.format) : prepared.format;
        prepared.taps.push_back(
            {.spec = tap,
             .bus = prepared.engine->output(),
             .format = format,
             .buffer_size = std::max<FrameCount>(tap.buffer_size.frames(format.rate), 1),
             .windows = {{.end = SampleTime{rescale(take.run.card.length, prepared.format.rate, format.rate,
                                                    Rounding::up)}}},
             .source = tap.source});
    }
    if (!take.flaw) {
        check_expected_windows(work);
        warn_of_missed_faults(work);
    }
}

} // namespace tapline::harness
