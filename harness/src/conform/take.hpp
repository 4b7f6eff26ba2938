#pragma once

#include "analysis/clip.hpp"
#include "trace/trace.hpp"

#include <tapline/hosts/isolation.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline::harness {

/// The audio of some buses of one length. It lies in files, so a long one takes no memory.
class Recording {
public:
    /// Whether the buses' channels stand side by side, or are added up channel by channel.
    enum class Joining : std::uint8_t { side_by_side, summed };

    Recording() = default;
    Recording(std::vector<Clip> buses, Joining joining);

    std::size_t channels() const { return channels_; }
    FrameCount frames() const { return buses_.empty() ? 0 : buses_.front().frames(); }
    AudioBuffer read(FrameCount from, FrameCount frames) const;
    /// Each piece comes with its first frame.
    void for_each_piece(const std::function<void(ConstAudioView, FrameCount)>& take) const;

    /// The first sample from `start` on for which the test holds.
    std::optional<SamplePosition> first_sample(bool (*is_it)(float), FrameCount start = 0) const;
    /// The frame after the last sample above the level, or 0.
    FrameCount end_of_sound(double level) const;
    /// Of the finite samples.
    double peak() const;

private:
    std::vector<Clip> buses_;
    Joining joining_ = Joining::side_by_side;
    std::size_t channels_ = 0;
};

/// What a unit's own code did in its render calls, summed up as they come.
struct CallRecord {
    std::int64_t calls = 0;
    /// Those in which it allocated, locked, waited or used a file; and the first such function, and its
    /// block.
    std::int64_t unsafe_calls = 0;
    std::string first_unsafe_function;
    SampleTime first_unsafe_time;
    /// The processor's time for a frame in the first calls that did not underflow, and in the first that did.
    std::vector<double> usual_costs;
    std::vector<double> underflowing_costs;

    void add(const RenderReport& report);
};

/// One render of a node.
struct Take {
    SampleRate rate;
    /// Holds the files of the two recordings.
    std::shared_ptr<ScratchFolder> folder = std::make_shared<ScratchFolder>();
    /// The sum of what is connected to its first input; no channels if nothing is.
    Recording input;
    /// Every channel of every output bus.
    Recording output;
    bool sends_midi = false;
    std::vector<MidiRecord> midi;
    std::vector<LogEntry> log;
    double latency = 0;
    FrameCount tail;
    bool is_endless = false;
    bool rings_on = false;
    /// Empty unless it ran in a child.
    CallRecord calls;
};

} // namespace tapline::harness
