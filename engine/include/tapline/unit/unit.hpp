#pragma once

#include <tapline/core/error.hpp>
#include <tapline/core/priming.hpp>
#include <tapline/core/timeline.hpp>
#include <tapline/unit/events.hpp>
#include <tapline/unit/ramp.hpp>
#include <tapline/unit/settings.hpp>

#include <memory>

namespace tapline {

enum class Side : std::uint8_t { input, output };

struct UnitBus : BusDescription {
    /// A bus that is not enabled is silent, and an input is not pulled.
    bool enabled = true;
    /// In the bus's frames. For an input, how long ago its audio was made; for an output, how long until it
    /// is heard.
    double context_latency = 0;
};

struct ParameterGroup {
    std::string name;
    std::vector<ParameterId> parameters;
    std::vector<ParameterGroup> groups;
};

/// All that it takes to make another unit of the type sound the same.
struct UnitState {
    std::string type;
    std::map<std::string, double> parameters;
    /// Whatever else the unit keeps.
    std::string data;

    friend bool operator==(const UnitState&, const UnitState&) = default;
};

/// How far a stream goes.
struct Extent {
    SampleTime end;
    /// There is more after `end`, left out on purpose.
    bool excerpt = false;
};

/// Something that makes or changes audio or MIDI. It knows nothing of the graph around it.
///
/// [setup] calls come from one thread, never while rendering, and throw `Error`.
/// [render] calls never allocate, lock or throw.
/// [any thread] calls may come from any number of threads while the unit is allocated, also while it renders.
class Unit {
public:
    Unit(const Unit&) = delete;
    Unit& operator=(const Unit&) = delete;
    virtual ~Unit();

    /// Without its fields, which `parameters` has, and with the buses that it was made with.
    const UnitDescription& description() const;
    const std::string& type() const { return description().type; }

    // Buses and formats

    std::span<const UnitBus> input_buses() const;
    std::span<const UnitBus> output_buses() const;
    /// [setup] Adds buses up to `bus` if the unit allows; false if there is still no such bus.
    bool offer_bus(Side side, std::size_t bus);
    /// [setup]
    void set_bus_enabled(Side side, std::size_t bus, bool enabled);
    void set_context_latency(Side side, std::size_t bus, double frames);
    void set_timeline(std::shared_ptr<const Timeline> timeline);
    const Timeline& timeline() const noexcept;

    /// [setup] Settles the formats, given what would arrive at each input bus. The output's rate is the
    /// unit's own, else its input's, else `default_rate`. If this throws, `formats` is still usable.
    void configure(std::vector<Format> arriving, SampleRate default_rate);
    const BusFormats& formats() const;
    /// The output's rate.
    SampleRate rate() const;
    /// A time at that rate. One in beats takes the timeline's tempos from `from` on.
    FrameCount frames_of(Duration time, Duration from = {}) const noexcept;

    // What the unit declares. All but `own_rate` need a configured unit, and count output frames.

