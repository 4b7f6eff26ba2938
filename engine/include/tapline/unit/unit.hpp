#pragma once

#include <tapline/core/error.hpp>
#include <tapline/core/priming.hpp>
#include <tapline/unit/ramp.hpp>
#include <tapline/unit/render_context.hpp>
#include <tapline/unit/settings.hpp>

#include <memory>

namespace tapline {

/// A parameter's place among its unit's parameters.
enum class ParameterId : std::uint32_t {};

struct ParameterChange {
    /// At the unit's output rate. A time already past means the next frame rendered.
    SampleTime at;
    double value = 0;
    /// The old value holds at `at`, the new one at `at + ramp`, with a straight line between.
    FrameCount ramp;
};

/// How far a stream goes.
struct Extent {
    SampleTime end;
    /// There is more after `end`, left out on purpose.
    bool excerpt = false;
};

/// Something that makes or changes audio. It knows nothing of the graph around it.
///
/// [setup] calls come from one thread, never while rendering, and throw `Error`.
/// [render] calls never allocate, lock or throw.
class Unit {
public:
    Unit(const Unit&) = delete;
    Unit& operator=(const Unit&) = delete;
    virtual ~Unit();

    const std::string& type() const;
    std::span<const std::string> input_buses() const;
    std::span<const std::string> output_buses() const;
    bool converts_rate() const;
    /// [setup] Adds input buses up to `bus` if the unit allows; false if there is still no such bus.
    bool offer_input_bus(std::size_t bus);

    /// [setup] Settles the formats, given what would arrive at each input bus. The output's rate is the
    /// unit's own, else its input's, else `default_rate`. If this throws, `formats` is still usable.
    void configure(std::vector<Format> arriving, SampleRate default_rate);
    const BusFormats& formats() const;
    /// The output's rate.
    SampleRate rate() const;

    /// The rate of a unit that has one whatever it is connected to.
    virtual std::optional<SampleRate> own_rate() const { return std::nullopt; }
    /// The rest hold once the unit is configured, and count output frames.
    /// Delay that is a side effect of processing, and not the effect itself.
    virtual double latency() const { return 0; }
    /// How long the output goes on after the input has ended.
    virtual FrameCount tail() const { return 0; }
    /// How far the unit sounds with no input; an endless source ends at `SampleTime::never()`.
    virtual Extent extent() const;
    /// For a unit that needs input on both sides of the frame it renders.
    virtual std::optional<Priming> priming() const { return std::nullopt; }

    /// [setup] Both need a configured unit. Allocating also rewinds.
    void allocate(const RenderSetup& setup);
    void deallocate() noexcept;
    bool is_allocated() const noexcept;

    std::span<const Field> parameters() const;
    /// Throws `unknown_parameter`, with the nearest name.
    ParameterId parameter_id(std::string_view name) const;
    /// Throws `invalid_value` if the configured unit cannot take the value.
    void check_parameter(ParameterId id, double value) const;
    /// Changes a parameter at an exact frame; changes at one frame apply in the order scheduled.
    /// While not allocated this is a [setup] call with no limit, and the change plays again after every
    /// rewind. While allocated any thread may call it without locks; the change plays once, and
    /// `event_queue_full` is thrown if too many are waiting.
    void schedule(ParameterId id, const ParameterChange& change);
    /// [setup] How many events may wait at once when scheduled while allocated. The default is 256.
    void set_event_capacity(std::size_t events);

    /// [render] Fills every output bus.
    RenderStatus process(RenderContext context) noexcept;
    /// Why `process` last returned an error.
    std::string_view failure() const noexcept;
    /// [render] Clears filters and delay lines. Parameters and time carry on.
    void reset() noexcept;
    /// [render] Resets, and returns the parameters and their schedule to the beginning.
    void rewind() noexcept;

protected:
    /// Each automatable field becomes a parameter that starts at its checked setting.
    explicit Unit(const UnitDescription& description, const Settings& settings = {});

    /// [setup]
    ParameterId add_parameter(Field field, double value);
    /// [setup] Whether the parameter starts at another value, or has a change scheduled.
    bool ever_leaves(ParameterId id, double value) const;
    /// [render] Valid for one `on_render`: calls are split at every event and at the end of every ramp.
    const Ramp& parameter(ParameterId id) const noexcept;
    /// [render] Return this from `on_render`. The text must outlive the call.
    RenderStatus fail(std::string_view reason) noexcept;

    /// [setup] Adjusts the formats. Outputs arrive with the first input's channel count, or with 1.
    /// The engine mixes each input to the channel count left here.
    virtual void on_configure(BusFormats& /*formats*/) {}
    /// [setup] After `offer_input_bus` added one.
    virtual void on_input_bus_added(std::size_t /*bus*/) {}
    /// [setup] Allocate here; rendering never does.
    virtual void on_prepare(const RenderSetup& /*setup*/) {}
    virtual void on_release() noexcept {}
    /// [render] The output must not depend on where the stream is cut into calls.
    virtual RenderStatus on_render(const RenderContext& context) noexcept = 0;
    /// [render]
    virtual void on_reset() noexcept {}

private:
    struct State;
    std::unique_ptr<State> state_;
};

} // namespace tapline
