#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/format.hpp>

namespace tapline {

struct BusFormats {
    std::vector<Format> inputs;
    /// All at one rate.
    std::vector<Format> outputs;
};

/// What a unit may count on until its render resources are freed.
struct RenderSetup {
    /// The most that one call renders.
    FrameCount max_frames;
    /// More than `max_frames` only for a unit that converts the rate or reads ahead.
    FrameCount max_input_frames = max_frames;
    /// Where the stream ends, if it is an excerpt that a converter primed with `pre` reads past.
    /// A source that ends there plays on, and the converter falls silent.
    SampleTime excerpt_end = SampleTime::never();
};

/// One stretch of frames on a unit's buses. Inputs and outputs never share memory.
class RenderContext {
public:
    struct Span {
        SampleTime time;
        FrameCount frames;
    };

    /// Each view holds at least its span's frames.
    RenderContext(Span input, std::span<const ConstAudioView> inputs, Span output,
                  std::span<const AudioView> outputs)
        : input_(input), output_(output), inputs_(inputs), outputs_(outputs) {}

    /// Negative while a converter downstream asks for its leading frames.
    SampleTime time() const { return output_.time; }
    FrameCount frames() const { return output_.frames; }
    /// The same as `time` and `frames`, unless the unit converts the rate or reads ahead.
    SampleTime input_time() const { return input_.time; }
    FrameCount input_frames() const { return input_.frames; }

    ConstAudioView input(std::size_t bus = 0) const {
        return inputs_[bus].slice(input_offset_, input_.frames);
    }
    AudioView output(std::size_t bus = 0) const {
        return outputs_[bus].slice(output_offset_, output_.frames);
    }

    /// Splits off the start of this stretch and returns it.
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
