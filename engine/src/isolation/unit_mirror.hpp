#pragma once

#include "isolation/protocol.hpp"
#include "unit/hosted_plugin.hpp"
#include "unit/hosting/unit_internals.hpp"

namespace tapline {

/// What isolation does to a unit that no host can, so that a stand-in and the unit in the child act as one.
class UnitMirror {
public:
    explicit UnitMirror(HostedUnit& unit) : unit_(unit), state_(*unit.internals_) {}

    // The stand-in passes on what the child's unit has sent, as if it had sent that itself.

    MidiStatus relay(const MidiEvent& event) const noexcept { return state_.send_unless_bypassed(event); }
    void relay(const Notice& notice) const noexcept { state_.notify(notice.at, notice.kind, notice.details); }
    void relay(const LatencyHistory::Change& change) const noexcept {
        if (HostedPlugin* plugin = as_plugin(unit_)) {
            plugin->latencies.add(change);
        }
    }
    void relay(std::uint8_t cable, const ProfileSwitch& change) const noexcept {
        if (!state_.rehearsal) {
            state_.profile_observers.call(cable, change);
        }
    }

    // One side reads each of these during setup, and the other is set to match.

    std::size_t current_preset() const { return state_.preset; }
    void set_current_preset(std::size_t index) const { state_.preset = state_.first_preset = index; }
    bool is_automated(ParameterId id) const { return state_.parameters.is_automated(id); }
    void set_parameter(ParameterId id, double initial, bool automated) const {
        state_.parameters.set(id, initial);
        if (automated) {
            state_.parameters.mark_automated(id);
        }
    }
    std::map<std::size_t, Format>& wanted_outputs() const { return state_.wanted_outputs; }
    /// The stand-in makes each attempt to meet those, so the child's unit must make no others.
    void configure_once(std::vector<Format> arriving, SampleRate rate) const {
        state_.settle_formats(unit_, std::move(arriving), rate);
    }
    /// Whether the next `allocate` carries on with a suspended run.
    bool resumes() const noexcept { return state_.is_in_run; }
    void set_resumes(bool resumes) const noexcept { state_.is_in_run = resumes; }
    void reserve_midi_output(std::size_t bytes) const { state_.midi_output = MidiBuffer(bytes); }

    // The child calls its unit's hooks directly, since the stand-in has already applied the events.

    std::size_t cue_count() const noexcept { return unit_.cue_count(); }
    std::string on_save() const { return unit_.on_save(); }
    void on_restore(const std::string& data) const { unit_.on_restore(data); }

    /// Returns the stand-in's state for `begin_call`.
    CallState take_call_state() const noexcept {
        return {.silent_for = state_.silent_for,
                .preflight = state_.preflight,
                .rehearsal = state_.rehearsal,
                .has_jumped = std::exchange(state_.has_jumped, false),
                .has_midi_receivers = !state_.midi_receivers.empty(),
                .wants_latency = state_.latency_is_due};
    }
    /// Whether the stand-in's render call for these frames will be one plain call of `on_render`, whose reply
    /// nothing depends on before it is over. `follows_sent` says that the frames before it have been sent
    /// ahead.
    bool can_send_ahead(RenderContext::Span span, bool follows_sent) const noexcept {
        return (follows_sent || span.time == state_.next_time) && !state_.rehearsal &&
               !state_.events.has_posted() && state_.midi_receivers.empty() &&
               state_.is_uneventful(unit_, span);
    }
    void set_sent_ahead(bool is_sent) const noexcept { state_.is_sent_ahead = is_sent; }
    /// Comes before each [render] hook below, as do the ramps that have changed.
    void begin_call(const CallState& call) const noexcept {
        state_.silent_for = call.silent_for;
        state_.preflight = call.preflight;
        state_.rehearsal = call.rehearsal;
        state_.has_jumped |= call.has_jumped;
        state_.failed = false;
        state_.midi_output.clear();
        state_.sent_notes.clear();
    }
    void set_ramp(ParameterId id, const Ramp& ramp) const noexcept { state_.parameters.impose(id, ramp); }
    void publish_values(SampleTime time) const noexcept { state_.parameters.publish(time); }

    bool is_quiet(const RenderContext& context) const noexcept { return unit_.is_quiet(context); }
    void on_render(const RenderContext& context) const noexcept {
        if (unit_.on_render(context) != RenderStatus::success && !state_.failed) {
            state_.fail("it gave no reason");
        }
    }
    void on_midi(const MidiEvent& event) const noexcept { unit_.on_midi(event); }
    void on_profile(SampleTime at, const ProfileSwitch& change) const noexcept {
        unit_.on_profile(at, change);
    }
    void on_cue(SampleTime at, std::size_t index) const noexcept { unit_.on_cue(at, index); }
    void on_reset() const noexcept { unit_.on_reset(); }
    void on_rewind() const noexcept {
        state_.told_transport.reset();
        unit_.on_rewind();
    }

    /// Whether the unit has failed since `begin_call`.
    bool has_failed() const noexcept { return state_.failed; }

private:
    HostedUnit& unit_;
    HostedUnit::Internals& state_;
};

} // namespace tapline
