#include "queue/queue_core.hpp"

#include <tapline/convert/stream_adapter.hpp>

#include <deque>
#include <utility>

namespace tapline {
namespace {

class InputQueue final : public QueueCore {
public:
    explicit InputQueue(QueueSetup setup) : QueueCore(std::move(setup), false) {
        cookie = Encoder::make(stream)->cookie();
    }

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

    bool is_empty() const override { return waiting_.empty(); }

    void transfer(ConstAudioView input, AudioView /*output*/, bool restarts) override {
        if (restarts) {
            adapter_.emplace(device_format(), stream.format, PrimeMethod::none, device->format.period);
        }
        if (!adapter_ || state != RunState::running) {
            return;
        }
        const ConstAudioView audio = adapter_->push(input);
        if (meter) {
            meter->add(audio);
        }
        // Frames are encoded one at a time, so that a callback which stops the queue does so at an exact
        // frame.
        for (FrameCount done = 0; done < audio.frames() && state == RunState::running && !pending_restart;
             done += 1) {
            if (!encoder_) {
                encoder_ = Encoder::make(stream);
                packet_time_ = now - encoder_->leading();
            }
            now += 1;
            encode([&](Packets& packets) { encoder_->encode(audio.slice(done, 1), packets); });
            halt_if_drained();
        }
    }

    void encode(const std::function<void(Packets&)>& work) {
        Packets packets;
        try {
            work(packets);
        } catch (const Error&) {
            encoder_.reset();
            note_discontinuity();
        }
        if (stream.bytes_per_frame() > 0 && !packets.bytes.empty()) {
            packets.descriptions.push_back({.bytes = packets.bytes.size(), .frames = 1});
        }
        for (const auto& [offset, bytes, frames] : packets.descriptions) {
            const auto own = std::span{packets.bytes}.subspan(offset, bytes);
            encoded_.push_back({.bytes = {own.begin(), own.end()}, .time = packet_time_, .frames = frames});
            packet_time_ += frames;
        }
        while (!encoded_.empty()) {
            store_next();
        }
    }

    /// Moves the oldest packet into the first buffer, and hands that back if it is full. With no buffer, the
    /// packet is lost.
    void store_next() {
        if (waiting_.empty()) {
            encoded_.pop_front();
            note_discontinuity();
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
            const bool counted_out = !buffer.packets.empty() && buffer.packets.size() == owned.most_packets;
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
        while (!waiting_.empty()) {
            return_first();
        }
    }

    std::optional<StreamAdapter> adapter_;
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
