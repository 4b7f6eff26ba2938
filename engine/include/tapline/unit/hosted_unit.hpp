#pragma once

/// \file
/// The calls with which a host drives a unit. Every `Unit` has them. Most programs only set parameters,
/// schedule events and observe, and leave the rest to `Engine` or `UnitRenderer`:
///
///     const std::unique_ptr<Unit> gain = make_unit("gain");
///     const ParameterId level = gain->parameter_id("gain");
///     gain->set_value(level, 0.5);
///     gain->schedule(SampleTime{48000}, action::Set{.parameter = level, .value = 0, .ramp = 480});
///
/// A host of your own calls `configure`, `allocate`, `process` for each block, and `deallocate`.
///
/// unit.hpp explains the marks [setup], [render] and [any thread]. A function with no mark only reads: it may
/// be called on any thread, but not during a [setup] call, which may also end the life of what it returned.

#include <tapline/core/error.hpp>
#include <tapline/core/priming.hpp>
#include <tapline/core/timeline.hpp>
#include <tapline/unit/events.hpp>
#include <tapline/unit/ramp.hpp>
#include <tapline/unit/settings.hpp>

#include <memory>

namespace tapline {

enum class Side : std::uint8_t { input, output };

/// A bus as the unit described it, with what the host has said about it.
struct UnitBus : BusDescription {
    /// A bus that is not enabled is silent, and an input is not pulled.
    bool enabled = true;
    /// In the bus's frames: how long ago an input's audio was made, or how long until an output's is heard.
    double context_latency = 0;
};

/// What a bus observer is told. The bus has changed by then.
struct BusNotice {
    enum class Kind : std::uint8_t { added, format, enabled, name, context_latency };

    Kind kind = Kind::added;
    Side side = Side::input;
    std::size_t bus = 0;
};

using BusObserver = std::function<void(const BusNotice&)>;

/// A branch of the tree that the dots in parameters' names make.
struct ParameterGroup {
    std::string name;
    std::vector<ParameterId> parameters;
    std::vector<ParameterGroup> groups;
};

/// What it takes to make another unit with the same type and settings sound the same.
struct UnitState {
    std::string type;
    std::map<std::string, double> parameters;
    /// What `Unit::on_save` returned.
    std::string data;

    friend bool operator==(const UnitState&, const UnitState&) = default;
};

/// Where a stream ends.
struct Extent {
    SampleTime end;
    /// The source goes on after `end`, and the rest is left out on purpose.
    bool excerpt = false;
};

/// The host's side of a `Unit`, which is the only class that derives from it.
class HostedUnit {
public:
    HostedUnit(const HostedUnit&) = delete;
    HostedUnit& operator=(const HostedUnit&) = delete;
    virtual ~HostedUnit();

    /// The description that the unit was made with, less its fields. `parameters` has the automatable ones.
    const UnitDescription& description() const;
    /// The name that scenarios know the unit by.
    const std::string& type() const { return description().type; }
    /// Whether it changes the duration, so that its preflight decides where its output ends.
    bool has_own_length() const noexcept;

    // Buses and formats

    /// The input buses, with any that `offer_bus` has added. This call and the next bring each bus's
    /// `context_latency` up to date, so while an engine runs they are for one thread at a time.
    std::span<const UnitBus> input_buses() const;
    /// The output buses, with any that `offer_bus` has added.
    std::span<const UnitBus> output_buses() const;
    /// [setup] Adds buses up to `bus`, if the description lets that side grow, and returns whether the unit
    /// then has that bus. Throws `already_allocated` if one must be added to an allocated unit, unless it
    /// is an input of one that `reconfigures_live`, which another thread may be rendering meanwhile.
    bool offer_bus(Side side, std::size_t bus);
    /// [setup] Sets `UnitBus::enabled`. Throws `already_allocated` or `no_such_bus`.
    void set_bus_enabled(Side side, std::size_t bus, bool enabled);
    /// [setup] Names a bus. Throws `no_such_bus`, or `invalid_value` for an empty name.
    void set_bus_name(Side side, std::size_t bus, std::string name);
    /// [setup] Sets `UnitBus::context_latency`. Throws `no_such_bus`.
    void set_context_latency(Side side, std::size_t bus, double frames);
    /// [any thread] The present `UnitBus::context_latency`. Throws `no_such_bus`.
    double context_latency(Side side, std::size_t bus) const;
    /// [setup] For a unit outside an engine: has each later `configure` give an output bus this format, or
    /// throw. Where the output follows the input, the inputs take the format too. Without a format, the unit
    /// chooses again. Throws `already_allocated`, `no_such_bus`, or `invalid_format` if the bus does not
    /// support it.
    void set_output_format(std::size_t bus, std::optional<Format> format);
    /// [setup] Sets the tempo map and the transport; null restores the default. Throws `already_allocated`.
    void set_timeline(std::shared_ptr<const Timeline> timeline);
    /// The host's timeline, or else one that moves from 0 at 120 beats a minute.
    const Timeline& timeline() const noexcept;

