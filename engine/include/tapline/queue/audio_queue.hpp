#pragma once

/// \file
/// An audio queue plays or records buffers of encoded audio, as Apple's Audio Queue Services do:
///
///     QueueHost host;
///     host.add_device("speakers", device, {.rate = format.rate, .output_channels = 1});
///     std::shared_ptr<AudioQueue> queue;
///     host.new_output({.codec = Codec::pcm, .format = format, .bits = 16}, refill, queue);
///     QueueBuffer* buffer = nullptr;
///     queue->allocate(9600, buffer);
///     buffer->size = write_audio(buffer->data);
///     queue->enqueue(buffer);
///     queue->start();
///
/// The callback `refill` gets each buffer back once it is used, to fill and enqueue again.

#include <tapline/codec/codec.hpp>
#include <tapline/device/device.hpp>

#include <functional>
#include <optional>
#include <variant>

namespace tapline {

/// The result of a call on a queue. The numbers are those of Audio Queue Services.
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

/// The properties, each with the type of its value. Those from `is_running` to `leading_frames` cannot be
/// set.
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
    /// std::string: the speaker of each channel in any order, such as "L C R SL SR LFE". It is empty for
    /// discrete channels. Setting this or `channel_layout` replaces the other.
    channel_order,
    /// std::string: the same for the offline format, until that is set again.
    offline_channel_order,
};

enum class QueueParameter : std::uint8_t { volume = 1 };

/// One channel's RMS and peak, from 0 to 1 or in decibels.
struct Level {
    float average = 0;
    float peak = 0;

    friend bool operator==(const Level&, const Level&) = default;
};

using PropertyValue = std::variant<std::uint32_t, double, std::string, std::vector<std::byte>, ChannelLayout,
                                   StreamFormat, std::vector<Level>>;

/// A buffer that `AudioQueue::allocate` has made, and that the queue owns.
struct QueueBuffer {
    /// The buffer's memory, which never moves.
    std::span<std::byte> data;
    /// How many bytes of that hold audio.
    std::size_t size = 0;
    /// Where each packet lies, for a format without `bytes_per_frame`.
    std::vector<PacketDescription> packets;
    /// In a recorded buffer, the queue's time of the first frame.
    SampleTime time;
    void* user_data = nullptr;
    /// The most packets that a recording puts in it, as given to `allocate`, or 0 for no limit.
    std::size_t packet_capacity = 0;
};

/// How an output queue plays one buffer. An input queue takes only the defaults.
struct EnqueueOptions {
    /// How many decoded frames to leave out at each end.
    FrameCount trim_start;
    FrameCount trim_end;
    /// The queue's volume from when this buffer starts to play, from 0 to 1.
    std::optional<float> volume;
    /// The queue's time at which the first frame that is kept sounds.
    std::optional<SampleTime> start;

    friend bool operator==(const EnqueueOptions&, const EnqueueOptions&) = default;
};

/// Plays or records buffers in the order that they are enqueued. Its time counts its own frames from its
/// start, as far as the device has been given or has delivered them, and stands still while it is paused.
///
/// Any thread may make any call, and so may a callback; but each takes the host's lock, so none is for a
/// real-time thread. A call returns `ok` or the error that its comment names. Any call returns
/// `disposal_pending` while the queue drains for `dispose`, and `queue_invalidated` afterwards. One marked
/// [output] returns `invalid_queue_type` on an input queue.
class AudioQueue {
public:
    enum class When : std::uint8_t { now, drained };
    /// Gets a buffer back, once it is played or filled. It must not throw.
    using BufferCallback = std::function<void(AudioQueue&, QueueBuffer&)>;
    /// Is told that a property has changed. It must not throw.
    using Listener = std::function<void(AudioQueue&, QueueProperty)>;
    using Token = std::uint64_t;

    AudioQueue() = default;
    AudioQueue(const AudioQueue&) = delete;
    AudioQueue& operator=(const AudioQueue&) = delete;
    virtual ~AudioQueue() = default;

