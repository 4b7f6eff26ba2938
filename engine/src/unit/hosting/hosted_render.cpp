// One render call of a unit: applying its events and calling its hooks.

#include "platform/float_environment.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace tapline {

/// One render call, cut into a slice from each event to the next.
class HostedUnit::Pass {
public:
    Pass(HostedUnit& unit, const RenderContext& context, const RenderCycle& cycle)
        : unit_(unit),
          own_(*unit.internals_),
          midi_(cycle.midi),
          inputs_silent_(!own_.has_inputs || context.input_count() == 0 ||
                         has(cycle.flags, ActionFlags::input_is_silence)) {}

    /// Returns whether the output is known to be silent.
    [[gnu::always_inline]] bool run(const RenderContext& context) noexcept {
        now_ = context.time();
        if (now_ != own_.next_time) {
            const FloatEnvironment kept_from_observers;
            own_.seek(now_);
        }
        const SampleTime end = own_.next_time = now_ + context.frames();
        requests_end_ = own_.is_sent_ahead ? 0 : own_.events.collect(now_);
        const bool is_whole =
            own_.is_sent_ahead || (midi_.empty() && own_.is_uneventful(unit_, {now_, context.frames()}));
        const bool silent = is_whole ? render(context) : render_in_slices(context);
        if (own_.parameters.next_arrival() != SampleTime::never()) {
            own_.parameters.publish(end);
        }
        return silent;
    }

private:
    /// It is kept out of line, so that the usual call without events stays short.
    [[gnu::noinline]] bool render_in_slices(RenderContext context) noexcept {
        // Events call observers, even in a self-contained unit.
        const FloatEnvironment environment;
        if (context.frames() > 0 && own_.has_requests && own_.has_requests.exchange(false)) {
            own_.parameters.refit(now_);
            next_request_ = 0;
        }
        bool silent = true;
        while (context.frames() > 0 && !own_.failed) {
            now_ = context.time();
            apply_due_events();
            const SampleTime end = own_.latency_is_due ? prepare_for_latency() : next_change();
            // A slice has at least one frame, since a timeline that a host has overridden could name a time
            // that has passed.
            const auto frames = std::clamp<FrameCount>(end - now_, 1, context.frames());
            silent &= render(context.take(input_share(context, frames), frames));
            if (own_.offline && context.time() == own_.offline_end(unit_)) {
                own_.notify(context.time(), "offline_complete");
            }
        }
        return silent;
    }

    /// The unit's latency must not depend on how far a ramp gets in the slice, so during one that has a
    /// single frame. Returns where it ends.
    SampleTime prepare_for_latency() noexcept {
        own_.parameters.publish(now_);
        return own_.parameters.next_arrival() == SampleTime::never() ? next_change() : now_ + 1;
    }

    void apply_due_events() noexcept {
        while (own_.events.next_time() <= now_) {
            const Event event = own_.events.pop();
            if (!event.is_planned) {
                take_requests(event.order);
            }
            apply(event);
            own_.events.finish(event);
        }
        take_requests(requests_end_);
        // What is left was asked for while this call was under way, and waits for the next.
        if (std::exchange(next_request_, after_all_orders) != after_all_orders) {
            own_.has_requests = true;
        }
        // Ramps end last, because after a seek an event may have cut one short, or begun one that is over.
        if (own_.parameters.end_finished_ramps(now_)) {
            own_.latency_is_due = own_.follows_latency;
        }
        for (; !midi_.empty() && midi_.front().at <= now_; midi_ = midi_.subspan(1)) {
            receive(midi_.front().cable, midi_.front().bytes);
        }
    }

    /// Applies the values, presets and bypass that were asked for before `end`, in their order.
    void take_requests(Order end) noexcept {
        while (next_request_ < end) {
            ChangeRequest* next = &own_.bypass_request;
            std::size_t preset = Internals::no_preset;
            for (std::size_t index = 0; index < own_.presets.size(); ++index) {
                if (own_.presets[index].request.order() < next->order()) {
                    next = &own_.presets[preset = index].request;
                }
            }
            const Order order = next->order();
            next_request_ = std::min(order, own_.parameters.take_requests(std::min(order, end), now_));
            own_.latency_is_due = own_.follows_latency;
            if (!next->take_before(end)) {
                continue;
            }
            if (preset == Internals::no_preset) {
                own_.switch_bypass(now_, own_.starts_bypassed);
            } else {
                // A state that was restored since has taken the name away.
                own_.preset = own_.first_preset.load();
                set_values_of(preset);
                tell_of(preset);
            }
        }
    }