    /// [setup] Settles the formats, given what would arrive at each input bus. The output's rate is the
    /// unit's own, else its input's, else `default_rate`. Throws `already_allocated`, `invalid_format`, or
    /// `invalid_value` for a setting or an event that does not fit the rate; `formats` stays usable even so.
    ///
    /// An allocated unit that `reconfigures_live` takes new channels, though no new rate, while another
    /// thread renders it. It renders the old views and the new alike, and is unchanged if this throws.
    void configure(std::vector<Format> arriving, SampleRate default_rate);
    /// Once configured: the format of each bus.
    const BusFormats& formats() const;
    /// Once configured: the output's rate.
    SampleRate rate() const;
    /// Once configured: a time in output frames. One in beats takes the timeline's tempos from `from` on.
    FrameCount frames_of(Duration time, Duration from = {}) const noexcept;

    // Render resources

    /// [setup] Sets the most frames in one render call, which is 512 at first. Throws `already_allocated`, or
    /// `invalid_value` outside 1 to 2^24.
    void set_max_frames(FrameCount frames);
    /// The most frames in one render call.
    FrameCount max_frames() const noexcept;
    /// [setup] Prepares a configured unit for a run, with the setup's maximum of frames, and rewinds it.
    /// Throws `already_allocated`, `invalid_format` if it is not configured, and what `Unit::on_prepare`
    /// throws.
    void allocate(const RenderSetup& setup);
    /// [setup] Ends the run. It does nothing unless the unit is allocated.
    void deallocate() noexcept;
    /// [any thread] Whether the unit is between `allocate` and `deallocate`.
    bool is_allocated() const noexcept;

    // Parameters. While the unit is allocated, a change happens at the start of the next render call, in its
    // order among the events that are due then. It takes no room from them, so any number may be made.

    /// Every parameter, at the index of its id. One that `is_removed` only keeps its place.
    std::span<const Field> parameters() const;
    /// Finds a parameter by its name or alias, in any letter case. Throws `unknown_parameter`, with the
    /// nearest name. It may allocate, so keep the id for rendering.
    ParameterId parameter_id(std::string_view name) const;
    /// The parameters in their groups, under a root that has the unit's type for its name.
    ParameterGroup parameter_tree() const;
    /// Up to `count` of the parameters that have an `importance`, the most important first.
    std::vector<ParameterId> overview(std::size_t count) const;

    /// [any thread] The value as last set or rendered. Throws `unknown_parameter`.
    double value(ParameterId id) const;
    /// [any thread] Changes the value from the next frame on, and for every later run. Throws
    /// `unknown_parameter` or `invalid_value`.
    void set_value(ParameterId id, double value);

    /// Finds a preset by its name, in any letter case. Throws `unknown_preset`, with the nearest name.
    std::size_t preset_index(std::string_view name) const;
    /// [any thread] Sets all of the preset's values at one frame, as `set_value` does. Throws
    /// `unknown_preset`, or `invalid_value` if a value does not fit the rate.
    void apply_preset(std::string_view name);
    /// [any thread] The name of the last preset applied. It is empty before one, and after `restore_state`.
    /// A rewind or a seek that undoes a scheduled preset undoes its name too.
    std::string_view current_preset() const noexcept;

    /// The parameters' values and the unit's own data. Throws what `Unit::on_save` throws.
    UnitState save_state() const;
    /// [setup] Restores the data, and each parameter as `set_value` does; it is [any thread] if the unit's
    /// `on_restore` is and no bus must be added. It adds the input buses that the parameters need, as
    /// `offer_bus` does. Throws `invalid_value` or `unknown_parameter`, and changes nothing, if the state is
    /// not for this unit.
    void restore_state(const UnitState& state);

    // Events

    /// Once configured: throws what `schedule` would if the unit cannot take the action.
    void check(const Action& action) const;
    /// Acts at an exact frame of the output's rate, or at `SampleTime::immediately()` plus an offset. Events
    /// at one frame happen in the order scheduled, and one whose time has passed happens at the next frame.
    ///
    /// Until the unit is allocated, this is a [setup] call with no limit, and the event happens again after
    /// every rewind and every seek back past it. Its ramp keeps to its own frames wherever the host seeks.
    /// While the unit is allocated, this is `try_schedule`. Either way it throws that function's errors.
    void schedule(SampleTime at, const Action& action);
    /// [any thread] Schedules an event that happens once, without waiting or allocating. Returns nothing if
    /// it was taken, and else `not_allocated`, `event_queue_full`, `unknown_parameter`, `unknown_preset`,
    /// `invalid_value`, `not_rampable`, `invalid_midi` or `unsupported`.
    [[nodiscard]] std::optional<ErrorCode> try_schedule(SampleTime at, const Action& action) noexcept;
    /// [setup] Sets how many such events may wait at once, which is 256 at first. Of those, 16 may be MIDI of
    /// over 16 bytes and up to `long_midi_bytes`. Throws `already_allocated`.
    void set_event_capacity(std::size_t events, std::size_t long_midi_bytes = 4096);

