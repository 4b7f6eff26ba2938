#pragma once

#include "core/midi_buffer.hpp"
#include "hosts/plugin_threads.hpp"
#include "hosts/plugin_unit/port_memory.hpp"

namespace tapline {

/// Keeps a plugin active for as long as it lives, renders its blocks, and does what it asks in between.
class ActivePlugin {
public:
    struct Options {
        BusLayout layout;
        /// Its buffers are filled in here.
        PluginPorts ports;
        Stress stress = Stress::none;
        /// A block of no frames comes before each other one.
        bool has_empty_blocks = false;
        /// The most bytes of MIDI that the plugin may send in one block, or 0 to drop all.
        std::size_t sent_midi_bytes = 0;
    };

    struct Outcome {
        /// Why the block failed, or empty. The text lasts until the next block.
        std::string_view failure;
        /// The frame in the block at which the plugin was restarted, if it was.
        std::optional<FrameCount> restart;
    };

    /// [setup] Arranges the buses and activates the plugin, or throws. Both references must outlive this
    /// object.
    ActivePlugin(Plugin& plugin, PluginThreads& threads, Options options);
    ActivePlugin(const ActivePlugin&) = delete;
    ActivePlugin& operator=(const ActivePlugin&) = delete;
    ~ActivePlugin();

    /// [render] How long the next block may be, so that it ends where a timer is due.
    FrameCount most_frames() const noexcept;
    /// [render] Renders a block from the context's inputs to its first outputs.
    Outcome process(PluginBlock block, const RenderContext& audio) noexcept;
    /// [render] What the plugin sent in the last block, with the frames in that block as its times.
    MidiBuffer& sent() noexcept { return sent_; }
    /// [render] Does nothing unless a block has been rendered since the last reset.
    void reset() noexcept;

private:
    void activate();
    bool restart() noexcept;
    bool wants_restart() noexcept;
    bool run(PluginBlock block, const RenderContext& audio) noexcept;
    bool call(const PluginBlock& block) noexcept;
    /// Renders on another thread, and calls `exercise` again and again meanwhile.
    bool call_beside(void (Plugin::*exercise)(), const PluginBlock& block) noexcept;
    bool load_next_preset() noexcept;
    bool fail(std::string_view reason) noexcept;

    Plugin& plugin_;
    PluginThreads& threads_;
    Options options_;
    PortMemory memory_;
    MidiBuffer sent_;
    bool sent_too_much_ = false;
    bool has_overrun_ = false;
    std::string failure_;
    /// The frames since the plugin was last activated.
    FrameCount rendered_;
    /// Whether the plugin has processed nothing since it was activated or reset.
    bool is_fresh_ = true;
    MusicalContext music_;
};

} // namespace tapline
