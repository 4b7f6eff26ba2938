#pragma once

/// \file
/// A unit describes itself once. Checking its settings, its parameters, `tapline nodes` and the reference
/// page all follow from that:
///
///     UnitDescription{.type = "gain",
///                     .help = "Scales its input",
///                     .fields = {{.name = "gain", .kind = FieldKind::level, .fallback = "1"}}}

#include <tapline/core/format.hpp>
#include <tapline/core/midi.hpp>
#include <tapline/unit/component.hpp>

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

namespace tapline {

/// What a field takes.
enum class FieldKind : std::uint8_t {
    number,
    integer,
    /// A factor, written linear (`0.5`) or in decibels (`-6dB`), and held linear.
    level,
    /// A number of hertz.
    frequency,
    /// A whole number of hertz.
    rate,
    /// Whole frames, or a number with `us`, `ms`, `s` or `beats`.
    time,
    /// A MIDI note: 0 to 127, or a name such as `C4`, which is 60.
    note,
    boolean,
    choice,
    text,
    /// A file's path. A scenario gives it relative to its own folder.
    path,
    /// A list of numbers.
    numbers,
    /// A list of `Settings`, each of which has the fields in `Field::items`.
    list,
    /// A list of texts, which may be empty ones.
    texts,
    /// Values by names that only the unit knows, left as text.
    named_values,
};

/// The numbers that a field takes.
struct Range {
    double minimum = -std::numeric_limits<double>::infinity();
    double maximum = std::numeric_limits<double>::infinity();
    /// The bounds themselves are outside the range.
    bool open = false;
    /// Half the unit's sample rate is a maximum too.
    bool up_to_nyquist = false;
};

/// One setting of a unit.
struct Field {
    std::string name;
    FieldKind kind = FieldKind::number;
    std::string help;
    bool required = false;
    /// The default, written as in a scenario. Without one, an optional field may stay unset.
    std::string fallback;
    Range range;
    /// The field is also a parameter: events can change it while rendering. Its value is a number;
    /// for a choice, its place among the choices. Dots in a parameter's name put it in groups.
    bool automatable = false;
    /// Whether a ramp may change it. Whole numbers, choices and booleans never ramp.
    bool rampable = true;
    /// Parameters that rank above 0 make a unit's overview, the highest first.
    int importance = 0;
    /// What a plain number counts, such as "cents". It may be written after the number.
    std::string unit;
    /// A level that people think of in decibels, so that a bare number deserves a warning.
    bool usually_decibels = false;
    /// The words that a `choice` takes.
    std::vector<std::string> choices;
    /// The fields of each entry of a `list`.
    std::vector<Field> items;
    /// A second name for a parameter.
    std::string alias;
    /// Words that stand for values of a number or an integer.
    std::vector<std::pair<std::string, double>> labels;
    /// The path leads to code under test. That is meant to change, so a golden does not keep its hash.
    bool is_code = false;
    /// The unit has removed this parameter. It keeps its place, so that no other parameter's id changes.
    bool is_removed = false;
};

/// One audio input or output. A name alone converts to a bus that takes any format.
struct BusDescription {
    BusDescription() = default;
    BusDescription(const char* bus_name) : name(bus_name) {}
    BusDescription(std::string bus_name, std::vector<std::size_t> counts = {},
                   std::vector<ChannelLayout> supported = {})
        : name(std::move(bus_name)), channel_counts(std::move(counts)), layouts(std::move(supported)) {}

    std::string name;
    /// The channel counts and the layouts that the bus supports; an empty list allows any. An input is mixed
    /// to the narrowest of them that loses no channel, or else to the widest.
    std::vector<std::size_t> channel_counts;
    std::vector<ChannelLayout> layouts;
    /// An input that is often left unconnected, such as a side chain.
    bool optional = false;
};

/// A named set of parameter values.
struct Preset {
    std::string name;
    /// Parameters' names and values, as in a scenario.
    std::vector<std::pair<std::string, std::string>> values;
};

/// All that a host needs to know about a type of unit. By default, that is an effect with one input and one
/// output.
struct UnitDescription {
    /// The name that scenarios use.
    std::string type;
    std::string help;
    Identity identity;
    std::vector<BusDescription> inputs{"in"};
    std::vector<BusDescription> outputs{"out"};
    /// Connecting to a bus past the last adds buses up to it. So does restoring a state, if the parameters of
    /// each input bus are named after its number, as "0.volume" is.
    bool inputs_grow = false;
    bool outputs_grow = false;
    /// How many virtual cables of MIDI it takes, up to 256.
    std::size_t midi_cables = 0;
    /// It may call `Unit::send_midi`.
    bool sends_midi = false;
    /// Render calls are split wherever the transport, the tempo or the time signature changes.
    bool follows_transport = false;
    /// It must see its whole input, in a preflight, before it renders.
    bool offline = false;
    /// It may sound past its `Unit::tail`, as a recursive filter does, so no stream after it ends.
    bool rings_on = false;
    /// Feedback may pass through it: see `Unit::least_delay`.
    bool allows_feedback = false;
    /// The input may run at another rate than the output.
    bool converts_rate = false;
    std::vector<Field> fields;
    std::vector<Preset> presets;
    /// The MIDI-CI profiles that it can switch on.
    std::vector<MidiProfile> profiles;
    /// It keeps no state that depends on its channels, and renders by the views in its `RenderContext`, never
    /// by its formats or buses. So a host may add inputs and change channels while another thread renders it.
    bool reconfigures_live = false;
    /// No parameter changes its latency, so hosts need not ask again or keep room for the latency to grow.
    bool has_fixed_latency = false;
};

/// [any thread] Whether a ramp may change the parameter: it is `rampable`, and a number, a level or a
/// frequency.
bool can_ramp(const Field& parameter) noexcept;
/// What a parameter's value counts: "Hz", "linear", "indexed", "boolean", or the field's own `unit`. Any
/// thread may call it, but it allocates.
std::string unit_of(const Field& parameter);

/// What a field takes, in words such as "a level" or "one of pre, normal, none". Any thread may call it, but
/// it allocates.
std::string describe_values(const Field& field);

} // namespace tapline
