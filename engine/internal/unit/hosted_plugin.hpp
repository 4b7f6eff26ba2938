#pragma once

#include "unit/latency_history.hpp"

#include <tapline/unit/hosted_unit.hpp>

#include <optional>
#include <string>
#include <vector>

namespace tapline {

/// A way of calling a plugin that its format allows and that Tapline otherwise avoids. A node's field
/// `stress` chooses one by its name.
enum class Stress : std::uint8_t {
    none,
    /// The main input and the main output share their buffers.
    in_place,
    /// The output buffers hold old samples when a block begins.
    stale_outputs,
    /// The samples have 64 bits.
    doubles,
    doubles_in_place,
    /// Blocks have `stressed_block_frames` frames, with the events inside them. That many are added to the
    /// latency.
    events_in_blocks,
    no_transport,
    /// Each change of a parameter comes with events that must change nothing, such as those of another
    /// namespace. The plugin's file is also asked for things that it does not have, and for each layout.
    unusual_events,
    /// A state's stream takes and gives only a few bytes in one call.
    short_streams,
    /// The main thread saves and restores the state while another thread renders.
    state_calls,
    /// Before it renders, the plugin is given beginnings of its own state, which it may refuse.
    cut_state,
    /// Before it renders, the plugin is given bytes that are no state of its own, which it may refuse.
    foreign_state,
    /// The main thread changes parameters, as an editor would, while another thread renders.
    parameter_calls,
    /// Each block brings random events that a scenario cannot say, such as modulation and notes with ids.
    modulation,
    /// Before each block, the plugin loads the next of the presets that its file lists.
    listed_presets,
    /// Changes of parameters come without the plugin's own pointer to each, which CLAP calls a cookie.
    no_cookies,
};

inline constexpr FrameCount stressed_block_frames = 256;
/// Of more presets, `Stress::listed_presets` loads this many, evenly spread.
inline constexpr std::size_t most_listed_presets = 128;

/// The name of each `Stress`, in order.
const std::vector<std::string>& stress_names();

/// The channels of each of a plugin's audio buses, in the order of its description.
struct BusLayout {
    struct Bus {
        std::size_t channels = 0;
        /// A bus that is off keeps its channels and its silent buffers, for formats that cannot do without.
        bool is_on = true;

        friend bool operator==(const Bus&, const Bus&) = default;
    };

    std::vector<Bus> inputs;
    std::vector<Bus> outputs;

    friend bool operator==(const BusLayout&, const BusLayout&) = default;
};

/// What a plugin says of a parameter, beyond its `Field`.
struct ParameterTraits {
    /// It only stands for a MIDI controller, as thousands do in some VST3 plugins.
    bool is_midi_proxy = false;
    /// The plugin allows a host to change it while rendering.
    bool is_automatable = true;
    /// It chooses a program, and so changes other parameters.
    bool is_program = false;
    bool is_bypass = false;
    /// How many equal steps lead from its minimum to its maximum, or 0 if it is not known to have steps.
    std::uint32_t steps = 0;
};

/// Returns the value of each of a parameter's steps, or none if it has no steps or more than `most_steps`.
std::vector<double> step_values(const Field& field, const ParameterTraits& traits, double most_steps);

struct PluginFacts {
    /// These are in the order of the unit's parameters.
    std::vector<ParameterTraits> parameters;
    /// The parameters that only the plugin writes, such as meters.
    std::vector<Field> output_parameters;
    /// Each `Stress` that can be put on this plugin. Any other is refused with `unsupported`.
    std::vector<Stress> stresses;
    /// It states no tail, but says after each block whether it has more to play.
    bool has_open_tail = false;
    /// It calls itself a delay or a reverb.
    bool delays_on_purpose = false;
    /// It has an audio or a MIDI output of its own, which an analyser may lack.
    bool has_output = true;
    /// Its wrapper ignores a reset, so it is given a new instance instead.
    bool is_renewed_by_reset = false;
};

/// What the unit of a plugin offers beside `Unit`, in this process or in a child.
///
/// All but `latencies` are [setup] calls, and may throw `Error`.
class HostedPlugin {
public:
    /// `unit` is the same object, by which `as_plugin` then finds it.
    explicit HostedPlugin(const HostedUnit& unit);
    HostedPlugin(const HostedPlugin&) = delete;
    HostedPlugin& operator=(const HostedPlugin&) = delete;
    virtual ~HostedPlugin();

    virtual const PluginFacts& facts() const = 0;

    /// Converts a value in any form that a scenario allows, such as `-6dB` or `{normalized: 0.25}`. Throws
    /// `invalid_value`, with the fix.
    virtual double convert(ParameterId id, const std::string& written) = 0;
    /// Says why a user who wrote this valid value may have meant another. It is usually empty.
    virtual std::string doubt(ParameterId id, const std::string& written) = 0;
    /// These two are the plugin's own conversions, unchecked. They return nothing if it has none or refuses.
    virtual std::optional<std::string> text_of(ParameterId id, double value) = 0;
    virtual std::optional<double> value_of(ParameterId id, const std::string& text) = 0;
    /// The value of each parameter as the plugin itself reports it, which may differ from what was set. It is
    /// NaN where the plugin does not tell.
    virtual std::vector<double> reported_values() = 0;

    /// The layouts of up to 8 channels a bus that the plugin accepts, its default first. A node's field
    /// `channels` chooses one.
    virtual std::vector<BusLayout> supported_layouts() = 0;
    /// The end of the last block after which a plugin with an open tail wanted to go on.
    virtual SampleTime awake_until() = 0;

    /// Whether anything is connected to each input bus. The graph sets this before it configures the unit.
    /// While it is empty, every bus counts as connected.
    std::vector<bool> connected_inputs;
    /// [render] How the latency has changed in this run.
    LatencyHistory latencies;

private:
    const HostedUnit* unit_;
};

/// Returns null unless the unit hosts a plugin. It takes a lock. A `dynamic_cast` would not do, since a
/// user's unit may be compiled without run-time types.
HostedPlugin* as_plugin(const HostedUnit& unit);

} // namespace tapline
