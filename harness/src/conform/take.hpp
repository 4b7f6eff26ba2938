#pragma once

#include "analysis/clip.hpp"

#include <tapline/harness/trace.hpp>
#include <tapline/hosts/isolation.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline::harness {

/// The audio of several buses of equal length, as one signal. It is read from files as it is needed.
class Recording {
public:
    /// Whether the buses' channels stand side by side, or are added up channel by channel.
    enum class Joining : std::uint8_t { side_by_side, summed };

    Recording() = default;
    Recording(std::vector<Clip> buses, Joining joining);

    std::size_t channels() const { return channels_; }
    FrameCount frames() const { return buses_.empty() ? 0 : buses_.front().frames(); }
    /// It must have a channel.
    SampleRate rate() const { return buses_.front().rate(); }
    /// The same audio at another rate, in new files in the folder.
    Recording converted(SampleRate rate, const std::filesystem::path& folder) const;
    AudioBuffer read(FrameCount from, FrameCount frames) const;
    /// Calls `take` with each piece in order, and with the frame at which that piece starts.
    void for_each_piece(const std::function<void(ConstAudioView, FrameCount)>& take) const;

    /// The first sample from `start` on for which the test holds.
    std::optional<SamplePosition> first_sample(bool (*test)(float), FrameCount start = 0) const;
    /// The frame after the last sample above the level, or 0.
    FrameCount end_of_sound(double level) const;
    /// The largest magnitude among the finite samples.
    double peak() const;

private:
    std::vector<Clip> buses_;
    Joining joining_ = Joining::side_by_side;
    std::size_t channels_ = 0;
};

/// What a unit's own code did in its render calls, summed up as they come.
struct CallRecord {
    std::int64_t calls = 0;
    /// The calls in which it allocated, locked, waited or used a file.
    std::int64_t unsafe_calls = 0;
    /// Each distinct one, with the start of the block in which it was first made.
    std::vector<std::pair<SampleTime, UnsafeCall>> offences;
    /// CPU nanoseconds per frame, for the first calls that did not underflow and for the first that did.
    std::vector<double> usual_costs;
    std::vector<double> underflowing_costs;

    void add(const RenderReport& report);
};

/// What one render showed of the node under test.
struct Take {
    SampleRate rate;
    /// Holds the files of the two recordings.
    std::shared_ptr<ScratchFolder> folder = std::make_shared<ScratchFolder>();
    /// The sum of what is connected to its first input. It has no channels if nothing is.
    Recording input;
    /// Every channel of every output bus.
    Recording output;
    bool sends_midi = false;
    std::vector<MidiRecord> midi;
    std::vector<LogEntry> log;
    /// These four are what the unit declared at the end of the render.
    double latency = 0;
    FrameCount tail;
    bool is_endless = false;
    bool rings_on = false;
    /// This is empty unless the unit ran in a child process.
    CallRecord calls;
};

} // namespace tapline::harness
