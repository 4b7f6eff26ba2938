#pragma once

#include "platform/shared_library.hpp"

#include <tapline/unit/settings.hpp>

#include <lilv/lilv.h>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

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
    TAPLINE_BIND(lilv_world_find_nodes);
    TAPLINE_BIND(lilv_new_uri);
    TAPLINE_BIND(lilv_new_file_uri);
    TAPLINE_BIND(lilv_file_uri_parse);
    TAPLINE_BIND(lilv_node_duplicate);
    TAPLINE_BIND(lilv_node_free);
    TAPLINE_BIND(lilv_node_is_literal);
    TAPLINE_BIND(lilv_node_is_uri);
    TAPLINE_BIND(lilv_node_is_float);
    TAPLINE_BIND(lilv_node_as_string);
    TAPLINE_BIND(lilv_node_as_float);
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
    TAPLINE_BIND(lilv_plugin_get_uri);
    TAPLINE_BIND(lilv_plugin_get_library_uri);
    TAPLINE_BIND(lilv_plugin_get_name);
    TAPLINE_BIND(lilv_plugin_get_author_name);
    TAPLINE_BIND(lilv_plugin_get_related);
    TAPLINE_BIND(lilv_plugin_get_num_ports);
    TAPLINE_BIND(lilv_plugin_get_port_by_index);
    TAPLINE_BIND(lilv_plugin_instantiate);
    TAPLINE_BIND(lilv_instance_free);
    TAPLINE_BIND(lilv_port_get_node);
    TAPLINE_BIND(lilv_state_new_from_world);
    TAPLINE_BIND(lilv_state_new_from_string);
    TAPLINE_BIND(lilv_state_new_from_instance);
    TAPLINE_BIND(lilv_state_to_string);
    TAPLINE_BIND(lilv_state_restore);
    TAPLINE_BIND(lilv_state_get_plugin_uri);
    TAPLINE_BIND(lilv_state_free);
};

const Lilv& lilv();

/// Something in the Turtle files, such as a plugin, a port, a group or a number. It may be nothing, of which
/// nothing is said. It must not outlive its world.
class Lv2Node {
public:
    Lv2Node() = default;
    /// Takes over a node, which may be null.
    Lv2Node(LilvWorld* world, LilvNode* node);

    explicit operator bool() const { return node_ != nullptr; }
    const LilvNode* get() const { return node_.get(); }
    /// A URI or a literal as it is written.
    std::string text() const;
    /// These two return NaN unless the node is a number or a boolean.
    double as_double() const;
    float as_float() const;

    /// What is said of this node with a predicate. It is sorted by text, because lilv's own order varies.
    std::vector<Lv2Node> all(const char* predicate) const;
    Lv2Node first(const char* predicate) const;
    bool has(const char* predicate, std::string_view object) const;

private:
    LilvWorld* world_ = nullptr;
    std::shared_ptr<LilvNode> node_;
};

/// The Turtle files that a node's settings lead to, and the plugin that they name.
class Lv2World {
public:
    explicit Lv2World(const Settings& settings);

    LilvWorld* get() const { return world_.get(); }
    const LilvPlugin* plugin() const { return plugin_; }

    Lv2Node owned(LilvNode* node) const { return {get(), node}; }
    Lv2Node copied(const LilvNode* node) const { return owned(lilv().lilv_node_duplicate(node)); }
    /// The path of the plugin's shared library.
    std::string binary() const;
    /// The plugin's ports by their index.
    std::vector<Lv2Node> ports() const;
    /// The plugin's presets by their URI, with their files loaded.
    std::vector<Lv2Node> presets() const;

private:
    void start_afresh();
    void load_bundle(const std::filesystem::path& bundle) const;
    /// Loads the bundle that the settings name, or else everything that is installed.
    void load(const Settings& settings);
    /// A quicker way to an installed plugin. Returns false if that may know less of it than `load` would.
    bool load_only_what_mentions(const std::string& uri);
    /// Sets `plugin_`, if the world has that plugin or, without a URI, only one. Returns the URIs of all.
    std::vector<std::string> find_plugin(const std::optional<std::string>& uri);

    std::unique_ptr<LilvWorld, void (*)(LilvWorld*)> world_{nullptr, nullptr};
    const LilvPlugin* plugin_ = nullptr;
};

} // namespace tapline
