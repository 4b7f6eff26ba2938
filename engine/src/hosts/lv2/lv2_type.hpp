#pragma once

#include "hosts/code_library.hpp"
#include "hosts/lv2/lv2_state.hpp"

namespace tapline {

struct Lv2Port {
    enum class Kind : std::uint8_t { audio, control, voltage, atom, unused };

    Kind kind = Kind::unused;
    bool is_input = true;
    bool is_optional = false;
    std::string symbol;
    /// The default value of a control or a voltage port.
    float fallback = 0;
    bool takes_midi = false;
    bool takes_time = false;
    std::size_t least_bytes = 0;
};

/// A number or a boolean that is written and reported with patch messages, not through a port.
struct Lv2Property {
    LV2_URID key = 0;
    LV2_URID type = 0;
    /// The value that a new instance has, or NaN if that is unknown.
    double first_value = 0;
};

/// A string or a path that a node's settings give to a property.
struct Lv2Text {
    LV2_URID key = 0;
    Lv2Atom value;
    /// The field to blame, such as `files.sample`.
    std::string field;
};

/// What is known of one plugin, mostly from its Turtle files.
class Lv2Type final : public PluginType {
public:
    explicit Lv2Type(const Settings& settings);

    std::unique_ptr<Plugin> instantiate() override;

    /// Returns a property's value as a parameter has it.
    double parameter_value(std::size_t property, double value) const;

    Lv2World world;
    /// The plugin itself.
    Lv2Node node;
    /// lilv alone would unload the code with each instance, though its threads may live on.
    CodeLibrary library{world.binary()};
    UridMap urids;
    const Lv2Urids ids{urids};

    std::vector<Lv2Port> ports;
    /// The index of the port behind each input channel and each output channel.
    std::vector<std::uint32_t> input_ports;
    std::vector<std::uint32_t> output_ports;
    std::optional<std::uint32_t> latency_port;
    std::optional<std::uint32_t> freewheel_port;
    std::optional<std::uint32_t> enabled_port;
    /// The atom input that takes patch messages.
    std::optional<std::uint32_t> patch_port;

    /// The parameters are these ports, and then the first `writable_count` of the properties.
    std::vector<std::uint32_t> parameter_ports;
    std::vector<Lv2Property> properties;
    std::size_t writable_count = 0;
    /// Whether each parameter has a logarithmic range.
    std::vector<bool> is_logarithmic;
    /// The output parameters are these ports, and then these properties.
    std::vector<std::uint32_t> meter_ports;
    std::vector<std::size_t> readable_properties;
    /// The index of each property by its key.
    std::map<LV2_URID, std::size_t> property_indexes;
    /// A switch that the plugin overwrites with the opposite of `enabled_port`, as JUCE does its bypass.
    std::optional<std::size_t> bypass_property;
    std::vector<Lv2Text> texts;

    bool has_thread_safe_restore = false;
    Lv2State default_state;
    /// In the order of `info.presets`.
    std::vector<Lv2State> presets;

private:
    bool has_feature(std::string_view uri) const;
    void require_features() const;
    void read_ports(std::span<const Lv2Node> nodes);
    void read_presets();

    // This is in lv2_buses.cpp.
    void read_buses(Side side, std::span<const Lv2Node> nodes);

    // These are in lv2_parameters.cpp.
    void read_controls(std::span<const Lv2Node> nodes);
    void read_properties();
    void read_texts(const Settings& settings, const std::string& field);
    LV2_URID type_of(const Lv2Node& property);

    // This is in lv2_inquiry.cpp.
    void ask_an_instance();
};

} // namespace tapline
