#include "units/queues/scripted_queue.hpp"

#include <algorithm>
#include <utility>

namespace tapline::units {
namespace {

/// A device whose input is handed to it, a frame at a time.
class FedDevice final : public Device {
public:
    void open(const DeviceRequest& request) override {
        format_ = {.rate = request.rate, .input_channels = request.input_channels, .period = 1};
    }
    DeviceFormat format() const override { return format_; }
    void start(DeviceClient& client) override { client_ = &client; }
    void stop() noexcept override { client_ = nullptr; }

    void feed(SampleTime time, ConstAudioView frame) const {
        if (client_ != nullptr) {
            client_->on_cycle({.time = {time, elapsed_at(time, format_.rate)}, .frames = 1, .input = frame});
        }
    }

private:
    DeviceFormat format_;
    DeviceClient* client_ = nullptr;
};

class RecordingQueue final : public ScriptedQueue {
public:
    static UnitDescription describe() {
        return with_controls(
            {.type = "recording_queue",
             .help = "Records its input on an audio queue, and then plays the contents of the recorded "
                     "buffers from frame 0, as if they had been saved to a file. It works in two passes",
             .identity = builtin_identity(component_type::offline_effect, "aqin", "Recording Queue"),
             .offline = true,
             .fields = {{.name = "buffers",
                         .kind = FieldKind::integer,
                         .help = "The number of buffers. They are enqueued before each start, and the "
                                 "callback enqueues each buffer again when it comes back",
                         .fallback = "3",
                         .range = {.minimum = 1, .maximum = 1024}},
                        {.name = "buffer_bytes",
                         .kind = FieldKind::integer,
                         .help = "The size of each buffer, in bytes. A size below the codec's largest packet "
                                 "is raised to the size of that packet",
                         .fallback = "4096",
                         .range = {.minimum = 1, .maximum = 1 << 20}}}});
    }

    explicit RecordingQueue(const Settings& settings)
        : ScriptedQueue(describe(), settings),
          buffers_(static_cast<std::size_t>(settings.integer("buffers"))),
          bytes_(static_cast<std::size_t>(settings.integer("buffer_bytes"))) {}

private:
    void on_configure(BusFormats& formats) override { encoder_for(formats.inputs.front()); }

    void on_input_complete() override {
        const AudioBuffer heard = std::exchange(audio, AudioBuffer(audio.channels(), audio.frames()));
        const std::unique_ptr<Encoder> encoder = encoder_for(stream.format);
        const std::unique_ptr<Decoder> decoder = Decoder::make(stream, encoder->cookie());
        Packets kept;
        const auto keep = [&](AudioQueue& own, QueueBuffer& buffer) {
            log_buffer(static_cast<std::size_t>(std::ranges::find(buffers_, &buffer) - buffers_.begin()),
                       buffer);
            for (PacketDescription packet : buffer.packets) {
                packet.offset += kept.bytes.size();
                kept.descriptions.push_back(packet);
            }
            const std::span<std::byte> bytes = buffer.data.first(buffer.size);
            kept.bytes.insert(kept.bytes.end(), bytes.begin(), bytes.end());
            own.enqueue(&buffer);
        };

        FedDevice device;
        QueueHost host;
        host.add_device("tape", device,
                        {.rate = stream.format.rate, .input_channels = stream.format.channels});
        std::shared_ptr<AudioQueue> queue;
        host.new_input(stream, keep, queue);
        for (QueueBuffer*& buffer : buffers_) {
            queue->allocate(std::max(bytes_, encoder->largest_packet()), buffer);
        }
        start_script(*queue);
        queue->add_listener(QueueProperty::is_running, [this](AudioQueue& own, QueueProperty) {
            if (SampleTime time; own.current_time(time) == QueueResult::ok) {
                std::ranges::for_each(buffers_, [&](QueueBuffer* buffer) { own.enqueue(buffer); });
            }
        });
        while (cursor < SampleTime{heard.frames()}) {
            make_calls(*queue);
            cursor += 1;
            device.feed(cursor - FrameCount{1}, heard.view().slice(cursor.frame() - 1, 1));
        }
        queue->stop();
        const AudioBuffer decoded = decoder->decode(kept.bytes, kept.descriptions);
        copy(decoded.view().first(std::min(decoded.frames(), audio.frames())), audio.view());
    }

    std::vector<QueueBuffer*> buffers_;
    std::size_t bytes_;
};

} // namespace

void register_recording_queue(Registry& registry) {
    registry.add<RecordingQueue>();
}

} // namespace tapline::units
