#pragma once

#include "hosts/plugin.hpp"
#include "hosts/plugin_threads.hpp"

namespace tapline {

/// Makes instances of a plugin that all begin alike: with the node's preset, then its state, then its
/// `params`.
class PluginSource {
public:
    /// Loads the plugin's code, and reads the files that the settings name. Throws `Error`.
    PluginSource(const PluginFormat& format, const Settings& settings);

    const PluginInfo& info() const { return type_->info; }
    PluginThreads& threads() { return threads_; }

    /// The instance has not been given anything, and must not outlive this object.
    std::unique_ptr<Plugin> make_blank();
    std::unique_ptr<Plugin> make();
    /// Gives a blank instance the preset and the state. An error blames the field.
    void load(Plugin& plugin);
    /// Gives an instance the values.
    void set_values(Plugin& plugin);

    void use_preset(std::size_t index) { preset_ = index; }
    void add_value(std::size_t parameter, double value);
    /// Later instances begin with this state alone.
    void replace_state(const std::string& state);

private:
    PluginThreads threads_;
    std::unique_ptr<PluginType> type_;
    std::optional<std::size_t> preset_;
    /// The bytes to restore, each with the field that they come from.
    std::vector<std::pair<std::string, std::string>> states_;
    std::vector<PluginChange> values_;
};

/// Runs a step, and blames the field for any `Error`.
void blame_field_for(const std::string& field, const std::function<void()>& step);

/// Whether the format's field `preset` is a file, and not a name.
bool takes_preset_files(const PluginFormat& format);

} // namespace tapline
