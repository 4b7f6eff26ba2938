#pragma once

#include "queue/level_meter.hpp"
#include "queue/queue_host.hpp"

#include <map>

namespace tapline {

struct QueueSetup {
    std::shared_ptr<QueueHost::State> host;
    StreamFormat format;
    AudioQueue::BufferCallback callback;
    QueueHost::Executor executor;
};

/// What output and input queues share: buffers, run states, properties and time.
class QueueCore : public AudioQueue, public std::enable_shared_from_this<QueueCore> {
public:
    QueueResult allocate(std::size_t bytes, QueueBuffer*& buffer, std::size_t packets) final;
    QueueResult free(QueueBuffer* buffer) final;
    QueueResult enqueue(QueueBuffer* buffer, const EnqueueOptions& options, SampleTime* actual_start) final;

    QueueResult start(std::optional<SampleTime> at) final;
    QueueResult pause() final;
    QueueResult flush() final;
    QueueResult reset() final;
    QueueResult stop(When when) final;
    QueueResult dispose(When when) final;

    QueueResult get(QueueProperty property, PropertyValue& value) final;
    QueueResult set(QueueProperty property, const PropertyValue& value) final;
    QueueResult size_of(QueueProperty property, std::size_t& bytes) final;
    QueueResult add_listener(QueueProperty property, Listener listener, Token* token) final;
    QueueResult remove_listener(Token token) final;

    QueueResult create_timeline(Token& timeline) final;
    QueueResult dispose_timeline(Token timeline) final;
    QueueResult discontinuity(Token timeline, bool& found) final;
    QueueResult current_time(SampleTime& time) final;
    QueueResult device_time(Timestamp& time) final;
    QueueResult to_host_time(SampleTime time, std::chrono::nanoseconds& host_time) final;
    QueueResult to_sample_time(std::chrono::nanoseconds host_time, SampleTime& time) final;
    QueueResult nearest_start_time(SampleTime& time) final;

    // Only an output queue supports these.
    QueueResult prime(FrameCount /*frames*/, FrameCount* /*prepared*/) override { return wrong_type(); }
    QueueResult get(QueueParameter /*parameter*/, float& /*value*/) override { return wrong_type(); }
    QueueResult set(QueueParameter /*parameter*/, float /*value*/) override { return wrong_type(); }
    QueueResult set_offline_format(const std::optional<StreamFormat>& /*format*/) override {
        return wrong_type();
    }
    QueueResult offline_render(QueueBuffer* /*buffer*/, FrameCount /*frames*/) override {
        return wrong_type();
    }

    // The host calls these with its lock held.
    bool is_on(const QueueDevice& other) const { return device == &other && !offline; }
    void on_device_cycle(const DeviceCycle& cycle);
    void on_device_event(const DeviceEvent& event);
    void invalidate();

protected:
    enum class RunState : std::uint8_t { stopped, running, paused };

    struct OwnedBuffer {
        QueueBuffer buffer;
        std::vector<std::byte> storage;
        std::size_t most_packets = 0;
        bool enqueued = false;
    };

    QueueCore(QueueSetup setup, bool plays);

    /// Runs `work` under the lock, unless the queue is being disposed of.
    QueueResult with_lock(const std::function<QueueResult()>& work);
    std::shared_ptr<OwnedBuffer> find(const QueueBuffer* buffer) const;
    void hand_back(const std::shared_ptr<OwnedBuffer>& owned);
    /// Stops the queue if it is draining and its last buffer is done.
    void halt_if_drained();
    void note_discontinuity();
    /// The format of the device's output for an output queue, and of its input for an input queue.
    Format device_format() const;

    /// Enqueues a buffer that is known to be this queue's and free. An output queue sets `start` to when it
    /// will sound.
    virtual QueueResult accept_buffer(const std::shared_ptr<OwnedBuffer>& owned,
                                      const EnqueueOptions& options, SampleTime& start) = 0;
    /// Records the input, or plays into the output. If it `restarts`, the conversion to or from the device is
    /// set up again first.
    virtual void transfer(ConstAudioView input, AudioView output, bool restarts) = 0;
    virtual bool is_empty() const = 0;
    /// Ends the codec's stream, as `flush` does.
    virtual void end_stream() = 0;
    /// Hands back every buffer that is enqueued.
    virtual void return_all() = 0;
    virtual QueueResult accept_cookie(const std::vector<std::byte>& /*cookie*/) {
        return QueueResult::permissions;
    }

    StreamFormat stream;
    QueueDevice* device = nullptr;
    std::optional<StreamFormat> offline;
    RunState state = RunState::stopped;
    /// The queue's own time.
    SampleTime now;
    /// If set, the queue waits for this time of the device, and then sets up its conversion again.
    std::optional<SampleTime> pending_restart;
    std::vector<std::byte> cookie;
    std::uint32_t largest_packet = 0;
    std::uint32_t leading_frames = 0;
    std::uint32_t decode_buffer_frames = 2048;
    std::optional<LevelMeter> meter;

private:
    QueueResult wrong_type() {
        return with_lock([] { return QueueResult::invalid_queue_type; });
    }
    QueueResult on_running_device(const std::function<void()>& work);
    QueueResult read(QueueProperty property, PropertyValue& value) const;
    QueueResult write(QueueProperty property, const PropertyValue& value);
    /// Runs a callback through the executor, or at once, unless the queue is disposed of by then.
    void call(std::function<void()> callback);
    /// Tells a property's listeners.
    void announce(QueueProperty property);
    void clear();
    void halt();

    std::shared_ptr<QueueHost::State> host_;
    BufferCallback callback_;
    QueueHost::Executor executor_;
    bool plays_;
    std::map<const QueueBuffer*, std::shared_ptr<OwnedBuffer>> buffers_;
    std::map<Token, std::pair<QueueProperty, Listener>> listeners_;
    /// For each timeline, whether there has been a discontinuity since it was last asked.
    std::map<Token, bool> timelines_;
    Token last_token_ = 0;
    bool clearing_ = false;
    bool draining_ = false;
    bool disposing_ = false;
    bool disposed_ = false;
};

/// Each of these throws the codec's error for a format that it does not take.
std::shared_ptr<QueueCore> make_output_queue(QueueSetup setup);
std::shared_ptr<QueueCore> make_input_queue(QueueSetup setup);

} // namespace tapline
