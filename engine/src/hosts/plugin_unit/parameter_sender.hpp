#pragma once

#include "hosts/plugin.hpp"

namespace tapline {

/// Decides which values a plugin is sent. A plugin may treat any as a user's gesture, so it gets only those
/// that the user has set, and keeps its own defaults to the last bit.
class ParameterSender {
public:
    /// [setup] Reads the values that the plugin has, and returns the nearest that the fields accept.
    std::vector<double> adopt(Plugin& plugin, std::span<const Field> fields,
                              std::span<const ParameterTraits> traits);

    /// [setup] Gives another instance, which was loaded as the adopted one was, these starting values.
    void start_other(Plugin& plugin, std::span<const double> initial) const;
    /// [setup] Gives the adopted plugin its starting values, and undoes what an earlier run has changed.
    void start(Plugin& plugin, std::span<const double> initial);

    /// [render] Begins the list of one block's changes.
    void clear() noexcept { changes_.clear(); }
    /// [render] Adds a change to the list, if the parameter has moved or has been set since the last block.
    void follow(Plugin& plugin, std::size_t index, const Ramp& ramp, SampleTime time) noexcept;
    std::span<const PluginChange> changes() const noexcept { return changes_; }

private:
    struct Track {
        /// The plugin's own value when it was adopted, and the nearest to that which the field accepts.
        double found = 0;
        double adopted = 0;
        bool is_midi_proxy = false;
        /// The value that the plugin should have, and the frame at which that was last set.
        double current = 0;
        SampleTime set_at;
        bool was_sent = false;
    };

    std::vector<Track> tracks_;
    std::vector<PluginChange> changes_;
};

} // namespace tapline
