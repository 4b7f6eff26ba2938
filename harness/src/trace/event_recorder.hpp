#pragma once

#include "scenario/build/prepared_scenario.hpp"

#include <tapline/harness/trace.hpp>

#include <atomic>

namespace tapline::harness {

/// Listens to a prepared scenario's units for its log and its MIDI taps.
class EventRecorder {
public:
    explicit EventRecorder(const PreparedScenario& prepared);
    EventRecorder(const EventRecorder&) = delete;
    EventRecorder& operator=(const EventRecorder&) = delete;
    ~EventRecorder();

    /// Puts the log and the MIDI taps into the trace. The log is in order of frames. At one frame the device
    /// and the transport come first, then connections and taps, then the nodes by name. Throws `Error` if
    /// there was too much to keep.
    void finish(const std::vector<LogEntry>& device_log, Trace& trace);

private:
    /// Counts one more entry or event, and returns whether it may be kept.
    bool has_room() { return ++kept_ <= most_kept; }
    void listen(const std::string& name, Unit& unit, std::vector<LogEntry>& entries);
    void listen(const TapPlan& tap);
    void log_transport(std::vector<LogEntry>& log);
    void log_beats(SampleTime time, SampleTime until, SampleTime position, std::vector<LogEntry>& log);

    /// This limit keeps a golden small enough to be read back.
    static constexpr std::size_t most_kept = 1'000'000;

    const PreparedScenario& prepared_;
    std::vector<std::pair<Unit*, ObserverToken>> observers_;
    /// Each unit's entries, by its name and whether it is a processing tap's. They are kept apart because the
    /// order in which units report depends on the block size.
    std::map<std::pair<std::string, bool>, std::vector<LogEntry>> entries_;
    std::map<std::string, MidiTrace> midi_;
    std::atomic<std::size_t> kept_ = 0;
};

} // namespace tapline::harness
