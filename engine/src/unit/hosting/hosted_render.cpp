// One render call of a unit: applying its events, calling its hooks, and passing on what it sends.

#include "platform/float_environment.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <algorithm>
#include <array>

namespace tapline {

/// One render call, cut into a slice from each event to the next.
class HostedUnit::Pass {
public:
    Pass(HostedUnit& unit, const RenderCycle& cycle)
        : unit_(unit),
          own_(*unit.internals_),
          midi_(cycle.midi),
          inputs_silent_(!own_.has_inputs || has(cycle.flags, ActionFlags::input_is_silence)) {}

    /// Returns whether the output is known to be silent.
    bool run(const RenderContext& context) noexcept {
        now_ = context.time();
        own_.events.collect(now_);
        const SampleTime end = now_ + context.frames();
        const bool is_uneventful = now_ < end && !own_.offline && next_change() >= end;
        const bool silent = is_uneventful ? render(context) : render_in_slices(context);
        own_.parameters.publish(end);
        return silent;
    }

    /// Where an offline unit's present pass is complete.
    SampleTime offline_end() const noexcept {
        return own_.has_own_length && !own_.preflight ? unit_.extent().end : own_.setup.offline_end;
    }

private:
    bool render_in_slices(RenderContext context) noexcept {
        bool silent = true;
        while (context.frames() > 0 && !own_.failed) {
            now_ = context.time();
            apply_due_events();
            // A slice has at least one frame, since a timeline that a host has overridden could name a time
            // that has passed.
            const auto frames = std::clamp<FrameCount>(next_change() - now_, 1, context.frames());
            silent &= render(context.take(input_share(context, frames), frames));
            if (own_.offline && context.time() == offline_end()) {
                own_.notify(context.time(), "offline_complete");
            }
        }
        return silent;
    }

    void apply_due_events() noexcept {
        own_.parameters.end_finished_ramps(now_);
        while (own_.events.next_time() <= now_) {
            const Event event = own_.events.pop();
            apply(event);
            own_.events.finish(event);
        }
        for (; !midi_.empty() && midi_.front().at <= now_; midi_ = midi_.subspan(1)) {
            receive(midi_.front().cable, midi_.front().bytes);
        }
    }

    void apply(const Event& event) noexcept {
        const auto announce = [&](ParameterNotice::Kind kind, const action::Set& change) {
            if (!event.announced && !own_.rehearsal) {
                own_.parameter_observers.call(ParameterNotice{.kind = kind, .change = change, .at = now_});
            }
        };
        if (const auto* set = std::get_if<action::Set>(&event.action)) {
            own_.parameters.change(set->parameter, now_, set->value, set->ramp);
            announce(ParameterNotice::Kind::value, *set);
        } else if (const auto* midi = std::get_if<action::Midi>(&event.action)) {
            for (MidiBytes rest = event.midi_bytes(*midi); !rest.empty();
                 rest = rest.subspan(midi_message_length(rest))) {
                receive(midi->cable, rest.first(midi_message_length(rest)));
            }
        } else if (const auto* preset = std::get_if<action::Preset>(&event.action)) {
            for (const action::Set& change : own_.presets[preset->index]) {
                own_.parameters.change(change.parameter, now_, change.value, 0);
            }
            own_.preset = preset->index;
            announce(ParameterNotice::Kind::all_values, {});
            own_.notify(now_, "preset",
                        std::array{Notice::Detail{"name", own_.description.presets[preset->index].name}});
        } else if (const auto* bypass = std::get_if<action::Bypass>(&event.action)) {
            if (bypass->on != own_.bypassing) {
                own_.sent_notes.release(now_, [this](const MidiEvent& off) { own_.append_midi(off); });
            }
            own_.bypassed = own_.bypassing = bypass->on;
            own_.notify(now_, "bypass", std::array{Notice::Detail{"bypassed", bypass->on}});
        } else if (const auto* cue = std::get_if<action::Cue>(&event.action)) {
            unit_.on_cue(now_, cue->index);
        } else {
            own_.notify(now_, "reset");
            unit_.reset();
        }
    }

