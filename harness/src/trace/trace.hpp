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
    /// In hex.
    std::string bytes;

    friend bool operator==(const MidiRecord&, const MidiRecord&) = default;
};

struct MidiTrace {
    SampleRate rate;
    std::vector<MidiRecord> events;

    friend bool operator==(const MidiTrace&, const MidiTrace&) = default;
};

/// In input frames.
struct PrimingTrace {
    FrameCount leading;
    FrameCount trailing;
    FrameCount extra_requested;

    friend bool operator==(const PrimingTrace&, const PrimingTrace&) = default;
};

struct NodeTrace {
    double latency = 0;
    double presentation_latency = 0;
    std::optional<PrimingTrace> priming;

    friend bool operator==(const NodeTrace&, const NodeTrace&) = default;
};

/// The one record of a render. The audio itself streams past it, and leaves its hash.
struct Trace {
    std::map<std::string, TapTrace> taps;
    std::map<std::string, MidiTrace> midi_taps;
    std::map<std::string, NodeTrace> nodes;
    std::vector<LogEntry> log;

    friend bool operator==(const Trace&, const Trace&) = default;
};

} // namespace tapline::harness
