#include "core/speakers.hpp"
#include "device/gap_counter.hpp"
#include "dsp/channel_mix.hpp"
#include "graph/device/host_input.hpp"
#include "platform/float_environment.hpp"

#include <tapline/graph/device_host.hpp>

#include <atomic>
#include <thread>

namespace tapline {

class DeviceHost::Client final : public DeviceClient {
public:
    Client(Engine& engine, Device& device, HostOptions options)
        : engine_(engine),
          device_(device),
          options_(std::move(options)),
          format_(options_.format),
          end_(options_.length) {
        engine.enable_manual_rendering(format_, options_.block_size);
        device.open({.rate = format_.rate,
                     .output_channels = format_.channels,
                     .input_channels = options_.captures ? format_.channels : 0,
                     .layout = format_.layout});
        if (options_.captures) {
            input_ = std::make_shared<HostInput>(format_);
            engine.set_input(format_, [input = input_, &engine](SampleTime time, AudioView audio) {
                input->follow_lead(engine);
                input->read(time, audio);
                return audio.frames();
            });
        }
        report_latency();
        engine.set_output_end(end_);
    }

    Client(const Client&) = delete;
    Client& operator=(const Client&) = delete;
    ~Client() { device_.stop(); }

    void start() {
        engine_.start();
        // The history must reach as far each way as the longest filter that any change of rate can need.
        const FrameCount reach =
            Conversion{.from = format_.rate, .to = SampleRate{SampleRate::lowest}}.priming().leading;
        history_frames_ = reach + reach + converter_frames;
        history_ = FrameRing(format_.channels, history_frames_);
        follow_device();
        for (int attempt = 1;; ++attempt) {
            try {
                device_.start(*this);
                return;
            } catch (const Error& error) {
                tell({.kind = DeviceEvent::Kind::start_failed, .reason = error.what()});
                if (attempt >= options_.start_attempts) {
                    throw;
                }
            }
        }
    }

    void run() {
        while (!finished_) {
            device_.wait();
        }
        device_.stop();
        if (failed_) {
            throw Error(engine_.last_render_error().value_or(Error(ErrorCode::device_failed, loss_)));
        }
    }

    void on_cycle(const DeviceCycle& cycle) noexcept override {
        if (finished_) {
            return;
        }
        const FloatEnvironment environment;
        follow_clock(cycle);
        if (input_) {
            input_->push(cycle.input);
        }
        const SampleTime from = played();
        const AudioView audio = mix_ ? unmixed_.view().first(cycle.frames) : cycle.output;
        if (converter_) {
            converter_->convert(audio);
        } else {
            fetch(from, audio);
        }
        if (mix_) {
            mix_->replace(audio, cycle.output);
        }
        segment_frames_ += cycle.frames;
        played_.store(played(), std::memory_order_relaxed);
        if (failed_ || played() - end_ >= drain_) {
            finished_ = true;
        }
    }

    void on_event(const DeviceEvent& event) noexcept override {
        using enum DeviceEvent::Kind;
        // Once finished, only an overrun of the last cycle still counts, since that is reported after the
        // cycle.
        if (finished_ && event.ago == 0) {
            return;
        }
        gaps_.note(event);
        try {
            if (event.kind == rate_change || event.kind == channel_change) {
                clock_.offset += in_engine_frames(gaps_.before_change());
                follow_device();
            } else if (event.kind == lost) {
                loss_ = event.reason;
            }
        } catch (const std::exception& error) {
            loss_ = error.what();
            failed_ = true;
        }
        tell(event);
        finished_ = finished_ || failed_ || event.kind == lost;
    }

    bool is_finished() const noexcept { return finished_; }
    SampleTime last_played() const noexcept {
        return std::min(played_.load(std::memory_order_relaxed), end_);
    }
    const std::string& loss() const { return loss_; }
    double input_latency() const { return input_ ? input_->latency() : 0; }
    Engine& engine() const { return engine_; }

private:
    /// The most device frames for one request of the converter.
    static constexpr FrameCount converter_frames = 1024;

    FrameCount in_engine_frames(FrameCount frames) const {
        return rescale(frames, device_format_.rate, format_.rate, Rounding::nearest);
    }
    SampleTime played() const { return segment_start_ + in_engine_frames(segment_frames_); }

    void tell(const DeviceEvent& event) const {
        if (options_.on_event) {
            options_.on_event(segment_start_ + in_engine_frames(segment_frames_ - event.ago), event,
                              device_format_);
        }
    }

    void report_latency() {
        device_format_ = device_.format();
        engine_.set_output_latency(
            static_cast<double>(device_format_.output_latency.count() * format_.rate.hz()) /
            device_format_.rate.as_double());
        drain_ = in_engine_frames(device_format_.buffering > 0 ? device_format_.output_latency : 0);
    }

