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

    // An output queue has its own of these.
    QueueResult prime(FrameCount /*frames*/, FrameCount* /*prepared*/) override { return wrong_type(); }
    QueueResult get(QueueParameter /*parameter*/, float& /*value*/) override { return wrong_type(); }
    QueueResult set(QueueParameter /*parameter*/, float /*value*/) override { return wrong_type(); }
    QueueResult set_offline_format(const std::optional<StreamFormat>& /*format*/) override {
        return wrong_type();
    }
    QueueResult offline_render(QueueBuffer* /*buffer*/, FrameCount /*frames*/) override {
        return wrong_type();
    }

    // For the host, which holds the lock.
    bool is_on(const QueueDevice& other) const { return device == &other && !offline; }
    void serve(const DeviceCycle& cycle);
    void hear_of(const DeviceEvent& event);
    void invalidate();

protected:
    enum class Run : std::uint8_t { stopped, running, paused };

    struct Owned {
        QueueBuffer buffer;
        std::vector<std::byte> storage;
        std::size_t most_packets = 0;
        bool enqueued = false;
    };

    QueueCore(QueueSetup setup, bool plays);

    /// Runs `work` under the lock, unless the queue is being disposed of.
    QueueResult guarded(const std::function<QueueResult()>& work);
    std::shared_ptr<Owned> find(const QueueBuffer* buffer) const;
    void hand_back(const std::shared_ptr<Owned>& owned);
    /// Stops, if that was waiting for the last buffer.
    void note_drained();
    void note_discontinuity();
    /// The device's, for this queue's direction.
    Format device_format() const;

    virtual QueueResult take(const std::shared_ptr<Owned>& owned, const EnqueueOptions& options,
                             SampleTime& start) = 0;
    /// `fresh` if the stream between the queue and its device starts here.
    virtual void exchange(ConstAudioView input, AudioView output, bool fresh) = 0;
    virtual bool is_empty() const = 0;
    virtual void end_stream() = 0;
    virtual void return_all() = 0;
    virtual QueueResult accept_cookie(const std::vector<std::byte>& /*cookie*/) {
        return QueueResult::permissions;
    }

    StreamFormat stream;
    QueueDevice* device = nullptr;
    std::optional<StreamFormat> offline;
    Run run = Run::stopped;
    SampleTime now;
    /// The way to the device must be made anew, from this time of the device's on.
    std::optional<SampleTime> restart;
    std::vector<std::byte> cookie;
    std::uint32_t largest_packet = 0;
    std::uint32_t leading_frames = 0;
    std::uint32_t decode_buffer_frames = 2048;
    std::optional<LevelMeter> meter;

private:
    QueueResult wrong_type() {
        return guarded([] { return QueueResult::invalid_queue_type; });
    }
    QueueResult on_running_device(const std::function<void()>& work);
    QueueResult read(QueueProperty property, PropertyValue& value) const;
    QueueResult write(QueueProperty property, const PropertyValue& value);
    void call(std::function<void()> callback);
    void announce(QueueProperty property);
    void clear();
    void halt();

    std::shared_ptr<QueueHost::State> host_;
    BufferCallback callback_;
    QueueHost::Executor executor_;
    bool plays_;
    std::map<const QueueBuffer*, std::shared_ptr<Owned>> buffers_;
    std::map<Token, std::pair<QueueProperty, Listener>> listeners_;
    /// Whether each has a discontinuity to tell of.
    std::map<Token, bool> timelines_;
    Token last_token_ = 0;
    bool clearing_ = false;
    bool draining_ = false;
    bool disposing_ = false;
    bool disposed_ = false;
};

/// Both throw a codec's errors.
std::shared_ptr<QueueCore> make_output_queue(QueueSetup setup);
std::shared_ptr<QueueCore> make_input_queue(QueueSetup setup);

} // namespace tapline
