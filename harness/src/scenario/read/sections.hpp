#pragma once

#include "scenario/model/scenario_spec.hpp"
#include "text/section_reader.hpp"

/// The scenario format. Each top-level key is a `Section`, which one file describes and reads.
namespace tapline::harness {

/// What the sections share while one scenario is read.
struct ScenarioReading {
    const YamlNode& root;
    const Hosting& hosting;
    ScenarioSpec& scenario;
    Diagnostics& diagnostics;
    /// The scenario's tolerance and store, which its taps inherit.
    Tolerance tolerance;
    Store store = Store::audio;
    /// Without nodes or a program, a scenario is not built, since every name in it would be one more error.
    bool has_nodes = false;
    /// An error has made it pointless to read on.
    bool is_abandoned = false;
};

struct Section {
    /// These four and `takes` are as in a `Key`.
    std::string name;
    std::string help;
    bool required = false;
    std::string fallback;
    std::string takes;
    /// A function, so that a scenario pays only for describing the sections that it has.
    const Shape& (*shape)() = nullptr;
    /// Null if the key is read elsewhere, as `include` is by `ScenarioText`.
    void (*read)(const YamlNode& node, ScenarioReading& reading) = nullptr;
    /// Null if a scenario without the key needs nothing done.
    void (*if_absent)(ScenarioReading& reading) = nullptr;
    /// It is about a graph, so a scenario with a `program` neither needs it nor may have it.
    bool is_for_graphs = false;
};

/// The function that describes each section. They are read in this order, so each may use those above it.
#define TAPLINE_SECTIONS(SECTION)                                                                            \
    SECTION(version_section)                                                                                 \
    SECTION(include_section)                                                                                 \
    SECTION(matrix_section)                                                                                  \
    SECTION(tags_section)                                                                                    \
    SECTION(engine_section)                                                                                  \
    SECTION(duration_section)                                                                                \
    SECTION(program_section)                                                                                 \
    SECTION(modules_section)                                                                                 \
    SECTION(nodes_section)                                                                                   \
    SECTION(connect_section)                                                                                 \
    SECTION(events_section)                                                                                  \
    SECTION(processing_taps_section)                                                                         \
    SECTION(transport_section)                                                                               \
    SECTION(log_section)                                                                                     \
    SECTION(tolerance_section)                                                                               \
    SECTION(store_section)                                                                                   \
    SECTION(taps_section)                                                                                    \
    SECTION(device_section)                                                                                  \
    SECTION(golden_section)                                                                                  \
    SECTION(known_failure_section)                                                                           \
    SECTION(expect_section)                                                                                  \
    SECTION(budget_section)

#define TAPLINE_DECLARE_SECTION(describe) Section describe();
TAPLINE_SECTIONS(TAPLINE_DECLARE_SECTION)
#undef TAPLINE_DECLARE_SECTION

const std::vector<Section>& all_sections();

/// A whole scenario: a map with a key for each section.
const Shape& scenario_shape();

/// What a `Shape::Node` of this type holds. A type with presets has a second choice, in which the preset
/// stands in for the required fields.
Shape node_shape(const UnitDescription& type);
/// The keys that a node of any type has.
const Shape& common_node_shape();

/// Each verb's name, with the shape of an event that has it.
std::vector<Key> event_verbs();

/// A chain such as `a -> b -> c`, or a single connection such as `a -> b`.
Shape chain_shape();
Shape connection_shape();
/// Reads a chain, or a list of them.
std::vector<ConnectionSpec> read_connections(const YamlNode& node, Diagnostics& diagnostics);
/// Splits `node.bus` at its first dot.
BusSpec parse_bus(std::string_view text, Place place);

/// The keys that `device` has with this choice of backend.
const Shape& device_shape_for(const DeviceChoice& choice);
/// One entry of a simulator's `faults`.
Shape fault_shape();
/// Returns none if the entry does not say what happens, which is reported.
std::optional<Fault> read_fault(const YamlNode& entry, Diagnostics& diagnostics);

} // namespace tapline::harness
