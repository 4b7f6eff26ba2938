#pragma once

#include <tapline/unit/unit.hpp>

#include <atomic>
#include <vector>

namespace tapline {

/// A unit with one input and one output, whose work on a block falls into parts that share no state and read
/// no parameter. An offline run may *divide* it: the run then renders each part itself, some blocks ahead of
/// the next part and perhaps on another thread, and the unit's own render call finds its output already
/// there.
class DivisibleUnit : public Unit {
public:
    /// [render] It is fixed while the unit is allocated.
    virtual std::size_t part_count() const noexcept = 0;
    /// [render] After this many frames of silent input, the unit is quiet and no part need be rendered.
    virtual FrameCount memory() const noexcept { return SampleTime::never().frame(); }

    /// [setup] These two stand around a divided run.
    void divide();
    void join() noexcept;
    /// [render] Renders a part of a divided unit. A reset reaches each part with its next block.
    void render_divided(std::size_t part, const RenderContext& context) noexcept;

protected:
    DivisibleUnit(const UnitDescription& description, const Settings& settings);

    /// [render] The parts are rendered in their order, and each finds in the output what those before it
    /// left.
    virtual void render_part(std::size_t part, const RenderContext& context) noexcept = 0;
    virtual void reset_part(std::size_t part) noexcept = 0;

private:
    RenderStatus on_render(const RenderContext& context) noexcept final;
    void on_reset() noexcept final;
    bool is_quiet(const RenderContext& context) const noexcept final;

    /// While the unit is divided, this says of each part whether a reset is waiting for it.
    std::vector<std::atomic<bool>> waiting_resets_;
};

} // namespace tapline
