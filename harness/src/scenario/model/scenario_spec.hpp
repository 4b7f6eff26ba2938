#pragma once

#include "scenario/model/budget.hpp"
#include "scenario/model/bus_spec.hpp"
#include "scenario/model/device_spec.hpp"
#include "scenario/model/event_list.hpp"
#include "scenario/model/expectation.hpp"
#include "scenario/model/hosting.hpp"
#include "scenario/model/program_spec.hpp"
#include "text/diagnostics.hpp"

#include <tapline/graph/processing_tap.hpp>
#include <tapline/unit/registry.hpp>

#include <map>
#include <optional>
#include <set>

namespace tapline::harness {

inline constexpr FrameCount default_block_size = 512;

struct NodeSpec {
    std::string name;
    Place place;
    /// Null if the type is unknown, or may be in a module that was not loaded.
    const UnitDescription* description = nullptr;
    /// The fields that were written and are sound, without defaults. Paths are not resolved yet.
    Settings settings;
    std::map<std::string, Place> field_places;
    /// Reading it gave errors, so what follows from those need not be reported again.
    bool flawed = false;
    bool bypassed = false;
    /// It runs in a child process even if it is built in.
    bool isolated = false;
};

/// A unit that runs inside a processing tap. The tap and the unit share one name.
struct ProcessingTapSpec {
    NodeSpec processor;
    BusSpec source;
    TapPosition position = TapPosition::before_effects;
};

/// How far audio may be from its golden. The limits are linear. With none, the bits must be the same.
struct Tolerance {
    std::optional<double> max_error;
    std::optional<double> snr;
    std::optional<double> spectral;

    bool limits_samples() const { return max_error || snr; }
    bool is_exact() const { return !limits_samples() && !spectral; }
    /// Whether audio that differs from its golden passes, given the tightest limits that it meets.
    bool admits(const Tolerance& measured) const;
    /// What is wrong with `max_error`, if anything. Without its minus sign, "90dB" would let any audio pass.
    std::optional<std::string> flaw_in_max_error() const;
};

/// What a golden keeps of a tap's audio, besides its hash.
enum class Store : std::uint8_t { audio, hash, compact, summary };

/// The word for each `Store`, in order.
const std::vector<std::string>& store_names();

/// The highest `spectral` that a summary is precise enough for: 60 dB.
inline constexpr double finest_summary_ratio = 1000;

/// What a tap records: a node's bus, what a simulator played, what its capture stream delivered, or the file
/// that a program wrote.
enum class TapTarget : std::uint8_t { bus, device, capture, program };

struct TapSpec {
    std::string name;
    BusSpec bus;
    Duration buffer_size{4096};
    Place buffer_size_place;
    Tolerance tolerance;
    Store store = Store::audio;
    /// The tap states its `store` itself, and does not take the scenario's.
    bool has_own_store = false;
    TapTarget source = TapTarget::bus;
};

/// A scenario with its values typed. Whatever depends on the graph is checked later, by `build_scenario`.
struct ScenarioSpec {
    std::filesystem::path file;
    UnitTypes types;
    std::optional<SampleRate> rate;
    std::optional<std::size_t> channels;
    ChannelLayout layout = ChannelLayout::usual;
    FrameCount block_size = default_block_size;
    std::optional<Duration> duration;
    Place duration_place;
    /// If it is set, there are no nodes.
    std::optional<ProgramSpec> program;
    std::vector<NodeSpec> nodes;
    std::vector<ConnectionSpec> connections;
    EventList events;
    /// The taps on nodes.
    std::vector<TapSpec> taps;
    std::vector<ProcessingTapSpec> processing_taps;
    DeviceSpec device;
    /// The taps on `device`, `capture` and `program`, which are not nodes.
    std::vector<TapSpec> device_taps;
    bool has_golden = true;
    Expectations expectations;
    /// Why the scenario is meant to fail, or empty.
    std::string known_failure;
    Budget budget;
    std::vector<std::filesystem::path> included;
    /// Other builds of modules and plugins, which `resolve_code` gives in place of those named.
    Replacements replaced_code;
    TempoMap tempo;
    /// The tempo map in a canonical spelling, which a golden hashes to notice a change.
    std::string tempo_text;
    /// Parameter changes and beats are many, so they are logged only on request.
    bool logs_parameters = false;
    bool logs_beats = false;

    /// The nodes, followed by the processors of the processing taps.
    std::vector<const NodeSpec*> all_nodes() const;

    /// Where a path that is written in the scenario leads.
    std::filesystem::path resolve(std::string path) const;
    /// Where the path of a module or a plugin leads. A bare name is also looked for in `TAPLINE_PATH`.
    std::filesystem::path resolve_code(const std::string& path) const;
    /// The modules, and the plugins that have a path.
    std::set<std::filesystem::path> code_files() const;
    /// Whether a node is a plugin, a command or a module's unit.
    bool is_foreign(const NodeSpec& node) const;
};

} // namespace tapline::harness
