#pragma once

#include "core/held_notes.hpp"
#include "core/midi_buffer.hpp"
#include "unit/hosting/bypass_line.hpp"
#include "unit/hosting/event_queue.hpp"
#include "unit/hosting/observer_list.hpp"
#include "unit/parameters/parameter_bank.hpp"

#include <tapline/unit/hosted_unit.hpp>

namespace tapline {

class DivisibleUnit;
class JumpLog;
class RemoteUnit;
class TapUnit;

/// What a graph must know of the engine's own units. A `dynamic_cast` cannot ask, since a user's unit may be
/// compiled without run-time types.
struct UnitRoles {
    std::shared_ptr<JumpLog> jumps;
    /// The unit itself, as each of these that it is.
    TapUnit* tap = nullptr;
    DivisibleUnit* divisible = nullptr;
    RemoteUnit* remote = nullptr;
    bool hides_priming = false;
};

/// The state with which a unit is hosted.
///
/// A module has its own copy of the engine's code, and both that copy and the host's work on this struct. So
/// its layout, with those of its members, must stay the same for as long as `TAPLINE_MODULE_ABI` does.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the members are in order of use, not of size.
struct HostedUnit::Internals {
    static constexpr std::size_t no_preset = SIZE_MAX;
    static constexpr std::size_t most_buses = 16'384;

    struct PresetChanges {
        std::vector<action::Set> changes;
        ChangeRequest request;
    };

    // The members that every render call reads come first, within the five cache lines that the graph
    // prefetches. The bank has its own at its start.
    alignas(64) std::atomic<bool> allocated = false;
    /// A value, a preset or the bypass has a `ChangeRequest`, or a parameter has been reshaped.
    std::atomic<bool> has_requests = false;
    /// `allocate` works out these seven, so that rendering reads no description, bus or format.
    bool offline = false;
    bool follows_transport = false;
    bool has_inputs = false;
    bool sends_midi = false;
    bool has_disabled_output = false;
    bool bypass_remembers = false;
    bool follows_latency = false;
    /// The unit is to be asked for its latency after its next `on_render`.
    bool latency_is_due = false;
    bool bypassing = false;
    bool preflight = false;
    bool rehearsal = false;
    bool failed = false;

    /// A stand-in has sent its next block ahead, so live events and requests must wait for a later one.
    bool is_sent_ahead = false;
    /// Its `on_render` runs no code but the engine's own arithmetic.
    bool is_self_contained = false;
    FrameCount silent_for;
    /// Where the next render call starts, unless the host seeks.
    SampleTime next_time;
    /// Copies of the setup's limits.
    FrameCount most_frames;
    FrameCount most_input_frames;
    ObserverList<BusRenderObserver> render_observers;
    SampleRate rate;
    EventQueue events;
    ParameterBank parameters;

    UnitDescription description;
    std::vector<UnitBus> inputs;
    std::vector<UnitBus> outputs;
    /// The context latency of each bus on each side. `UnitBus` has a copy, which may be stale.
    std::array<StableArray<std::atomic<double>>, 2> context_latencies;
    std::array<std::atomic<bool>, 2> has_stale_buses{};
    /// What `set_output_format` has asked for, by bus.
    std::map<std::size_t, Format> wanted_outputs;
    std::shared_ptr<const Timeline> timeline;
    UnitRoles roles;

    BusFormats formats;
    RenderSetup setup{.max_frames = 512};
    /// `allocate` sets these four too.
    std::optional<Priming> priming;
    SampleRate input_rate;
    std::vector<bool> enabled_outputs;
    std::unique_ptr<BypassLine> bypass_line;

    /// A run lasts from `allocate` to `deallocate`, through any suspension. Other threads may make their
    /// calls all that time, so they check them against these copies.
    std::atomic<bool> is_in_run = false;
    std::atomic<bool> closes_loop = false;
    std::atomic<SampleRate> run_rate;

    /// The plugin's history, `own_history`, or null if the latency cannot change.
    LatencyHistory* history = nullptr;
    LatencyHistory own_history;

    /// One for each of the description's presets.
    StableArray<PresetChanges> presets;
    /// The preset at the start of each run, and as last set or rendered.
    std::atomic<std::size_t> first_preset = no_preset;
    std::atomic<std::size_t> preset = no_preset;
    std::size_t event_capacity = 256;
    std::size_t long_midi_bytes = 4096;

    /// The bypass at the start of each run, and as last set or rendered. The render thread goes by
    /// `bypassing`, which changes only at an event's frame.
    std::atomic<bool> starts_bypassed = false;
    std::atomic<bool> bypassed = false;
    ChangeRequest bypass_request;

    /// The frame for which the unit last asked for the transport in this run, and what it was told.
    std::optional<std::pair<SampleTime, Transport>> told_transport;
    /// The host has made a seek since then.
    bool has_jumped = false;

    bool preflighted = false;
    bool has_own_length = false;
    ErrorCode failure_code = ErrorCode::unit_failed;
    std::string_view failure;

    MidiBuffer midi_output;
    /// The notes that the MIDI output has down, which a change of bypass releases.
    HeldNotes sent_notes;

    std::mutex observers_changing;
    ObserverList<ParameterObserver> parameter_observers;
    ObserverList<BusObserver> bus_observers;
    ObserverList<MidiObserver> midi_observers;
    ObserverList<MidiReceiver> midi_receivers;
    ObserverList<ProfileObserver> profile_observers;
    ObserverList<NoticeObserver> notice_observers;

    // hosted_setup.cpp

