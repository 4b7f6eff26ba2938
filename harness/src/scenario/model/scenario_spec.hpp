#pragma once

#include "scenario/model/budget.hpp"
#include "scenario/model/device_spec.hpp"
#include "scenario/model/expectation.hpp"
#include "scenario/model/hosting.hpp"
#include "scenario/read/scenario_text.hpp"
#include "text/diagnostics.hpp"

#include <tapline/graph/processing_tap.hpp>
#include <tapline/unit/registry.hpp>

#include <set>

namespace tapline::harness {

struct NodeSpec {
    std::string name;
    Place place;
    /// Null if the type is unknown, or may be in a module that was not loaded.
    const UnitDescription* description = nullptr;
    /// The sound ones among those written; paths as written.
    Settings settings;
    std::map<std::string, Place> field_places;
    /// Errors in it have been reported.
    bool flawed = false;
    bool bypassed = false;
    /// It runs in a child process, although it is built in.
    bool isolated = false;
};

/// `node` or `node.bus`, where the bus is a number or a name.
struct BusSpec {
    std::string node;
    std::string bus;
    Place place;
};

struct ConnectionSpec {
    BusSpec from;
    BusSpec to;
};

/// A unit that runs inside a processing tap, which has the unit's name.
struct ProcessingTapSpec {
    NodeSpec processor;
    BusSpec source;
    TapPosition position = TapPosition::before_effects;
};

struct EventSpec {
    /// The key that says what happens.
    enum class Verb : std::uint8_t {
        set,
        preset,
        reset,
        bypass,
        midi,
        profile,
        seek,
        loop,
        play,
        record,
        connect,
        disconnect,
        add_tap,
        remove_tap
    };

    Verb verb = Verb::set;
    Duration at;
    Place at_place;
    /// The node or the tap, with the parameter as its bus. For a connection, its source.
    BusSpec target;
    /// For a connection.
    BusSpec destination;
    /// As written, since only the node knows its kind: a value, a name or MIDI's bytes.
    std::string value;
    Place value_place;
    bool on = true;
    /// A ramp's length, a position to seek, or a loop's bounds.
    Duration first;
    Duration second;
    std::uint8_t cable = 0;
    std::uint8_t channel = ProfileSwitch::all_channels;
};

/// By `EventSpec::Verb`.
const std::vector<std::string>& event_verbs();

/// How far audio may be from its golden. Both are linear; with neither, the bits must be the same.
struct Tolerance {
    std::optional<double> max_error;
    std::optional<double> snr;

    bool is_exact() const { return !max_error && !snr; }
};

struct TapSpec {
    std::string name;
    BusSpec bus;
    Duration buffer_size{4096};
    Place buffer_size_place;
    Tolerance tolerance;
    bool store_audio = true;
};

/// A scenario file, with its values typed. What depends on the graph is checked by `prepare_scenario`.
struct ScenarioSpec {
    std::filesystem::path file;
    UnitTypes types;
    std::optional<SampleRate> rate;
    std::optional<std::size_t> channels;
    ChannelLayout layout = ChannelLayout::usual;
    FrameCount block_size = 512;
    std::optional<Duration> duration;
    Place duration_place;
    std::vector<NodeSpec> nodes;
    std::vector<ConnectionSpec> connections;
    std::vector<EventSpec> events;
    std::vector<TapSpec> taps;
    std::vector<ProcessingTapSpec> processing_taps;
    DeviceSpec device;
    /// Those on `device` and on `capture`, which are no nodes.
    std::vector<TapSpec> device_taps;
    bool has_golden = true;
    Expectations expectations;
    /// Why it is meant to fail, or empty.
    std::string known_failure;
    Budget budget;
    std::vector<std::filesystem::path> included;
    /// As in `Hosting`.
    Replacements replaced_code;
    TempoMap tempo;
    /// The tempo map, spelt one way.
    std::string tempo_text;
    /// What goes into the log only on request, because there is a lot of it.
    bool logs_parameters = false;
    bool logs_beats = false;

    /// The nodes, then the processing taps' processors.
    std::vector<const NodeSpec*> all_nodes() const;

    /// Where a path written in the scenario leads.
    std::filesystem::path resolve(std::string path) const;
    /// The same for code, where a bare name is also looked for in the folders of `TAPLINE_PATH`.
    std::filesystem::path resolve_code(const std::string& path) const;
    /// The modules, and the plugins that have a path.
    std::set<std::filesystem::path> code_files() const;
    /// Whether a node is a plugin, a command or a module's unit.
    bool is_foreign(const NodeSpec& node) const;
};

inline constexpr FrameCount largest_block_size = 1 << 20;

/// Reads as much as is sound and reports the rest. Nothing, if the file is no scenario at all.
std::optional<ScenarioSpec> load_scenario(const std::filesystem::path& file, const MatrixValues& values,
                                          const Hosting& hosting, Diagnostics& diagnostics);

} // namespace tapline::harness
