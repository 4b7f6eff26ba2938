#include "alsa/card_journal.hpp"

#include <algorithm>
#include <bit>

namespace tapline::programs {

void CardJournal::note(CardEvent event) {
    using enum CardEvent::Kind;
    if (event.kind == starved) {
        std::optional<SampleTime>& since = stalled_since_.at(event.is_capture ? 1 : 0);
        since = std::max(since.value_or(event.at), event.at);
    } else if (event.kind == closed || event.kind == drained || event.kind == stopped ||
               event.kind == paused) {
        last_start_.reset();
    } else if (event.kind == started || event.kind == unpaused) {
        last_start_ = last_start_.value_or(event.at);
    }
    report.events.push_back(std::move(event));
}

void CardJournal::note_disturbance(const Disturbance& disturbance) {
    stalled_since_.at(disturbance.is_capture ? 1 : 0) = disturbance.over_at;
    report.disturbances.push_back(disturbance);
}

void CardJournal::note_movement(bool is_capture, SampleTime at) {
    report.has_moved = true;
    std::optional<SampleTime>& since = stalled_since_.at(is_capture ? 1 : 0);
    if (!since || at < *since) {
        return;
    }
    note({.kind = CardEvent::Kind::recovered, .at = at, .is_capture = is_capture, .frames = at - *since});
    since.reset();
    for (Disturbance& disturbance : report.disturbances) {
        if (disturbance.is_capture == is_capture && !disturbance.recovered_at) {
            disturbance.recovered_at = at;
        }
    }
}

void CardJournal::note_transfer(const PcmStream& stream, ConstAudioView audio, SampleTime at) {
    report.last_transfer = at;
    if (last_start_ && at - *last_start_ >= report.busy.end - report.busy.start) {
        report.busy = {*last_start_, at};
    }
    report.frames_read += stream.is_capture ? audio.frames() : 0;
    if (stream.is_capture || !keeps_written_) {
        return;
    }
    report.written.resize(std::max(report.written.size(), stream.lane + 1));
    std::vector<std::uint32_t>& written = report.written[stream.lane];
    written.resize(written.size() + audio.frames().size());
    const std::span<std::uint32_t> prints = std::span{written}.last(audio.frames().size());
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        for (std::size_t frame = 0; const float sample : audio.channel(channel)) {
            // Adding 0 turns -0 into 0.
            prints[frame] =
                std::rotl(prints[frame] * 0x9E37'79B1U, 13) + std::bit_cast<std::uint32_t>(sample + 0.0F);
            ++frame;
        }
    }
}

bool CardJournal::awaits_recovery() const {
    return std::ranges::any_of(report.disturbances,
                               [](const Disturbance& disturbance) { return !disturbance.recovered_at; });
}

void CardJournal::change_rate(SampleRate from, SampleRate to) {
    for (CardEvent& event : report.events) {
        event.at = rescale(event.at, from, to, Rounding::down);
        event.frames = event.kind < CardEvent::Kind::xrun
                           ? event.frames
                           : rescale(event.frames, from, to, Rounding::nearest);
    }
    report.last_transfer = rescale(report.last_transfer, from, to, Rounding::down);
}

} // namespace tapline::programs
