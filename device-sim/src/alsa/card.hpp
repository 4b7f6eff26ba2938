#pragma once

#include "alsa/card_clock.hpp"
#include "alsa/card_journal.hpp"
#include "alsa/card_setup.hpp"
#include "alsa/pcm_stream.hpp"
#include "clock/calls/virtual_time.hpp"

#include <list>

namespace tapline::programs {

/// The simulator as a sound card with any number of streams. It moves them as the virtual time passes, mixes
/// those that play, and lets the faults happen to them.
///
/// A rate or a channel count that the setup leaves open is settled by the first stream that starts. Until
/// then the card counts its time at 48000 Hz.
class Card final : private DeviceClient {
public:
    Card(const CardSetup& setup, const VirtualTime& time, Simulator::Listener listener);
    Card(const Card&) = delete;
    Card& operator=(const Card&) = delete;
    virtual ~Card() = default;

    /// Moves everything up to the virtual time.
    void advance();
    Time next_event() const;
    bool is_active() const;
    bool is_out_of_time() const { return position_ >= limit(); }
    /// Call this once the run is over. If the program `has_ended` by itself, the streams that its other
    /// processes have left open are closed.
    CardReport finish(bool has_ended);

    /// The program tries to open a stream, which may fail.
    void note_opening() { journal_.report.was_opened = true; }
    PcmStream& open(bool is_capture);
    void close(PcmStream& stream);
    std::list<PcmStream>& streams() { return streams_; }
    CardLimits limits_for(const PcmStream& stream) const;
    FrameCount latency_of(const PcmStream& stream) const;
    const VirtualTime& time() const { return time_; }

    /// Whether the card is unplugged.
    bool is_gone() const { return outage_ && outage_->fault == Fault::Kind::disconnect; }
    /// Whether it is asleep or in an xrun. Calls on its streams wait until that is over.
    bool is_stalled() const { return outage_ && !is_gone(); }
    /// How many more frames a stream may be given before a coming xrun. The thread that brings more is held
    /// up, so that the stream runs dry at the very frame of the fault and nothing that it has taken is lost.
    FrameCount room_before_xrun(const PcmStream& stream) const;

    /// Returns false for a `fail_start` fault.
    bool accepts_start();
    /// Sets a stream moving, in this state.
    void start(PcmStream& stream, PcmState state);
    /// Puts a stream in a state in which it does not move.
    void halt(PcmStream& stream, PcmState state);
    /// Stops it for an xrun, and the streams that are linked to it.
    void starve(PcmStream& stream);
    /// Tells the program how far the stream has come.
    void report_position(PcmStream& stream) const;

    void note(CardEvent::Kind kind, const PcmStream& stream, FrameCount frames = 0);
    /// Notes that the program throws away the audio that the stream has queued, if there is any.
    void note_dropping(const PcmStream& stream);
    void note_transfer(const PcmStream& stream, ConstAudioView audio);

private:
    /// A fault that is going on.
    struct Outage {
        Fault::Kind fault;
        SampleTime end;
        FrameCount length;
    };

    void on_cycle(const DeviceCycle& cycle) noexcept override;
    void on_event(const DeviceEvent& /*event*/) noexcept override {}

    void use_rate(SampleRate rate);
    /// Fixes the rate and the channels, opens the simulator, and lets it catch up.
    void settle(const PcmStream* first);
    void run_simulator(FrameCount frames);

    SampleTime limit() const { return SampleTime{setup_.limit.frames(rate_)}; }
    const Fault* next_fault() const;
    /// The next frame at which a stream or a fault changes something.
    SampleTime next_change() const;
    void apply_changes();
    void check_stream(PcmStream& stream);
    /// Ends the fault that is over, and begins the one that is due.
    void apply_faults();
    void begin_fault(const Fault& fault);
    /// Returns whether the fault has stopped a stream that was moving.
    bool strike(PcmStream& stream, Fault::Kind fault);
    void end_outage();

    const CardSetup& setup_;
    const VirtualTime& time_;
    Simulator::Listener listener_;
    SampleRate rate_;
    std::optional<CardClock> clock_;
    FrameCount longest_step_;
    /// It makes the audio: it rounds the output, and gives the input. It is opened once the format is
    /// settled.
    std::optional<Simulator> simulator_;
    SampleTime position_;
    std::list<PcmStream> streams_;
    /// The indexes of the timed faults that have not begun, with the last first.
    std::vector<std::size_t> coming_faults_;
    std::optional<Outage> outage_;
    SampleTime last_outage_end_;
    std::int64_t failing_starts_ = 0;
    CardJournal journal_;
};

} // namespace tapline::programs