    bool can_be_bypassed() const noexcept {
        return !description.converts_rate && !has_own_length && !closes_loop;
    }
    /// Throws `already_allocated`, with `action` in its message.
    void require_not_allocated(std::string_view action) const;
    /// Finds out whether the latency can change.
    void choose_history(const HostedUnit& unit);
    void prepare_bypass(const HostedUnit& unit);
    /// Frees the render resources, if there are any, and leaves the run as it is.
    void release(HostedUnit& unit) noexcept;

    // hosted_buses.cpp

    std::vector<UnitBus>& buses(Side side) { return side == Side::input ? inputs : outputs; }
    /// The same, with their context latencies up to date.
    std::span<const UnitBus> fresh_buses(Side side);
    /// Throws `no_such_bus`.
    void require_bus(Side side, std::size_t bus) const;
    void add_bus(Side side, const BusDescription& bus);
    void store_context_latency(Side side, std::size_t bus, double frames) noexcept;

    // hosted_formats.cpp

    /// Proposes formats for what arrives, and lets the unit change them.
    void settle_formats(HostedUnit& unit, std::vector<Format> arriving, SampleRate default_rate);
    /// Does that, and tries other inputs if the outputs are not the wanted ones.
    void settle_wanted_formats(HostedUnit& unit, std::vector<Format> arriving, SampleRate default_rate);
    /// Throws if a value or a planned event does not fit the rate.
    void check_against_rate(const HostedUnit& unit) const;

    // hosted_parameters.cpp

    /// Throws `unknown_parameter` unless the id has a place.
    void require_parameter(ParameterId id) const;
    /// [any thread] Sets a checked value for every later run, without requesting it of this one.
    void store_value(ParameterId id, double value) noexcept;
    /// Checks a state's parameters. Returns how many input buses they need, or 0 if the unit has them all.
    std::size_t check_parameters(const HostedUnit& unit, const UnitState& state) const;

    // hosted_events.cpp

    /// The rate to check actions against. There is none between runs, when it may still change.
    std::optional<SampleRate> settled_rate() const noexcept {
        return is_in_run ? std::optional{run_rate.load()} : std::nullopt;
    }
    /// Returns why the action cannot be taken, if it cannot. Without a rate, frequencies are not held to half
    /// of it.
    std::optional<ErrorCode> why_refused(const HostedUnit& unit, const Action& action,
                                         std::optional<SampleRate> at_rate) const noexcept;
    /// Throws the error that explains such a code.
    [[noreturn]] void throw_refusal(ErrorCode code, const Action& action,
                                    std::optional<SampleRate> at_rate) const;
    /// Does both.
    void require_allowed(const HostedUnit& unit, const Action& action,
                         std::optional<SampleRate> at_rate) const;

    // hosted_observers.cpp

    void for_each_observer_list(const auto& visit);
    void destroy_removed_observers() noexcept;

    // hosted_render.cpp. All functions from here on are [render] calls.

    RenderStatus process(HostedUnit& unit, const RenderContext& context, RenderCycle& cycle,
                         bool is_observed) noexcept;
    /// Does that for a caller that has a `FloatEnvironment`, which no hook or observer may then leave
    /// changed.
    RenderStatus process_unguarded(HostedUnit& unit, const RenderContext& context, RenderCycle& cycle,
                                   bool is_observed) noexcept;
    /// The first frame after `now` at which a render call must be cut, leaving MIDI from other units aside.
    SampleTime next_change(const HostedUnit& unit, SampleTime now) const noexcept;
    /// Whether these frames, which may lie some calls ahead, take one call of `on_render` and no other hook.
    bool is_uneventful(const HostedUnit& unit, RenderContext::Span span) const noexcept;
    /// Where an offline unit's present pass is complete.
    SampleTime offline_end(const HostedUnit& unit) const noexcept;
    /// Asks the unit for its latency, and returns whether that has changed at this frame.
    bool record_latency(const HostedUnit& unit, SampleTime at) noexcept;
    void switch_bypass(SampleTime at, bool on) noexcept;

    // hosted_time.cpp

    /// Moves the events and ramps from `next_time` to where the host has jumped.
    void seek(SampleTime to) noexcept;
    /// Undoes what the planned events have done from that frame on.
    void undo_planned(SampleTime to) noexcept;
    /// Calls `visit` with each change of a parameter that an event makes.
    void for_each_change(const Event& event, const auto& visit) const;
    /// Rewinds all but the live events.
    void start_over(HostedUnit& unit) noexcept;
    /// Does the work of `Unit::transport`.
    Transport transport_at(SampleTime time) noexcept;

    // hosted_output.cpp

    /// Adds one message to the MIDI output, or fails the render call. Returns the receivers' answer if it
    /// could.
    std::optional<MidiStatus> append_midi(const MidiEvent& event) noexcept;
    /// Does that, and also keeps track of the notes that the output has down.
    MidiStatus send(const MidiEvent& event) noexcept;
    // These do the work of `Unit::send_midi`, `notify`, `switch_profile` and `fail`.
    MidiStatus send_unless_bypassed(const MidiEvent& event) noexcept;
    void notify(SampleTime at, std::string_view kind,
                std::span<const Notice::Detail> details = {}) const noexcept;
    void switch_profile(HostedUnit& unit, SampleTime at, std::uint8_t cable,
                        const ProfileSwitch& change) noexcept;
    RenderStatus fail(std::string_view reason, ErrorCode code = ErrorCode::unit_failed) noexcept;
};

} // namespace tapline
