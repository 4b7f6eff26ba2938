#pragma once

#include <tapline/sim/simulator.hpp>

#include <optional>
#include <string>
#include <vector>

namespace tapline::programs {

/// What a program has asked of one of the card's streams.
struct StreamSetup {
    SampleRate rate;
    std::size_t channels = 0;
    /// As ALSA names them, such as "S16_LE" and "RW_INTERLEAVED".
    std::string format;
    std::string access;
    FrameCount period;
    FrameCount buffer;
};

/// Something that a program did to the simulated card, or that happened to the card.
struct CardEvent {
    enum class Kind : std::uint8_t {
        /// These concern one stream.
        opened,
        started,
        paused,
        unpaused,
        starved,
        recovered,
        drained,
        stopped,
        dropped,
        closed,
        /// These concern the card.
        xrun,
        overrun,
        suspend,
        resume,
        disconnect,
        reconnect,
        lost,
        start_failed
    };

    Kind kind = Kind::opened;
    /// In the card's frames since the program was started.
    SampleTime at;
    bool is_capture = false;
    /// A fault's length, how long a recovery took, or how much was dropped.
    FrameCount frames;
    /// For `opened`.
    StreamSetup setup;
};

/// A fault that has hit a running stream, and what came of it.
struct Disturbance {
    Fault::Kind fault = Fault::Kind::xrun;
    bool is_capture = false;
    SampleTime at;
    /// When the card was usable again. It is `never` for a card that is gone for good.
    SampleTime over_at;
    /// When a stream in that direction next moved.
    std::optional<SampleTime> recovered_at;
};

/// All that the simulated card saw of one run, apart from the audio.
struct CardReport {
    /// What the card has settled on, or would have.
    Format format;
    /// The frames that passed while the program ran.
    FrameCount length;
    std::vector<CardEvent> events;
    std::vector<Disturbance> disturbances;
    /// The faults that met no running stream, as indexes into the setup's.
    std::vector<std::size_t> missed_faults;
    /// Whether the program tried to open a stream at all, and whether one ever moved.
    bool was_opened = false;
    bool has_moved = false;
    /// The longest stretch from the start of a stream to the last write or read before the program stops one.
    TimeRange busy{.end = SampleTime{0}};
    SampleTime last_transfer;
    FrameCount frames_read;
    /// A fingerprint of each frame that the program wrote, played or not, if that was asked for. Silence
    /// has 0. Streams that follow each other share a list, and those that are open together have one each.
    std::vector<std::vector<std::uint32_t>> written;
};

} // namespace tapline::programs
