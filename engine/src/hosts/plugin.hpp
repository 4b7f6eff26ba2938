#pragma once

#include "hosts/plugin_format.hpp"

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
    bool stepped = false;
    std::vector<std::pair<std::string, double>> labels;
};

/// What a plugin says of itself.
struct PluginInfo {
    Identity identity;
    /// Each bus has one channel count.
    std::vector<BusDescription> inputs;
    std::vector<BusDescription> outputs;
    std::size_t midi_cables = 0;
    bool sends_midi = false;
    std::vector<PluginParameter> parameters;
    /// Each preset's name, with the values that it sets by the index of their parameter.
    std::vector<std::pair<std::string, std::map<std::size_t, double>>> presets;

    /// Adds a bus, unless it has no channels. The first main bus is named `in` or `out`, and the first other
    /// input `sidechain`. Throws `unsupported` if it has too many channels.
    void add_bus(Side side, std::string name, std::size_t channels, bool is_main);
};

/// Memory that stays in place while a plugin is active: every channel of every bus, in order.
struct PluginPorts {
    SampleRate rate;
    FrameCount max_frames;
    std::vector<float*> inputs;
    std::vector<float*> outputs;
    /// The most bytes of MIDI that one block can bring.
    std::size_t midi_bytes = 0;
};

/// One call of `Plugin::process`. The audio is in the `PluginPorts`.
struct PluginBlock {
    FrameCount frames;
    SampleTime time;
    /// Its `changed` is also set for the first block, and when the tempo or the signature changes.
    Transport transport;
    MusicalContext music;
    const TempoMap* tempo = nullptr;
    /// All the messages and the changes fall on the block's first frame.
    std::span<const MidiEvent> midi;
    /// New values by the index of their parameter, with each parameter at most once.
    std::span<const std::pair<std::size_t, double>> changes;
};

/// One instance of a plugin. The [setup] calls may throw `Error`.
class Plugin {
public:
    /// Takes a message that the plugin sends, with its frame in the block as its time.
    using MidiSink = std::function<void(const MidiEvent&)>;

    Plugin() = default;
    Plugin(const Plugin&) = delete;
    Plugin& operator=(const Plugin&) = delete;
    virtual ~Plugin() = default;

    /// [setup] `set`, `load_preset` and `activate` are called only while the plugin is not active.
    virtual void set(std::size_t parameter, double value) = 0;
    virtual void load_preset(std::size_t /*index*/) {}
    virtual void activate(PluginPorts ports) = 0;
    virtual void deactivate() noexcept = 0;

    /// [setup] These are called whether or not the plugin is active.
    virtual double value(std::size_t parameter) = 0;
    virtual std::string save() = 0;
    virtual void restore(const std::string& state) = 0;
    /// Both are in frames, and are asked after a block has been processed. A tail may be `endless`.
    virtual double latency() = 0;
    virtual FrameCount tail() { return 0; }

    /// [render] Returns false if the plugin says that it failed.
    virtual bool process(const PluginBlock& block, const MidiSink& send) noexcept = 0;
    virtual void reset() noexcept = 0;

    static constexpr FrameCount endless = INT32_MAX;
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

/// Makes a unit of a loaded plugin, with the preset, the state and the parameters that the settings give.
std::unique_ptr<Unit> make_plugin_unit(const PluginFormat& format, std::unique_ptr<PluginType> plugin,
                                       const Settings& settings);

/// Returns the parameter as a field with a valid range. Its `fallback` is the plugin's default, even if that
/// is out of range.
Field field_of(const PluginParameter& parameter);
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
