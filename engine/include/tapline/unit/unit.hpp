#pragma once

/// \file
/// A unit makes or changes audio or MIDI. To write one, derive from `Unit` and write up to five things:
///
///     class Comb final : public Unit {
///     public:
///         // 1. What it is, and which settings it takes.
///         static UnitDescription describe() {
///             return {.type = "comb", .fields = {{.name = "mix", .fallback = "1", .automatable = true}}};
///         }
///         explicit Comb(const Settings& settings) : Unit(describe(), settings) {}
///
///         // 2. Its latency and its tail, unless they are 0.
///         FrameCount tail() const override { return 1; }
///
///     private:
///         // 3. The memory that it needs.
///         void on_prepare(const RenderSetup&) override { last_.resize(formats().outputs[0].channels); }
///
///         // 4. How it forgets what it has heard.
///         void on_reset() noexcept override { std::ranges::fill(last_, 0.0F); }
///
///         // 5. The sound. This is the only function that every unit must have.
///         RenderStatus on_render(const RenderContext& context) noexcept override {
///             for (std::size_t channel = 0; channel < last_.size(); ++channel) {
///                 const auto in = context.input().channel(channel);
///                 const auto out = context.output().channel(channel);
///                 for (std::size_t i = 0; i < out.size(); ++i) {
///                     const auto mix = static_cast<float>(parameter(mix_).at(context.time() + i));
///                     out[i] = in[i] + (mix * std::exchange(last_[channel], in[i]));
///                 }
///             }
///             return RenderStatus::success;
///         }
///
///         ParameterId mix_ = parameter_id("mix");
///         std::vector<float> last_;
///     };
///
/// Tapline does the rest: events, ramps, presets, bypass and observers. The calls with which a host drives a
/// unit are in hosted_unit.hpp, and an author need not read it.
///
/// Each function is marked with where it runs:
///
/// - [setup]: on one controlling thread, and never during a render call. It may allocate and throw `Error`.
/// - [render]: on the one thread that renders. It must not allocate, lock or throw.
/// - [any thread]: on any number of threads while the unit is allocated, even during a render call.

#include <tapline/unit/hosted_unit.hpp>

namespace tapline {

/// The base of every unit. It knows nothing of the graph around it.
///
/// A run goes through `on_configure`, `on_prepare`, `on_rewind`, `on_reset`, any number of `on_render` calls
/// and `on_release`. The unit is *configured* after the first of these, and *allocated* from the second to
/// the last.
class Unit : public HostedUnit {
    // The five things that an author writes

protected:
    /// [setup] Each automatable field of the description becomes a parameter, which starts at its setting or
    /// else at its fallback. Throws `invalid_value` for a setting that does not fit its field.
    explicit Unit(const UnitDescription& description, const Settings& settings = {});

    /// [setup] Allocates all that rendering needs. The formats are settled, and stay so until `on_release`
    /// unless the description says `reconfigures_live`.
    void on_prepare(const RenderSetup& /*setup*/) override {}

    /// [render] Writes every frame of every output, and returns `success` or the result of `fail`. The audio
    /// must not depend on where the stream is cut into calls.
    RenderStatus on_render(const RenderContext& context) noexcept override = 0;

    /// [render] Clears filters, delay lines and voices. It also runs before the first `on_render`.
    void on_reset() noexcept override {}

public:
    /// Once configured: the delay that is a side effect of processing, and not the effect itself, in output
    /// frames. Unlike all else that a unit declares, it may follow the parameters while the unit runs.
    ///
    /// Unless the description says `has_fixed_latency`, a unit with parameters is therefore asked again as a
    /// [render] call: after a rewind, and after the `on_render` that starts where a parameter has jumped or
    /// ended a ramp. The answer holds from that call's first frame. The controlling thread may ask at the
    /// same time, so work it out from `value`, or keep it in an atomic.
    double latency() const override { return 0; }
    /// Once configured: for how many output frames the unit sounds after its input has ended.
    FrameCount tail() const override { return 0; }

    // What a unit can ask, both in setup and while rendering, unless marked.

    using HostedUnit::description;  ///< What it was made with, less the fields.
    using HostedUnit::formats;      ///< Once configured: each bus's format.
    using HostedUnit::frames_of;    ///< Once configured: a `Duration` in output frames.
    using HostedUnit::max_frames;   ///< The most frames in one render call.
    using HostedUnit::parameter_id; ///< [setup] A parameter's id. Throws `unknown_parameter`.
    using HostedUnit::rate;         ///< Once configured: the output's rate.
    using HostedUnit::timeline;     ///< The host's tempo map and transport.

protected:
    /// [render] The parameter's course over the current `on_render`. It is a constant or one straight line,
    /// since calls are split at every event and at the end of every ramp. The id must be this unit's.
    const Ramp& parameter(ParameterId id) const noexcept;
    /// [render] Fails the current render call, and returns `error`. The text is not copied, so it must last.
    RenderStatus fail(std::string_view reason, ErrorCode code = ErrorCode::unit_failed) noexcept;
    /// [render] Tells the host's observers that something happened at a frame, as a scenario's log shows it.
    void notify(SampleTime at, std::string_view kind,
                std::initializer_list<Notice::Detail> details = {}) noexcept;

    // Few units need anything below. First, formats and the rest of the life cycle.

    /// [setup] Changes the formats, or throws to refuse them. Outputs arrive with the first input's channels,
    /// or with 1. The host mixes each input to the format that is left here. It may be called many times.
    void on_configure(BusFormats& /*formats*/) override {}
    /// [setup] The host has added this bus to a unit whose description says `inputs_grow`.
    void on_input_bus_added(std::size_t /*bus*/) override {}
    /// [setup] The run is over, so the memory of `on_prepare` may be freed.
    void on_release() noexcept override {}
    /// [render] Time goes back to the beginning. `on_reset` follows.
    void on_rewind() noexcept override {}

