#include "unit/hosting/renderer_access.hpp"

#include <tapline/unit/unit_renderer.hpp>

namespace tapline {

UnitRenderer::UnitRenderer(Unit& unit, std::vector<Format> inputs, SampleRate rate,
                           std::optional<FrameCount> length)
    : unit_(unit) {
    if (unit.description().offline && !length) {
        throw Error(ErrorCode::invalid_value,
                    "an offline unit must know where its input ends; give the renderer a length");
    }
    unit.configure(std::move(inputs), rate);
    const BusFormats& formats = unit.formats();
    const SampleTime end = length ? SampleTime{*length} : SampleTime::never();
    RenderSetup setup{.max_frames = unit.max_frames(), .input_end = end, .offline_end = end};
    for (const Format& format : formats.inputs) {
        // Between two rates, a call may start between two input frames, and then needs one more.
        setup.max_input_frames = rescale(setup.max_frames, unit.rate(), format.rate, Rounding::up) +
                                 unit.priming().value_or(Priming{}).extra_frames() +
                                 (format.rate == unit.rate() ? 0 : 1);
        inputs_.emplace_back(input_buffers_.emplace_back(format.channels, setup.max_input_frames).view());
    }
    for (const Format& format : formats.outputs) {
        outputs_.push_back(output_buffers_.emplace_back(format.channels, setup.max_frames).view());
    }
    fresh_.resize(outputs_.size());
    input_rate_ = inputs_.empty() ? unit.rate() : formats.inputs.front().rate;
    for (const UnitBus& bus : unit.input_buses()) {
        enabled_inputs_.push_back(bus.enabled);
    }
    unit.allocate(setup);
}

UnitRenderer::~UnitRenderer() {
    unit_.deallocate();
}

RenderStatus UnitRenderer::refuse(ErrorCode code, std::string_view reason) noexcept {
    refusal_ = {code, reason};
    return RenderStatus::error;
}

RenderStatus UnitRenderer::check(FrameCount frames, std::size_t bus, const AudioView& output,
                                 const PullInput& pull) noexcept {
    if (frames < 0 || frames > unit_.max_frames()) {
        return refuse(ErrorCode::too_many_frames,
                      "cannot render more frames than the unit's maximum; render fewer");
    }
    if (bus >= std::max<std::size_t>(outputs_.size(), 1)) {
        return refuse(ErrorCode::no_such_bus, "the unit has no such output bus; ask for one that it has");
    }
    if (output.channels() > 0 &&
        (outputs_.empty() || output.channels() != outputs_[bus].channels() || output.frames() < frames)) {
        return refuse(ErrorCode::buffer_mismatch,
                      "the buffer does not fit; give it the bus's channels and the frames asked for");
    }
    if (!inputs_.empty() && !pull) {
        return refuse(ErrorCode::not_connected, "the unit has an input; give it a callback to pull from");
    }
    return RenderStatus::success;
}

RenderStatus UnitRenderer::render_buses(ActionFlags flags, const Timestamp& time, FrameCount frames,
                                        const PullInput& pull) noexcept {
    const Priming priming = unit_.priming().value_or(Priming{});
    const bool follows_on = time.sample_time == rendered_.time + rendered_.frames;
    const SampleTime start =
        follows_on ? input_time_ : priming.input_start(time.sample_time, unit_.rate(), input_rate_);
    const RenderContext::Span input{
        .time = start,
        .frames = priming.input_end(time.sample_time + frames, unit_.rate(), input_rate_) - start};
    const Timestamp input_stamp{start, time.host_time + elapsed_at(start, input_rate_) -
                                           elapsed_at(time.sample_time, unit_.rate())};

    bool silent = true;
    for (std::size_t bus = 0; bus < inputs_.size(); ++bus) {
        AudioView audio = input_buffers_[bus].view().first(input.frames);
        if (enabled_inputs_[bus] && input.frames > 0) {
            ActionFlags pulled = flags;
            if (const RenderStatus status = pull(pulled, input_stamp, bus, audio);
                status != RenderStatus::success) {
                refuse(ErrorCode::callback_failed, "the input callback did not succeed");
                return status;
            }
            if (audio.channels() != input_buffers_[bus].channels() || audio.frames() < input.frames) {
                return refuse(ErrorCode::buffer_mismatch,
                              "the input callback gave too few frames, or other channels");
            }
            silent &= has(pulled, ActionFlags::output_is_silence);
        }
        inputs_[bus] = audio;
    }

    if (!follows_on && rendered_.time != SampleTime::never()) {
        time.sample_time == SampleTime{0} ? RendererAccess::seek_to_start(unit_) : unit_.reset();
    }
    RenderCycle cycle{.flags = silent ? flags | ActionFlags::input_is_silence : flags,
                      .host_time = time.host_time};
    rendered_ = {.time = time.sample_time, .frames = frames};
    input_time_ = start + input.frames;
    refusal_.reset();
    const RenderStatus status =
        RendererAccess::process_unobserved(unit_, {input, inputs_, rendered_, outputs_}, cycle);
    rendered_flags_ = cycle.flags;
    fresh_.assign(fresh_.size(), status == RenderStatus::success);
    return status;
}

RenderStatus UnitRenderer::render(ActionFlags& flags, const Timestamp& time, FrameCount frames,
                                  std::size_t bus, AudioView& output, const PullInput& pull) noexcept {
    // A caller may pass in the flags that the last call returned, so only the two that are requests are kept.
    flags = flags & (ActionFlags::offline_preflight | ActionFlags::skip_argument_checks);
    const bool is_second_pass = unit_.description().offline && !has(flags, ActionFlags::offline_preflight);
    const ActionFlags asked = is_second_pass ? flags | ActionFlags::offline_render : flags;
    RendererAccess::tell_render_observers(unit_, asked | ActionFlags::pre_render, time, frames, bus);
    const RenderStatus status = serve(flags, time, frames, bus, output, pull);
    const ActionFlags outcome = status == RenderStatus::success ? flags : ActionFlags::post_render_error;
    RendererAccess::tell_render_observers(unit_, asked | outcome | ActionFlags::post_render, time, frames,
                                          bus);
    return status;
}

RenderStatus UnitRenderer::serve(ActionFlags& flags, const Timestamp& time, FrameCount frames,
                                 std::size_t bus, AudioView& output, const PullInput& pull) noexcept {
    if (!has(flags, ActionFlags::skip_argument_checks) &&
        check(frames, bus, output, pull) != RenderStatus::success) {
        return RenderStatus::error;
    }
    const bool at_hand =
        !outputs_.empty() && fresh_[bus] && time.sample_time == rendered_.time && frames == rendered_.frames;
    if (!at_hand && frames > 0) {
        if (const RenderStatus status = render_buses(flags, time, frames, pull);
            status != RenderStatus::success) {
            return status;
        }
    }
    flags = frames > 0 ? rendered_flags_ : flags;
    if (!outputs_.empty()) {
        fresh_[bus] = false;
        if (output.channels() == 0) {
            output = outputs_[bus].first(frames);
        } else {
            copy(outputs_[bus].first(frames), output);
        }
    }
    return RenderStatus::success;
}

std::optional<Error> UnitRenderer::last_error() const {
    if (refusal_) {
        return Error(refusal_->first, std::string{refusal_->second});
    }
    return unit_.failure().empty() ? std::nullopt
                                   : std::optional{Error(unit_.failure_code(), std::string{unit_.failure()})};
}

} // namespace tapline
