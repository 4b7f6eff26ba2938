#pragma once

#include "alsa/stream_control.hpp"
#include "clock/calls/virtual_files.hpp"

namespace tapline::programs {

/// What the card says of its playback or capture side.
snd_pcm_info pcm_info(bool is_capture);

/// An open `/dev/snd/pcmC0D0p` or `pcmC0D0c`. It reads the program's requests, and writes the replies.
class PcmFile final : public VirtualFile {
public:
    PcmFile(Card& card, const VirtualFiles& files, bool is_capture)
        : card_(card), files_(files), stream_(card.open(is_capture)), control_(card, stream_) {}

    void serve(SystemCall& call) override;
    bool is_ready() const override;
    short poll_errors() const override;
    void on_close() override;

private:
    /// What a request has done in its earlier attempts.
    struct Progress {
        std::optional<StreamControl::Transfer> transfer;
        bool has_committed = false;
        bool has_begun = false;
    };

    void serve_mapping(SystemCall& call);
    std::optional<long> attempt(SystemCall& call, Progress& progress);
    /// The requests that never wait.
    long answer(SystemCall& call);
    long negotiate(const SystemCall& call, bool chooses);
    long set_thresholds(const SystemCall& call);
    long describe_channel(const SystemCall& call) const;
    long report_status(const SystemCall& call);
    long move_position(const SystemCall& call, bool rewinds);
    long link(const SystemCall& call);
    std::optional<long> exchange_positions(SystemCall& call, Progress& progress);
    std::optional<long> transfer(SystemCall& call, Progress& progress, bool is_interleaved, bool reads);
    std::optional<long> drain(const SystemCall& call, Progress& progress);

    SampleArea mapped_ring(const SystemCall& call) const;
    /// Copies what has been captured into a mapped ring, before the program learns that it is there.
    void deliver_to_mapping(const SystemCall& call);
    FrameCount delay() const;
    timespec timestamp(Time time) const { return card_.time().reading(timestamp_clock_, time); }

    Card& card_;
    const VirtualFiles& files_;
    PcmStream& stream_;
    StreamControl control_;
    /// The stream is gone, though a call may still sleep on the file.
    bool is_closed_ = false;
    clockid_t timestamp_clock_ = CLOCK_REALTIME;
    /// Where the program has mapped the ring, and up to which frame that holds what was captured.
    Address mapping_ = 0;
    SampleTime delivered_;
    FrameCount most_available_;
};

} // namespace tapline::programs