    /// [any thread] From the next frame on, and for every later run, a bypassed unit passes on its MIDI
    /// input, and its first input as late as its latency. It goes on processing unheard. Throws
    /// `unsupported` for a unit that changes the rate or the duration, or closes a loop.
    void set_bypassed(bool bypassed);
    /// [any thread] Whether it is bypassed, as last set or rendered.
    bool is_bypassed() const noexcept;
    /// Whether it starts bypassed, or has a bypass among the events scheduled before it was allocated.
    bool is_ever_bypassed() const;

    // Observers. Each `observe_` call is [any thread], takes a lock that rendering never needs, and returns a
    // token for `remove_observer`. It throws `invalid_value` for an empty observer.

    /// The observer runs before and after each render call. What it schedules for `SampleTime::immediately()`
    /// before the call happens in that call.
    ObserverToken observe_render(RenderObserver observer);
    /// The same, with the output bus that was asked for. `process` fills them all at once, and says 0.
    ObserverToken observe_bus_render(BusRenderObserver observer);
    /// The observer runs on the thread that sets a value or changes the tree, or that renders or rewinds.
    ObserverToken observe_parameters(ParameterObserver observer);
    /// The observer runs on the thread that changes a bus, which for a context latency may be rendering.
    ObserverToken observe_buses(BusObserver observer);
    /// The observer runs on the thread that renders, for each message that the unit sends.
    ObserverToken observe_midi_output(MidiObserver observer);
    /// The same, for an observer whose answer the unit gets from `Unit::try_send_midi`.
    ObserverToken receive_midi_output(MidiReceiver receiver);
    /// The observer runs on the thread that renders, whenever a MIDI-CI profile is switched.
    ObserverToken observe_profiles(ProfileObserver observer);
    /// The observer runs on the thread that renders, for each `Notice`.
    ObserverToken observe_notices(NoticeObserver observer);
    /// [any thread] No call of the observer begins after this. It waits for one in progress, and destroys
    /// the observer. Called from an observer, it leaves both to the next such call from outside one, or to
    /// the end of the run. A token that is not known is ignored.
    void remove_observer(ObserverToken token);

    // Rendering

    /// [render] Applies the events that are due, fills every output bus, and adds to the cycle's flags.
    /// Returns `error` if the unit is not allocated, is given more frames than it was allocated for, has had
    /// no preflight that it needs, or fails. A call that does not start where the last one ended is a seek,
    /// which moves the events and ramps, and leaves it to the host to `reset`.
    RenderStatus process(const RenderContext& context, RenderCycle& cycle) noexcept;
    /// [render] The MIDI that the last `process` sent, which is valid until the next.
    std::span<const MidiEvent> midi_output() const noexcept;
    /// Once configured: the most bytes of MIDI that one call sends, if it is given up to `input_bytes`.
    std::size_t midi_output_bytes(std::size_t input_bytes) const;
    /// [render] The kind of error that `process` last returned.
    ErrorCode failure_code() const noexcept;
    /// [render] The reason for that error. It is empty if there has been none.
    std::string_view failure() const noexcept;
    /// [render] Clears an allocated unit's filters, delay lines and voices. Parameters and time carry on.
    void reset() noexcept;
    /// [render] Resets the unit, and returns its parameters and its scheduled events to the beginning. Of the
    /// events that happen once, it keeps only those scheduled for `immediately` since the last render call.
    void rewind() noexcept;

    // What the unit implements, as `Unit` describes it.

    virtual std::optional<SampleRate> own_rate() const = 0;
    virtual double latency() const = 0;
    virtual FrameCount tail() const = 0;
    virtual Extent extent() const = 0;
    virtual std::optional<Priming> priming() const = 0;
    virtual FrameCount least_delay() const = 0;
    virtual bool compensates_latency() const = 0;
    virtual std::size_t own_midi_bytes() const = 0;
    virtual bool is_lossy() const = 0;
    virtual std::string warning() const = 0;

protected:
    virtual void on_configure(BusFormats& formats) = 0;
    virtual void on_input_bus_added(std::size_t bus) = 0;
    virtual void on_prepare(const RenderSetup& setup) = 0;
    virtual void on_release() noexcept = 0;
    virtual std::string on_save() const = 0;
    virtual void on_restore(const std::string& data) = 0;
    virtual std::size_t cue_count() const noexcept = 0;
    virtual RenderStatus on_render(const RenderContext& context) noexcept = 0;
    virtual bool is_quiet(const RenderContext& context) const noexcept = 0;
    virtual void on_midi(const MidiEvent& event) noexcept = 0;
    virtual void on_profile(SampleTime at, const ProfileSwitch& change) noexcept = 0;
    virtual void on_cue(SampleTime at, std::size_t index) noexcept = 0;
    virtual void on_reset() noexcept = 0;
    virtual void on_rewind() noexcept = 0;

private:
    friend class Unit;
    // It gives a unit the identity that it was made as.
    friend class Registry;
    // Two parts of the engine see further than a host: isolation, and the renderers.
    friend class UnitMirror;
    friend struct RendererAccess;

    struct Internals;
    class Pass;

    HostedUnit();

    std::unique_ptr<Internals> internals_;
};

} // namespace tapline
