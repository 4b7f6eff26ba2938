#pragma once

#include "scenario/model/log_entry.hpp"
#include "scenario/model/scenario_spec.hpp"

#include <tapline/graph/engine.hpp>

namespace tapline::harness {

struct ProgramTake;

/// A tap whose bus has been found, and whose times are in frames.
struct TapPlan {
    TapSpec spec;
    Bus bus;
    /// The format of the tap's WAV file, which keeps no layout. For MIDI, only the rate counts.
    Format format;
    /// The bus's layout, where that is not the usual one for its channel count.
    ChannelLayout layout = ChannelLayout::usual;
    FrameCount buffer_size;
    /// The stretches in which it records, at its own rate.
    std::vector<TimeRange> windows{TimeRange{}};
    TapTarget source = TapTarget::bus;

    /// The frames in all its windows.
    FrameCount length() const;
};

/// A scenario as an engine that is ready to start, with its events scheduled.
struct PreparedScenario {
    ScenarioSpec scenario;
    Hosting hosting;
    std::unique_ptr<Engine> engine;
    Format format;
    /// The length of the render, in the engine's frames.
    FrameCount length;
    /// Where each node that changes the duration ended, by its name, if `length` rests on that.
    std::map<std::string, SampleTime> learnt_ends;
    /// The audio taps. Those that are on no node have the output as their bus, but never listen to it.
    std::vector<TapPlan> taps;
    std::vector<TapPlan> midi_taps;
    /// The units inside processing taps, by the tap's name.
    std::map<std::string, Unit*> processors;
    std::shared_ptr<const Timeline> timeline;
    /// The events in a canonical spelling, a line each, which a golden hashes to notice a change.
    std::string events_text;
    /// Those of the lines that bear on each node, by its name. The transport's are under the empty name.
    std::map<std::string, std::string> events_text_by_node;
    /// The log entries that are known before rendering, such as when connections are switched.
    std::vector<LogEntry> known_log;
    /// The finished run of the scenario's program, if it has one. The engine then has no nodes, and `length`
    /// is the time that the program was allowed.
    std::shared_ptr<const ProgramTake> program;

    /// Adds a line to both texts of the events.
    void spell_event(const std::string& node, const std::string& line) {
        events_text += line + "\n";
        events_text_by_node[node] += line + "\n";
    }
    /// Whether a connection, a tap or a capture stream listens to the device's input.
    bool uses_input() const;
    /// The audio tap of that name, or null.
    const TapPlan* find_tap(const std::string& name) const;
    /// The scenario's simulator, or a plain one if it has none, with the engine's times converted for it.
    SimulatorSetup simulator_setup() const;
    /// The unit that takes a node's parameters: for a processing tap, its processor. The node must exist.
    Unit& unit_of(const std::string& node) const;
    /// A time in the engine's frames. A time in beats takes the tempos that follow `from`.
    FrameCount frames_of(Duration time, Duration from = {}) const {
        return scenario.tempo.frames(time, format.rate, from);
    }
};

/// Builds a loaded scenario's graph, and reports every error in it. Returns none if `diagnostics` holds any
/// error, also one from loading. Throws `unit_crashed` if a unit crashes while it is set up, and the error of
/// one that fails while its length is found.
std::optional<PreparedScenario> build_scenario(ScenarioSpec scenario, Hosting hosting,
                                               Diagnostics& diagnostics);

/// Builds a scenario that is known to be sound once more, with new units. Throws its first error, if any.
PreparedScenario prepare_again(ScenarioSpec scenario, Hosting hosting);

} // namespace tapline::harness
