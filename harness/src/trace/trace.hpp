#pragma once

#include "scenario/model/log_entry.hpp"
#include "trace/buffer_times.hpp"

#include <tapline/core/format.hpp>

#include <map>

namespace tapline::harness {

struct SamplePosition {
    SampleTime frame;
    std::size_t channel = 0;

    friend auto operator<=>(const SamplePosition&, const SamplePosition&) = default;
};

struct TapTrace {
    Format format;
    ChannelLayout layout = ChannelLayout::usual;
    FrameCount frames;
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

struct NodeTrace {
    /// In frames at the node's rate.
    double latency = 0;
    /// In frames at the engine's rate.
    double presentation_latency = 0;
    std::optional<PrimingTrace> priming;

    friend bool operator==(const NodeTrace&, const NodeTrace&) = default;
};

/// Everything that a render produced, except that each tap's audio is kept only as a hash.
struct Trace {
    std::map<std::string, TapTrace> taps;
    std::map<std::string, MidiTrace> midi_taps;
    std::map<std::string, NodeTrace> nodes;
    std::vector<LogEntry> log;

    friend bool operator==(const Trace&, const Trace&) = default;
};

} // namespace tapline::harness