    /// Sets up the conversion for the device's current format.
    void follow_device() {
        segment_start_ = played();
        segment_frames_ = 0;
        report_latency();
        const Format wanted = device_format_.output();
        mix_.reset();
        if (ChannelMix::is_needed(with_speakers_stated(format_), wanted)) {
            mix_.emplace(with_speakers_stated(format_), wanted);
            unmixed_ = AudioBuffer(format_.channels, device_format_.period);
        }
        // A new converter is primed with the frames that were really played, so that it joins on without a
        // click.
        const Conversion conversion{
            .from = format_.rate, .to = wanted.rate, .channels = format_.channels, .prime = PrimeMethod::pre};
        converter_.reset();
        if (wanted.rate != format_.rate) {
            const auto source = [this](SampleTime time, AudioView audio) {
                fetch(segment_start_ + time.frame(), audio);
                return audio.frames();
            };
            converter_.emplace(conversion, source, converter_frames);
        }
        if (input_) {
            const FrameCount rounding =
                converter_ ? rescale(FrameCount{2}, wanted.rate, format_.rate, Rounding::up) + 2 : 0;
            input_->follow(engine_, device_format_, segment_start_, conversion.priming().trailing + rounding,
                           (static_cast<double>(device_format_.input_latency.count() * format_.rate.hz()) /
                            device_format_.rate.as_double()) +
                               Conversion{.from = wanted.rate, .to = format_.rate, .prime = PrimeMethod::none}
                                   .latency());
        }
    }

    void follow_clock(const DeviceCycle& cycle) noexcept {
        if (const FrameCount gap = gaps_.before(cycle); gap != 0) {
            clock_.offset += in_engine_frames(gap);
            if (input_) {
                input_->mark_jump(engine_);
            }
        }
        // Where the rates differ, the cycle begins between two of the engine's frames.
        const auto rounding = elapsed_at(SampleTime{in_engine_frames(segment_frames_)}, format_.rate) -
                              elapsed_at(SampleTime{segment_frames_}, device_format_.rate);
        clock_.frame = played();
        clock_.host_time = cycle.time.host_time + rounding;
        clock_.drift_ppm = device_.drift_ppm();
    }

    /// Fills `audio` with the engine's frames from `time` on. They come from the history or are newly
    /// rendered, and are silent outside the engine's length.
    void fetch(SampleTime time, AudioView audio) noexcept {
        const auto before = std::clamp<FrameCount>(SampleTime{0} - time, 0, audio.frames());
        const auto known = std::clamp<FrameCount>(rendered_ - time, before, audio.frames());
        silence(audio.first(before));
        history_.read(time + before, audio.slice(before, known - before));
        AudioView rest = audio.after(known);
        while (rest.frames() > 0 && rendered_ < end_ && !failed_) {
            const FrameCount block = options_.next_block ? options_.next_block() : options_.block_size;
            const AudioView part =
                rest.first(std::min({rest.frames(), block, options_.block_size, end_ - rendered_}));
            if (!render(part)) {
                break;
            }
            const FrameCount kept = std::min(part.frames(), history_frames_);
            rendered_ += part.frames();
            history_.write(rendered_ - kept, part.after(part.frames() - kept));
            rest = rest.after(part.frames());
        }
        silence(rest);
    }

    bool render(AudioView audio) noexcept {
        RenderStatus status = RenderStatus::cannot_do_in_context;
        // The controlling thread holds the engine only briefly, so it is worth waiting for.
        while ((status = engine_.render(audio, clock_)) == RenderStatus::cannot_do_in_context) {
            std::this_thread::yield();
        }
        failed_ = status != RenderStatus::success;
        return !failed_;
    }

    Engine& engine_;
    Device& device_;
    HostOptions options_;
    Format format_;
    SampleTime end_;
    DeviceFormat device_format_;
    /// How many frames past the end the device must take, for the last to leave Tapline's buffering and be
    /// heard.
    FrameCount drain_;

    std::shared_ptr<HostInput> input_;
    std::optional<Converter> converter_;
    std::optional<ChannelMix> mix_;
    AudioBuffer unmixed_;
    FrameRing history_;
    FrameCount history_frames_;
    SampleTime rendered_;
    /// The engine's frame at which the device's format last changed, and the device's frames since.
    SampleTime segment_start_;
    FrameCount segment_frames_;
    GapCounter gaps_;
    StreamClock clock_;

    bool failed_ = false;
    std::string loss_;
    std::atomic<bool> finished_ = false;
    std::atomic<SampleTime> played_;
};

DeviceHost::DeviceHost(Engine& engine, Device& device, HostOptions options)
    : client_(std::make_unique<Client>(engine, device, std::move(options))) {}

DeviceHost::~DeviceHost() {
    Engine& engine = client_->engine();
    client_.reset();
    engine.set_output_latency(0);
    engine.set_input_latency(0);
    engine.set_output_end(SampleTime::never());
}

void DeviceHost::start() {
    client_->start();
}

bool DeviceHost::is_finished() const noexcept {
    return client_->is_finished();
}

FrameCount DeviceHost::played() const noexcept {
    return client_->last_played().frame();
}

void DeviceHost::run() {
    client_->run();
}

double DeviceHost::input_latency() const {
    return client_->input_latency();
}

const std::string& DeviceHost::loss() const {
    return client_->loss();
}

} // namespace tapline
