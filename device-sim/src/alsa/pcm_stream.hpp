#pragma once

#include "alsa/negotiation.hpp"

namespace tapline::programs {

/// The states of a stream, with ALSA's numbers.
enum class PcmState : std::uint8_t {
    open,
    setup,
    prepared,
    running,
    xrun,
    draining,
    paused,
    suspended,
    disconnected
};

/// What a program sets with `snd_pcm_sw_params`.
struct Thresholds {
    FrameCount avail_min;
    FrameCount start = 1;
    FrameCount stop;
    /// Whether the card clears what it has played, so that a stream which runs on unfed is silent.
    bool silences = false;
};

/// One direction of audio between a program and the card: a ring of frames, and how far each side has come.
/// It holds the state, and `StreamControl` changes that.
class PcmStream {
public:
    PcmStream(bool captures, std::size_t free_lane) : is_capture(captures), lane(free_lane) {}

    void configure(const Configuration& chosen);
    /// Empties the ring, and counts from 0 again.
    void restart();
    const StreamSetup& setup() const { return configuration.setup; }

    /// Whether the card takes or delivers its frames.
    bool moves() const { return state == PcmState::running || (state == PcmState::draining && !is_capture); }
    /// The frames that the program may write or read, as far as it has been told.
    FrameCount available() const { return available_at(reported); }
    /// The frames that were written and have not been played.
    FrameCount queued() const { return is_capture ? 0 : application - hardware; }
    /// The same, without the silence at their end.
    FrameCount queued_sound() const;
    /// How far it can move before it has drained or has reached its stop threshold.
    FrameCount frames_until_stop() const;
    FrameCount frames_until_period() const;
    /// Whether the two start and stop together, as a stream does with itself.
    bool goes_with(const PcmStream& other) const {
        return &other == this || (link != 0 && other.link == link);
    }

    /// The card's side. `play` adds to the audio if it `mixes`, and otherwise replaces it.
    void play(AudioView audio, bool mixes);
    void capture(ConstAudioView audio);

    /// Calls `visit(done, piece)` for each piece of the ring that holds these frames.
    void for_each_piece(SampleTime first, FrameCount frames, const auto& visit) {
        for (FrameCount done = 0; done < frames;) {
            const FrameCount start = place_of(first + done);
            const FrameCount count = std::min(frames - done, ring_.frames() - start);
            visit(done, ring_.view().slice(start, count));
            done += count;
        }
    }
    /// Where in the ring the frame lies.
    FrameCount place_of(SampleTime frame) const {
        const std::int64_t size = ring_.frames().count();
        return ((frame.frame() % size) + size) % size;
    }

    const bool is_capture;
    /// The lowest number that no other stream in its direction had when it was opened.
    const std::size_t lane;
    PcmState state = PcmState::open;
    PcmState state_before_suspend = PcmState::open;
    Configuration configuration{};
    Thresholds thresholds;
    /// How far the program has written or read, how far the card has come, and what it last said of that.
    SampleTime application;
    SampleTime hardware;
    SampleTime reported;
    /// The card's frame from which it moves.
    SampleTime starts_at;
    /// When it last started or stopped, and when `reported` was set, in virtual time.
    std::chrono::nanoseconds triggered_at{0};
    std::chrono::nanoseconds reported_at{0};
    /// Streams with the same number, other than 0, start and stop together.
    int link = 0;
    /// It runs on although the program has fallen behind by the whole ring.
    bool is_behind = false;
    /// A write has failed to start it, and could only return its count.
    bool owes_start_error = false;
    bool was_configured = false;

private:
    FrameCount available_at(SampleTime card) const {
        return is_capture ? card - application : setup().buffer - (application - card);
    }

    AudioBuffer ring_;
};

} // namespace tapline::programs