    // Parameters and state that the description does not list

    /// [setup] Adds a parameter that starts at `value`, and returns its id. This call and the next two tell
    /// the parameter observers, and may be made while other threads render the unit and set its values.
    ParameterId add_parameter(Field field, double value);
    /// [setup] Gives a parameter another name, range or other description, or brings back a removed one. Its
    /// value, its ramp and its waiting events move to the nearest values that it then takes. Throws
    /// `unknown_parameter`, `duplicate_name`, or `invalid_value` if it would take none.
    void change_parameter(ParameterId id, Field field);
    /// [setup] Takes a parameter out of the tree and the state. Hosts can no longer set it, and `parameter`
    /// still reads it. Throws `unknown_parameter`.
    void remove_parameter(ParameterId id);
    /// [setup] Adds a preset of parameters that the unit already has. Throws `already_allocated`,
    /// `unknown_parameter` or `invalid_value`.
    void add_preset(Preset preset);
    /// [setup] The value at which the parameter starts each run. The id must be this unit's.
    double initial_value(ParameterId id) const;
    /// [setup] Whether the parameter starts at another value than this, or has a change scheduled.
    bool ever_leaves(ParameterId id, double value) const;
    /// Returns what the unit keeps beside its parameters. It runs on the thread that calls `save_state`.
    std::string on_save() const override { return {}; }
    /// Takes back what `on_save` returned, or throws. It runs on the thread that calls `restore_state`.
    void on_restore(const std::string& /*data*/) override {}

    // MIDI and cues. Each `on_` call comes just before the `on_render` that starts at its frame.

    /// [render] Receives one whole message, if the description has `midi_cables`. Its bytes last for the
    /// call.
    void on_midi(const MidiEvent& /*event*/) noexcept override {}
    /// [render] Sends one or more whole messages, or one system exclusive message alone, if the description
    /// says `sends_midi`. The render call fails if they are not valid, are earlier than the last, or find no
    /// room. A bypassed unit sends nothing.
    void send_midi(const MidiEvent& event) noexcept;
    /// [render] Does the same, and returns the first answer other than 0 from the host's receivers, or else
    /// 0.
    [[nodiscard]] MidiStatus try_send_midi(const MidiEvent& event) noexcept;
    /// [render] One of the description's MIDI-CI profiles has been switched on or off.
    void on_profile(SampleTime /*at*/, const ProfileSwitch& /*change*/) noexcept override {}
    /// [render] Switches one of those profiles: calls `on_profile` and tells the host. Others are ignored.
    void switch_profile(SampleTime at, std::uint8_t cable, const ProfileSwitch& change) noexcept;
    /// [any thread] How many things `action::Cue` can start.
    std::size_t cue_count() const noexcept override { return 0; }
    /// [render] Starts the thing with this index, which is below `cue_count`.
    void on_cue(SampleTime /*at*/, std::size_t /*index*/) noexcept override {}

    // Musical time, silence and offline passes

    /// [render] The transport at the call's first frame. If the description says `follows_transport`, it does
    /// not start, stop or jump within the call. It has `changed` if it did any of that, or the host made a
    /// seek, since the unit last asked for another frame.
    Transport transport(const RenderContext& context) const noexcept;
    /// [render] The tempo, the beat and the bar at the call's first frame.
    MusicalContext music(const RenderContext& context) const noexcept;
    /// [render] Is asked when every input is silent. If it returns true, `on_render` is skipped and the
    /// output is zeros, so do that only if rendering would give the same, in this call and in later ones.
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return false; }
    /// [render] For how many frames before this call every input was known to be silent.
    FrameCount silent_for() const noexcept;
    /// [render] Whether this is an offline unit's first pass, which shows it its input and ignores its
    /// output.
    bool is_preflight() const noexcept;
    /// [render] Whether these frames serve only a preflight, its own or a later unit's, and so will come
    /// again.
    bool is_rehearsal() const noexcept;
    /// [setup] For the constructor of an offline unit that changes the duration, as a time stretcher does.
    /// Its output then ends at its `extent`, which it must know by the end of its preflight.
    void declare_own_length() noexcept;

public:
    // What else a unit may declare. All but `own_rate` are asked once it is configured.

    /// The rate of a unit that has one whatever it is connected to, as a file has.
    std::optional<SampleRate> own_rate() const override { return std::nullopt; }
    /// Until which output frame the unit sounds with no input. By default, that is for ever for a source, 0
    /// for an effect, and the tail after its last scheduled message for a unit that takes MIDI.
    Extent extent() const override;
    /// The input frames that the unit needs before and after the frame that it renders, if any.
    std::optional<Priming> priming() const override { return std::nullopt; }
    /// If the description says `allows_feedback`: no input reaches the output in fewer frames than this.
    FrameCount least_delay() const override { return 0; }
    /// Whether the host should delay the inputs, so that they line up with the one that has most latency.
    bool compensates_latency() const override { return false; }
    /// The most bytes of MIDI that the unit makes in one render call, beside those that it is given.
    std::size_t own_midi_bytes() const override { return 16'384; }
    /// Whether its bits may differ between machines, as a lossy codec's do.
    bool is_lossy() const override { return false; }
    /// Describes a setting that is allowed but probably not meant. It is empty if there is none.
    std::string warning() const override { return {}; }

    Unit(const Unit&) = delete;
    Unit& operator=(const Unit&) = delete;
    /// [setup] It does not call `on_release`; a unit that needs that calls `deallocate` in its own
    /// destructor.
    ~Unit() override;
};

} // namespace tapline
