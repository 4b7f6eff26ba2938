#pragma once

#include "hosts/plugin_format.hpp"
#include "hosts/plugin_messages.hpp"
#include "unit/hosted_plugin.hpp"

#include <tapline/unit/registry.hpp>

#include <array>
#include <map>
#include <utility>

/// The interface that each plugin format implements. `make_plugin_unit` turns any implementation into a unit.
namespace tapline {

/// A parameter as its plugin states it.
struct PluginParameter {
    std::string name;
    std::string alias;
    std::string help;
    std::string unit;
    /// These three are NaN where the plugin states nothing.
    double minimum = 0;
    double maximum = 1;
    double fallback = 0;
    /// It takes only some values. They are whole numbers, unless `traits.steps` or the labels say otherwise.
    bool stepped = false;
    /// Labels that only `Plugin::text_of` knows need not be listed, since the unit asks for those of each
    /// step.
    std::vector<std::pair<std::string, double>> labels;
    ParameterTraits traits;
};

/// What a plugin says of itself.
struct PluginInfo {
    Identity identity;
    /// Each bus has one channel count, which is its default.
    std::vector<BusDescription> inputs;
    std::vector<BusDescription> outputs;
    std::size_t midi_cables = 0;
    bool sends_midi = false;
    std::vector<PluginParameter> parameters;
    /// The parameters that only the plugin writes, such as meters.
    std::vector<PluginParameter> output_parameters;
    /// Each preset's name, with the values that it sets by the index of their parameter.
    std::vector<std::pair<std::string, std::map<std::size_t, double>>> presets;

    /// The main input and the main output may share their buffers.
    bool allows_in_place = false;
    bool takes_doubles = false;
    bool takes_unusual_events = false;
    /// These two say whether `Plugin::exercise_parameters` and `Plugin::load_next_preset` do anything.
    bool allows_parameter_calls = false;
    bool lists_presets = false;
    /// The format lets a state's stream take or give fewer bytes than the plugin asks for.
    bool allows_short_streams = false;
    /// It states no tail, and `Plugin::is_awake` tells instead.
    bool has_open_tail = false;
    /// It calls itself a delay, a reverb or a like effect.
    bool delays_on_purpose = false;
    /// See `PluginFacts`.
    bool is_renewed_by_reset = false;

    /// Adds a bus, unless it has no channels. The first main bus is named `in` or `out`, and the first other
    /// input `sidechain`. Throws `unsupported` if it has too many channels.
    void add_bus(Side side, std::string name, std::size_t channels, bool is_main);
    bool has_output() const { return !outputs.empty() || sends_midi; }
    /// Every bus on, with its default channels.
    BusLayout default_layout() const;
};

/// How a plugin is to run. The memory stays in place while it is active.
struct PluginPorts {
    SampleRate rate;
    FrameCount max_frames;
    /// Every channel of every bus, on or off, in order. An input may be the same buffer as an output.
    std::vector<float*> inputs;
    std::vector<float*> outputs;
    /// If the samples have 64 bits, these hold the channels, and the two lists above are empty.
    bool has_doubles = false;
    std::vector<double*> double_inputs;
    std::vector<double*> double_outputs;
    /// The most bytes of MIDI, and the most changes of parameters, that one block can bring.
    std::size_t midi_bytes = 0;
    std::size_t most_changes = 0;
    /// The plugin is told that it need not keep up with real time.
    bool is_offline = false;
    /// A format that `takes_unusual_events` adds those that this calls for.
    Stress stress = Stress::none;
};

struct PluginChange {
    std::size_t parameter = 0;
    double value = 0;
    /// The frame in the block.
    FrameCount frame;
};

/// One call of `Plugin::process`. The audio is in the `PluginPorts`.
struct PluginBlock {
    FrameCount frames;
    SampleTime time;
    /// If this is false, the plugin is told nothing of the three members below.
    bool has_transport = true;
    /// Its `changed` is also set for the first block, and when the tempo or the signature changes.
    Transport transport;
    MusicalContext music;
    const TempoMap* tempo = nullptr;
    /// Both lists are in the order of time, and at one frame the changes come before the messages. A
    /// message's `at` is its frame in the block. Except under `Stress::events_in_blocks`, every frame is 0.
    std::span<const MidiEvent> midi;
    std::span<const PluginChange> changes;
};

/// One instance of a plugin. The [setup] calls may throw `Error`. One thread makes all calls, and so is the
/// plugin's main thread and its audio thread by turns; only the `exercise_` calls have another beside it.
class Plugin {
public:
    /// Takes a message that the plugin sends, with its cable, and with its frame in the block as its time.
    using MidiSink = std::function<void(const MidiEvent&)>;
    /// Turns the bytes that a plugin has saved into others.
    using Damage = std::function<std::string(const std::string&)>;

    Plugin() = default;
    Plugin(const Plugin&) = delete;
    Plugin& operator=(const Plugin&) = delete;
    virtual ~Plugin() = default;

    // [setup] These are called only while the plugin is not active.

