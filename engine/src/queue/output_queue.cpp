#include "codec/codecs.hpp"
#include "queue/playlist.hpp"
#include "queue/queue_core.hpp"

#include <deque>
#include <utility>

namespace tapline {
namespace {

/// Its position is that of the next frame of its output, which may lie between two of its own frames. Its
/// time, its callbacks and its end all follow from that position, and none from what the converter reads.
class OutputQueue final : public QueueCore {
public:
    // The converter's filter reaches back by about a tenth of a second at the lowest rate of a device.
    explicit OutputQueue(QueueSetup setup)
        : QueueCore(std::move(setup), true), playlist_(stream.format.rate.hz() / 8) {
        // A decoder may need its cookie, so it is the encoder that vouches for the format, if there is one.
        const CodecDescription* added = is_built_in(stream.codec) ? nullptr : &registered_codec(stream.codec);
        if (added != nullptr && !added->make_decoder) {
            throw Error(ErrorCode::codec_unavailable, "the codec has no decoder");
        }
        if (added == nullptr || added->make_encoder) {
            describe_packets(*Encoder::make(stream));
        }
    }

    using QueueCore::get;
    using QueueCore::set;

    QueueResult prime(FrameCount frames, FrameCount* prepared) override {
        return with_lock([&] {
            const FrameCount ready = playlist_.frames_from(now());
            if (prepared != nullptr) {
                *prepared = ready;
            }
            return ready < frames ? prime_timed_out : ok;
        });
    }

    QueueResult get(QueueParameter parameter, float& value) override {
        return with_lock([&] {
            value = playlist_.volume();
            return parameter == QueueParameter::volume ? ok : invalid_parameter;
        });
    }

    QueueResult set(QueueParameter parameter, float value) override {
        return with_lock([&] {
            if (parameter != QueueParameter::volume) {
                return invalid_parameter;
            }
            if (!is_volume(value)) {
                return bad_argument;
            }
            playlist_.set_volume(value);
            return ok;
        });
    }

    QueueResult set_offline_format(const std::optional<StreamFormat>& format) override {
        return with_lock([&] {
            if (state != RunState::stopped || rendering_) {
                return invalid_run_state;
            }
            if (format && format->codec != Codec::pcm) {
                return unsupported_format;
            }
            try {
                offline_encoder_ = format ? Encoder::make(*format) : nullptr;
            } catch (const Error&) {
                return unsupported_format;
            }
            offline = format;
            offline_order = format ? ChannelOrder::of(format->format) : ChannelOrder{};
            announce_changes();
            return ok;
        });
    }

    QueueResult offline_render(QueueBuffer* buffer, FrameCount frames) override {
        return with_lock([&] { return render_offline(buffer, frames, std::nullopt); });
    }

    QueueResult offline_render_from(SampleTime time, QueueBuffer* buffer, FrameCount frames) override {
        return with_lock([&] { return render_offline(buffer, frames, time); });
    }

private:
    using enum QueueResult;

    /// A buffer that has not been handed back, and the time at which its audio ends.
    struct Held {
        std::shared_ptr<OwnedBuffer> owned;
        SampleTime end;
    };

    static bool is_volume(float value) { return value >= 0 && value <= 1; }

    SampleTime position(Rounding rounding) const {
        return converter ? converter->input_time(played_, rounding) + origin_.frame() : origin_;
    }

    SampleTime now() const override { return position(Rounding::down); }

    QueueResult accept_buffer(const std::shared_ptr<OwnedBuffer>& owned, const EnqueueOptions& options,
                              SampleTime& start) override {
        const QueueBuffer& buffer = owned->buffer;
        if (buffer.size == 0) {
            return buffer_empty;
        }
        const bool ascends =
            !options.start || (*options.start > last_start_ && *options.start < SampleTime::never());
        if (buffer.size > owned->storage.size() || !ascends || !is_volume(options.volume.value_or(1)) ||
            options.trim_start < 0 || options.trim_end < 0 ||
            (is_built_in(stream.codec) && stream.bytes_per_frame() == 0 && buffer.packets.empty())) {
            return bad_argument;
        }
        std::optional<AudioBuffer> decoded =
            decode(std::span{owned->storage}.first(buffer.size), buffer.packets);
        if (!decoded) {
            return unsupported_format;
        }
        if (options.trim_start > decoded->frames() - options.trim_end) {
            return bad_argument;
        }
        const ConstAudioView kept =
            decoded->view().first(decoded->frames() - options.trim_end).after(options.trim_start);
        start = place(options.start);
        held_.push_back({.owned = owned, .end = start + kept.frames()});
        playlist_.add(
            {.decoded = std::move(*decoded), .kept = kept, .start = start, .volume = options.volume});
        return ok;
    }

    std::optional<AudioBuffer> decode(std::span<const std::byte> bytes,
                                      std::span<const PacketDescription> packets) {
        try {
            decoder_ = decoder_ ? std::move(decoder_) : Decoder::make(stream, cookie);
            AudioBuffer decoded = decoder_->decode(bytes, packets);
            if (decoded.channels() == stream.format.channels || decoded.frames() == 0) {
                return decoded;
            }
            return std::nullopt;
        } catch (const std::exception&) {
            return std::nullopt;
        }
    }

    /// Chooses when the next buffer starts. One that comes too late for its time leaves a discontinuity.
    SampleTime place(std::optional<SampleTime> wanted) {
        const SampleTime soonest = position(Rounding::up);
        last_start_ = wanted.value_or(last_start_);
        if (!wanted && !playlist_.end()) {
            return soonest;
        }
        const SampleTime due =
            std::max(wanted.value_or(SampleTime{0}), playlist_.end().value_or(SampleTime{0}));
        if (due < soonest) {
            note_discontinuity();
        }
        return std::max(due, soonest);
    }

