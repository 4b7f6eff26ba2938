#pragma once

#include "core/frame_ring.hpp"
#include "graph/taps/tap_feed.hpp"

#include <tapline/graph/processing_tap.hpp>

namespace tapline {

/// The source as a processor sees it. A stream is the frames from one jump to the next, or to the source's
/// end, and then silence to flush the processor with. Times are the source's, which are the tap's own for as
/// long as the processor pulls as many frames as it gives. All but the constructor are [render] calls.
class TapStream final : public TapSource {
public:
    struct Setup {
        Format format;
        TapProcessor::Timing timing;
        const Timeline* timeline = nullptr;
        FrameCount max_input_frames;
        /// The source is an excerpt that plays on for a converter downstream, and the tap cuts that off.
        bool is_excerpt = false;
        /// Whether a source that rings on ends once it has died away.
        bool ends_when_quiet = true;
    };

    explicit TapStream(const Setup& setup);

    StreamAudio pull(FrameCount frames) noexcept override;

    // Where the frames come from

    /// The feed must last until the next call of this. Without `on_demand`, a pull renders no source.
    void hear_from(const TapFeed& feed, bool on_demand) noexcept;
    /// Forgets every frame. The next to arrive is the one at `time`.
    void clear(SampleTime time) noexcept;
    /// Takes frames from the source, less those that it already has.
    void write(SampleTime time, ConstAudioView audio) noexcept;
    /// Has the feed's puller render up to `end`.
    void fetch(SampleTime end) noexcept;
    /// Fills the view with the latest frames.
    void read_latest(AudioView audio) const noexcept { ring_.read(written_ - audio.frames(), audio); }
    SampleTime written() const noexcept { return written_; }

    // Streams

    /// Starts a stream at a frame that it still has.
    void begin(SampleTime start) noexcept;
    /// Flags the next frames as a start, though they follow on.
    void flag_start() noexcept { is_start_ = true; }
    /// Makes a jump at a frame that no pull has passed.
    void force_jump(SampleTime at) noexcept;
    /// Flags the pull that reaches this frame as the end, because no more will be played.
    void expect_end(SampleTime end) noexcept { last_ = end; }
    /// Frees the memory of what was pulled in the last call.
    void begin_call() noexcept { used_ = asked_ = 0; }
    /// How many frames the pulls of this call have asked for.
    FrameCount asked() const noexcept { return asked_; }
    /// Where the sources and their tails end, as far as is known.
    SampleTime source_end() const noexcept {
        return feed_->paced.moved_end(setup_.format.rate).value_or(feed_->end);
    }

    SampleTime start() const noexcept { return start_; }
    /// The next frame to be pulled, which counts the silence after a jump too.
    SampleTime next() const noexcept { return next_; }
    /// The first frame of sound that the processor has not had.
    SampleTime first_unheard() const noexcept { return std::min({next_, jump_, quiet_from()}); }
    /// Where the next stream starts, as far as the frames that have arrived tell.
    SampleTime jump() const noexcept { return jump_; }
    /// Whether that is because a source that had ended sounds again.
    bool resumes() const noexcept {
        return has_ended_ && jump_ == resumed_at_ && jump_ != SampleTime::never();
    }
    /// Whether the processor has had all that comes before the jump.
    bool is_used_up() const noexcept { return next_ >= jump_ + setup_.timing.latency; }
    /// Whether it has been told of the source's end.
    bool has_ended() const noexcept { return has_ended_; }
    /// Returns whether a pull has started a stream by itself since this was last asked.
    bool take_restart() noexcept { return std::exchange(restarted_, false); }

private:
    SampleTime jump_after(SampleTime time) const noexcept;
    SampleTime quiet_from() const noexcept;
    SampleTime end() const noexcept;
    FrameCount take_up_to_end(AudioView audio) noexcept;
    void listen_for_sound() noexcept;

    Setup setup_;
    /// How long a source that may ring must stay quiet to have ended.
    FrameCount settling_;
    AudioBuffer scratch_;
    FrameRing ring_;
    AudioBuffer frame_;
    const TapFeed* feed_ = nullptr;
    bool on_demand_ = false;
    FrameCount used_;
    FrameCount asked_;
    SampleTime written_;

    SampleTime declared_end_;
    SampleTime start_;
    SampleTime next_;
    SampleTime jump_;
    SampleTime forced_jump_ = SampleTime::never();
    SampleTime resumed_at_ = SampleTime::never();
    /// The source has sounded after its declared end, and counts as sounding until here.
    SampleTime sounds_until_;
    /// The first frame after the end that has not been listened to.
    SampleTime listened_;
    SampleTime last_ = SampleTime::never();
    bool is_start_ = false;
    bool has_ended_ = false;
    bool restarted_ = false;
};

} // namespace tapline
