#pragma once

#include <tapline/core/format.hpp>
#include <tapline/core/time.hpp>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace tapline::harness {

/// When one buffer of a tap began, and its length.
struct BufferTime {
    Timestamp time;
    FrameCount frames;

    friend bool operator==(const BufferTime&, const BufferTime&) = default;
};

/// `count` buffers of one size with no gap between them, whose host times keep step with the sample rate.
struct BufferRun {
    BufferTime first;
    std::int64_t count = 1;

    /// The buffer at this index, for a tap of this rate.
    BufferTime at(std::int64_t index, SampleRate rate) const;

    friend bool operator==(const BufferRun&, const BufferRun&) = default;
};

struct SamplePosition {
    SampleTime frame;
    std::size_t channel = 0;

    friend auto operator<=>(const SamplePosition&, const SamplePosition&) = default;
};

/// What one audio tap recorded.
struct TapTrace {
    Format format;
    ChannelLayout layout = ChannelLayout::usual;
    FrameCount frames;
    /// XXH3-128 of the samples as interleaved little-endian floats, in hex.
    std::string hash;
    std::vector<BufferRun> buffers;
    /// The first NaN or infinity. A golden never has one.
    std::optional<SamplePosition> non_finite;

    friend bool operator==(const TapTrace&, const TapTrace&) = default;
};

struct MidiRecord {
    SampleTime at;
    std::int64_t cable = 0;
    /// The message, in hex.
    std::string bytes;

    friend bool operator==(const MidiRecord&, const MidiRecord&) = default;
};

/// What one MIDI tap recorded. Its frames count at `rate`.
struct MidiTrace {
    SampleRate rate;
    std::vector<MidiRecord> events;

    friend bool operator==(const MidiTrace&, const MidiTrace&) = default;
};

/// A node's priming, in its input frames.
struct PrimingTrace {
    FrameCount leading;
    FrameCount trailing;
    FrameCount extra_requested;

    friend bool operator==(const PrimingTrace&, const PrimingTrace&) = default;
};

/// What one node declared.
struct NodeTrace {
    /// In frames at the node's rate.
    double latency = 0;
    /// In frames at the engine's rate.
    double presentation_latency = 0;
    std::optional<PrimingTrace> priming;

    friend bool operator==(const NodeTrace&, const NodeTrace&) = default;
};

/// Something that happened at one of the engine's frames.
struct LogEntry {
    SampleTime at;
    std::string kind;
    /// Names and values, in order. Each value is spelt as in JSON, so text has its quotes.
    std::vector<std::pair<std::string, std::string>> details;

    /// The entry as a YAML map on one line. With `quote_keys`, that is valid JSON too.
    std::string text(bool quote_keys) const;

    friend bool operator==(const LogEntry&, const LogEntry&) = default;
};

/// Everything that a render produced, except that each tap's audio is kept only as a hash. Taps and nodes are
/// listed by name.
struct Trace {
    std::map<std::string, TapTrace> taps;
    std::map<std::string, MidiTrace> midi_taps;
    std::map<std::string, NodeTrace> nodes;
    std::vector<LogEntry> log;

    friend bool operator==(const Trace&, const Trace&) = default;
};

} // namespace tapline::harness
