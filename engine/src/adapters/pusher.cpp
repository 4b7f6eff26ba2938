#include "adapters/pusher.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::adapting {

Pusher::Pusher(const Recipe& recipe, const BusFormats& formats, FrameCount most_input, FrameCount room,
               const BlockFacts& facts, Sink sink)
    : recipe_(recipe),
      caller_(recipe.process, formats, most_input, room, facts),
      silence_(formats.inputs.front().channels, most_input),
      made_(formats.outputs.front().channels, room),
      sink_(std::move(sink)) {
    if (recipe.flush.call) {
        flusher_.emplace(recipe.flush, formats, 0, room, facts);
    }
}

void Pusher::push(void* object, ConstAudioView input) {
    for (bool may_hold_more = false; input.frames() > 0 || may_hold_more;) {
        const ConstAudioView offered = input.first(std::min(input.frames(), silence_.frames()));
        const Progress progress = caller_.offer(object, offered, made_.view(), false);
        if (progress.used == 0 && progress.made == 0 && input.frames() > 0) {
            throw Error(ErrorCode::unit_failed,
                        fmt::format("it is offered {}, and neither uses nor makes any; it must keep what it "
                                    "cannot convert yet",
                                    counted(offered.frames(), "frame")));
        }
        if (!sink_(made_.view().first(progress.made))) {
            return;
        }
        input = input.after(progress.used);
        may_hold_more = progress.made == made_.frames();
    }
}

void Pusher::push_silence(void* object, FrameCount frames) {
    for (; frames > 0; frames -= silence_.frames()) {
        push(object, silence_.view().first(std::min(frames, silence_.frames())));
    }
}

void Pusher::flush(void* object) {
    if (recipe_.end_input) {
        recipe_.end_input(object);
    }
    for (bool is_wanted = true; is_wanted;) {
        const Progress progress =
            (flusher_ ? *flusher_ : caller_).offer(object, silence_.view().first(0), made_.view(), true);
        is_wanted = progress.made > 0 && sink_(made_.view().first(progress.made));
    }
}

} // namespace tapline::adapting
