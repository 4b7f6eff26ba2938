#pragma once

#include "queue/channel_order.hpp"
#include "queue/level_meter.hpp"
#include "queue/queue_host.hpp"
#include "queue/seeking_resampler.hpp"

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
    QueueResult offline_render_from(SampleTime /*time*/, QueueBuffer* /*buffer*/,
                                    FrameCount /*frames*/) override {
        return wrong_type();
    }

    // The host calls these with its lock held.
    bool is_on(const QueueDevice& other) const { return device == &other; }
    /// Whether the queue needs its device to run.
    bool uses_device() const { return !offline && state != RunState::stopped; }
    void on_device_cycle(const DeviceCycle& cycle);
    void on_device_event(const DeviceEvent& event);
    void on_format_change();
    void invalidate();

protected:
    enum class RunState : std::uint8_t { stopped, running, paused };

    struct OwnedBuffer {
        QueueBuffer buffer;
        std::vector<std::byte> storage;
        std::size_t packet_capacity = 0;
        bool enqueued = false;
    };

    /// A span that is years at any rate, and so short that no change of rate overflows.
    static constexpr FrameCount furthest = std::int64_t{1} << 48;

    QueueCore(QueueSetup setup, bool plays);

    /// Runs `work` under the lock, unless the queue is being disposed of.
    QueueResult with_lock(const std::function<QueueResult()>& work);
    std::shared_ptr<OwnedBuffer> find(const QueueBuffer* buffer) const;
    void hand_back(const std::shared_ptr<OwnedBuffer>& owned);
    /// Tells the listeners of each property whose value has changed since they were last told.
    void announce_changes();
    /// Takes the largest packet and the priming from the format's encoder.
    void describe_packets(const Encoder& encoder);
    /// Stops the queue if it is draining and its last buffer is done.
    void halt_if_drained();
    bool is_draining() const { return draining_; }
    /// Is called before a cycle or an offline render. A stop ends the transfer, even if a start follows.
    void begin_transfer() { interrupted_ = false; }
    /// Whether the queue's time passes in the transfer under way. Any callback may change that.
    bool is_moving() const { return state == RunState::running && !start_at_ && !interrupted_; }
    void note_discontinuity();
    /// The format of the device's output for an output queue, and of its input for an input queue.
    Format device_format() const;

    /// Enqueues a buffer that is known to be this queue's and free. An output queue sets `start` to when it
    /// will sound.
    virtual QueueResult accept_buffer(const std::shared_ptr<OwnedBuffer>& owned,
                                      const EnqueueOptions& options, SampleTime& start) = 0;
    /// Sets `cookie`, or throws if the codec refuses it.
    virtual void accept_cookie(const std::vector<std::byte>& given) = 0;
    /// Sets up the conversion for the present format of the device, or the offline one, and loses no frame.
    virtual void connect() = 0;
    /// Records or plays a cycle, but for its first frames.
    virtual void transfer(const DeviceCycle& cycle, FrameCount skipped) = 0;
    /// The queue's own time.
    virtual SampleTime now() const = 0;
    /// Whether all buffers are filled, or played and heard.
    virtual bool is_drained() const = 0;
    /// Ends the codec's stream, as `flush` does.
    virtual void end_stream() = 0;
    /// Hands back every buffer that is enqueued, and forgets all audio.
    virtual void return_all() = 0;
    /// Returns the time to 0.
    virtual void rewind() = 0;

    StreamFormat stream;
    ChannelOrder order;
    QueueDevice* device = nullptr;
    std::optional<StreamFormat> offline;
    ChannelOrder offline_order;
    /// It is there from the first start on, even if the rates are equal.
    std::optional<SeekingResampler> converter;
    RunState state = RunState::stopped;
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
    std::optional<PropertyValue> value_of(QueueProperty property) const;
    QueueResult write(QueueProperty property, const PropertyValue& value);
    QueueResult write_channels(QueueProperty property, const PropertyValue& value);
    /// Runs a callback through the executor, or at once, unless `dispose` has been called by then.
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
    /// For each property that has been listened to, the value that its listeners know of.
    std::map<QueueProperty, std::optional<PropertyValue>> announced_;
    /// For each timeline, whether there has been a discontinuity since it was last asked.
    std::map<Token, bool> timelines_;
    Token last_token_ = 0;
    /// If set, the queue waits for this time of the device.
    std::optional<SampleTime> start_at_;
    /// It is false while the queue is stopped, and until the time that its first start was given.
    bool begun_ = false;
    bool interrupted_ = false;
    bool clearing_ = false;
    bool draining_ = false;
    bool disposing_ = false;
    bool disposed_ = false;
};

/// Each of these throws the codec's error for a format that it does not take.
std::shared_ptr<QueueCore> make_output_queue(QueueSetup setup);
std::shared_ptr<QueueCore> make_input_queue(QueueSetup setup);

} // namespace tapline
