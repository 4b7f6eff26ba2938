// A queue's buffers and run states.

#include "queue/queue_core.hpp"

#include <utility>

namespace tapline {

using enum QueueResult;

QueueCore::QueueCore(QueueSetup setup, bool plays)
    : stream(setup.format),
      device(setup.host->devices.empty() ? nullptr : &setup.host->devices.front()),
      host_(std::move(setup.host)),
      callback_(std::move(setup.callback)),
      executor_(std::move(setup.executor)),
      plays_(plays) {
    const std::unique_ptr<Encoder> encoder = Encoder::make(stream);
    largest_packet = static_cast<std::uint32_t>(encoder->largest_packet());
    leading_frames = static_cast<std::uint32_t>(encoder->leading().count());
}

QueueResult QueueCore::guarded(const std::function<QueueResult()>& work) {
    // A callback may let go of the last other owner.
    const std::shared_ptr<QueueCore> self = shared_from_this();
    const std::scoped_lock lock(host_->mutex);
    if (disposed_) {
        return queue_invalidated;
    }
    return disposing_ ? disposal_pending : work();
}

void QueueCore::call(std::function<void()> callback) {
    const auto unless_disposed = [self = shared_from_this(), callback = std::move(callback)] {
        const std::scoped_lock lock(self->host_->mutex);
        if (!self->disposed_) {
            callback();
        }
    };
    executor_ ? executor_(unless_disposed) : unless_disposed();
}

std::shared_ptr<QueueCore::Owned> QueueCore::find(const QueueBuffer* buffer) const {
    const auto found = buffers_.find(buffer);
    return found == buffers_.end() ? nullptr : found->second;
}

void QueueCore::hand_back(const std::shared_ptr<Owned>& owned) {
    owned->enqueued = false;
    if (callback_) {
        call([this, owned] { callback_(*this, owned->buffer); });
    }
}

QueueResult QueueCore::allocate(std::size_t bytes, QueueBuffer*& buffer, std::size_t packets) {
    return guarded([&] {
        if (bytes == 0 || bytes > INT32_MAX) {
            return bad_argument;
        }
        const auto owned =
            std::make_shared<Owned>(Owned{.storage = std::vector<std::byte>(bytes), .most_packets = packets});
        owned->buffer.data = owned->storage;
        buffer = &owned->buffer;
        buffers_[buffer] = owned;
        return ok;
    });
}

QueueResult QueueCore::free(QueueBuffer* buffer) {
    return guarded([&] {
        const std::shared_ptr<Owned> owned = find(buffer);
        if (!owned || owned->enqueued) {
            return owned ? buffer_in_queue : invalid_buffer;
        }
        if (run != Run::stopped) {
            return invalid_run_state;
        }
        buffers_.erase(buffer);
        return ok;
    });
}

QueueResult QueueCore::enqueue(QueueBuffer* buffer, const EnqueueOptions& options, SampleTime* actual_start) {
    return guarded([&] {
        const std::shared_ptr<Owned> owned = find(buffer);
        if (!owned || owned->enqueued) {
            return owned ? buffer_in_queue : invalid_buffer;
        }
        if (clearing_ || draining_) {
            return enqueue_during_reset;
        }
        SampleTime ignored;
        const QueueResult result = take(owned, options, actual_start != nullptr ? *actual_start : ignored);
        owned->enqueued = result == ok;
        return result;
    });
}

QueueResult QueueCore::start(std::optional<SampleTime> at) {
    return guarded([&] {
        if (clearing_ || (at && run == Run::running)) {
            return invalid_run_state;
        }
        if (!offline && (device == nullptr || device_format().channels == 0)) {
            return invalid_device;
        }
        if (!offline && !device->start()) {
            return cannot_start;
        }
        draining_ = draining_ && run == Run::paused;
        const bool was_stopped = std::exchange(run, Run::running) == Run::stopped;
        if (at || was_stopped) {
            restart = at.value_or(SampleTime::immediately());
        }
        if (was_stopped) {
            announce(QueueProperty::is_running);
        }
        return ok;
    });
}

QueueResult QueueCore::pause() {
    return guarded([&] {
        run = run == Run::running ? Run::paused : run;
        return ok;
    });
}

QueueResult QueueCore::flush() {
    return guarded([&] {
        end_stream();
        return ok;
    });
}

void QueueCore::clear() {
    const bool outer = std::exchange(clearing_, true);
    end_stream();
    return_all();
    clearing_ = outer;
}

QueueResult QueueCore::reset() {
    return guarded([&] {
        clear();
        note_drained();
        return ok;
    });
}

void QueueCore::halt() {
    const bool was_stopped = std::exchange(run, Run::stopped) == Run::stopped;
    draining_ = false;
    clear();
    now = SampleTime{0};
    if (!was_stopped) {
        announce(QueueProperty::is_running);
    }
    if (disposing_) {
        invalidate();
    }
}

void QueueCore::note_drained() {
    if (draining_ && is_empty()) {
        halt();
    }
}

QueueResult QueueCore::stop(When when) {
    return guarded([&] {
        draining_ = when == When::drained && run == Run::running;
        draining_ ? note_drained() : halt();
        return ok;
    });
}

QueueResult QueueCore::dispose(When when) {
    return guarded([&] {
        disposing_ = draining_ = when == When::drained && run == Run::running && !offline;
        draining_ ? note_drained() : invalidate();
        return ok;
    });
}

void QueueCore::invalidate() {
    disposed_ = true;
    run = Run::stopped;
    std::erase(host_->queues, shared_from_this());
}

Format QueueCore::device_format() const {
    return plays_ ? device->format.output() : device->format.input();
}

void QueueCore::serve(const DeviceCycle& cycle) {
    const FrameCount wait = restart ? std::max(*restart, cycle.time.sample_time) - cycle.time.sample_time : 0;
    if (wait < cycle.frames && !disposed_ && device_format().channels > 0) {
        const bool fresh = std::exchange(restart, {}).has_value();
        exchange(plays_ ? ConstAudioView{} : cycle.input.after(wait),
                 plays_ ? cycle.output.after(wait) : AudioView{}, fresh);
    }
}

void QueueCore::hear_of(const DeviceEvent& event) {
    using Kind = DeviceEvent::Kind;
    note_discontinuity();
    if (event.kind == Kind::lost) {
        halt();
    } else if (event.kind == Kind::rate_change || event.kind == Kind::channel_change) {
        restart = restart.value_or(SampleTime::immediately());
        announce(event.kind == Kind::rate_change ? QueueProperty::device_rate
                                                 : QueueProperty::device_channels);
    }
}

} // namespace tapline
