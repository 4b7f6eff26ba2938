#pragma once

#include "units/queues/prerendered.hpp"

#include <tapline/queue/audio_queue.hpp>

namespace tapline::units {

/// A unit that makes the calls of its `controls` on an audio queue, and logs what comes of them.
class ScriptedQueue : public Prerendered {
protected:
    static UnitDescription with_controls(UnitDescription description);

    ScriptedQueue(const UnitDescription& description, const Settings& settings)
        : Prerendered(description, settings),
          stated_(settings.has("controls") ? settings.list("controls") : std::vector<Settings>{}) {}

    /// Goes back to frame 0 and the first call, and begins to log when the queue starts and stops.
    void start_script(AudioQueue& queue);
    /// Makes the calls that are due.
    void make_calls(AudioQueue& queue);
    /// The time of the next call, or never if all have been made.
    SampleTime next_call() const {
        return calls_made_ < calls_.size() ? calls_[calls_made_].at : SampleTime::never();
    }
    bool is_paused() const { return paused_; }
    void log_call(std::string_view name, QueueResult result);
    void log_buffer(std::size_t index, const QueueBuffer& buffer);

    /// The unit's frame that the script has reached.
    SampleTime cursor;

private:
    enum class Verb : std::uint8_t { start, pause, stop, drain, reset, flush, prime, volume, dispose };

    struct Call {
        SampleTime at;
        Verb verb = Verb::start;
        float value = 1;
    };

    static QueueResult make(AudioQueue& queue, const Call& call);

    std::vector<Settings> stated_;
    std::vector<Call> calls_;
    std::size_t calls_made_ = 0;
    bool paused_ = false;
};

} // namespace tapline::units
