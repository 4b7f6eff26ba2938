#include "graph/taps/tap_stream.hpp"

#include <cmath>

namespace tapline {
namespace {

/// -160 dB, which is below the last bit of 24.
constexpr float quietest_sound = 1e-8F;

bool is_sound(ConstAudioView frame) {
    return std::ranges::any_of(std::views::iota(std::size_t{0}, frame.channels()), [&](std::size_t channel) {
        return !(std::abs(frame.channel(channel).front()) <= quietest_sound);
    });
}

} // namespace

TapStream::TapStream(const Setup& setup)
    : setup_(setup),
      settling_(setup.format.rate.hz() / 10),
      scratch_(setup.format.channels,
               setup.max_input_frames + setup.timing.latency + setup.timing.most_pulled),
      ring_(setup.format.channels, scratch_.frames() + setup.max_input_frames + setup.timing.latency),
      frame_(setup.format.channels, 1) {}

void TapStream::hear_from(const TapFeed& feed, bool on_demand) noexcept {
    feed_ = &feed;
    // A source that is taken away while it plays ends now, so that the processor still gets its tail.
    if (const SampleTime before = std::exchange(declared_end_, feed.end); feed.end < before) {
        sounds_until_ = std::max(sounds_until_, std::min(before, written_));
    }
    on_demand_ = on_demand && feed.puller != nullptr;
}

void TapStream::clear(SampleTime time) noexcept {
    written_ = time;
    forced_jump_ = resumed_at_ = last_ = SampleTime::never();
    sounds_until_ = SampleTime::immediately();
    restarted_ = false;
    begin(time);
}

void TapStream::write(SampleTime time, ConstAudioView audio) noexcept {
    audio = audio.after(std::clamp<FrameCount>(written_ - time, 0, audio.frames()));
    if (audio.frames() == 0) {
        return;
    }
    // A jump among the frames that have not arrived is only a forecast, and an earlier one may have come up.
    if (jump_ >= written_) {
        jump_ = jump_after(std::max(start_, written_ - 1));
    }
    ring_.write(written_, audio);
    written_ += audio.frames();
    listen_for_sound();
}

void TapStream::fetch(SampleTime end) noexcept {
    while (feed_->puller != nullptr && feed_->puller->position() < end) {
        const SampleTime time = feed_->puller->position();
        const ConstAudioView audio = feed_->puller->render(end - time);
        if (audio.frames() == 0) {
            return;
        }
        write(time, audio);
    }
}

SampleTime TapStream::jump_after(SampleTime time) const noexcept {
    const SampleRate rate = setup_.format.rate;
    SampleTime next = forced_jump_ > time ? forced_jump_ : SampleTime::never();
    for (const auto& [log, source_rate, delay] : feed_->jumps) {
        // The start of the run is no jump, however late it arrives.
        const SampleTime after = std::max(time - delay, std::min(time, SampleTime{0}));
        const SampleTime at =
            log ? rescale(log->next_after(rescale(after, rate, source_rate, Rounding::down)), source_rate,
                          rate, Rounding::up)
                : setup_.timeline->transport(after, rate).continuous_until;
        next = std::min(next, at + delay);
    }
    return std::max(next, time + 1);
}

void TapStream::force_jump(SampleTime at) noexcept {
    if (at > start_) {
        forced_jump_ = at;
        jump_ = std::min(jump_, at);
    }
}

void TapStream::begin(SampleTime start) noexcept {
    next_ = start_ = start;
    jump_ = jump_after(start);
    is_start_ = true;
    has_ended_ = false;
}

/// From which frame on the source is silent, unless it is heard again.
SampleTime TapStream::quiet_from() const noexcept {
    if (feed_->rings_on && !setup_.ends_when_quiet) {
        return SampleTime::never();
    }
    return std::max(feed_->rings_on ? std::max(source_end(), start_) + settling_ : source_end(),
                    sounds_until_);
}

/// The stream ends only if the source does before the next jump.
SampleTime TapStream::end() const noexcept {
    const SampleTime silent = quiet_from() + setup_.timing.tail;
    return silent <= jump_ ? std::max(silent, start_) + setup_.timing.latency : SampleTime::never();
}

/// Goes through frames from `next_` on, and returns how many of them come before the end. Sound after the
/// declared end, as from a filter that rings or a note that is played live, puts the end off.
FrameCount TapStream::take_up_to_end(AudioView audio) noexcept {
    for (SampleTime time = std::max(next_, source_end());
         time < std::min(next_ + audio.frames(), std::max(end(), start_ + 1)); time += 1) {
        const AudioView frame = audio.slice(time - next_, 1);
        if (!setup_.is_excerpt && is_sound(frame)) {
            sounds_until_ = time + 1 + settling_;
        } else if (time >= quiet_from()) {
            silence(frame);
        }
    }
    return std::clamp<FrameCount>(end() - next_, 0, audio.frames());
}

void TapStream::listen_for_sound() noexcept {
    for (; has_ended_ && !setup_.is_excerpt && listened_ < std::min(written_, jump_); listened_ += 1) {
        ring_.read(listened_, frame_.view());
        if (is_sound(frame_.view())) {
            jump_ = resumed_at_ = listened_;
        }
    }
}

StreamAudio TapStream::pull(FrameCount frames) noexcept {
    const FrameCount latency = setup_.timing.latency;
    asked_ += std::min(frames, scratch_.frames());
    // A processor that falls behind a source which does not wait for it loses the frames that no longer fit.
    if (const SampleTime oldest = written_ - scratch_.frames(); !has_ended_ && next_ < oldest) {
        begin(oldest);
        restarted_ = true;
    } else if (latency == 0 && frames > 0 && !has_ended_ && is_used_up()) {
        begin(jump_);
        restarted_ = true;
    }
    frames = has_ended_ ? 0 : std::clamp<FrameCount>(frames, 0, scratch_.frames() - used_);
    if (on_demand_) {
        fetch(std::min(next_ + frames, jump_ + latency));
    }
    frames = std::clamp<FrameCount>(std::min(written_, jump_ + latency) - next_, 0, frames);
    AudioView audio = scratch_.view().slice(used_, frames);
    ring_.read(next_, audio);
    silence(audio.after(std::clamp<FrameCount>(jump_ - next_, 0, frames)));
    audio = audio.first(take_up_to_end(audio));

    StreamAudio pulled{.audio = audio, .time = next_, .start_of_stream = is_start_};
    is_start_ &= audio.frames() == 0;
    next_ += audio.frames();
    used_ += audio.frames();
    if (!has_ended_ && next_ >= end()) {
        has_ended_ = true;
        listened_ = std::max(next_, start_ + 1);
        listen_for_sound();
    }
    pulled.end_of_stream = has_ended_ || next_ >= last_;
    return pulled;
}

} // namespace tapline
