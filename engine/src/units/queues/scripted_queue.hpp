#pragma once

#include "units/queues/replayed.hpp"

#include <tapline/queue/audio_queue.hpp>

namespace tapline::units {

/// A unit that makes the calls of its `controls` on an audio queue, and logs what comes of them.
class ScriptedQueue : public Replayed {
protected:
    static UnitDescription with_controls(UnitDescription description);

    ScriptedQueue(const UnitDescription& description, const Settings& settings)
        : Replayed(description, settings),
          stated_(settings.has("controls") ? settings.list("controls") : std::vector<Settings>{}) {}

    /// Goes back to frame 0, and listens to the queue.
    void direct(AudioQueue& queue);
    /// Makes the calls that are due.
    void make_calls(AudioQueue& queue);
    /// Or never.
    SampleTime next_call() const { return made_ < calls_.size() ? calls_[made_].at : SampleTime::never(); }
    bool is_paused() const { return paused_; }
    void note_call(std::string_view name, QueueResult result);
    void note_buffer(std::size_t index, const QueueBuffer& buffer);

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
    std::size_t made_ = 0;
    bool paused_ = false;
};

} // namespace tapline::units
