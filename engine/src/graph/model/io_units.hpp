#pragma once

#include "unit/jump_log.hpp"

#include <tapline/graph/engine.hpp>

namespace tapline {

/// The input node's unit. It gathers a render call's input before any node runs, so that a shortage leaves
/// the graph untouched.
class InputUnit final : public Unit {
public:
    InputUnit();

    /// [setup] Sets the channels that it has while nothing feeds it.
    void follow_engine(std::size_t channels) { engine_channels_ = channels; }
    void feed(const Format& format, Engine::InputCallback callback);
    /// [render] Gathers into this memory from now on, and moves there what it has not yet rendered.
    void gather_into(AudioView room) noexcept;
    bool is_fed() const { return static_cast<bool>(callback_); }
    std::optional<SampleRate> own_rate() const override;

    /// [render] Asks the callback for what is missing up to `end`, and returns whether it gave all of that.
    /// Throws what the callback throws.
    bool gather(SampleTime end);
    /// [render] Drops what was gathered, and goes on from the frame `first`.
    void restart(SampleTime first) noexcept { start_ = end_ = used_ = first; }
    /// [render] The frame `at` does not follow on from the one before it.
    void mark_jump(SampleTime at) noexcept { jumps_.add(at); }

private:
    void on_configure(BusFormats& formats) override;
    RenderStatus on_render(const RenderContext& context) noexcept override;
    void on_rewind() noexcept override { jumps_.clear(); }
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return !callback_; }

    JumpLog& jumps_ = start_jump_log(*this);
    std::size_t engine_channels_ = 1;
    std::optional<Format> format_;
    Engine::InputCallback callback_;
    /// Holds the frames from `start_` to `end_`, of which those before `used_` have been rendered.
    AudioView gathered_;
    SampleTime start_;
    SampleTime used_;
    SampleTime end_;
};

/// The output node's unit: it brings what arrives to the engine's format.
class OutputUnit final : public Unit {
public:
    OutputUnit();

    /// [setup] Sets the engine's format. Without one, the unit takes whatever arrives.
    void follow_engine(std::optional<Format> format) { format_ = format; }
    std::optional<SampleRate> own_rate() const override;

private:
    void on_configure(BusFormats& formats) override;
    RenderStatus on_render(const RenderContext& context) noexcept override;
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return true; }

    std::optional<Format> format_;
};

} // namespace tapline
