#pragma once

#include <tapline/unit/unit.hpp>

namespace tapline {

/// Renders one unit with no engine. While it lives, the unit has its render resources.
class UnitRenderer {
public:
    /// Asked for one enabled input bus's frames. It fills the view, or points it at memory of its own that
    /// lasts until the next render call. It may add `output_is_silence` to the flags, and must not throw.
    using PullInput =
        std::function<RenderStatus(ActionFlags&, const Timestamp&, std::size_t bus, AudioView&)>;

    /// [setup] Configures the unit for these inputs, or for this rate if it has none, and allocates for its
    /// `max_frames`. The unit's `formats` then say what the inputs must be. `length` is where the input
    /// ends, which an offline unit needs to know.
    UnitRenderer(Unit& unit, std::vector<Format> inputs, SampleRate rate = {},
                 std::optional<FrameCount> length = {});
    UnitRenderer(const UnitRenderer&) = delete;
    UnitRenderer& operator=(const UnitRenderer&) = delete;
    ~UnitRenderer();

    /// [render] Renders one output bus into `output`. If that has no channels, it is pointed at the
    /// renderer's own memory, which lasts until the next call. Asking for another bus at the same time does
    /// not render again. A time that does not follow on from the last resets the unit first, and going
    /// back to 0 rewinds it. `pull` may be empty if the unit has no input.
    RenderStatus render(ActionFlags& flags, const Timestamp& time, FrameCount frames, std::size_t bus,
                        AudioView& output, const PullInput& pull = {}) noexcept;

    /// Why `render` last failed. It may be called from an observer that was told of the error.
    std::optional<Error> last_error() const;

private:
    RenderStatus refuse(ErrorCode code, std::string_view reason) noexcept;
    RenderStatus check(FrameCount frames, std::size_t bus, const AudioView& output,
                       const PullInput& pull) noexcept;
    RenderStatus render_buses(ActionFlags flags, const Timestamp& time, FrameCount frames,
                              const PullInput& pull) noexcept;

    Unit& unit_;
    std::vector<AudioBuffer> input_buffers_;
    std::vector<AudioBuffer> output_buffers_;
    std::vector<ConstAudioView> inputs_;
    std::vector<AudioView> outputs_;
    /// The buses that have not been asked for since the last render.
    std::vector<bool> fresh_;
    RenderContext::Span rendered_{.time = SampleTime::never()};
    ActionFlags rendered_flags_ = ActionFlags::none;
    SampleTime input_time_;
    std::optional<std::pair<ErrorCode, std::string_view>> refusal_;
};

} // namespace tapline
