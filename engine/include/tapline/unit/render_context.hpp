#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/format.hpp>
#include <tapline/core/midi.hpp>

#include <optional>

namespace tapline {

/// The format of each of a unit's buses.
struct BusFormats {
    std::vector<Format> inputs;
    /// Every output has the same rate.
    std::vector<Format> outputs;
};

/// What a unit may count on until its render resources are freed.
struct RenderSetup {
    /// The most output frames in one call.
    FrameCount max_frames;
    /// The most input frames in one call, which differs only for a unit that converts the rate or reads
    /// ahead.
    FrameCount max_input_frames = max_frames;
    /// Where the input's sources and tails end, at the input's rate.
    SampleTime input_end = SampleTime::never();
    /// Where the stream ends, if it is an excerpt that a converter primed with `pre` reads past.
    /// A source that ends there plays on, and the converter falls silent.
    SampleTime excerpt_end = SampleTime::never();
    /// The frame at which an offline unit's preflight ends.
    SampleTime offline_end = SampleTime::never();
    /// The unit closes a feedback loop, so its input comes `least_delay` frames behind its output.
    bool closes_loop = false;
    /// The most bytes of MIDI that one call brings.
    std::size_t midi_input_bytes = 0;
    /// A check has filled fresh heap memory with a pattern, to find reads of what was never set. A unit that
    /// wraps other code must not zero that code's memory.
    bool heap_is_marked = false;
};

/// What a host and a unit tell each other about one render call. Combine them with `|`.
enum class ActionFlags : std::uint16_t {
    none = 0,
    /// For observers: the call is about to render, has rendered, or has failed.
    pre_render = 1U << 0U,
    post_render = 1U << 1U,
    post_render_error = 1U << 2U,
    /// Hints that let work be skipped. The audio must really be zeros.
    input_is_silence = 1U << 3U,
    output_is_silence = 1U << 4U,
    /// For an offline unit: this call only shows it its input, this call renders, and this call has reached
    /// the end of either pass.
    offline_preflight = 1U << 5U,
    offline_render = 1U << 6U,
    offline_complete = 1U << 7U,
    /// For `UnitRenderer`: the caller vouches for the arguments.
    skip_argument_checks = 1U << 8U,
};

constexpr ActionFlags operator|(ActionFlags a, ActionFlags b) {
    return static_cast<ActionFlags>(static_cast<unsigned>(a) | static_cast<unsigned>(b));
}

constexpr ActionFlags operator&(ActionFlags a, ActionFlags b) {
    return static_cast<ActionFlags>(static_cast<unsigned>(a) & static_cast<unsigned>(b));
}

/// [any thread] Whether `flags` holds at least one of the flags in `any`.
constexpr bool has(ActionFlags flags, ActionFlags any) {
    return (flags & any) != ActionFlags::none;
}

/// What a host brings to a render call beside the audio.
struct RenderCycle {
    /// The host sets these before the call, and the unit adds its own.
    ActionFlags flags = ActionFlags::none;
    /// Single messages from other units, in time order and within the call's frames.
    std::span<const MidiEvent> midi;
    /// The host time that render observers are told. Unless it is given, it follows from the sample time.
    std::optional<std::chrono::nanoseconds> host_time;
    /// The frames are rendered for a preflight and will come again, so only render observers hear of them.
    bool rehearsal = false;
};

/// One stretch of frames on a unit's buses, valid for one call. Inputs and outputs never share memory. All of
/// its functions are [render] calls.
class RenderContext {
public:
    struct Span {
        SampleTime time;
        FrameCount frames;
    };

    /// For hosts. Each view holds its side's frames from `offset` on. The two lists of views are not copied.
    RenderContext(Span input, std::span<const ConstAudioView> inputs, Span output,
                  std::span<const AudioView> outputs, FrameCount offset = 0)
        : input_(input),
          output_(output),
          inputs_(inputs),
          outputs_(outputs),
          input_offset_(offset),
          output_offset_(offset) {}

    /// The time of the first output frame. It is negative while a converter downstream asks for its leading
    /// frames.
    SampleTime time() const { return output_.time; }
    /// How many frames each output needs.
    FrameCount frames() const { return output_.frames; }
    /// The time of the first input frame. It is `time()` unless the unit converts the rate, reads ahead or
    /// closes a loop.
    SampleTime input_time() const { return input_.time; }
    /// How many frames each input has. It is `frames()` unless the unit converts the rate or reads ahead.
    FrameCount input_frames() const { return input_.frames; }

    /// How many input buses this call has.
    std::size_t input_count() const { return inputs_.size(); }
    /// The audio of an input bus, which must exist. One that is not connected is silent.
    ConstAudioView input(std::size_t bus = 0) const {
        return inputs_[bus].slice(input_offset_, input_.frames);
    }
    /// The memory of an output bus, which must exist. It may hold anything until the unit writes to it.
    AudioView output(std::size_t bus = 0) const {
        return outputs_[bus].slice(output_offset_, output_.frames);
    }

    /// Splits off this many frames from the start of each side, and returns them. This context keeps the
    /// rest.
    RenderContext take(FrameCount input_frames, FrameCount frames) {
        RenderContext front = *this;
        front.input_.frames = input_frames;
        front.output_.frames = frames;
        input_ = {.time = input_.time + input_frames, .frames = input_.frames - input_frames};
        output_ = {.time = output_.time + frames, .frames = output_.frames - frames};
        input_offset_ += input_frames;
        output_offset_ += frames;
        return front;
    }

private:
    Span input_;
    Span output_;
    std::span<const ConstAudioView> inputs_;
    std::span<const AudioView> outputs_;
    FrameCount input_offset_;
    FrameCount output_offset_;
};

} // namespace tapline
