#pragma once

#include "text/diagnostics.hpp"

#include <tapline/unit/registry.hpp>

namespace tapline {

struct NodeSpec {
    std::string name;
    Place place;
    /// Null if the type is unknown.
    const UnitDescription* description = nullptr;
    /// The sound ones among those written; paths as written.
    Settings settings;
    std::map<std::string, Place> field_places;
    /// Errors in it have been reported.
    bool flawed = false;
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

struct EventSpec {
    Duration at;
    Duration ramp;
    std::string node;
    std::string parameter;
    /// As written: only the node knows its kind.
    std::string value;
    Place at_place;
    Place target_place;
    Place value_place;
};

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

/// A scenario file, with its values typed. What depends on the graph is checked by `build_rig`.
struct Scenario {
    std::filesystem::path file;
    std::optional<SampleRate> rate;
    std::optional<std::size_t> channels;
    FrameCount block_size = 512;
    std::optional<Duration> duration;
    Place duration_place;
    std::vector<NodeSpec> nodes;
    std::vector<ConnectionSpec> connections;
    std::vector<EventSpec> events;
    std::vector<TapSpec> taps;

    /// Where a path written in the scenario leads.
    std::filesystem::path resolve(std::string path) const;
};

inline constexpr FrameCount largest_block_size = 1 << 20;

/// Reads as much as is sound and reports the rest. Nothing, if the file is no scenario at all.
std::optional<Scenario> load_scenario(const std::filesystem::path& file, const Registry& registry,
                                      Diagnostics& diagnostics);

} // namespace tapline
