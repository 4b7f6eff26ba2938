#include "core/frame_ring.hpp"
#include "queue/queue_core.hpp"

#include <deque>
#include <utility>

namespace tapline {
namespace {

/// Its time is that of the last frame that it has heard. With a converter, recording lags that by the
/// filter's reach until the stream is ended.
class InputQueue final : public QueueCore {
public:
    explicit InputQueue(QueueSetup setup) : QueueCore(std::move(setup), false) { accept_cookie({}); }

private:
    using enum QueueResult;

    struct Packet {
        std::vector<std::byte> bytes;
        SampleTime time;
        FrameCount frames;
    };

    QueueResult accept_buffer(const std::shared_ptr<OwnedBuffer>& owned, const EnqueueOptions& options,
                              SampleTime& /*start*/) override {
        if (options != EnqueueOptions{}) {
            return invalid_queue_type;
        }
        if (owned->storage.size() < largest_packet) {
            return bad_argument;
        }
        owned->buffer.size = 0;
        owned->buffer.packets.clear();
        waiting_.push_back(owned);
        return ok;
    }

    void accept_cookie(const std::vector<std::byte>& given) override {
        const std::unique_ptr<Encoder> encoder = Encoder::make(stream, given);
        describe_packets(*encoder);
        cookie = given.empty() ? encoder->cookie() : given;
    }

    bool is_drained() const override { return waiting_.empty(); }

    SampleTime now() const override {
        return converter
                   ? std::max(converter->output_time(heard_, Rounding::down), recorded_) + origin_.frame()
                   : origin_;
    }

    void rewind() override { origin_ = recorded_ = remembered_from_ = heard_ = SampleTime{0}; }

    void connect() override {
        if (!converter || converter->from() != device_format().rate) {
            record_all_heard();
            const SampleTime origin = now();
            rewind();
            origin_ = origin;
            converter.emplace(device_format().rate, stream.format.rate, stream.format.channels);
            // This holds both sides of the filter, and the input of the frame between them.
            history_ = FrameRing(stream.format.channels, (3 * converter->reach().count()) + 1);
        }
        mix_.emplace(ChannelOrder::of(device_format()), order);
    }

    void transfer(const DeviceCycle& cycle, FrameCount skipped) override {
        if (!is_moving()) {
            return;
        }
        const AudioBuffer mixed = mix_->of(cycle.input.after(skipped));
        // Frames are taken one at a time, so that a callback which stops the queue does so at an exact frame.
        for (FrameCount done = 0; done < mixed.frames() && is_moving(); done += 1) {
            history_.write(heard_, mixed.view().slice(done, 1));
            heard_ += 1;
            record_up_to(converter->reach());
            halt_if_drained();
        }
    }

    /// Records all but the last `margin` frames that have been heard, as if silence followed those.
    void record_up_to(FrameCount margin) {
        const SeekingResampler::Reader read = [this](SampleTime time, AudioView audio) {
            const SampleTime first = std::max(time, remembered_from_);
            if (const FrameCount frames = std::min(time + audio.frames(), heard_) - first; frames > 0) {
                history_.read(first, audio.slice(first - time, frames));
            }
        };
        while (recorded_ < converter->output_time(heard_ - margin, Rounding::up)) {
            converter->render(recorded_, frame_.view(), read);
            if (meter) {
                meter->add(frame_.view());
            }
            const SampleTime time = recorded_ + origin_.frame();
            recorded_ += 1;
            encode([&](Packets& packets) {
                if (!encoder_) {
                    encoder_ = Encoder::make(stream, cookie);
                    packet_time_ = time - encoder_->leading();
                }
                encoder_->encode(frame_.view(), packets);
            });
        }
    }

    void record_all_heard() {
        if (converter) {
            record_up_to(0);
        }
    }

    /// Stores the packets that `work` makes. If the encoder fails, the next frame begins a new stream.
    void encode(const std::function<void(Packets&)>& work) {
        try {
            Packets packets;
            work(packets);
            if (stream.bytes_per_frame() > 0 && !packets.bytes.empty()) {
                packets.descriptions.push_back({.bytes = packets.bytes.size(), .frames = 1});
            }
            keep(packets);
        } catch (const std::exception&) {
            encoder_.reset();
            note_discontinuity();
        }
        while (!encoded_.empty()) {
            store_next();
        }
    }

    /// A packet that is not as its encoder promised is lost, since it might fit in no buffer.
    void keep(const Packets& packets) {
        for (const auto& [offset, bytes, frames] : packets.descriptions) {
            if (bytes > 0 && bytes <= std::min<std::size_t>(largest_packet, packets.bytes.size()) &&
                offset <= packets.bytes.size() - bytes) {
                const auto own = std::span{packets.bytes}.subspan(offset, bytes);
                encoded_.push_back(
                    {.bytes = {own.begin(), own.end()}, .time = packet_time_, .frames = frames});
            } else {
                note_discontinuity();
            }
            packet_time_ += frames;
        }
    }

    /// Moves the oldest packet into the first buffer, and hands that back if it is full. With no buffer, the
    /// packet is lost.
    void store_next() {
        if (waiting_.empty()) {
            encoded_.pop_front();
            // A draining queue is meant to end with its last buffer.
            if (!is_draining()) {
                note_discontinuity();
            }
            return;
        }
        OwnedBuffer& owned = *waiting_.front();
        QueueBuffer& buffer = owned.buffer;
        const Packet& packet = encoded_.front();
        if (packet.bytes.size() <= owned.storage.size() - buffer.size) {
            buffer.time = buffer.size == 0 ? packet.time : buffer.time;
            if (stream.bytes_per_frame() == 0) {
                buffer.packets.push_back(
                    {.offset = buffer.size, .bytes = packet.bytes.size(), .frames = packet.frames});
            }
            std::ranges::copy(packet.bytes, &owned.storage[buffer.size]);
            buffer.size += packet.bytes.size();
            encoded_.pop_front();
            const bool counted_out =
                !buffer.packets.empty() && buffer.packets.size() == owned.packet_capacity;
            if (!counted_out && owned.storage.size() - buffer.size >= stream.bytes_per_frame()) {
                return;
            }
        }
        return_first();
    }

    void return_first() {
        const std::shared_ptr<OwnedBuffer> owned = waiting_.front();
        waiting_.pop_front();
        hand_back(owned);
    }

    void end_stream() override {
        record_all_heard();
        encode([encoder = std::shared_ptr{std::move(encoder_)}](Packets& packets) {
            if (encoder) {
                encoder->finish(packets);
            }
        });
        if (!waiting_.empty() && waiting_.front()->buffer.size > 0) {
            return_first();
        }
    }

    void return_all() override {
        remembered_from_ = heard_;
        while (!waiting_.empty()) {
            return_first();
        }
    }

    std::optional<OrderedMix> mix_;
    /// The last frames that were heard, at the device's rate and in the queue's channels.
    FrameRing history_;
    /// The queue's time at which the device took its present rate. The times below count from there.
    SampleTime origin_;
    /// These two count the device's frames. What was heard before a reset is not remembered.
    SampleTime remembered_from_;
    SampleTime heard_;
    SampleTime recorded_;
    AudioBuffer frame_{stream.format.channels, 1};
    std::unique_ptr<Encoder> encoder_;
    SampleTime packet_time_;
    std::deque<Packet> encoded_;
    std::deque<std::shared_ptr<OwnedBuffer>> waiting_;
};

} // namespace

std::shared_ptr<QueueCore> make_input_queue(QueueSetup setup) {
    return std::make_shared<InputQueue>(std::move(setup));
}

} // namespace tapline