    void accept_cookie(const std::vector<std::byte>& given) override {
        decoder_ = Decoder::make(stream, given);
        cookie = given;
    }

    bool is_drained() const override { return playlist_.is_over() && held_.empty() && unheard_ == 0; }
    void end_stream() override { decoder_.reset(); }

    void return_all() override {
        last_start_ = SampleTime::immediately();
        playlist_.clear();
        unheard_ = 0;
        for (const Held& held : std::exchange(held_, {})) {
            hand_back(held.owned);
        }
    }

    void rewind() override { origin_ = played_ = SampleTime{0}; }

    void connect() override {
        const Format to = offline ? offline->format : device_format();
        mix_.emplace(order, offline ? offline_order : ChannelOrder::of(to));
        if (!converter || converter->to() != to.rate) {
            origin_ = position(Rounding::up);
            played_ = SampleTime{0};
            converter.emplace(stream.format.rate, to.rate, stream.format.channels);
        }
    }

    QueueResult render_offline(QueueBuffer* buffer, FrameCount frames, std::optional<SampleTime> from) {
        const std::shared_ptr<OwnedBuffer> owned = find(buffer);
        if (!offline || rendering_) {
            return offline ? invalid_run_state : invalid_offline_mode;
        }
        if (!owned || owned->enqueued) {
            return owned ? buffer_in_queue : invalid_buffer;
        }
        const SampleTime first = state == RunState::running ? from.value_or(played_) : played_;
        if (frames < 0 || frames.size() > owned->storage.size() / offline->bytes_per_frame() ||
            first < played_ || first > SampleTime{furthest}) {
            return bad_argument;
        }
        begin_transfer();
        if (first > played_) {
            note_discontinuity();
            play(first - played_, {});
        }
        AudioBuffer audio(offline->format.channels, frames);
        play(frames, audio.view());
        Packets packets;
        offline_encoder_->encode(audio.view(), packets);
        std::ranges::copy(packets.bytes, owned->storage.begin());
        buffer->size = packets.bytes.size();
        announce_changes();
        return ok;
    }

    void transfer(const DeviceCycle& cycle, FrameCount skipped) override {
        let_hear(skipped);
        play(cycle.frames - skipped, cycle.output.after(skipped));
    }

    /// Moves on by these frames of output, and adds them to `output` unless that is empty. The work is split
    /// wherever something is due, so that callbacks do not depend on the cycles' sizes.
    void play(FrameCount frames, AudioView output) {
        rendering_ = true;
        FrameCount done;
        while (apply_due_changes() && done < frames) {
            const FrameCount count = std::min(frames - done, frames_until_due());
            playlist_.begin(now());
            if (output.frames() > 0) {
                render(output.slice(done, count));
            }
            played_ += count;
            done += count;
            let_hear(count);
            unheard_ = playlist_.is_over() ? unheard_ : latency();
        }
        let_hear(frames - done);
        halt_if_drained();
        rendering_ = false;
    }

    /// The device plays what it has been given, even while the queue waits or is paused.
    void let_hear(FrameCount frames) { unheard_ = std::max<FrameCount>(unheard_ - frames, 0); }

    FrameCount latency() const { return offline ? 0 : device->format.output_latency; }

    void render(AudioView output) {
        AudioBuffer audio(stream.format.channels, output.frames());
        const auto read = [this](SampleTime time, AudioView input) {
            playlist_.read(time + origin_.frame(), input);
        };
        converter->render(played_, audio.view(), read);
        const AudioBuffer mixed = mix_->of(audio.view());
        for (std::size_t channel = 0; channel < output.channels(); ++channel) {
            const std::span<float> samples = output.channel(channel);
            std::ranges::transform(samples, mixed.channel(channel), samples.begin(), std::plus{});
        }
        if (meter) {
            const SampleTime first = converter->input_time(played_, Rounding::up);
            AudioBuffer own(stream.format.channels,
                            converter->input_time(played_ + output.frames(), Rounding::up) - first);
            read(first, own.view());
            meter->add(own.view());
        }
    }

    /// When the first buffer is to be handed back. It is early enough for a refill to reach the converter.
    SampleTime next_return() const {
        return held_.empty()
                   ? SampleTime::never()
                   : held_.front().end - std::max<FrameCount>(decode_buffer_frames, converter->reach());
    }

    /// Ends the pieces and hands back the buffers that are due. Returns whether the queue plays on.
    bool apply_due_changes() {
        while (is_moving() && next_return() <= now()) {
            const std::shared_ptr<OwnedBuffer> owned = held_.front().owned;
            held_.pop_front();
            hand_back(owned);
        }
        playlist_.pass(now());
        halt_if_drained();
        return is_moving();
    }

    FrameCount frames_until_due() const {
        if (playlist_.is_over() && unheard_ > 0) {
            return unheard_;
        }
        const SampleTime due = std::min({playlist_.next_change(now()), next_return(), now() + furthest});
        return converter->output_time(SampleTime{due - origin_}, Rounding::up) - played_;
    }

    std::unique_ptr<Decoder> decoder_;
    Playlist playlist_;
    std::deque<Held> held_;
    SampleTime last_start_ = SampleTime::immediately();
    /// The queue's time at which the output took its present rate, and the frames of output since then.
    SampleTime origin_;
    SampleTime played_;
    /// How many more frames the device takes to make the last one heard.
    FrameCount unheard_;
    std::optional<OrderedMix> mix_;
    std::unique_ptr<Encoder> offline_encoder_;
    bool rendering_ = false;
};

} // namespace

std::shared_ptr<QueueCore> make_output_queue(QueueSetup setup) {
    return std::make_shared<OutputQueue>(std::move(setup));
}

} // namespace tapline
