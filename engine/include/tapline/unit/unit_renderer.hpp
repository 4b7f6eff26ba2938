#pragma once

/// \file
/// Renders one unit with no engine, as a test of that unit might:
///
///     const std::unique_ptr<Unit> tone = make_unit("sine", {{"frequency", 440}});
///     UnitRenderer renderer(*tone, {}, SampleRate{48000});
///     ActionFlags flags = ActionFlags::none;
///     AudioView output;
///     const RenderStatus status = renderer.render(flags, {SampleTime{0}}, 512, 0, output);

#include <tapline/unit/unit.hpp>

namespace tapline {

/// Hosts one unit, which must outlive it, and which is allocated for as long as it lives.
class UnitRenderer {
public:
    /// Asked for one enabled input bus's frames. It fills the view, or points it at memory of its own that
    /// lasts until the next render call. It may add `output_is_silence` to the flags, and must not throw.
    using PullInput =
        std::function<RenderStatus(ActionFlags&, const Timestamp&, std::size_t bus, AudioView&)>;

    /// [setup] Configures the unit for these inputs, or for this rate if it has none, and allocates for its
    /// `max_frames`. The unit's `formats` then say what the inputs must be; `Unit::set_output_format`
    /// chooses an output's beforehand. `length` is where the input ends.
    /// Throws `invalid_value` for an offline unit without a length, and what `Unit::configure` and
    /// `Unit::allocate` throw.
    UnitRenderer(Unit& unit, std::vector<Format> inputs, SampleRate rate = {},
                 std::optional<FrameCount> length = {});
    UnitRenderer(const UnitRenderer&) = delete;
    UnitRenderer& operator=(const UnitRenderer&) = delete;
    /// [setup] Deallocates the unit.
    ~UnitRenderer();

    /// [render] Renders one output bus into `output`. If that has no channels, it is pointed at the
    /// renderer's own memory, which lasts until the next call. Asking for another bus at the same time does
    /// not render again. A time that does not follow on from the last resets the unit first, and going back
    /// to 0 rewinds it; neither drops an event that is waiting. `pull` may be empty if the unit has no input.
    /// The render observers run first and last in every call, whatever comes of it.
    ///
    /// Returns what `pull` returned if that is not `success`, and `error` if an argument does not fit or the
    /// unit fails. On success, `flags` holds those of this call.
    RenderStatus render(ActionFlags& flags, const Timestamp& time, FrameCount frames, std::size_t bus,
                        AudioView& output, const PullInput& pull = {}) noexcept;

    /// Why `render` last failed, if it has. It allocates, and belongs on the thread that renders, where an
    /// observer that is told of the error may call it too.
    std::optional<Error> last_error() const;

private:
    RenderStatus refuse(ErrorCode code, std::string_view reason) noexcept;
    RenderStatus check(FrameCount frames, std::size_t bus, const AudioView& output,
                       const PullInput& pull) noexcept;
    RenderStatus serve(ActionFlags& flags, const Timestamp& time, FrameCount frames, std::size_t bus,
                       AudioView& output, const PullInput& pull) noexcept;
    RenderStatus render_buses(ActionFlags flags, const Timestamp& time, FrameCount frames,
                              const PullInput& pull) noexcept;

    Unit& unit_;
    /// These two are copies, since another thread may reconfigure the unit while it renders.
    SampleRate input_rate_;
    std::vector<bool> enabled_inputs_;
    std::vector<AudioBuffer> input_buffers_;
    std::vector<AudioBuffer> output_buffers_;
    std::vector<ConstAudioView> inputs_;
    std::vector<AudioView> outputs_;
    /// The buses that have not been asked for since the last render.
    std::vector<bool> fresh_;
    RenderContext::Span rendered_{.time = SampleTime::never(), .frames = 0};
    ActionFlags rendered_flags_ = ActionFlags::none;
    SampleTime input_time_;
    std::optional<std::pair<ErrorCode, std::string_view>> refusal_;
};

} // namespace tapline
