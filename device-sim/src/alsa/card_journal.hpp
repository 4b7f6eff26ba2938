#pragma once

#include "alsa/card_report.hpp"
#include "alsa/pcm_stream.hpp"

#include <array>

namespace tapline::programs {

/// Writes the card's report, and works out from the events when a program has recovered.
class CardJournal {
public:
    explicit CardJournal(bool keeps_written) : keeps_written_(keeps_written) {}

    void note(CardEvent event);
    /// A fault has stopped a stream that was running.
    void note_disturbance(const Disturbance& disturbance);
    /// A stream is about to move by at least a frame.
    void note_movement(bool is_capture, SampleTime at);
    void note_transfer(const PcmStream& stream, ConstAudioView audio, SampleTime at);
    /// For when the card settles on its rate. Until then no stream has moved.
    void change_rate(SampleRate from, SampleRate to);

    /// Whether a stream that a fault has stopped has yet to move again.
    bool awaits_recovery() const;

    CardReport report;

private:
    bool keeps_written_;
    std::optional<SampleTime> last_start_;
    /// For playback and for capture: the time from which a stream that has failed could have moved again.
    std::array<std::optional<SampleTime>, 2> stalled_since_;
};

} // namespace tapline::programs