    /// Makes a buffer of this size, in which a recording puts at most `packets`, unless that is 0. Returns
    /// `bad_argument` for a size of 0 or over 2^31 - 1.
    virtual QueueResult allocate(std::size_t bytes, QueueBuffer*& buffer, std::size_t packets = 0) = 0;
    /// Frees a buffer. Returns `invalid_buffer` if it is not this queue's, `buffer_in_queue` if it is
    /// enqueued, and `invalid_run_state` unless the queue is stopped.
    virtual QueueResult free(QueueBuffer* buffer) = 0;
    /// Hands a buffer over, to be played or filled. An output queue decodes it at once, and gives the time at
    /// which it will sound in `actual_start`. Returns `invalid_buffer`, `buffer_in_queue`, `buffer_empty`,
    /// `enqueue_during_reset` during a reset or a drain, `unsupported_format` if it cannot be decoded,
    /// `invalid_queue_type` for options on an input queue, or `bad_argument` for a size, a trim or a volume
    /// that does not fit and for start times that do not ascend.
    virtual QueueResult enqueue(QueueBuffer* buffer, const EnqueueOptions& options = {},
                                SampleTime* actual_start = nullptr) = 0;

    /// Starts or resumes, at a sample time of the device or else as soon as it can, and starts the device if
    /// need be. A first start with a time makes `is_running` true only then. Returns `invalid_device`,
    /// `cannot_start`, or `invalid_run_state` during a reset and for a time given to a running queue.
    virtual QueueResult start(std::optional<SampleTime> at = {}) = 0;
    /// [output] Gives the number of frames that are ready to play in `prepared`. Returns `prime_timed_out` if
    /// that is less than `frames`.
    virtual QueueResult prime(FrameCount frames = 0, FrameCount* prepared = nullptr) = 0;
    /// Pauses a running queue, which keeps its buffers and its time, and forgets a start that it waits for.
    virtual QueueResult pause() = 0;
    /// Ends the codec's stream, so that what follows is a new one. A recording hands over all that it has
    /// heard.
    virtual QueueResult flush() = 0;
    /// Flushes, hands every buffer back and discards what has not been played. A running queue keeps running,
    /// unless it was draining.
    virtual QueueResult reset() = 0;
    /// Resets, and returns the time to 0. With `drained`, a queue that is not stopped first uses up its
    /// buffers and lets them pass the device's latency; a paused one does so once it is started again. The
    /// call does not wait for that.
    virtual QueueResult stop(When when = When::now) = 0;
    /// Ends the queue for good; no callback comes once this is called. With `drained`, a queue that is
    /// running on a device first uses up its buffers, and any other discards them.
    virtual QueueResult dispose(When when = When::now) = 0;

    /// [output] Reads the volume. Returns `invalid_parameter` for any other parameter.
    virtual QueueResult get(QueueParameter parameter, float& value) = 0;
    /// [output] Sets the volume. Returns `bad_argument` outside 0 to 1, or `invalid_parameter`.
    virtual QueueResult set(QueueParameter parameter, float value) = 0;
    /// Reads a property. Returns `invalid_property`, `invalid_device` for a device's property if there is no
    /// device, or `invalid_property_value` for levels unless metering is on.
    virtual QueueResult get(QueueProperty property, PropertyValue& value) = 0;
    /// Sets a property, and tells the listeners of each that this changes. Returns `invalid_run_state` unless
    /// the queue is stopped or the property is `level_metering`, `permissions` if it cannot be set,
    /// `invalid_property_size` for a value of another type, `invalid_property`, `invalid_property_value`,
    /// `invalid_device`, `invalid_offline_mode` or `invalid_queue_type`.
    virtual QueueResult set(QueueProperty property, const PropertyValue& value) = 0;
    /// Gives the size of a property's value in bytes. Returns what `get` would.
    virtual QueueResult size_of(QueueProperty property, std::size_t& bytes) = 0;
    /// Listens to a property, and gives a token for `remove_listener`. Returns `invalid_property`, or
    /// `bad_argument` for an empty listener.
    virtual QueueResult add_listener(QueueProperty property, Listener listener, Token* token = nullptr) = 0;
    /// Stops a listener. Returns `bad_argument` for a token that is not known.
    virtual QueueResult remove_listener(Token token) = 0;

