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

QueueResult QueueCore::with_lock(const std::function<QueueResult()>& work) {
    // This keeps the queue alive, since a callback may drop the last other pointer to it.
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

std::shared_ptr<QueueCore::OwnedBuffer> QueueCore::find(const QueueBuffer* buffer) const {
    const auto found = buffers_.find(buffer);
    return found == buffers_.end() ? nullptr : found->second;
}

void QueueCore::hand_back(const std::shared_ptr<OwnedBuffer>& owned) {
    owned->enqueued = false;
    if (callback_) {
        call([this, owned] { callback_(*this, owned->buffer); });
    }
}

QueueResult QueueCore::allocate(std::size_t bytes, QueueBuffer*& buffer, std::size_t packets) {
    return with_lock([&] {
        if (bytes == 0 || bytes > INT32_MAX) {
            return bad_argument;
        }
        const auto owned = std::make_shared<OwnedBuffer>(
            OwnedBuffer{.storage = std::vector<std::byte>(bytes), .most_packets = packets});
        owned->buffer.data = owned->storage;
        buffer = &owned->buffer;
        buffers_[buffer] = owned;
        return ok;
    });
}

QueueResult QueueCore::free(QueueBuffer* buffer) {
    return with_lock([&] {
        const std::shared_ptr<OwnedBuffer> owned = find(buffer);
        if (!owned || owned->enqueued) {
            return owned ? buffer_in_queue : invalid_buffer;
        }
        if (state != RunState::stopped) {
            return invalid_run_state;
        }
        buffers_.erase(buffer);
        return ok;
    });
}

QueueResult QueueCore::enqueue(QueueBuffer* buffer, const EnqueueOptions& options, SampleTime* actual_start) {
    return with_lock([&] {
        const std::shared_ptr<OwnedBuffer> owned = find(buffer);
        if (!owned || owned->enqueued) {
            return owned ? buffer_in_queue : invalid_buffer;
        }
        if (clearing_ || draining_) {
            return enqueue_during_reset;
        }
        SampleTime ignored;
        const QueueResult result =
            accept_buffer(owned, options, actual_start != nullptr ? *actual_start : ignored);
        owned->enqueued = result == ok;
        return result;
    });
}

QueueResult QueueCore::start(std::optional<SampleTime> at) {
    return with_lock([&] {
        if (clearing_ || (at && state == RunState::running)) {
            return invalid_run_state;
        }
        if (!offline && (device == nullptr || device_format().channels == 0)) {
            return invalid_device;
        }
        if (!offline && !device->start()) {
            return cannot_start;
        }
        draining_ = draining_ && state == RunState::paused;
        const bool was_stopped = std::exchange(state, RunState::running) == RunState::stopped;
        if (at || was_stopped) {
            pending_restart = at.value_or(SampleTime::immediately());
        }
        if (was_stopped) {
            announce(QueueProperty::is_running);
        }
        return ok;
    });
}

QueueResult QueueCore::pause() {
    return with_lock([&] {
        state = state == RunState::running ? RunState::paused : state;
        return ok;
    });
}

QueueResult QueueCore::flush() {
    return with_lock([&] {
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
    return with_lock([&] {
        clear();
        halt_if_drained();
        return ok;
    });
}

void QueueCore::halt() {
    const bool was_stopped = std::exchange(state, RunState::stopped) == RunState::stopped;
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

void QueueCore::halt_if_drained() {
    if (draining_ && is_empty()) {
        halt();
    }
}

QueueResult QueueCore::stop(When when) {
    return with_lock([&] {
        draining_ = when == When::drained && state == RunState::running;
        draining_ ? halt_if_drained() : halt();
        return ok;
    });
}

QueueResult QueueCore::dispose(When when) {
    return with_lock([&] {
        disposing_ = draining_ = when == When::drained && state == RunState::running && !offline;
        draining_ ? halt_if_drained() : invalidate();
        return ok;
    });
}

void QueueCore::invalidate() {
    disposed_ = true;
    state = RunState::stopped;
    std::erase(host_->queues, shared_from_this());
}

Format QueueCore::device_format() const {
    return plays_ ? device->format.output() : device->format.input();
}

void QueueCore::on_device_cycle(const DeviceCycle& cycle) {
    const FrameCount wait =
        pending_restart ? std::max(*pending_restart, cycle.time.sample_time) - cycle.time.sample_time : 0;
    if (wait < cycle.frames && !disposed_ && device_format().channels > 0) {
        const bool restarts = std::exchange(pending_restart, {}).has_value();
        transfer(plays_ ? ConstAudioView{} : cycle.input.after(wait),
                 plays_ ? cycle.output.after(wait) : AudioView{}, restarts);
    }
}

void QueueCore::on_device_event(const DeviceEvent& event) {
    using Kind = DeviceEvent::Kind;
    note_discontinuity();
    if (event.kind == Kind::lost) {
        halt();
    } else if (event.kind == Kind::rate_change || event.kind == Kind::channel_change) {
        pending_restart = pending_restart.value_or(SampleTime::immediately());
        announce(event.kind == Kind::rate_change ? QueueProperty::device_rate
                                                 : QueueProperty::device_channels);
    }
}

} // namespace tapline
