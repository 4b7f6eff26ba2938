#include "units/queues/scripted_queue.hpp"

#include <algorithm>

namespace tapline::units {
namespace {

const std::vector<std::string>& verb_names() {
    static const std::vector<std::string> names{"start", "pause", "stop",   "drain",  "reset",
                                                "flush", "prime", "volume", "dispose"};
    return names;
}

} // namespace

UnitDescription ScriptedQueue::with_controls(UnitDescription description) {
    description.fields.push_back(
        {.name = "controls",
         .kind = FieldKind::list,
         .help = "The calls to make on the queue. If none of them is `start`, the queue starts at time 0",
         .items = {{.name = "at", .kind = FieldKind::time, .help = "When the call is made", .required = true},
                   {.name = "call",
                    .kind = FieldKind::choice,
                    .help = "The call to make. `drain` stops the queue once it has finished with its buffers",
                    .required = true,
                    .choices = verb_names()},
                   {.name = "to",
                    .kind = FieldKind::level,
                    .help = "The new volume, for the call `volume`",
                    .fallback = "1",
                    .range = {.minimum = 0, .maximum = 1}}}});
    return with_codec(std::move(description), "pcm");
}

void ScriptedQueue::start_script(AudioQueue& queue) {
    cursor = SampleTime{0};
    calls_made_ = 0;
    paused_ = false;
    calls_.clear();
    for (const Settings& call : stated_) {
        calls_.push_back({.at = SampleTime{frames_of(call.time("at"))},
                          .verb = call.choice<Verb>("call", verb_names()),
                          .value = static_cast<float>(call.number("to"))});
    }
    if (std::ranges::count(calls_, Verb::start, &Call::verb) == 0) {
        calls_.insert(calls_.begin(), Call{});
    }
    std::ranges::stable_sort(calls_, {}, &Call::at);
    queue.add_listener(QueueProperty::is_running, [this](AudioQueue& own, QueueProperty) {
        SampleTime time;
        log(cursor, "queue_property", {"name", std::string_view{"is_running"}},
            {"value", own.current_time(time) == QueueResult::ok});
    });
}

QueueResult ScriptedQueue::make(AudioQueue& queue, const Call& call) {
    switch (call.verb) {
    case Verb::start: return queue.start();
    case Verb::pause: return queue.pause();
    case Verb::stop: return queue.stop();
    case Verb::drain: return queue.stop(AudioQueue::When::drained);
    case Verb::reset: return queue.reset();
    case Verb::flush: return queue.flush();
    case Verb::prime: return queue.prime();
    case Verb::volume: return queue.set(QueueParameter::volume, call.value);
    case Verb::dispose: break;
    }
    return queue.dispose();
}

void ScriptedQueue::make_calls(AudioQueue& queue) {
    for (; next_call() <= cursor; ++calls_made_) {
        const Verb verb = calls_[calls_made_].verb;
        paused_ = verb == Verb::pause || (paused_ && verb != Verb::start);
        log_call(verb_names()[static_cast<std::size_t>(verb)], make(queue, calls_[calls_made_]));
    }
}

void ScriptedQueue::log_call(std::string_view name, QueueResult result) {
    log(cursor, "queue_call", {"call", name}, {"result", static_cast<std::int64_t>(result)});
}

void ScriptedQueue::log_buffer(std::size_t index, const QueueBuffer& buffer) {
    FrameCount frames = stream.bytes_per_frame() == 0 ? 0 : buffer.size / stream.bytes_per_frame();
    for (const PacketDescription& packet : buffer.packets) {
        frames += packet.frames;
    }
    log(cursor, "queue_buffer", {"buffer", static_cast<std::int64_t>(index)}, {"frames", frames.count()});
}

} // namespace tapline::units
