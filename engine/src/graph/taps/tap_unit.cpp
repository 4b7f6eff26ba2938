#include "graph/taps/tap_unit.hpp"

#include "unit/hosting/renderer_access.hpp"

namespace tapline {

TapUnit* as_tap(const Unit& unit) noexcept {
    return RendererAccess::roles(unit).tap;
}

TapUnit* as_pacing_tap(const Unit& unit) noexcept {
    TapUnit* tap = as_tap(unit);
    return tap != nullptr && tap->sets_its_own_pace() ? tap : nullptr;
}

TapUnit::TapUnit(std::unique_ptr<TapProcessor> processor, bool follows_transport)
    : Unit({.type = "processing_tap",
            .identity = {.component = {component_type::effect}},
            .follows_transport = follows_transport}),
      processor_(std::move(processor)) {
    if (!processor_) {
        throw Error(ErrorCode::invalid_value, "a processing tap needs a processor");
    }
    RendererAccess::roles(*this).tap = this;
    processor_->init();
}

TapUnit::~TapUnit() {
    deallocate();
    processor_->finalize();
}

std::optional<Priming> TapUnit::priming() const {
    return timing_.latency > 0 ? std::optional{Priming{.trailing = timing_.latency}} : std::nullopt;
}

void TapUnit::keep_recorded_extent() {
    if (const std::optional<SampleTime> end = *moved_end_) {
        recorded_extent_ = {.end = *end};
    }
}

void TapUnit::on_configure(BusFormats& formats) {
    timing_ = processor_->configure(formats.inputs.front(), timeline());
    if (timing_.latency < 0 || timing_.tail < 0 || timing_.most_pulled < 0) {
        timing_ = {};
        throw Error(ErrorCode::invalid_value,
                    "a processor's latency, tail and most_pulled cannot be negative");
    }
}

void TapUnit::on_prepare(const RenderSetup& setup) {
    // A processor that says nothing has room for a long window, or for a block at eight times the speed.
    constexpr FrameCount long_window = 65'536;
    TapProcessor::Timing timing = timing_;
    if (sets_its_own_pace()) {
        timing.most_pulled =
            std::max({timing.most_pulled, long_window, FrameCount{8 * setup.max_frames.count()}});
    }
    stream_ =
        std::make_unique<TapStream>(TapStream::Setup{.format = formats().inputs.front(),
                                                     .timing = timing,
                                                     .timeline = &timeline(),
                                                     .max_input_frames = setup.max_input_frames,
                                                     .is_excerpt = setup.excerpt_end != SampleTime::never(),
                                                     // A unit does nothing at an end, and may ring on itself.
                                                     .ends_when_quiet = sets_its_own_pace()});
    lone_feed_ = {.end = setup.input_end,
                  .jumps = std::vector<JumpSource>(description().follows_transport ? 1 : 0)};
    feed_ = &lone_feed_;
    recording_ = {};
    has_left_recording_ = has_own_pace_ = false;
    moved_end_->reset();
    is_fresh_ = true;
    processor_->prepare(formats().inputs.front(), setup.max_frames);
}

void TapUnit::on_release() noexcept {
    processor_->unprepare();
    stream_.reset();
    recording_ = {};
    recorded_extent_.reset();
}

void TapUnit::on_rewind() noexcept {
    jumps_.clear();
    recording_.rewind();
    is_catching_up_ = !recording_.empty() && !has_left_recording_;
    is_fresh_ = !is_catching_up_;
    has_own_pace_ &= is_catching_up_;
}

std::optional<SampleTime> TapUnit::find_moved_end() const noexcept {
    if (!has_own_pace_) {
        const std::optional<SampleTime> end = feed_->paced.moved_end(rate());
        return end ? std::optional{*end + timing_.tail} : std::nullopt;
    }
    // A processor that never passes the end on has this long to play what it holds.
    constexpr std::int64_t patience_seconds = 10;
    return has_ended_ ? ended_at_ : busy_until_ + (patience_seconds * rate().hz());
}

RenderStatus TapUnit::on_render(const RenderContext& context) noexcept {
    take_input(context);
    const AudioView output = context.output();
    silence(output);
    const FrameCount replayed = replay(context);
    for (FrameCount done = replayed; done < output.frames();) {
        done += render_slice(context.time() + done, output.after(done));
    }
    if (replayed < output.frames() && is_recording()) {
        recording_.add(context.time() + replayed, output.after(replayed));
    } else if (replayed < output.frames()) {
        has_left_recording_ = true;
    }
    if (feed_->puller != nullptr) {
        stream_->read_latest(feed_->puller->bypass_input(context.input_time(), context.input_frames()));
    }
    *moved_end_ = find_moved_end();
    return processor_->failure().empty() ? RenderStatus::success : fail(processor_->failure());
}

void TapUnit::take_input(const RenderContext& context) noexcept {
    const Puller* puller = feed_->puller;
    // A bypass plays the source as it is, so that must run at the engine's pace.
    on_demand_ = puller != nullptr && !is_bypassed();
    stream_->hear_from(*feed_, on_demand_);
    const SampleTime time = puller == nullptr ? context.input_time() : puller->position();
    is_catching_up_ &= time < stream_->written();
    is_fresh_ |= !is_catching_up_ && time != stream_->written();
    if (is_fresh_) {
        stream_->clear(time);
    } else if (feed_->rewired != rewired_) {
        stream_->force_jump(time);
    }
    rewired_ = feed_->rewired;
    if (puller == nullptr) {
        stream_->write(time, context.input());
    } else if (!on_demand_) {
        stream_->fetch(time + context.input_frames());
    }
}

/// Plays what was recorded of a call's frames, and returns how many that was.
FrameCount TapUnit::replay(const RenderContext& context) noexcept {
    if (recording_.empty() || has_left_recording_ || context.time() >= recording_.end()) {
        return 0;
    }
    const FrameCount frames = std::min(context.frames(), recording_.end() - context.time());
    recording_.play(context.time(), context.output().first(frames),
                    [this](SampleTime at, Mark mark) { announce(at, mark); });
    // The sources' own taps and observers must still hear them.
    const bool is_over = context.time() + frames == recording_.end();
    stream_->fetch(is_over ? stream_->written()
                           : std::min(stream_->written(), context.input_time() + context.input_frames()));
    is_reset_ = false;
    return frames;
}

/// Renders as many frames as belong to one stream, and returns how many that was.
FrameCount TapUnit::render_slice(SampleTime now, AudioView output) noexcept {
    if (std::exchange(is_fresh_, false)) {
        start_stream(now, stream_->start(), Mark::start);
    }
    bool is_in_step = follow_processor(now, output.frames());
    if (start_if_due(now)) {
        is_in_step = follow_processor(now, output.frames());
    }
    const auto up_to_jump = [&](FrameCount least) {
        return std::clamp<FrameCount>(stream_->jump() - (now + offset_), least, output.frames());
    };
    // A processor that keeps in step is never given a short pull: its call ends where its stream does.
    FrameCount frames = is_in_step ? up_to_jump(1) : output.frames();
    const AudioView given = call_processor(frames, now).audio;
    if (is_in_step && stream_->resumes()) {
        frames = std::min(frames, up_to_jump(0));
    } else if (!is_in_step && stream_->is_used_up() && given.frames() > 0) {
        frames = given.frames();
    }
    if (given.frames() > 0) {
        copy(given.first(std::min(frames, given.frames())), output);
        silence(output.first(std::clamp<FrameCount>(muted_until_ - now, 0, frames)));
    }
    return frames;
}

/// Has the source rendered for the next frames, so that a jump among them is known. Returns whether the
/// processor has pulled as many frames as it has given since it was last followed.
bool TapUnit::follow_processor(SampleTime now, FrameCount frames) noexcept {
    const FrameCount before = offset_;
    if (!is_idle()) {
        offset_ = stream_->next() - timing_.latency - now;
    }
    const SampleTime position = now + offset_ + timing_.latency;
    const SampleTime output_end = feed_->output_end == nullptr ? SampleTime::never() : *feed_->output_end;
    stream_->expect_end(SampleTime::never());
    if (sets_its_own_pace() && now < output_end && now + frames >= output_end) {
        // These are the last frames to be played. The processor is taken to keep the pace that it has had.
        const double pace = offset_ == before || now == started_
                                ? 1
                                : static_cast<double>((now + offset_ - stream_->start()).count()) /
                                      static_cast<double>((now - started_).count());
        const SampleTime end =
            position + static_cast<std::int64_t>(pace * static_cast<double>((output_end - now).count()));
        stream_->expect_end(end);
        if (feed_->puller != nullptr) {
            feed_->puller->expect_end(end);
        }
    } else if (now == output_end && has_ended_ && !stream_->has_ended()) {
        // Another host plays on.
        is_reset_ = true;
    }
    if (on_demand_) {
        stream_->fetch(position + frames);
    }
    return offset_ == before;
}

bool TapUnit::start_if_due(SampleTime now) noexcept {
    const bool is_reset = std::exchange(is_reset_, false);
    if (is_idle() ? stream_->jump() <= now + offset_ : stream_->is_used_up()) {
        start_stream(now, stream_->jump(), stream_->resumes() ? Mark::start : Mark::jump);
    } else if (!is_reset) {
        return false;
    } else if (!sets_its_own_pace() || stream_->first_unheard() <= now + offset_) {
        start_stream(now, now + offset_, Mark::start);
    } else {
        // The processor has had the frames that were read ahead. They are lost with its state, so it starts
        // after them, and the tap is silent until then.
        stream_->flag_start();
        muted_until_ = now + timing_.latency;
        has_ended_ = false;
        note(now, Mark::start);
    }
    return true;
}

void TapUnit::start_stream(SampleTime now, SampleTime start, Mark why) noexcept {
    stream_->begin(start);
    is_reset_ = has_ended_ = false;
    offset_ = start - now;
    muted_until_ = started_ = busy_until_ = now;
    note(now, why);
    for (FrameCount left = timing_.latency; left > 0; left -= max_frames()) {
        call_processor(std::min(left, max_frames()), now - left);
    }
}

StreamAudio TapUnit::call_processor(FrameCount frames, SampleTime now) noexcept {
    if (has_ended_) {
        return {};
    }
    stream_->begin_call();
    const bool was_playing = !stream_->has_ended();
    const SampleTime first = stream_->next();
    const StreamAudio result = processor_->process(frames, *stream_);
    has_own_pace_ |= was_playing && stream_->asked() != frames;
    if (stream_->next() != first && first < stream_->source_end()) {
        busy_until_ = now + frames;
    }
    if (stream_->take_restart()) {
        started_ = now;
        note(now, Mark::jump);
    }
    if (result.audio.frames() > frames ||
        (result.audio.frames() > 0 && result.audio.channels() != formats().outputs.front().channels)) {
        fail("its processor returned more frames than were asked for, or other channels",
             ErrorCode::buffer_mismatch);
        return {};
    }
    if (result.end_of_stream) {
        has_ended_ = true;
        ended_at_ = now + result.audio.frames();
        note(ended_at_, Mark::end);
    }
    return result;
}

void TapUnit::announce(SampleTime at, Mark mark) noexcept {
    if (mark == Mark::jump) {
        jumps_.add(at);
    }
    notify(at, mark == Mark::end ? "end_of_stream" : "start_of_stream");
}

void TapUnit::note(SampleTime at, Mark mark) noexcept {
    announce(at, mark);
    if (is_recording()) {
        recording_.add(at, mark);
    }
}

} // namespace tapline
