#pragma once

#include "hosts/vst3/midi/midi_input.hpp"
#include "hosts/vst3/midi/midi_spacer.hpp"
#include "hosts/vst3/vst3_buses.hpp"

namespace tapline::vst3 {

/// Turns the blocks of an active instance into calls of its `process`.
class Processing {
public:
    Processing(const PluginClass& plugin, Parts& parts, Parameters& parameters, Buses& buses);

    const MidiMap& midi_map() const { return midi_.map(); }
    const PluginPorts& ports() const { return ports_; }

    /// [setup] Tells the inactive plugin how it is to run, and returns whether it agrees.
    bool prepare(PluginPorts ports);
    /// Forgets the notes that sound or wait.
    void reset() noexcept;
    /// [render] Returns false if the plugin says that it failed.
    bool process(const PluginBlock& block, const Plugin::MidiSink& send) noexcept;
    /// Hands over the values that are due, in a call without audio and with the transport stopped. They stay
    /// due, since some plugins ignore such a call.
    void flush() noexcept;

    /// Whether the plugin has ever marked an output channel as silent that was not.
    bool has_shown_false_silence() const { return has_shown_false_silence_; }

private:
    /// Adds the changes that come before `end`, to a call that begins at `start`, and removes them from
    /// `rest`.
    void add_changes(std::span<const PluginChange>& rest, FrameCount start, FrameCount end);
    bool call(v3_process_data data);

    Parts& parts_;
    Parameters& parameters_;
    Buses& buses_;
    PluginPorts ports_;
    Changes given_changes_;
    Changes reported_changes_;
    Events given_events_;
    Events sent_events_;
    MidiInput midi_;
    MidiSpacer spacer_;
    std::size_t output_cables_ = 0;
    bool has_shown_false_silence_ = false;
};

} // namespace tapline::vst3
