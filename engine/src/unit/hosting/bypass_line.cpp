#include "unit/hosting/bypass_line.hpp"

#include <cmath>

namespace tapline {

void BypassLine::add_formats(const BusFormats& formats) {
    if (formats.inputs.empty()) {
        return;
    }
    const Format& from = formats.inputs.front();
    const Format& to = formats.outputs.front();
    if (const Path* known = path_for(from.channels, to.channels);
        known != nullptr && known->from == from && known->to == to) {
        return;
    }
    auto path = std::make_unique<Path>(Path{.from = from, .to = to, .mix = {from, to}, .older = newest_});
    if (remembers()) {
        path->ring = FrameRing(from.channels,
                               timing_.latency + timing_.growth + timing_.ahead + setup_.max_input_frames);
        path->late = AudioBuffer(from.channels, setup_.max_frames);
    }
    newest_ = paths_.emplace_back(std::move(path)).get();
}

BypassLine::Path* BypassLine::path_for(std::size_t input_channels,
                                       std::size_t output_channels) const noexcept {
    Path* path = newest_;
    while (path != nullptr &&
           (path->from.channels != input_channels || path->to.channels != output_channels)) {
        path = path->older;
    }
    return path;
}

bool BypassLine::carry(const RenderContext& context, bool plays) noexcept {
    Path* const path = context.input_count() == 0
                           ? nullptr
                           : path_for(context.input().channels(), context.output().channels());
    if (path == nullptr) {
        return true;
    }
    if (remembers()) {
        if (path != in_use_) {
            clear();
            in_use_ = path;
        }
        path->ring.write(context.input_time(), context.input());
    }
    return !plays || play(*path, context);
}

bool BypassLine::play(Path& path, const RenderContext& context) const noexcept {
    if (!remembers()) {
        path.mix.replace(context.input(), context.output());
        return true;
    }
    for (FrameCount done = 0; done < context.frames();) {
        FrameCount latency = timing_.latency;
        SampleTime until = SampleTime::never();
        if (timing_.history != nullptr) {
            const auto [frames, next] = timing_.history->at(context.time() + done);
            latency = std::llround(frames);
            until = next;
        }
        if (latency > timing_.latency + timing_.growth) {
            return false;
        }
        const FrameCount frames = std::min(context.frames(), until - context.time()) - done;
        path.ring.read(context.time() + done - latency, path.late.view().slice(done, frames));
        done += frames;
    }
    path.mix.replace(path.late.view().first(context.frames()), context.output());
    return true;
}

void BypassLine::clear() noexcept {
    if (in_use_ != nullptr) {
        in_use_->ring.clear();
        in_use_ = nullptr;
    }
}

} // namespace tapline
