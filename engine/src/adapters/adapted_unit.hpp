#pragma once

#include "adapters/block_caller.hpp"
#include "adapters/instance.hpp"

#include <tapline/adapters/latency_tracking.hpp>

namespace tapline::adapting {

using SharedRecipe = std::shared_ptr<const Recipe>;

/// Each kind of unit has a file of its own.
std::unique_ptr<Unit> make_effect(const SharedRecipe& recipe, const Settings& settings);
std::unique_ptr<Unit> make_pushed_converter(const SharedRecipe& recipe, const Settings& settings);
std::unique_ptr<Unit> make_pulling_converter(const SharedRecipe& recipe, const Settings& settings);
std::unique_ptr<Unit> make_stretcher(const SharedRecipe& recipe, const Settings& settings);

/// What all adapted units share: the user's objects, with their parameters, resets and state. The user's code
/// may throw, so the hooks of this class may too, and that fails the unit.
class AdaptedUnit : public LatencyTrackingUnit {
public:
    FrameCount tail() const override { return tail_; }

protected:
    AdaptedUnit(SharedRecipe recipe, const Settings& settings);

    /// [setup] The most frames in one call of the user's code, if the host's calls have this many.
    virtual FrameCount frames_per_call(FrameCount host_frames) const { return host_frames; }
    /// [setup] The latency that the unit adds to the user's.
    virtual FrameCount own_latency() const { return 0; }
    /// [setup] Asks an object that is of no further use for what else the unit declares.
    virtual void examine(const Instance& /*spare*/) {}
    /// [setup] Allocates the unit's buffers. Returns false to keep the objects of the last run.
    virtual bool allocate_buffers(const RenderSetup& setup) = 0;
    /// [render] Clears them.
    virtual void clear_buffers() noexcept {}
    /// [render] Renders, and throws if the user's code fails.
    virtual void render(const RenderContext& context) = 0;
    virtual Source* source() const { return nullptr; }

    const Recipe& recipe() const { return *recipe_; }
    void* object(std::size_t index = 0) const { return instances_[index].object(); }
    std::size_t objects() const { return instances_.size(); }
    SampleRate input_rate() const {
        return formats().inputs.empty() ? rate() : formats().inputs.front().rate;
    }
    std::vector<double> initial_values() const;
    /// What every block of this unit has in common.
    BlockFacts common_facts() const;

    /// [render] Gives the objects the parameters' values at a frame, as is needed before each use of them.
    /// Returns whether any is in a ramp.
    bool send_parameters(SampleTime time) final;

    /// [render] Calls `render_slice` with the whole context, or with one frame at a time during a ramp, and
    /// sends the parameters before each.
    void in_steady_slices(RenderContext context, const auto& render_slice) {
        const Priming lead = priming().value_or(Priming{});
        while (send_parameters(context.time()) && context.frames() > 1) {
            const SampleTime input_end = lead.input_end(context.time() + 1, rate(), input_rate());
            render_slice(context.take(input_end - context.input_time(), 1));
        }
        render_slice(context);
    }

    /// Destroys the objects. A unit whose members they point to calls this in its destructor.
    void destroy_objects() noexcept {
        spare_.reset();
        instances_.clear();
    }

private:
    void on_configure(BusFormats& formats) final;
    void on_prepare(const RenderSetup& setup) final;
    void on_rewind() noexcept final;
    void on_reset() noexcept final;
    void on_midi(const MidiEvent& event) noexcept final;
    RenderStatus on_render(const RenderContext& context) noexcept final;
    std::string on_save() const final;
    void on_restore(const std::string& data) final;
    double ask_latency() final;
    void send_initial_values() final;

    /// Throws `not_allocated` if a failure has left the unit without an object.
    Instance& instance_at_hand();
    Instance make_instance(FrameCount host_frames, std::span<const double> values) const;
    void renew_objects(std::span<const double> values);
    /// Runs the user's code, unless that has failed before, and returns the status of the render call.
    RenderStatus attempt(const auto& work) noexcept;

    SharedRecipe recipe_;
    Settings settings_;
    std::optional<std::string> state_;
    RenderSetup setup_;
    /// They stay after a run, so that their state can still be saved.
    std::vector<Instance> instances_;
    /// From `on_configure` to `on_prepare`, the object that is asked for the latency.
    std::optional<Instance> spare_;
    /// The values that the objects have.
    std::vector<double> values_;
    /// They have been given audio or MIDI since they were made or reset.
    bool are_used_ = false;
    /// The next reset is part of a rewind, and finds the objects unused.
    bool skips_reset_ = false;
    FrameCount tail_;
    std::optional<Error> failure_;
};

} // namespace tapline::adapting
