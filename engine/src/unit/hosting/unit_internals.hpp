#pragma once

#include "core/held_notes.hpp"
#include "core/midi_buffer.hpp"
#include "unit/hosting/bypass_line.hpp"
#include "unit/hosting/event_queue.hpp"
#include "unit/hosting/observer_list.hpp"
#include "unit/hosting/parameter_bank.hpp"

#include <tapline/unit/hosted_unit.hpp>

#include <mutex>

namespace tapline {

/// The state with which a unit is hosted.
///
/// A module has its own copy of the engine's code, and both that copy and the host's work on this struct. So
/// its layout, with those of its members, must stay the same for as long as `TAPLINE_MODULE_ABI` does.
struct HostedUnit::Internals {
    static constexpr std::size_t no_preset = SIZE_MAX;

    // The members that every render call reads come first, on as few cache lines as possible.
    alignas(64) std::atomic<bool> allocated = false;
    /// `allocate` copies these four from the description and the buses.
    bool offline = false;
    bool follows_transport = false;
    bool has_inputs = false;
    bool has_disabled_output = false;
    bool bypassing = false;
    bool preflight = false;
    bool rehearsal = false;
    bool failed = false;
    /// It takes a byte that was padding, and so zero, in the first release.
    bool has_own_length = false;
    FrameCount silent_for;
    SampleRate rate;
    ObserverList<RenderObserver> render_observers;
    std::unique_ptr<BypassLine> bypass_line;
    MidiBuffer midi_output;
    ParameterBank parameters;
    EventQueue events;

    UnitDescription description;
    std::vector<UnitBus> inputs;
    std::vector<UnitBus> outputs;
    std::shared_ptr<const Timeline> timeline;

    BusFormats formats;
    std::optional<Priming> priming;
    RenderSetup setup{.max_frames = 512};

    /// The changes that each of the description's presets makes.
    std::vector<std::vector<action::Set>> presets;
    std::atomic<std::size_t> preset = no_preset;
    std::size_t event_capacity = 256;
    std::size_t long_midi_bytes = 4096;

    /// The bypass at the start of each run, and as last set or rendered. The render thread goes by
    /// `bypassing`, which changes only at an event's frame.
    std::atomic<bool> starts_bypassed = false;
    std::atomic<bool> bypassed = false;

    /// The notes that the MIDI output has down, which a change of bypass releases.
    HeldNotes sent_notes;
    bool preflighted = false;
    ErrorCode failure_code = ErrorCode::unit_failed;
    std::string_view failure;

    std::mutex observers_changing;
    ObserverList<ParameterObserver> parameter_observers;
    ObserverList<MidiObserver> midi_observers;
    ObserverList<ProfileObserver> profile_observers;
    ObserverList<NoticeObserver> notice_observers;

    bool can_be_bypassed() const noexcept {
        return !description.converts_rate && !has_own_length && !setup.closes_loop;
    }
    /// Throws `already_allocated`, with `action` in its message.
    void require_not_allocated(std::string_view action) const;
    /// Throws `no_such_bus`.
    UnitBus& bus(Side side, std::size_t index);
    /// Throws `unknown_parameter`.
    const Field& field(ParameterId id) const;

    /// Returns why the action cannot be taken, if it cannot. Without a rate, frequencies are not held to half
    /// of it.
    std::optional<ErrorCode> why_refused(const Action& action, std::optional<SampleRate> at_rate,
                                         std::size_t cues) const noexcept;
    /// Throws the error that explains such a code.
    [[noreturn]] void throw_refusal(ErrorCode code, const Action& action) const;
    /// Checks an action, and has an allocated unit take it at the next frame. The caller tells the observers.
    void post_announced(const Action& action);
    /// [render] Adds to the MIDI output, and returns false after failing the render call if it cannot.
    bool append_midi(const MidiEvent& event) noexcept;
    /// [render] Does that, and also keeps track of the notes that the output has down.
    void send(const MidiEvent& event) noexcept;

    // These do the work of `Unit::send_midi`, `notify`, `switch_profile` and `fail`.
    void send_unless_bypassed(const MidiEvent& event) noexcept;
    void notify(SampleTime at, std::string_view kind,
                std::span<const Notice::Detail> details = {}) const noexcept;
    void switch_profile(HostedUnit& unit, SampleTime at, std::uint8_t cable,
                        const ProfileSwitch& change) noexcept;
    RenderStatus fail(std::string_view reason, ErrorCode code = ErrorCode::unit_failed) noexcept;
};

} // namespace tapline
