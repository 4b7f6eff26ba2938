#include "dsp/channel_mix.hpp"
#include "platform/float_environment.hpp"
#include "queue/queue_core.hpp"

#include <tapline/convert/converter.hpp>

#include <deque>
#include <utility>

namespace tapline {
namespace {

class OutputQueue final : public QueueCore {
public:
    explicit OutputQueue(QueueSetup setup) : QueueCore(std::move(setup), true) {}

    using QueueCore::get;
    using QueueCore::set;

    QueueResult prime(FrameCount frames, FrameCount* prepared) override {
        return with_lock([&] {
            FrameCount ready;
            for (const Entry& entry : entries_) {
                ready += entry.end() - std::max(entry.start, now);
            }
            if (prepared != nullptr) {
                *prepared = ready;
            }
            return ready < frames ? prime_timed_out : ok;
        });
    }

    QueueResult get(QueueParameter parameter, float& value) override {
        return with_lock([&] {
            value = volume_;
            return parameter == QueueParameter::volume ? ok : invalid_parameter;
        });
    }

    QueueResult set(QueueParameter parameter, float value) override {
        return with_lock([&] {
            if (parameter != QueueParameter::volume || !is_volume(value)) {
                return is_volume(value) ? invalid_parameter : bad_argument;
            }
            volume_ = value;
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
            pending_restart = SampleTime::immediately();
            return ok;
        });
    }

    QueueResult offline_render(QueueBuffer* buffer, FrameCount frames) override {
        return with_lock([&] {
            const std::shared_ptr<OwnedBuffer> owned = find(buffer);
            if (!offline || rendering_) {
                return offline ? invalid_run_state : invalid_offline_mode;
            }
            if (!owned || owned->enqueued) {
                return owned ? buffer_in_queue : invalid_buffer;
            }
            if (frames < 0 || frames.size() > owned->storage.size() / offline->bytes_per_frame()) {
                return bad_argument;
            }
            const FloatEnvironment environment;
            AudioBuffer audio(offline->format.channels, frames);
            transfer({}, audio.view(), std::exchange(pending_restart, {}).has_value());
            Packets packets;
            offline_encoder_->encode(audio.view(), packets);
            std::ranges::copy(packets.bytes, owned->storage.begin());
            buffer->size = packets.bytes.size();
            return ok;
        });
    }

private:
    using enum QueueResult;

    /// A buffer that is enqueued, with its audio already decoded.
    struct Entry {
        /// It is null once the buffer has been handed back, which may be before its audio ends.
        std::shared_ptr<OwnedBuffer> owned;
        AudioBuffer decoded;
        /// The decoded audio without its trims.
        ConstAudioView kept;
        SampleTime start;
        std::optional<float> volume;

        SampleTime end() const { return start + kept.frames(); }
    };

    static bool is_volume(float value) { return value >= 0 && value <= 1; }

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
            (stream.bytes_per_frame() == 0 && buffer.packets.empty())) {
            return bad_argument;
        }
        Entry entry{.owned = owned, .volume = options.volume};
        try {
            decoder_ = decoder_ ? std::move(decoder_) : Decoder::make(stream, cookie);
            entry.decoded = decoder_->decode(std::span{owned->storage}.first(buffer.size), buffer.packets);
        } catch (const Error&) {
            return unsupported_format;
        }
        if (options.trim_start > entry.decoded.frames() - options.trim_end) {
            return bad_argument;
        }
        entry.kept = entry.decoded.view().slice(
            options.trim_start, entry.decoded.frames() - options.trim_start - options.trim_end);
        start = entry.start = std::max(options.start.value_or(now),
                                       entries_.empty() ? now : std::max(now, entries_.back().end()));
        last_start_ = options.start.value_or(last_start_);
        entries_.push_back(std::move(entry));
        return ok;
    }

