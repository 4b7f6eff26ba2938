#include "adapters/block_caller.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::adapting {

BlockCaller::BlockCaller(const BlockFunction& function, const BusFormats& formats, FrameCount most_input,
                         FrameCount most_output, const BlockFacts& facts)
    : function_(function),
      facts_(facts),
      output_(SampleBuffer::make(function.layout, formats.outputs.front().channels, most_output)) {
    for (const Format& format : formats.inputs) {
        inputs_.push_back(SampleBuffer::make(function.layout, format.channels, most_input));
    }
}

void* BlockCaller::input(std::size_t bus) {
    if (bus >= inputs_.size()) {
        throw Error(ErrorCode::unit_failed,
                    fmt::format("it asks for input {}, and has {}; give its adapter more `inputs`", bus,
                                counted(inputs_.size(), "input")));
    }
    return inputs_[bus]->pointer();
}

void BlockCaller::make_room(FrameCount frames) {
    facts_.room = static_cast<int>(frames.count());
    output_->resize(frames);
}

Progress BlockCaller::call(void* object, std::span<const ConstAudioView> inputs, FrameCount frames) {
    for (std::size_t bus = 0; bus < inputs.size(); ++bus) {
        inputs_[bus]->resize(frames);
        inputs_[bus]->load(inputs[bus]);
    }
    first_input_ = inputs.empty() ? ConstAudioView{} : inputs.front();
    facts_.frames = static_cast<int>(frames.count());
    const Progress progress = function_.call(object, facts_, *this);
    if (output_->is_overrun()) {
        throw Error(ErrorCode::unit_failed,
                    fmt::format("it writes past the end of its output, which has room for {}",
                                counted(facts_.room, "frame")));
    }
    return progress;
}

void BlockCaller::process(void* object, std::span<const ConstAudioView> inputs, AudioView output) {
    make_room(output.frames());
    output_->mark_unwritten();
    call(object, inputs, output.frames());
    if (const std::optional<SampleBuffer::Place> place = output_->first_unwritten()) {
        throw Error(
            ErrorCode::unit_failed,
            fmt::format("it leaves frame {} of {} unwritten in channel {}, or adds to it; write every "
                        "sample, or give it `io.zeroed()` or `io.in_place()`",
                        place->frame, output.frames().count(), place->channel));
    }
    output_->store(output);
}

void BlockCaller::keep_output(const Progress& progress, AudioView output) const {
    if (progress.made < 0 || progress.made > output.frames()) {
        throw Error(ErrorCode::unit_failed,
                    fmt::format("it says that it has made {} frames, and had room for {}", progress.made,
                                output.frames().count()));
    }
    output_->store(output.first(progress.made));
}

Progress BlockCaller::offer(void* object, ConstAudioView input, AudioView output, bool is_flush) {
    facts_.is_flush = is_flush;
    make_room(output.frames());
    const Progress progress = call(object, {&input, 1}, input.frames());
    if (progress.used < 0 || progress.used > input.frames()) {
        throw Error(ErrorCode::unit_failed,
                    fmt::format("it says that it has used {} frames, and was given {}", progress.used,
                                input.frames().count()));
    }
    keep_output(progress, output);
    return progress;
}

FrameCount BlockCaller::ask(void* object, AudioView output) {
    make_room(output.frames());
    const Progress progress = call(object, {}, output.frames());
    keep_output(progress, output);
    return progress.made;
}

} // namespace tapline::adapting
