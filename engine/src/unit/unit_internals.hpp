#pragma once

#include "core/held_notes.hpp"
#include "core/midi_buffer.hpp"
#include "unit/bypass_line.hpp"
#include "unit/event_queue.hpp"
#include "unit/observer_list.hpp"
#include "unit/parameter_bank.hpp"

#include <mutex>

namespace tapline {

struct Unit::Internals {
    static constexpr std::size_t no_preset = SIZE_MAX;

    // What every render call reads comes first, on as few cache lines as can be.
    alignas(64) std::atomic<bool> allocated = false;
    /// From the description and the buses, while allocated.
    bool offline = false;
    bool follows_transport = false;
    bool has_inputs = false;
    bool has_disabled_output = false;
    bool bypassing = false;
    bool preflight = false;
    bool rehearsal = false;
    bool failed = false;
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

    /// By the description's presets.
    std::vector<std::vector<action::Set>> presets;
    std::atomic<std::size_t> preset = no_preset;
    std::size_t event_capacity = 256;
    std::size_t long_midi_bytes = 4096;

    /// As set for every run, and as last set or rendered. The render thread goes by `bypassing`.
    std::atomic<bool> starts_bypassed = false;
    std::atomic<bool> bypassed = false;

    HeldNotes sent_notes;
    bool preflighted = false;
    ErrorCode failure_code = ErrorCode::unit_failed;
    std::string_view failure;

    std::mutex observers_changing;
    ObserverList<ParameterObserver> parameter_observers;
    ObserverList<MidiObserver> midi_observers;
    ObserverList<ProfileObserver> profile_observers;
    ObserverList<NoticeObserver> notice_observers;

    /// Each throws the error that its name suggests.
    void require_free(std::string_view action) const;
    UnitBus& bus(Side side, std::size_t index);
    const Field& field(ParameterId id) const;

    /// Why the action cannot be taken. Without a rate, half of it is no limit.
    std::optional<ErrorCode> objection(const Action& action, std::optional<SampleRate> at_rate,
                                       std::size_t cues) const noexcept;
    [[noreturn]] void refuse(ErrorCode code, const Action& action) const;
    /// Has an action that is already announced take effect at the next frame, if the unit is allocated.
    void post_now(const Action& action);
    /// [render] Adds to the MIDI output, bypassed or not.
    void send(Unit& unit, const MidiEvent& event) noexcept;
    /// [render] The same, but not followed by `sent_notes`. False if it is refused.
    bool put(Unit& unit, const MidiEvent& event) noexcept;
};

} // namespace tapline
