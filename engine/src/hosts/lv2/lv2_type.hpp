#pragma once

#include "hosts/plugin.hpp"
#include "platform/shared_library.hpp"

#include <lilv/lilv.h>
#include <lv2/urid/urid.h>

#include <deque>
#include <mutex>
#include <optional>

namespace tapline {

struct Lilv {
    platform::SystemLibrary library{"liblilv-0.so.0", "liblilv-0-0", ErrorCode::unsupported};
    TAPLINE_BIND(lilv_free);
    TAPLINE_BIND(lilv_world_new);
    TAPLINE_BIND(lilv_world_free);
    TAPLINE_BIND(lilv_world_load_all);
    TAPLINE_BIND(lilv_world_load_bundle);
    TAPLINE_BIND(lilv_world_load_resource);
    TAPLINE_BIND(lilv_world_get_all_plugins);
    TAPLINE_BIND(lilv_world_get);
    TAPLINE_BIND(lilv_new_uri);
    TAPLINE_BIND(lilv_new_file_uri);
    TAPLINE_BIND(lilv_node_free);
    TAPLINE_BIND(lilv_node_as_string);
    TAPLINE_BIND(lilv_node_as_float);
    TAPLINE_BIND(lilv_node_as_int);
    TAPLINE_BIND(lilv_nodes_free);
    TAPLINE_BIND(lilv_nodes_begin);
    TAPLINE_BIND(lilv_nodes_next);
    TAPLINE_BIND(lilv_nodes_is_end);
    TAPLINE_BIND(lilv_nodes_get);
    TAPLINE_BIND(lilv_plugins_size);
    TAPLINE_BIND(lilv_plugins_begin);
    TAPLINE_BIND(lilv_plugins_next);
    TAPLINE_BIND(lilv_plugins_is_end);
    TAPLINE_BIND(lilv_plugins_get);
    TAPLINE_BIND(lilv_plugins_get_by_uri);
    TAPLINE_BIND(lilv_plugin_get_uri);
    TAPLINE_BIND(lilv_plugin_get_name);
    TAPLINE_BIND(lilv_plugin_get_author_name);
    TAPLINE_BIND(lilv_plugin_get_required_features);
    TAPLINE_BIND(lilv_plugin_get_related);
    TAPLINE_BIND(lilv_plugin_get_num_ports);
    TAPLINE_BIND(lilv_plugin_get_port_by_index);
    TAPLINE_BIND(lilv_plugin_get_port_ranges_float);
    TAPLINE_BIND(lilv_plugin_has_latency);
    TAPLINE_BIND(lilv_plugin_get_latency_port_index);
    TAPLINE_BIND(lilv_plugin_instantiate);
    TAPLINE_BIND(lilv_instance_free);
    TAPLINE_BIND(lilv_port_is_a);
    TAPLINE_BIND(lilv_port_has_property);
    TAPLINE_BIND(lilv_port_supports_event);
    TAPLINE_BIND(lilv_port_get);
    TAPLINE_BIND(lilv_port_get_symbol);
    TAPLINE_BIND(lilv_port_get_name);
    TAPLINE_BIND(lilv_port_get_scale_points);
    TAPLINE_BIND(lilv_scale_points_begin);
    TAPLINE_BIND(lilv_scale_points_next);
    TAPLINE_BIND(lilv_scale_points_is_end);
    TAPLINE_BIND(lilv_scale_points_get);
    TAPLINE_BIND(lilv_scale_points_free);
    TAPLINE_BIND(lilv_scale_point_get_label);
    TAPLINE_BIND(lilv_scale_point_get_value);
    TAPLINE_BIND(lilv_state_new_from_world);
    TAPLINE_BIND(lilv_state_new_from_string);
    TAPLINE_BIND(lilv_state_new_from_instance);
    TAPLINE_BIND(lilv_state_to_string);
    TAPLINE_BIND(lilv_state_restore);
    TAPLINE_BIND(lilv_state_emit_port_values);
    TAPLINE_BIND(lilv_state_get_plugin_uri);
    TAPLINE_BIND(lilv_state_free);
};

const Lilv& lilv();

using Lv2Node = std::unique_ptr<LilvNode, void (*)(LilvNode*)>;
using Lv2State = std::unique_ptr<LilvState, void (*)(LilvState*)>;

/// LV2's table between URIs and numbers. Any thread may use it.
class UridMap {
public:
    UridMap() = default;
    UridMap(const UridMap&) = delete;
    UridMap& operator=(const UridMap&) = delete;
    ~UridMap() = default;

    LV2_URID operator()(const char* uri);

    LV2_URID_Map map{this, [](void* self, const char* uri) { return (*static_cast<UridMap*>(self))(uri); }};
    LV2_URID_Unmap unmap{this,
                         [](void* self, LV2_URID id) { return static_cast<UridMap*>(self)->uri_of(id); }};

private:
    const char* uri_of(LV2_URID id);

    std::mutex mutex_;
    std::deque<std::string> uris_;
    std::map<std::string_view, LV2_URID> ids_;
};

struct Lv2Port {
    enum class Kind : std::uint8_t { audio, control, voltage, atom, unused };

    Kind kind = Kind::unused;
    bool is_input = true;
    std::string symbol;
    /// The default value of a control or a voltage port.
    float fallback = 0;
    bool takes_midi = false;
    bool takes_time = false;
    std::size_t least_bytes = 0;
};

/// What lilv knows of one plugin.
class Lv2Type final : public PluginType {
public:
    explicit Lv2Type(const Settings& settings);

    std::unique_ptr<Plugin> instantiate() override;

    /// Returns the preset or the default state with this URI, or null if there is none.
    Lv2State state_named(const LilvNode* name);
    /// Parses a saved state. Throws `invalid_value` unless it is one of this plugin.
    Lv2State state_from(const std::string& text);
    /// Returns the values that the state sets, by the index of their parameter.
    std::map<std::size_t, double> values_in(const LilvState& state);

    std::unique_ptr<LilvWorld, void (*)(LilvWorld*)> world;
    UridMap urids;
    const LilvPlugin* plugin = nullptr;
    std::string uri;
    std::vector<Lv2Port> ports;
    /// The index of the port behind each parameter, each input channel and each output channel.
    std::vector<std::uint32_t> parameter_ports;
    std::vector<std::uint32_t> input_ports;
    std::vector<std::uint32_t> output_ports;
    std::optional<std::uint32_t> latency_port;
    /// The URI of each preset, in the order of `info.presets`.
    std::vector<Lv2Node> presets;

private:
    Lv2Node node(const char* text) const;
    void find(const Settings& settings);
    void require_features() const;
    void read_ports();
    Lv2Port read_port(const LilvPort* port) const;
    PluginParameter read_parameter(const LilvPort* port, float minimum, float maximum, float fallback) const;
    void read_presets();
};

} // namespace tapline