    void receive(std::uint8_t cable, MidiBytes bytes) noexcept {
        if (cable >= own_.description.midi_cables) {
            own_.fail("MIDI came on a cable that it does not have; send it on a lower one",
                      ErrorCode::unsupported);
            return;
        }
        const MidiEvent event{.at = now_, .cable = cable, .bytes = bytes};
        if (const std::optional<ProfileSwitch> change = ProfileSwitch::from_message(bytes)) {
            own_.switch_profile(unit_, now_, cable, *change);
        }
        unit_.on_midi(event);
        if (own_.bypassing && own_.description.sends_midi) {
            own_.send(event);
        }
    }

    SampleTime next_change() const noexcept {
        SampleTime next = std::min({own_.events.next_time(), own_.parameters.next_arrival(),
                                    midi_.empty() ? SampleTime::never() : midi_.front().at});
        if (own_.follows_transport) {
            const Transport transport = own_.timeline->transport(now_, own_.rate);
            const SampleTime change = own_.timeline->tempo().next_change(transport.position, own_.rate);
            next = std::min(
                {next, transport.until, transport.moving ? now_ + (change - transport.position) : next});
        }
        if (own_.offline && now_ < offline_end()) {
            next = std::min(next, offline_end());
        }
        return next;
    }

    /// How much of the input belongs to the first `frames` of the output.
    FrameCount input_share(const RenderContext& context, FrameCount frames) const noexcept {
        if (frames == context.frames()) {
            return context.input_frames();
        }
        if (!own_.priming || own_.inputs.empty()) {
            return frames;
        }
        return own_.priming->input_end(now_ + frames, own_.rate, own_.formats.inputs.front().rate) -
               context.input_time();
    }

    /// Renders a slice without events. Returns whether its output is known to be silent.
    bool render(const RenderContext& slice) noexcept {
        const bool unseen = own_.preflight && now_ >= own_.setup.offline_end;
        const bool skipped = unseen || (inputs_silent_ && unit_.is_quiet(slice));
        if (!skipped && unit_.on_render(slice) != RenderStatus::success && !own_.failed) {
            own_.fail("it gave no reason");
        }
        own_.silent_for = inputs_silent_ ? own_.silent_for + slice.input_frames() : 0;
        for (std::size_t bus = 0;
             (skipped || own_.bypassing || own_.has_disabled_output) && bus < own_.outputs.size(); ++bus) {
            if (skipped || own_.bypassing || !own_.outputs[bus].enabled) {
                silence(slice.output(bus));
            }
        }
        if (!own_.bypass_line) {
            return skipped || own_.bypassing;
        }
        own_.bypass_line->remember(slice);
        if (own_.bypassing && own_.outputs.front().enabled && !own_.bypass_line->play(slice)) {
            own_.fail(
                "its latency has grown by more than a bypass can follow; start it with the larger latency");
        }
        return skipped && !own_.bypassing;
    }

