#include "hosts/plugin_unit/plugin_unit.hpp"
#include "platform/unsafe_calls.hpp"

#include <algorithm>
#include <cmath>

namespace tapline {
namespace {

constexpr std::string_view too_much_midi = "too much MIDI came at one frame; spread it out";

} // namespace

void PluginUnit::on_rewind() noexcept {
    latencies.rewind();
    awake_until_ = {};
    for (Meters::Meter& meter : meters_.all) {
        meter.value = 0;
    }
}

void PluginUnit::on_reset() noexcept {
    midi_.clear();
    warmed_up_ = 0;
    has_had_events_ = false;
    if (whole_block_) {
        whole_block_->silence_all();
    }
    active_->reset();
}

void PluginUnit::on_midi(const MidiEvent& event) noexcept {
    if (!midi_.push({.cable = event.cable, .bytes = event.bytes})) {
        fail(too_much_midi, ErrorCode::event_queue_full);
    }
}

/// A plugin gets one value of a parameter for each block, so during a ramp each frame is a block of its own.
RenderStatus PluginUnit::on_render(const RenderContext& context) noexcept {
    for (RenderContext rest = context; rest.frames() > 0;) {
        const FrameCount frames =
            std::min({gather_changes(rest.time()) ? 1 : rest.frames(), meters_.most_frames(rest.time()),
                      whole_block_ ? whole_block_->room() : active_->most_frames()});
        if (!render_part(*active_, rest.take(frames, frames))) {
            return RenderStatus::error;
        }
    }
    return RenderStatus::success;
}

/// Returns whether any parameter is in a ramp.
bool PluginUnit::gather_changes(SampleTime time) noexcept {
    bool moving = false;
    sender_.clear();
    for (std::uint32_t index = 0; index < facts_.parameters.size(); ++index) {
        const Ramp& ramp = parameter(ParameterId{index});
        moving |= ramp.moving();
        sender_.follow(*plugin_, index, ramp, time);
    }
    return moving;
}

bool PluginUnit::render_part(ActivePlugin& active, const RenderContext& context) noexcept {
    const PluginBlock block{.frames = context.frames(),
                            .time = context.time(),
                            .transport = transport(context),
                            .music = music(context),
                            .tempo = &timeline().tempo(),
                            .midi = midi_.events(),
                            .changes = sender_.changes()};
    const std::size_t first_meter = formats().outputs.size() - meters_.all.size();
    for (std::size_t bus = layout_.outputs.size(); bus < first_meter; ++bus) {
        silence(context.output(bus));
    }
    meters_.write(context, first_meter);
    if (whole_block_ && !whole_block_->exchange(block, context)) {
        fail(too_much_midi, ErrorCode::event_queue_full);
        return false;
    }
    bool succeeded = whole_block_ || process(active, block, context);
    midi_.clear();
    pass_on_midi(active.sent(), context);
    if (whole_block_ && whole_block_->room() == 0) {
        succeeded = process(active, whole_block_->block(), whole_block_->audio());
        whole_block_->begin_next();
    }
    if (const SampleTime end = context.time() + context.frames(); Meters::are_due(end)) {
        read_meters(end);
    }
    return succeeded;
}

bool PluginUnit::process(ActivePlugin& active, const PluginBlock& block,
                         const RenderContext& audio) noexcept {
    const auto [failure, restart] = active.process(block, audio);
    const OffRealtime main_thread;
    played_from_ = block.time + added_latency();
    warmed_up_ += block.frames;
    has_had_events_ |= restart || !block.changes.empty() || !block.midi.empty();
    awake_until_ = plugin_->is_awake() ? played_from_ + block.frames : awake_until_;
    pass_on_messages(block.time);
    if (!failure.empty()) {
        fail(failure);
        return false;
    }
    // A restart before the first frame is still part of starting.
    if (restart && (warmed_up_ > block.frames || !block.changes.empty())) {
        notify(played_from_ + *restart, "restart");
    }
    follow_latency(played_from_ + restart.value_or(0));
    return true;
}

/// Other hosts tolerate a plugin's invalid MIDI, so it is logged and the render goes on.
void PluginUnit::pass_on_midi(MidiBuffer& sent, const RenderContext& context) noexcept {
    const SampleTime last = context.time() + (context.frames() - 1);
    const bool is_block_over = !whole_block_ || whole_block_->room() == 0;
    std::size_t passed = 0;
    for (MidiEvent event : sent.events()) {
        event.at = std::max(played_from_ + event.at.frame(), context.time());
        if (event.at > last && !is_block_over) {
            break;
        }
        ++passed;
        event.at = std::min(event.at, last);
        if (event.bytes.empty() || midi_message_length(event.bytes) != event.bytes.size()) {
            const OffRealtime ours;
            notify(event.at, "invalid_midi",
                   {{"bytes", to_hex(event.bytes.first(std::min<std::size_t>(event.bytes.size(), 8)))}});
        } else {
            event.at = midi_output().empty() ? event.at : std::max(event.at, midi_output().back().at);
            send_midi(event);
        }
    }
    sent.drop_first(passed);
}

void PluginUnit::follow_latency(SampleTime at) noexcept {
    const double own = plugin_->latency();
    const double frames = own + static_cast<double>(added_latency().count());
    const bool is_not_yet_stated = own == 0 && !has_had_events_ && warmed_up_ < plugin_warm_up_frames;
    if (frames != latencies.latest() && !is_not_yet_stated && is_sound_latency(own)) {
        latencies.add({.at = at, .frames = frames});
        notify(at, "latency", {{"frames", frames}});
    }
}

void PluginUnit::read_meters(SampleTime at) noexcept {
    const OffRealtime main_thread;
    for (Meters::Meter& meter : meters_.all) {
        const double value = plugin_->output_value(meter.index);
        if (const double old = std::exchange(meter.value, value);
            old != value && !(std::isnan(old) && std::isnan(value))) {
            notify(at, "output_parameter", {{"parameter", meter.name}, {"value", value}});
        }
    }
}

void PluginUnit::pass_on_messages(SampleTime at) noexcept {
    for (const auto& [severity, text] : plugin_->messages.take()) {
        notify(at, "plugin_message", {{"severity", name_of(severity)}, {"text", text}});
    }
}

} // namespace tapline
