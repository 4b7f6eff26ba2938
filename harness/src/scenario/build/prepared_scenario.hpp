#pragma once

#include "scenario/model/log_entry.hpp"
#include "scenario/model/scenario_spec.hpp"

#include <tapline/graph/engine.hpp>

namespace tapline::harness {

struct TapPlan {
    TapSpec spec;
    Bus bus;
    /// For MIDI, only the rate counts.
    Format format;
    /// Apart from `format`, which is that of its WAV.
    ChannelLayout layout = ChannelLayout::usual;
    FrameCount buffer_size;
    /// When it listens, at its own rate.
    std::vector<TimeRange> windows{TimeRange{}};

    /// What it records, if not its bus.
    enum class Source : std::uint8_t { bus, device, capture } source = Source::bus;

    FrameCount length() const;
};

/// A scenario as an engine that is ready to start, with its events scheduled.
struct PreparedScenario {
    ScenarioSpec scenario;
    Hosting hosting;
    std::unique_ptr<Engine> engine;
    Format format;
    /// In the engine's frames.
    FrameCount length;
    /// Those on `device` and `capture` have the output as their bus, and never listen to it.
    std::vector<TapPlan> taps;
    std::vector<TapPlan> midi_taps;
    /// The units inside processing taps, by the tap's name.
    std::map<std::string, Unit*> processors;
    std::shared_ptr<const Timeline> timeline;
    /// The events in engine frames, spelt one way, a line each.
    std::string events_text;
    /// What is known before rendering, such as when connections are switched.
    std::vector<LogEntry> known_log;

    bool uses_input() const;
    /// Among the audio taps; else null.
    const TapPlan* find_tap(const std::string& name) const;
    /// The scenario's simulator, with its times in the device's terms.
    SimulatorSetup simulator_setup() const;
    /// The unit that takes a node's parameters.
    Unit& unit_of(const std::string& node) const;
    FrameCount frames_of(Duration time, Duration from = {}) const {
        return scenario.tempo.frames(time, format.rate, from);
    }
};

/// Loads a scenario and builds its graph. Every error is reported, and with any there is no prepared
/// scenario. Throws `unit_crashed`.
std::optional<PreparedScenario> prepare_scenario(const std::filesystem::path& file,
                                                 const MatrixValues& values, const Hosting& hosting,
                                                 Diagnostics& diagnostics);

/// A prepared scenario with new units, for a scenario that has been loaded. Throws its first error.
PreparedScenario prepare_again(ScenarioSpec scenario, Hosting hosting);

} // namespace tapline::harness