    /// The rate of a unit that has one whatever it is connected to.
    virtual std::optional<SampleRate> own_rate() const { return std::nullopt; }
    /// Delay that is a side effect of processing, and not the effect itself.
    virtual double latency() const { return 0; }
    /// How long the output goes on after the input has ended.
    virtual FrameCount tail() const { return 0; }
    /// How far the unit sounds with no input; an endless source ends at `SampleTime::never()`.
    virtual Extent extent() const;
    /// For a unit that needs input on both sides of the frame it renders.
    virtual std::optional<Priming> priming() const { return std::nullopt; }
    /// For a unit that allows feedback: no input reaches the output sooner than this.
    virtual FrameCount least_delay() const { return 0; }
    /// Whether the host should delay the inputs so that they line up with the latest.
    virtual bool compensates_latency() const { return false; }
    /// For a unit that sends MIDI: the most that it makes in one render call, beside what it is given.
    virtual std::size_t own_midi_bytes() const { return 16'384; }
    /// Whether its bits may differ between machines, as a lossy codec's do.
    virtual bool is_lossy() const { return false; }
    /// What is allowed, but probably not meant; or empty.
    virtual std::string warning() const { return {}; }

    // Render resources

    /// [setup] The most frames in one render call; 512 at first. It is fixed while allocated.
    void set_max_frames(FrameCount frames);
    FrameCount max_frames() const noexcept;
    /// [setup] Needs a configured unit, takes its maximum from the setup, and rewinds.
    void allocate(const RenderSetup& setup);
    void deallocate() noexcept;
    bool is_allocated() const noexcept;

    // Parameters

    /// By id.
    std::span<const Field> parameters() const;
    /// By its name or an alias, in any letter case. Throws `unknown_parameter`, with the nearest name.
    ParameterId parameter_id(std::string_view name) const;
    ParameterGroup parameter_tree() const;
    /// The most important parameters, up to `count` of them.
    std::vector<ParameterId> overview(std::size_t count) const;
    /// [any thread] As last set or rendered.
    double value(ParameterId id) const;
    /// [any thread] Changes it from the next frame on, and for every later run.
    void set_value(ParameterId id, double value);

    /// Throws `unknown_preset`, with the nearest name.
    std::size_t preset_index(std::string_view name) const;
    /// [any thread] As `set_value`, for all of the preset's values at one frame.
    void apply_preset(std::string_view name);
    /// [any thread] The last one applied, or empty.
    std::string_view current_preset() const noexcept;
    UnitState save_state() const;
    /// As `set_value` for each parameter. Throws, and changes nothing, if the state is not for this unit.
    void restore_state(const UnitState& state);

    // Events

    /// Throws unless the configured unit can take the action.
    void check(const Action& action) const;
    /// Acts at an exact frame of the output's rate, or at `SampleTime::immediately()` plus an offset. Events
    /// at one frame happen in the order scheduled, and one whose time has passed happens at the next frame.
    /// While not allocated this is a [setup] call with no limit, and the event happens again after every
    /// rewind. While allocated it is `try_schedule`, and throws its error.
    void schedule(SampleTime at, const Action& action);
    /// [any thread] Wait-free, for an event that happens once. Returns why it was refused, such as
    /// `event_queue_full`; nothing is ever dropped without that.
    [[nodiscard]] std::optional<ErrorCode> try_schedule(SampleTime at, const Action& action) noexcept;
    /// [setup] How many such events may wait at once: 256 at first. Of those, 16 may be MIDI of over 16
    /// bytes and up to `long_midi_bytes`.
    void set_event_capacity(std::size_t events, std::size_t long_midi_bytes = 4096);

    /// [any thread] A bypassed unit passes its first input on, as late as its latency, and its MIDI input
    /// too. It goes on processing unheard. The setting lasts for every later run.
    void set_bypassed(bool bypassed);
    bool is_bypassed() const noexcept;
    /// Whether it is bypassed, or has a bypass among the events that were scheduled before it was allocated.
    bool is_ever_bypassed() const;

    // Observers, all [any thread]

    /// Called before and after each render call. What it schedules "immediately" before, happens in that
    /// call.
    ObserverToken observe_render(RenderObserver observer);
    /// Called on the thread that sets a value, or that renders a scheduled change.
    ObserverToken observe_parameters(ParameterObserver observer);
    ObserverToken observe_midi_output(MidiObserver observer);
    ObserverToken observe_profiles(ProfileObserver observer);
    ObserverToken observe_notices(NoticeObserver observer);
    /// Waits for a call in progress, unless it comes from inside an observer.
    void remove_observer(ObserverToken token);

    // Rendering, for hosts: the engine, or `UnitRenderer`

    /// [render] Fills every output bus.
    RenderStatus process(const RenderContext& context, RenderCycle& cycle) noexcept;
    /// [render] What the last call sent.
    std::span<const MidiEvent> midi_output() const noexcept;
    std::size_t midi_output_bytes(std::size_t input_bytes) const;
    /// Why `process` last returned an error.
    ErrorCode failure_code() const noexcept;
    std::string_view failure() const noexcept;
    /// [render] Clears filters, delay lines and voices. Parameters and time carry on.
    void reset() noexcept;
    /// [render] Resets, and returns the parameters and the scheduled events to the beginning.
    void rewind() noexcept;

protected:
    /// Each automatable field becomes a parameter that starts at its setting.
    explicit Unit(const UnitDescription& description, const Settings& settings = {});

    /// [setup]
    ParameterId add_parameter(Field field, double value);
    /// [setup] For a unit whose parameters are not in its description; add those first.
    void add_preset(Preset preset);
    /// [setup] Where the parameter starts in each run.
    double initial_value(ParameterId id) const;
    /// [setup] Whether the parameter starts at another value, or has a change scheduled.
    bool ever_leaves(ParameterId id, double value) const;

    /// [render] Valid for one `on_render`: calls are split at every event and at the end of every ramp.
    const Ramp& parameter(ParameterId id) const noexcept;
    /// [render] At the call's first frame. They hold for the call if the description says
    /// `follows_transport`.
    Transport transport(const RenderContext& context) const noexcept;
    MusicalContext music(const RenderContext& context) const noexcept;
    /// [render] An offline unit is only being shown its input, and its output is ignored.
    bool is_preflight() const noexcept;
    /// [render] How long every input had been known to be silent before this call.
    FrameCount silent_for() const noexcept;
    /// [render] One whole message, in time order. If there is no room for it, the render fails.
    void send_midi(const MidiEvent& event) noexcept;
    void notify(SampleTime at, std::string_view kind,
                std::initializer_list<Notice::Detail> details = {}) noexcept;
    /// [render] Tells the host that one of the description's profiles was switched, and calls `on_profile`.
    void switch_profile(SampleTime at, std::uint8_t cable, const ProfileSwitch& change) noexcept;
    /// [render] The render call fails; `on_render` may return this. The text must outlive the call.
    RenderStatus fail(std::string_view reason, ErrorCode code = ErrorCode::unit_failed) noexcept;

    /// [setup] Adjusts the formats. Outputs arrive with the first input's channels, or with 1.
    /// The host mixes each input to the format left here.
    virtual void on_configure(BusFormats& /*formats*/) {}
    /// [setup] After `offer_bus` added one.
    virtual void on_input_bus_added(std::size_t /*bus*/) {}
    /// [setup] Allocate here; rendering never does.
    virtual void on_prepare(const RenderSetup& /*setup*/) {}
    virtual void on_release() noexcept {}
    virtual std::string on_save() const { return {}; }
    virtual void on_restore(const std::string& /*data*/) {}
    /// How many things `action::Cue` can start.
    virtual std::size_t cue_count() const noexcept { return 0; }

    /// [render] The output must not depend on where the stream is cut into calls.
    virtual RenderStatus on_render(const RenderContext& context) noexcept = 0;
    /// [render] Asked when every input is silent. If true, `on_render` is skipped and the output is zeros,
    /// so say so only if rendering would give the same, now and later.
    virtual bool is_quiet(const RenderContext& /*context*/) const noexcept { return false; }
    /// [render] Each comes just before the `on_render` that starts at its frame.
    virtual void on_midi(const MidiEvent& /*event*/) noexcept {}
    virtual void on_profile(SampleTime /*at*/, const ProfileSwitch& /*change*/) noexcept {}
    virtual void on_cue(SampleTime /*at*/, std::size_t /*index*/) noexcept {}
    virtual void on_reset() noexcept {}
    /// [render] Time goes back to the beginning; `on_reset` follows.
    virtual void on_rewind() noexcept {}

private:
    friend struct PrivateAccess;
    struct Internals;
    class Pass;
    std::unique_ptr<Internals> internals_;
};

} // namespace tapline
