#include "hosts/plugin_unit/active_plugin.hpp"

#include "platform/float_environment.hpp"
#include "platform/unsafe_calls.hpp"

#include <algorithm>
#include <atomic>
#include <thread>

namespace tapline {

ActivePlugin::ActivePlugin(Plugin& plugin, PluginThreads& threads, Options options)
    : plugin_(plugin),
      threads_(threads),
      options_(std::move(options)),
      memory_(options_.layout, options_.ports.max_frames, options_.stress),
      sent_(options_.sent_midi_bytes) {
    memory_.connect(options_.ports);
    options_.ports.stress = options_.stress;
    if (!plugin_.arrange(options_.layout)) {
        throw Error(ErrorCode::invalid_format,
                    "the plugin refuses channels that another instance of it took");
    }
    activate();
    // What was set before may have left a request, which is better met now than in the first block.
    if (wants_restart()) {
        plugin_.deactivate();
        activate();
    }
}

ActivePlugin::~ActivePlugin() {
    plugin_.deactivate();
}

void ActivePlugin::activate() {
    try {
        plugin_.activate(options_.ports);
    } catch (...) {
        plugin_.deactivate();
        throw;
    }
    threads_.settle();
    rendered_ = 0;
    is_fresh_ = true;
}

bool ActivePlugin::wants_restart() noexcept {
    const OffRealtime main_thread;
    const bool is_asked = plugin_.serve(rendered_);
    threads_.settle();
    return is_asked;
}

bool ActivePlugin::restart() noexcept {
    const OffRealtime main_thread;
    try {
        plugin_.deactivate();
        activate();
        return true;
    } catch (const std::exception& error) {
        return fail(std::string{"it asked to be restarted, and then "} + error.what());
    }
}

void ActivePlugin::reset() noexcept {
    sent_.clear();
    if (!std::exchange(is_fresh_, true)) {
        const OffRealtime main_thread;
        plugin_.reset();
        threads_.settle();
    }
}

FrameCount ActivePlugin::most_frames() const noexcept {
    const FrameCount most = options_.ports.max_frames;
    const std::optional<FrameCount> due = plugin_.next_timer();
    return due ? std::clamp<FrameCount>(*due - rendered_, 1, most) : most;
}

ActivePlugin::Outcome ActivePlugin::process(PluginBlock block, const RenderContext& audio) noexcept {
    failure_.clear();
    if (options_.stress == Stress::listed_presets && !load_next_preset()) {
        return {.failure = failure_};
    }
    const bool has_cause = is_fresh_ || !block.changes.empty() || !block.midi.empty();
    if (!run(block, audio) || !wants_restart() || !restart()) {
        return {.failure = failure_};
    }
    if (!has_cause) {
        return {.restart = block.frames};
    }
    // Where a block ends depends on the block size, so the restart is dated from the events that began it.
    // The block is rendered again, by a plugin that has its new values already.
    block.changes = {};
    if (run(block, audio) && wants_restart()) {
        restart();
    }
    return {.failure = failure_, .restart = 0};
}

bool ActivePlugin::run(PluginBlock block, const RenderContext& audio) noexcept {
    block.has_transport = options_.stress != Stress::no_transport;
    block.transport.changed |= std::exchange(is_fresh_, false) || block.music.tempo != music_.tempo ||
                               block.music.signature != music_.signature;
    music_ = block.music;
    sent_.clear();
    sent_too_much_ = false;
    memory_.load(audio);
    PluginBlock empty = block;
    empty.frames = 0;
    empty.midi = {};
    empty.changes = {};
    bool succeeded = true;
    if (options_.stress == Stress::state_calls) {
        succeeded = call_beside(&Plugin::exercise_state, block);
    } else if (options_.stress == Stress::parameter_calls) {
        // JUCE ignores its controller's values while the transport plays.
        block.transport.moving = false;
        succeeded = call_beside(&Plugin::exercise_parameters, block);
    } else {
        threads_.begin_block();
        succeeded = (!options_.has_empty_blocks || call(empty)) && call(block);
        threads_.end_block();
    }
    memory_.store(audio);
    if (memory_.was_overrun(block.frames) && !std::exchange(has_overrun_, true)) {
        plugin_.messages.add(Severity::violation, "it writes past the end of an output buffer");
    }
    rendered_ += block.frames;
    if (sent_too_much_) {
        return fail("it sent more MIDI than it has room for; render smaller blocks");
    }
    return failure_.empty() && (succeeded || fail("the plugin reported an error"));
}

bool ActivePlugin::call(const PluginBlock& block) noexcept {
    return plugin_.process(block, [this](const MidiEvent& event) {
        sent_too_much_ |= options_.sent_midi_bytes > 0 && !sent_.push(event);
    });
}

bool ActivePlugin::call_beside(void (Plugin::*exercise)(), const PluginBlock& block) noexcept {
    const OffRealtime main_thread;
    bool succeeded = false;
    try {
        std::atomic<bool> is_done = false;
        const std::jthread audio_thread([&] {
            const FloatEnvironment environment;
            succeeded = call(block);
            is_done = true;
        });
        for (bool is_first = true; std::exchange(is_first, false) || !is_done;) {
            (plugin_.*exercise)();
        }
    } catch (const std::exception& error) {
        fail(std::string{"while it rendered, "} + error.what());
    }
    threads_.settle();
    return succeeded;
}

bool ActivePlugin::load_next_preset() noexcept {
    const OffRealtime main_thread;
    try {
        plugin_.load_next_preset();
    } catch (const std::exception& error) {
        return fail(error.what());
    }
    threads_.settle();
    return true;
}

bool ActivePlugin::fail(std::string_view reason) noexcept {
    const OffRealtime render_is_over;
    failure_ = reason;
    return false;
}

} // namespace tapline
