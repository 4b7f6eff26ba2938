#pragma once

#include <tapline/unit/registry.hpp>

/// What the plugin formats have in common. `PluginUnit` makes a unit of any of them.
namespace tapline {

/// A parameter as its plugin states it.
struct PluginParameter {
    std::string name;
    std::string alias;
    std::string help;
    std::string unit;
    /// NaN where the plugin says nothing.
    double minimum = 0;
    double maximum = 1;
    double fallback = 0;
    bool stepped = false;
    std::vector<std::pair<std::string, double>> labels;
};

struct PluginInfo {
    Identity identity;
    /// Each bus has one channel count.
    std::vector<BusDescription> inputs;
    std::vector<BusDescription> outputs;
    std::size_t midi_cables = 0;
    bool sends_midi = false;
    std::vector<PluginParameter> parameters;
    /// Each name, with the parameters that it sets by their place.
    std::vector<std::pair<std::string, std::map<std::size_t, double>>> presets;
    bool takes_empty_blocks = true;

    void add_bus(Side side, std::string name, std::size_t channels, bool is_main);
};

/// Memory that stays in place while a plugin is active: every channel of every bus, in order.
struct PluginPorts {
    SampleRate rate;
    FrameCount max_frames;
    std::vector<float*> inputs;
    std::vector<float*> outputs;
    /// The most that one block brings.
    std::size_t midi_bytes = 0;
};

struct PluginBlock {
    FrameCount frames;
    SampleTime time;
    /// `changed` also covers the first block, the tempo and the signature.
    Transport transport;
    MusicalContext music;
    const TempoMap* tempo = nullptr;
    /// These and the changes all fall on the first frame.
    std::span<const MidiEvent> midi;
    /// Parameters by their place, each at most once.
    std::span<const std::pair<std::size_t, double>> changes;
};

/// One instance. [setup] calls throw `Error`.
class Plugin {
public:
    /// Takes a message that the plugin sends, with its frame in the block as its time.
    using MidiSink = std::function<void(const MidiEvent&)>;

    Plugin() = default;
    Plugin(const Plugin&) = delete;
    Plugin& operator=(const Plugin&) = delete;
    virtual ~Plugin() = default;

    /// [setup] These three only while it is not active.
    virtual void set(std::size_t parameter, double value) = 0;
    virtual void load_preset(std::size_t /*index*/) {}
    virtual void activate(PluginPorts ports) = 0;
    virtual void deactivate() noexcept = 0;

    /// [setup]
    virtual double value(std::size_t parameter) = 0;
    virtual std::string save() = 0;
    virtual void restore(const std::string& state) = 0;
    /// In frames, once it has processed a block. A tail may be `endless`.
    virtual double latency() = 0;
    virtual FrameCount tail() { return 0; }

    /// [render] False if the plugin says that it failed.
    virtual bool process(const PluginBlock& block, const MidiSink& send) noexcept = 0;
    virtual void reset() noexcept = 0;

    static constexpr FrameCount endless = INT32_MAX;
};

/// A plugin whose code is loaded.
class PluginType {
public:
    PluginType() = default;
    PluginType(const PluginType&) = delete;
    PluginType& operator=(const PluginType&) = delete;
    virtual ~PluginType() = default;

    /// The instance must not outlive this.
    virtual std::unique_ptr<Plugin> instantiate() = 0;

    PluginInfo info;
};

using OpenPlugin = std::unique_ptr<PluginType>(const Settings&);

OpenPlugin open_lv2;
OpenPlugin open_clap;
OpenPlugin open_vst3;

std::unique_ptr<Unit> make_plugin_unit(const std::string& type, std::unique_ptr<PluginType> plugin,
                                       const Settings& settings);
void register_command(Registry& registry);

/// The parameter as a field with a sound range. Its `fallback` is the plugin's word, in range or not.
Field field_of(const PluginParameter& parameter);
/// The nearest value that the field takes.
double nearest_value(const Field& field, double value);
/// The double that a person would write for this float: 0.1, not 0.10000000149.
double as_written(float value);
/// MIDI's note on or off, for a velocity from 0 to 1.
std::array<std::uint8_t, 3> note_message(bool on, int channel, int key, double velocity) noexcept;
/// A valid message without the bytes that fill it up to three.
MidiBytes without_padding(MidiBytes bytes) noexcept;
/// Among a file's plugins, each with its id and its name, the one that the field `id` asks for.
std::size_t choose_plugin(std::span<const std::pair<std::string, std::string>> plugins,
                          const Settings& settings);

} // namespace tapline