    /// The value must reach the audio, the plugin's own report and a saved state, even if no block follows.
    virtual void set(std::size_t parameter, double value) = 0;
    virtual void load_preset(std::size_t /*index*/) {}
    /// Asks for this layout in every later activation, and returns whether the plugin has taken exactly that.
    /// The default layout must be taken, whichever optional inputs are off. After a refusal, the unit
    /// arranges another before it activates the plugin.
    virtual bool arrange(const BusLayout& layout) = 0;
    /// The layouts that the plugin lists, if its format has such a list. The unit tries the usual ones too.
    virtual std::vector<BusLayout> listed_layouts() { return {}; }
    virtual void activate(PluginPorts ports) = 0;
    /// Does nothing if the plugin is not active.
    virtual void deactivate() noexcept = 0;

    // [setup] These are called whether or not the plugin is active.

    /// The value that the plugin has now, also if it has changed that itself, or NaN if it does not tell.
    virtual double value(std::size_t parameter) = 0;
    /// The plugin's own conversions, without its `unit`, unrounded and unchecked. They return nothing if it
    /// has none or refuses.
    virtual std::optional<std::string> text_of(std::size_t /*parameter*/, double /*value*/) { return {}; }
    virtual std::optional<double> value_of(std::size_t /*parameter*/, const std::string& /*text*/) {
        return {};
    }
    /// The value at a share of the range. If this returns nothing, the range is taken as linear.
    virtual std::optional<double> value_at_share(std::size_t /*parameter*/, double /*share*/) { return {}; }

    virtual std::string save() = 0;
    /// Throws `invalid_value` if the plugin refuses. It also takes the bytes of the format's preset files.
    virtual void restore(const std::string& state) = 0;
    /// Gives the plugin its own state after `damage`, and ignores a refusal.
    virtual void restore_damaged(const Damage& damage);
    /// Makes those state calls that the format allows on the main thread while another is in `process`.
    virtual void exercise_state() { save(); }
    /// The same for the calls by which an editor changes a parameter.
    virtual void exercise_parameters() {}
    /// Loads the next of the presets that the plugin's file lists, if one is left. Throws `unit_failed` if
    /// the list is faulty or the plugin refuses.
    virtual void load_next_preset() {}
    /// In frames, and asked after a block has been processed. It may be `endless`.
    virtual FrameCount tail() { return 0; }

    // These are called between blocks. The unit does not count their allocations and locks against the
    // plugin.

    /// Does what the plugin has asked its main thread to do, and fires the timers that are due after this
    /// many frames of its present activation. Returns whether it has asked to be deactivated and activated
    /// again, which the unit then does. Whether and when that is asked must not depend on a race.
    virtual bool serve(FrameCount /*rendered*/) noexcept { return false; }
    /// The value of `rendered` at which a timer is next due. The unit ends a block there.
    virtual std::optional<FrameCount> next_timer() const noexcept { return {}; }
    /// In frames. It is asked after every block, so it must be cheap.
    virtual double latency() noexcept = 0;
    /// The value of one of `PluginInfo::output_parameters` after the last block.
    virtual double output_value(std::size_t /*index*/) noexcept { return 0; }
    /// Whether the last block left a plugin with an open tail wanting more.
    virtual bool is_awake() const noexcept { return false; }
    virtual void reset() noexcept = 0;

    /// [render] Returns false if the plugin says that it failed. A host's function that the plugin calls from
    /// here must not allocate or lock, except under `OffRealtime`.
    virtual bool process(const PluginBlock& block, const MidiSink& send) noexcept = 0;

    static constexpr FrameCount endless = INT32_MAX;

    /// What the plugin writes to its host's log. A format adds to it from any thread, and the unit takes it.
    PluginMessages messages;
    /// The most bytes that a state's stream takes or gives in one call, where the format
    /// `allows_short_streams`.
    std::size_t most_stream_bytes = SIZE_MAX;
};

/// A plugin whose code is loaded, and from which instances can be made.
class PluginType {
public:
    PluginType() = default;
    PluginType(const PluginType&) = delete;
    PluginType& operator=(const PluginType&) = delete;
    virtual ~PluginType() = default;

    /// Makes an instance, which must not outlive this object.
    virtual std::unique_ptr<Plugin> instantiate() = 0;

    PluginInfo info;
};

/// Loads the plugin that checked settings name, and makes a unit of it with the preset, the state and the
/// parameters that they give.
std::unique_ptr<Unit> make_plugin_unit(const PluginFormat& format, const Settings& settings);

/// Returns the parameter as a field with a valid range. Its `fallback` is the plugin's default, even if that
/// is out of range.
Field field_of(const PluginParameter& parameter);
/// Whether two layouts have the same channels, whichever buses are on.
bool has_same_channels(const BusLayout& one, const BusLayout& other);
/// Returns the nearest value that the field accepts.
double nearest_value(const Field& field, double value);
/// Returns the double that a person would write for this float: 0.1, not 0.10000000149.
double as_written(float value);
/// Returns a MIDI note on or note off, for a velocity from 0 to 1.
std::array<std::uint8_t, 3> note_message(bool on, int channel, int key, double velocity) noexcept;
/// Removes the bytes with which a plugin pads a short message to three.
MidiBytes without_padding(MidiBytes bytes) noexcept;
/// Returns the index of the plugin that the field `id` names, or 0 if it is unset. `plugins` holds each one's
/// id and name. Throws `load_failed` if there are none, and `unknown_type` if none matches.
std::size_t choose_plugin(std::span<const std::pair<std::string, std::string>> plugins,
                          const Settings& settings);

} // namespace tapline