    void set_values_of(std::size_t preset) noexcept {
        for (const action::Set& change : own_.presets[preset].changes) {
            own_.parameters.change(change.parameter, now_, change.value, 0);
        }
        own_.latency_is_due = own_.follows_latency;
    }

    void tell_of(std::size_t preset) const noexcept {
        own_.notify(now_, "preset",
                    std::array{Notice::Detail{"name", own_.description.presets[preset].name}});
    }

    void apply(const Event& event) noexcept {
        const auto announce = [&](ParameterNotice::Kind kind, const action::Set& change) {
            if (!event.was_request && !own_.rehearsal) {
                own_.parameter_observers.call(ParameterNotice{.kind = kind, .change = change, .at = now_});
            }
        };
        if (const auto* set = std::get_if<action::Set>(&event.action)) {
            // A ramp that the host has jumped into or over keeps to its own frames.
            const bool has_own_frames = set->ramp > 0 && !event.is_immediate;
            own_.parameters.change(set->parameter, has_own_frames ? event.at : now_, set->value, set->ramp);
            own_.latency_is_due |= own_.follows_latency && set->ramp == 0;
            announce(ParameterNotice::Kind::value, *set);
        } else if (const auto* midi = std::get_if<action::Midi>(&event.action)) {
            for (MidiBytes rest = event.midi_bytes(*midi); !rest.empty();
                 rest = rest.subspan(midi_message_length(rest))) {
                receive(midi->cable, rest.first(midi_message_length(rest)));
            }
        } else if (const auto* preset = std::get_if<action::Preset>(&event.action)) {
            set_values_of(preset->index);
            own_.preset = event.was_request ? own_.first_preset.load() : preset->index;
            announce(ParameterNotice::Kind::all_values, {});
            tell_of(preset->index);
        } else if (const auto* bypass = std::get_if<action::Bypass>(&event.action)) {
            own_.switch_bypass(now_, bypass->on);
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
        return std::min(own_.next_change(unit_, now_),
                        midi_.empty() ? SampleTime::never() : midi_.front().at);
    }

    /// How much of the input belongs to the first `frames` of the output.
    FrameCount input_share(const RenderContext& context, FrameCount frames) const noexcept {
        if (frames == context.frames()) {
            return context.input_frames();
        }
        if (!own_.priming || !own_.has_inputs) {
            return frames;
        }
        return own_.priming->input_end(now_ + frames, own_.rate, own_.input_rate) - context.input_time();
    }

    /// Renders a slice without events. Returns whether its output is known to be silent.
    [[gnu::always_inline]] bool render(const RenderContext& slice) noexcept {
        const bool unseen = own_.preflight && now_ >= own_.setup.offline_end;
        const bool skipped = unseen || (inputs_silent_ && unit_.is_quiet(slice));
        if (!skipped && unit_.on_render(slice) != RenderStatus::success && !own_.failed) {
            own_.fail("it gave no reason");
        }
        own_.silent_for = inputs_silent_ ? own_.silent_for + slice.input_frames() : 0;
        if (own_.latency_is_due && own_.record_latency(unit_, now_)) {
            own_.notify(now_, "latency", std::array{Notice::Detail{"frames", own_.history->latest()}});
        }
        if (skipped || own_.bypassing || own_.has_disabled_output) {
            silence_unheard(slice, skipped || own_.bypassing);
        }
        if (!own_.bypassing && !own_.bypass_remembers) {
            return skipped;
        }
        if (own_.bypass_line &&
            !own_.bypass_line->carry(slice, own_.bypassing && own_.enabled_outputs.front())) {
            own_.fail(
                "its latency has grown by more than a bypass can follow; start it with the larger latency");
        }
        return own_.bypassing ? !own_.bypass_line : skipped;
    }

    void silence_unheard(const RenderContext& slice, bool is_all_unheard) const noexcept {
        for (std::size_t bus = 0; bus < own_.enabled_outputs.size(); ++bus) {
            if (is_all_unheard || !own_.enabled_outputs[bus]) {
                silence(slice.output(bus));
            }
        }
    }

    HostedUnit& unit_;
    Internals& own_;
    std::span<const MidiEvent> midi_;
    bool inputs_silent_;
    SampleTime now_;
    /// The requests made before this order belong to this call.
    Order requests_end_ = 0;
    /// No request that this call has to look at is earlier than this.
    Order next_request_ = after_all_orders;
};

RenderStatus HostedUnit::Internals::process(HostedUnit& unit, const RenderContext& context,
                                            RenderCycle& cycle, bool is_observed) noexcept {
    const FloatEnvironment environment;
    return process_unguarded(unit, context, cycle, is_observed);
}

RenderStatus HostedUnit::Internals::process_unguarded(HostedUnit& unit, const RenderContext& context,
                                                      RenderCycle& cycle, bool is_observed) noexcept {
    if (!allocated.load(std::memory_order_relaxed)) {
        return fail("it has no render resources; allocate them first", ErrorCode::not_allocated);
    }
    failed = false;
    preflight = offline && has(cycle.flags, ActionFlags::offline_preflight);
    rehearsal = cycle.rehearsal || preflight;
    if (sends_midi) {
        midi_output.clear();
    }
    const auto add_flag = [&](ActionFlags flag, bool wanted) {
        cycle.flags = wanted ? cycle.flags | flag : cycle.flags;
    };
    const auto tell_observers = [&](ActionFlags moment) {
        if (is_observed && !render_observers.empty()) {
            const Timestamp time{context.time(), cycle.host_time.value_or(elapsed_at(context.time(), rate))};
            render_observers.call(cycle.flags | moment, time, context.frames(), std::size_t{0});
        }
    };

    add_flag(ActionFlags::offline_render, offline && !preflight);
    tell_observers(ActionFlags::pre_render);
    if (context.frames() > most_frames || context.input_frames() > most_input_frames) {
        fail("it was given more frames than it was allocated for; render fewer", ErrorCode::too_many_frames);
    } else if (offline && !preflight && !preflighted) {
        fail("it must see its whole input first; render it with the preflight flag until that is complete",
             ErrorCode::not_preflighted);
    } else {
        add_flag(ActionFlags::output_is_silence, Pass(unit, context, cycle).run(context) && !failed);
        if (offline && !failed && next_time >= offline_end(unit)) {
            add_flag(ActionFlags::offline_complete, true);
            preflighted = true;
        }
    }
    tell_observers(failed ? ActionFlags::post_render | ActionFlags::post_render_error
                          : ActionFlags::post_render);
    return failed ? RenderStatus::error : RenderStatus::success;
}

SampleTime HostedUnit::Internals::next_change(const HostedUnit& unit, SampleTime now) const noexcept {
    SampleTime next = std::min(events.next_time(), parameters.next_arrival());
    if (follows_transport) {
        const Transport transport = timeline->transport(now, rate);
        const SampleTime change = timeline->tempo().next_change(transport.position, rate);
        next =
            std::min({next, transport.until, transport.moving ? now + (change - transport.position) : next});
    }
    return offline && now < offline_end(unit) ? std::min(next, offline_end(unit)) : next;
}

bool HostedUnit::Internals::is_uneventful(const HostedUnit& unit, RenderContext::Span span) const noexcept {
    return span.frames > 0 && !offline && !has_requests && !latency_is_due &&
           next_change(unit, span.time) >= span.time + span.frames;
}

SampleTime HostedUnit::Internals::offline_end(const HostedUnit& unit) const noexcept {
    return has_own_length && !preflight ? unit.extent().end : setup.offline_end;
}

bool HostedUnit::Internals::record_latency(const HostedUnit& unit, SampleTime at) noexcept {
    latency_is_due = false;
    const double frames = unit.latency();
    const bool is_new = frames != history->latest() && is_sound_latency(frames);
    if (is_new) {
        history->add({.at = at, .frames = frames});
    }
    return is_new;
}

void HostedUnit::Internals::switch_bypass(SampleTime at, bool on) noexcept {
    if (on != bypassing) {
        sent_notes.release(at, [this](const MidiEvent& off) { append_midi(off); });
    }
    bypassed = bypassing = on;
    notify(at, "bypass", std::array{Notice::Detail{"bypassed", on}});
}

RenderStatus HostedUnit::process(const RenderContext& context, RenderCycle& cycle) noexcept {
    return internals_->process(*this, context, cycle, true);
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

} // namespace tapline