    /// Begins to watch for discontinuities, and gives a token to ask with.
    virtual QueueResult create_timeline(Token& timeline) = 0;
    /// Stops watching. Returns `bad_argument` for a token that is not known.
    virtual QueueResult dispose_timeline(Token timeline) = 0;
    /// Says whether the device has had a gap or a change, or a buffer has come too late, since this token
    /// last asked. Returns `bad_argument` for a token that is not known.
    virtual QueueResult discontinuity(Token timeline, bool& found) = 0;
    /// Gives the queue's own time, which is negative before a first start with a time. Returns
    /// `invalid_run_state` while it is stopped.
    virtual QueueResult current_time(SampleTime& time) = 0;
    /// Gives the time of the next frame that the device will ask for. While the device is stopped, only the
    /// host time is valid. Returns `invalid_device` if there is none.
    virtual QueueResult device_time(Timestamp& time) = 0;
    /// Converts a sample time of the device to host time. Returns `invalid_device`, or `invalid_run_state`
    /// unless the device is running and its clock is known.
    virtual QueueResult to_host_time(SampleTime time, std::chrono::nanoseconds& host_time) = 0;
    /// Converts host time to a sample time of the device, with the errors of `to_host_time`.
    virtual QueueResult to_sample_time(std::chrono::nanoseconds host_time, SampleTime& time) = 0;
    /// Moves a sample time of the device up to the first at which a queue can still start, with the errors of
    /// `to_host_time`.
    virtual QueueResult nearest_start_time(SampleTime& time) = 0;

    /// [output] Takes the queue off its device, to be rendered in this PCM format; with no format, puts it
    /// back. Returns `unsupported_format`, or `invalid_run_state` unless the queue is stopped.
    virtual QueueResult set_offline_format(const std::optional<StreamFormat>& format) = 0;
    /// [output] Renders the next frames into the buffer, and makes the callbacks on this thread. A queue that
    /// is not running is silent. Returns `invalid_offline_mode` without an offline format, `invalid_buffer`,
    /// `buffer_in_queue`, `bad_argument` if the frames do not fit, or `invalid_run_state` from such a
    /// callback.
    virtual QueueResult offline_render(QueueBuffer* buffer, FrameCount frames) = 0;
    /// [output] Does the same from a time, which counts the offline format's frames from the queue's start. A
    /// running queue discards the frames before it, with their callbacks, and any other ignores it. Also
    /// returns `bad_argument` for a time that has passed.
    virtual QueueResult offline_render_from(SampleTime /*time*/, QueueBuffer* /*buffer*/,
                                            FrameCount /*frames*/) {
        return QueueResult::invalid_offline_mode;
    }
};

/// Makes queues, and mixes those that share a device. Any thread may call it.
class QueueHost {
public:
    /// Is handed each callback, to run later and in order. Without one, a callback runs at once: on the
    /// device's thread, or inside the call that caused it.
    using Executor = std::function<void(std::function<void()>)>;

    QueueHost();
    QueueHost(const QueueHost&) = delete;
    QueueHost& operator=(const QueueHost&) = delete;
    /// Stops its devices, and disposes of its queues. It must not run inside one of their callbacks.
    ~QueueHost();

    /// Opens the device, which must outlive the host, or throws the device's error. The device runs while a
    /// queue on it is running or paused. New queues use the first device that was added.
    void add_device(std::string name, Device& device, const DeviceRequest& request);

    /// Makes a stopped queue that plays this format. Returns `codec_not_found` or `unsupported_format`.
    QueueResult new_output(const StreamFormat& format, AudioQueue::BufferCallback callback,
                           std::shared_ptr<AudioQueue>& queue, Executor executor = {});
    /// Makes a stopped queue that records in this format, where a rate of 0 stands for the device's. Returns
    /// `codec_not_found` or `unsupported_format`.
    QueueResult new_input(StreamFormat format, AudioQueue::BufferCallback callback,
                          std::shared_ptr<AudioQueue>& queue, Executor executor = {});

    /// Only the engine has its definition.
    struct State;

private:
    std::shared_ptr<State> state_;
};

} // namespace tapline
