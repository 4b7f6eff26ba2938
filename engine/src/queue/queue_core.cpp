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
    require_valid(stream.format);
    order = ChannelOrder::of(stream.format);
}

void QueueCore::describe_packets(const Encoder& encoder) {
    largest_packet = static_cast<std::uint32_t>(encoder.largest_packet());
    leading_frames = static_cast<std::uint32_t>(encoder.leading().count());
}

QueueResult QueueCore::with_lock(const std::function<QueueResult()>& work) {
    // This keeps the queue alive, since a callback may drop the last other pointer to it.
    const std::shared_ptr<QueueCore> self = shared_from_this();
    const std::scoped_lock lock(host_->mutex);
    QueueResult result = disposed_ ? queue_invalidated : disposal_pending;
    if (!disposed_ && !disposing_) {
        const QueueHost::State::Visit visit(*host_);
        result = work();
    }
    host_->stop_unused_devices();
    return result;
}

void QueueCore::call(std::function<void()> callback) {
    if (disposed_ || disposing_) {
        return;
    }
    const auto unless_disposed = [self = shared_from_this(), callback = std::move(callback)] {
        const std::scoped_lock lock(self->host_->mutex);
        if (!self->disposed_ && !self->disposing_) {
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
            OwnedBuffer{.storage = std::vector<std::byte>(bytes), .packet_capacity = packets});
        owned->buffer.data = owned->storage;
        owned->buffer.packet_capacity = packets;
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
        if (state == RunState::stopped) {
            connect();
        }
        draining_ = draining_ && (state == RunState::paused || start_at_);
        state = RunState::running;
        start_at_ = offline ? std::nullopt : at;
        begun_ = begun_ || !start_at_;
        announce_changes();
        return ok;
    });
}

QueueResult QueueCore::pause() {
    return with_lock([&] {
        state = state == RunState::running ? RunState::paused : state;
        start_at_.reset();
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
    if (meter) {
        meter.emplace(stream.format.channels);
    }
    clearing_ = outer;
}

QueueResult QueueCore::reset() {
    return with_lock([&] {
        clear();
        halt_if_drained();
        announce_changes();
        return ok;
    });
}

void QueueCore::halt() {
    state = RunState::stopped;
    start_at_.reset();
    begun_ = false;
    interrupted_ = true;
    clear();
    draining_ = false;
    rewind();
    announce_changes();
    if (disposing_ && state == RunState::stopped) {
        invalidate();
    }
}

void QueueCore::halt_if_drained() {
    if (draining_ && state != RunState::stopped && is_drained()) {
        halt();
    }
}

QueueResult QueueCore::stop(When when) {
    return with_lock([&] {
        draining_ = when == When::drained && state != RunState::stopped;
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
    if (!uses_device() || device_format().channels == 0) {
        return;
    }
    const auto wait = std::clamp<FrameCount>(
        start_at_.value_or(cycle.time.sample_time) - cycle.time.sample_time, 0, cycle.frames);
    begin_transfer();
    if (wait < cycle.frames && std::exchange(start_at_, {})) {
        begun_ = true;
        announce_changes();
    }
    transfer(cycle, wait);
    announce_changes();
}

void QueueCore::on_device_event(const DeviceEvent& event) {
    if (offline) {
        return;
    }
    note_discontinuity();
    if (event.kind == DeviceEvent::Kind::lost) {
        halt();
    }
}

void QueueCore::on_format_change() {
    if (uses_device()) {
        connect();
    }
    announce_changes();
}

} // namespace tapline