    QueueResult accept_cookie(const std::vector<std::byte>& given) override {
        try {
            decoder_ = Decoder::make(stream, given);
        } catch (const Error&) {
            return invalid_property_value;
        }
        cookie = given;
        return ok;
    }

    bool is_empty() const override { return entries_.empty(); }
    void end_stream() override { decoder_.reset(); }

    void return_all() override {
        last_start_ = SampleTime::immediately();
        for (const Entry& entry : std::exchange(entries_, {})) {
            if (entry.owned) {
                hand_back(entry.owned);
            }
        }
    }

    void transfer(ConstAudioView /*input*/, AudioView output, bool restarts) override {
        if (restarts) {
            const Format to = offline ? offline->format : device_format();
            mix_.emplace(stream.format, to);
            converter_.reset();
            if (to.rate != stream.format.rate) {
                converter_.emplace(
                    Conversion{.from = stream.format.rate, .to = to.rate, .channels = stream.format.channels},
                    [this](SampleTime, AudioView audio) { return pull(audio); });
            }
        }
        if (mix_) {
            AudioBuffer audio(stream.format.channels, output.frames());
            rendering_ = true;
            converter_ ? converter_->convert(audio.view()) : pull(audio.view());
            rendering_ = false;
            offline ? mix_->replace(audio.view(), output) : mix_->add(audio.view(), output);
        }
    }

    /// Renders the queue's next frames. The work is split wherever something is due, so that callbacks do not
    /// depend on the cycles' sizes.
    FrameCount pull(AudioView audio) {
        silence(audio);
        for (AudioView rest = audio; apply_due_changes() && rest.frames() > 0;) {
            const AudioView part = rest.first(std::min(rest.frames(), next_event() - now));
            if (!entries_.empty() && entries_.front().start <= now) {
                Entry& entry = entries_.front();
                volume_ = std::exchange(entry.volume, {}).value_or(volume_);
                for (std::size_t channel = 0; channel < part.channels(); ++channel) {
                    std::ranges::transform(
                        entry.kept.slice(now - entry.start, part.frames()).channel(channel),
                        part.channel(channel).begin(), [this](float sample) { return sample * volume_; });
                }
            }
            if (meter) {
                meter->add(part);
            }
            now += part.frames();
            rest = rest.after(part.frames());
        }
        return audio.frames();
    }

    /// Hands back the buffers that are due, and drops those that have ended. Returns whether the queue is
    /// playing afterwards.
    bool apply_due_changes() {
        while (state == RunState::running && !pending_restart) {
            const auto held =
                std::ranges::find_if(entries_, [](const Entry& entry) { return entry.owned != nullptr; });
            if (held != entries_.end() && held->end() - FrameCount{decode_buffer_frames} <= now) {
                hand_back(std::exchange(held->owned, nullptr));
            } else if (!entries_.empty() && entries_.front().end() <= now) {
                volume_ = entries_.front().volume.value_or(volume_);
                entries_.pop_front();
                halt_if_drained();
            } else {
                return true;
            }
        }
        return false;
    }

    SampleTime next_event() const {
        if (entries_.empty()) {
            return SampleTime::never();
        }
        const Entry& first = entries_.front();
        const auto held =
            std::ranges::find_if(entries_, [](const Entry& entry) { return entry.owned != nullptr; });
        return std::min(first.start > now ? first.start : first.end(),
                        held == entries_.end() ? SampleTime::never()
                                               : held->end() - FrameCount{decode_buffer_frames});
    }

    std::unique_ptr<Decoder> decoder_;
    std::deque<Entry> entries_;
    SampleTime last_start_ = SampleTime::immediately();
    float volume_ = 1;
    std::optional<Converter> converter_;
    std::optional<ChannelMix> mix_;
    std::unique_ptr<Encoder> offline_encoder_;
    bool rendering_ = false;
};

} // namespace

std::shared_ptr<QueueCore> make_output_queue(QueueSetup setup) {
    return std::make_shared<OutputQueue>(std::move(setup));
}

} // namespace tapline