    HostedUnit& unit_;
    Internals& own_;
    std::span<const MidiEvent> midi_;
    bool inputs_silent_;
    SampleTime now_;
};

RenderStatus HostedUnit::process(const RenderContext& context, RenderCycle& cycle) noexcept {
    Internals& own = *internals_;
    if (!own.allocated.load(std::memory_order_relaxed)) {
        return own.fail("it has no render resources; allocate them first", ErrorCode::not_allocated);
    }
    const FloatEnvironment environment;
    const bool offline = own.offline;
    own.failed = false;
    own.preflight = offline && has(cycle.flags, ActionFlags::offline_preflight);
    own.rehearsal = cycle.rehearsal || own.preflight;
    own.midi_output.clear();
    const auto add_flag = [&](ActionFlags flag, bool wanted) {
        cycle.flags = wanted ? cycle.flags | flag : cycle.flags;
    };
    const auto tell_observers = [&](ActionFlags moment) {
        if (!own.render_observers.empty()) {
            const Timestamp time{context.time(),
                                 cycle.host_time.value_or(elapsed_at(context.time(), own.rate))};
            own.render_observers.call(cycle.flags | moment, time, context.frames());
        }
    };

    add_flag(ActionFlags::offline_render, offline && !own.preflight);
    tell_observers(ActionFlags::pre_render);
    if (offline && !own.preflight && !own.preflighted) {
        own.fail(
            "it must see its whole input first; render it with the preflight flag until that is complete",
            ErrorCode::not_preflighted);
    }
    Pass pass(*this, cycle);
    add_flag(ActionFlags::output_is_silence, pass.run(context) && !own.failed);

    if (offline && !own.failed && context.time() + context.frames() >= pass.offline_end()) {
        add_flag(ActionFlags::offline_complete, true);
        own.preflighted = true;
    }
    tell_observers(own.failed ? ActionFlags::post_render | ActionFlags::post_render_error
                              : ActionFlags::post_render);
    return own.failed ? RenderStatus::error : RenderStatus::success;
}

std::span<const MidiEvent> HostedUnit::midi_output() const noexcept {
    return internals_->midi_output.events();
}

ErrorCode HostedUnit::failure_code() const noexcept {
    return internals_->failure_code;
}

std::string_view HostedUnit::failure() const noexcept {
    return internals_->failure;
}

void HostedUnit::reset() noexcept {
    if (!is_allocated()) {
        return;
    }
    // A unit that reads ahead keeps its bypass line, which holds frames that are still to be played.
    if (internals_->bypass_line && !internals_->priming) {
        internals_->bypass_line->clear();
    }
    on_reset();
}

void HostedUnit::rewind() noexcept {
    Internals& own = *internals_;
    own.events.rewind();
    own.parameters.rewind();
    own.sent_notes.clear();
    own.bypassed = own.bypassing = own.starts_bypassed;
    own.silent_for = SampleTime::never().frame();
    if (own.bypass_line) {
        own.bypass_line->clear();
    }
    if (is_allocated()) {
        on_rewind();
        reset();
    }
}

void HostedUnit::Internals::send(const MidiEvent& event) noexcept {
    if (append_midi(event)) {
        sent_notes.follow(event);
    }
}

bool HostedUnit::Internals::append_midi(const MidiEvent& event) noexcept {
    const std::span<const MidiEvent> sent = midi_output.events();
    if (event.bytes.empty() || midi_message_length(event.bytes) != event.bytes.size() ||
        (!sent.empty() && event.at < sent.back().at)) {
        fail("it sent MIDI that is not one whole message, or not in time order", ErrorCode::invalid_midi);
        return false;
    }
    if (!midi_output.push(event)) {
        fail("it sent more MIDI than it has room for; render smaller blocks", ErrorCode::event_queue_full);
        return false;
    }
    if (!rehearsal) {
        midi_observers.call(event);
    }
    return true;
}

void HostedUnit::Internals::send_unless_bypassed(const MidiEvent& event) noexcept {
    if (!bypassing) {
        send(event);
    }
}

void HostedUnit::Internals::notify(SampleTime at, std::string_view kind,
                                   std::span<const Notice::Detail> details) const noexcept {
    if (!rehearsal) {
        notice_observers.call(Notice{.at = at, .kind = kind, .details = details});
    }
}

void HostedUnit::Internals::switch_profile(HostedUnit& unit, SampleTime at, std::uint8_t cable,
                                           const ProfileSwitch& change) noexcept {
    const std::vector<MidiProfile>& profiles = description.profiles;
    const auto profile = std::ranges::find(profiles, change.id, &MidiProfile::id);
    if (profile == profiles.end()) {
        return;
    }
    unit.on_profile(at, change);
    if (!rehearsal) {
        profile_observers.call(cable, change);
    }
    // People count channels from 1.
    const bool all = change.channel == ProfileSwitch::all_channels;
    notify(at, "profile",
           std::array{Notice::Detail{"name", profile->name}, Notice::Detail{"cable", std::int64_t{cable}},
                      all ? Notice::Detail{"channel", std::string_view{"all"}}
                          : Notice::Detail{"channel", std::int64_t{change.channel} + 1},
                      Notice::Detail{"enabled", change.enabled}});
}

RenderStatus HostedUnit::Internals::fail(std::string_view reason, ErrorCode code) noexcept {
    failed = true;
    failure = reason;
    failure_code = code;
    return RenderStatus::error;
}

} // namespace tapline
