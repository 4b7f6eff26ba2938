#pragma once

#include "adapters/sample_buffer.hpp"

#include <tapline/adapters/recipe.hpp>

namespace tapline::adapting {

/// Calls one function of the user's with audio in its own form, and checks what it has done with that.
class BlockCaller final : private BlockMemory {
public:
    /// No call may bring more than `most_input` frames, or ask for more than `most_output`. `facts` has what
    /// is the same in every call. The function must outlive this object.
    BlockCaller(const BlockFunction& function, const BusFormats& formats, FrameCount most_input,
                FrameCount most_output, const BlockFacts& facts);

    /// Has an effect fill the output. Throws `unit_failed` if it does not, and what the function throws.
    void process(void* object, std::span<const ConstAudioView> inputs, AudioView output);

    /// Offers input to a converter or a stretcher, which may use any part of that and of the output. Throws
    /// `unit_failed` if it claims to have used more, and what the function throws.
    Progress offer(void* object, ConstAudioView input, AudioView output, bool is_flush);

    /// Asks a converter that pulls to fill the output, and returns how much of that it wrote. Throws as
    /// above.
    FrameCount ask(void* object, AudioView output);

private:
    void make_room(FrameCount frames);
    Progress call(void* object, std::span<const ConstAudioView> inputs, FrameCount frames);
    void keep_output(const Progress& progress, AudioView output) const;

    void* input(std::size_t bus) override;
    void* output() override { return output_->pointer(); }
    void copy_input_to_output() override { output_->load(first_input_); }
    void clear_output() override { output_->load({}); }

    const BlockFunction& function_;
    BlockFacts facts_;
    std::vector<std::unique_ptr<SampleBuffer>> inputs_;
    std::unique_ptr<SampleBuffer> output_;
    ConstAudioView first_input_;
};

} // namespace tapline::adapting
