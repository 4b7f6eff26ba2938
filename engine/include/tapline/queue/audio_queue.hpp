#pragma once

#include <tapline/codec/codec.hpp>
#include <tapline/device/device.hpp>

#include <functional>
#include <optional>
#include <variant>

namespace tapline {

/// With the numbers of Audio Queue Services.
enum class QueueResult : std::int32_t {
    ok = 0,
    bad_argument = -50,
    invalid_buffer = -66687,
    buffer_empty = -66686,
    disposal_pending = -66685,
    invalid_property = -66684,
    invalid_property_size = -66683,
    invalid_parameter = -66682,
    cannot_start = -66681,
    invalid_device = -66680,
    buffer_in_queue = -66679,
    invalid_run_state = -66678,
    invalid_queue_type = -66677,
    permissions = -66676,
    invalid_property_value = -66675,
    prime_timed_out = -66674,
    codec_not_found = -66673,
    queue_invalidated = -66671,
    enqueue_during_reset = -66632,
    invalid_offline_mode = -66626,
    unsupported_format = 1718449215,
};

/// Each with the type of its value. Those after `decode_buffer_frames` cannot be set.
enum class QueueProperty : std::uint8_t {
    current_device,       ///< std::string
    magic_cookie,         ///< std::vector<std::byte>
    channel_layout,       ///< ChannelLayout
    level_metering,       ///< std::uint32_t
    decode_buffer_frames, ///< std::uint32_t
    is_running,           ///< std::uint32_t
    device_rate,          ///< double
    device_channels,      ///< std::uint32_t
    largest_packet,       ///< std::uint32_t
    stream_format,        ///< StreamFormat
    levels,               ///< std::vector<Level>
    levels_in_decibels,   ///< std::vector<Level>
    leading_frames,       ///< std::uint32_t
};

enum class QueueParameter : std::uint8_t { volume = 1 };

/// One channel's RMS and peak.
struct Level {
    float average = 0;
    float peak = 0;
};

using PropertyValue = std::variant<std::uint32_t, double, std::string, std::vector<std::byte>, ChannelLayout,
                                   StreamFormat, std::vector<Level>>;

struct QueueBuffer {
    /// All its room, which stays where it is.
    std::span<std::byte> data;
    /// How much of that is audio.
    std::size_t size = 0;
    /// For a format without `bytes_per_frame`.
    std::vector<PacketDescription> packets;
    /// An input queue's time of the first frame.
    SampleTime time;
    void* user_data = nullptr;
};

/// For an output queue alone.
struct EnqueueOptions {
    FrameCount trim_start;
    FrameCount trim_end;
    /// Set when the buffer starts to play.
    std::optional<float> volume;
    /// The queue's time at which the first frame that is kept sounds.
    std::optional<SampleTime> start;

    friend bool operator==(const EnqueueOptions&, const EnqueueOptions&) = default;
};

/// Plays or records buffers in the order that they are enqueued. Any thread may make any call, and so may a
/// callback. Its time counts its own frames from its start, and stands still while it is paused.
class AudioQueue {
public:
    enum class When : std::uint8_t { now, drained };
    /// Callbacks must not throw.
    using BufferCallback = std::function<void(AudioQueue&, QueueBuffer&)>;
    using Listener = std::function<void(AudioQueue&, QueueProperty)>;
    using Token = std::uint64_t;

    AudioQueue() = default;
    AudioQueue(const AudioQueue&) = delete;
    AudioQueue& operator=(const AudioQueue&) = delete;
    virtual ~AudioQueue() = default;

    /// A recording puts at most `packets` in it; any number, for 0.
    virtual QueueResult allocate(std::size_t bytes, QueueBuffer*& buffer, std::size_t packets = 0) = 0;
    virtual QueueResult free(QueueBuffer* buffer) = 0;
    virtual QueueResult enqueue(QueueBuffer* buffer, const EnqueueOptions& options = {},
                                SampleTime* actual_start = nullptr) = 0;

    /// Or resumes; at a sample time of the device, or as soon as it can.
    virtual QueueResult start(std::optional<SampleTime> at = {}) = 0;
    /// 0 frames for all that is enqueued.
    virtual QueueResult prime(FrameCount frames = 0, FrameCount* prepared = nullptr) = 0;
    virtual QueueResult pause() = 0;
    /// Ends the codec's stream, so that what follows is a new one. A recording hands over all that it holds.
    virtual QueueResult flush() = 0;
    /// Hands every buffer back.
    virtual QueueResult reset() = 0;
    virtual QueueResult stop(When when = When::now) = 0;
    /// Once it is disposed of, no callback comes.
    virtual QueueResult dispose(When when = When::now) = 0;

    virtual QueueResult get(QueueParameter parameter, float& value) = 0;
    virtual QueueResult set(QueueParameter parameter, float value) = 0;
    virtual QueueResult get(QueueProperty property, PropertyValue& value) = 0;
    virtual QueueResult set(QueueProperty property, const PropertyValue& value) = 0;
    virtual QueueResult size_of(QueueProperty property, std::size_t& bytes) = 0;
    virtual QueueResult add_listener(QueueProperty property, Listener listener, Token* token = nullptr) = 0;
    virtual QueueResult remove_listener(Token token) = 0;

    virtual QueueResult create_timeline(Token& timeline) = 0;
    virtual QueueResult dispose_timeline(Token timeline) = 0;
    /// Whether the device or the recording has had a gap or a change since this was last asked.
    virtual QueueResult discontinuity(Token timeline, bool& found) = 0;
    virtual QueueResult current_time(SampleTime& time) = 0;
    /// Of the next frame that the device will ask for.
    virtual QueueResult device_time(Timestamp& time) = 0;
    virtual QueueResult to_host_time(SampleTime time, std::chrono::nanoseconds& host_time) = 0;
    virtual QueueResult to_sample_time(std::chrono::nanoseconds host_time, SampleTime& time) = 0;
    virtual QueueResult nearest_start_time(SampleTime& time) = 0;

    /// PCM, with its layout; or none, to play on the device again.
    virtual QueueResult set_offline_format(const std::optional<StreamFormat>& format) = 0;
    /// Renders the next frames, and makes the callbacks on this thread. A queue that is not running is
    /// silent.
    virtual QueueResult offline_render(QueueBuffer* buffer, FrameCount frames) = 0;
};

/// Makes queues, and mixes those that share a device. Its end disposes of them.
class QueueHost {
public:
    /// Is handed each callback, to run later and in order. Without one, a callback runs at once: on the
    /// device's thread, or inside the call that caused it.
    using Executor = std::function<void(std::function<void()>)>;

    QueueHost();
    QueueHost(const QueueHost&) = delete;
    QueueHost& operator=(const QueueHost&) = delete;
    ~QueueHost();

    /// Opens the device, which must outlive the host, or throws its error. It starts with its first queue,
    /// and then keeps running. New queues use the first that was added.
    void add_device(std::string name, Device& device, const DeviceRequest& request);

    QueueResult new_output(const StreamFormat& format, AudioQueue::BufferCallback callback,
                           std::shared_ptr<AudioQueue>& queue, Executor executor = {});
    /// A rate of 0 stands for the device's.
    QueueResult new_input(StreamFormat format, AudioQueue::BufferCallback callback,
                          std::shared_ptr<AudioQueue>& queue, Executor executor = {});

    struct State;

private:
    std::shared_ptr<State> state_;
};

} // namespace tapline
