#include "backends/backend_list.hpp"

#ifdef TAPLINE_HAS_ALSA

#include "backends/looping_device.hpp"
#include "platform/shared_library.hpp"

#include <alsa/asoundlib.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <optional>

namespace tapline {
namespace {

// NOLINTNEXTLINE(modernize-avoid-variadic-functions): ALSA's type.
void ignore_alsa_message(const char*, int, const char*, int, const char*, ...) {}

struct Alsa {
    Alsa() { snd_lib_error_set_handler(ignore_alsa_message); }

    platform::SystemLibrary library{"libasound.so.2", "libasound2", ErrorCode::device_failed};
    TAPLINE_BIND(snd_lib_error_set_handler);
    TAPLINE_BIND(snd_strerror);
    TAPLINE_BIND(snd_pcm_open);
    TAPLINE_BIND(snd_pcm_close);
    TAPLINE_BIND(snd_pcm_hw_params_malloc);
    TAPLINE_BIND(snd_pcm_hw_params_free);
    TAPLINE_BIND(snd_pcm_hw_params_any);
    TAPLINE_BIND(snd_pcm_hw_params_set_access);
    TAPLINE_BIND(snd_pcm_hw_params_set_format);
    TAPLINE_BIND(snd_pcm_hw_params_set_rate_resample);
    TAPLINE_BIND(snd_pcm_hw_params_set_rate_near);
    TAPLINE_BIND(snd_pcm_hw_params_set_channels_near);
    TAPLINE_BIND(snd_pcm_hw_params_set_period_size_near);
    TAPLINE_BIND(snd_pcm_hw_params_set_buffer_size_near);
    TAPLINE_BIND(snd_pcm_hw_params);
    TAPLINE_BIND(snd_pcm_get_chmap);
    TAPLINE_BIND(snd_pcm_drop);
    TAPLINE_BIND(snd_pcm_prepare);
    TAPLINE_BIND(snd_pcm_start);
    TAPLINE_BIND(snd_pcm_wait);
    TAPLINE_BIND(snd_pcm_readi);
    TAPLINE_BIND(snd_pcm_writei);
    TAPLINE_BIND(snd_device_name_hint);
    TAPLINE_BIND(snd_device_name_get_hint);
    TAPLINE_BIND(snd_device_name_free_hint);
};

const Alsa& alsa() {
    static const Alsa functions;
    return functions;
}

Speaker speaker_in_alsa(unsigned position) {
    // The list is indexed by `snd_pcm_chmap_position`. The wide and the rear centre pairs have no name in
    // WAV.
    static const Speakers speakers =
        speakers_named("? ? C L R BL BR C LFE SL SR BC LC RC ? ? ? ? TFL TFC TFR TC TFL TFR TFC TBL TBR TBC");
    position &= SND_CHMAP_POSITION_MASK;
    return position < speakers.size() ? speakers[position] : Speaker::unknown;
}

/// The order of ALSA's `surround` devices, which its sound server plugins keep too.
Speakers usual_alsa_speakers(std::size_t channels) {
    Speakers speakers = speakers_named("L R BL BR C LFE SL SR");
    speakers.resize(channels == 4 || channels == 5 || channels == 6 || channels == 8 ? channels : 0);
    return speakers;
}

/// One direction of a device, in the best sample format that it has.
class Pcm {
public:
    Pcm(std::string pcm_name, snd_pcm_stream_t direction, SampleRate wanted_rate, std::size_t wanted_channels,
        FrameCount wanted_period)
        : rate(static_cast<unsigned>(wanted_rate.hz())),
          channels(static_cast<unsigned>(wanted_channels)),
          period(wanted_period.size()),
          name_(std::move(pcm_name)),
          plays_(direction == SND_PCM_STREAM_PLAYBACK) {
        snd_pcm_t* opened = nullptr;
        check(alsa().snd_pcm_open(&opened, name_.c_str(), direction, SND_PCM_NONBLOCK), "open");
        pcm_.reset(opened);
        snd_pcm_hw_params_t* made = nullptr;
        check(alsa().snd_pcm_hw_params_malloc(&made), "set up");
        const std::unique_ptr<snd_pcm_hw_params_t, void (*)(snd_pcm_hw_params_t*)> parameters(
            made, alsa().snd_pcm_hw_params_free);
        check(alsa().snd_pcm_hw_params_any(opened, made), "set up");
        check(alsa().snd_pcm_hw_params_set_access(opened, made, SND_PCM_ACCESS_RW_INTERLEAVED), "interleave");
        choose_samples(made);
        // Tapline's own converter is better than ALSA's, so the device keeps a native rate.
        alsa().snd_pcm_hw_params_set_rate_resample(opened, made, 0);
        check(alsa().snd_pcm_hw_params_set_channels_near(opened, made, &channels), "set the channels of");
        check(alsa().snd_pcm_hw_params_set_rate_near(opened, made, &rate, nullptr), "set the rate of");
        check(alsa().snd_pcm_hw_params_set_period_size_near(opened, made, &period, nullptr),
              "set the period of");
        buffer = (plays_ ? 4 : 8) * period;
        check(alsa().snd_pcm_hw_params_set_buffer_size_near(opened, made, &buffer), "set the buffer of");
        check(alsa().snd_pcm_hw_params(opened, made), "set up");
        speakers = mapped_speakers();
        // A device that insists on over six channels, and does not name them, is more likely a studio
        // interface than a surround system.
        if (speakers.empty() && (channels == wanted_channels || channels <= 6)) {
            speakers = usual_alsa_speakers(channels);
        }
    }

    void restart() {
        alsa().snd_pcm_drop(pcm_.get());
        check(alsa().snd_pcm_prepare(pcm_.get()), "prepare");
        if (!plays_) {
            check(alsa().snd_pcm_start(pcm_.get()), "start");
        }
    }

    /// Reads or writes all the samples. Returns false after an xrun.
    bool transfer(std::span<float> audio, const std::atomic<bool>& stopping) {
        const std::size_t width = samples == SampleFormat::int16 ? 2 : 4;
        bytes_.resize(audio.size() * width);
        for (std::size_t i = 0; plays_ && i < audio.size(); ++i) {
            encode(audio[i], &bytes_[i * width]);
        }
        for (std::span<std::byte> rest{bytes_}; !rest.empty() && !stopping;) {
            const snd_pcm_uframes_t frames = rest.size() / width / channels;
            const snd_pcm_sframes_t done = plays_ ? alsa().snd_pcm_writei(pcm_.get(), rest.data(), frames)
                                                  : alsa().snd_pcm_readi(pcm_.get(), rest.data(), frames);
            if (done == -EPIPE || done == -ESTRPIPE) {
                return false;
            }
            if (done == -EAGAIN || done == 0) {
                alsa().snd_pcm_wait(pcm_.get(), 100);
            } else {
                check(static_cast<int>(done), "go on with");
                rest = rest.subspan(static_cast<std::size_t>(done) * channels * width);
            }
        }
        for (std::size_t i = 0; !plays_ && i < audio.size(); ++i) {
            audio[i] = decode(&bytes_[i * width]);
        }
        return true;
    }

    unsigned rate;
    unsigned channels;
    snd_pcm_uframes_t period;
    snd_pcm_uframes_t buffer = 0;
    SampleFormat samples = SampleFormat::float32;
    /// It is empty if the speakers are not known.
    Speakers speakers;

private:
    Speakers mapped_speakers() const {
        const std::unique_ptr<snd_pcm_chmap_t, void (*)(void*)> map(alsa().snd_pcm_get_chmap(pcm_.get()),
                                                                    std::free);
        Speakers named(map ? map->channels : 0);
        for (std::size_t channel = 0; channel < named.size(); ++channel) {
            named[channel] = speaker_in_alsa(map->pos[channel]);
        }
        return std::ranges::count(named, Speaker::unknown) == std::ssize(named) ? Speakers{} : named;
    }

    void check(int result, std::string_view action) const {
        if (result < 0) {
            throw_device_error(fmt::format("cannot {} the ALSA device '{}' for {}: {}; see `tapline devices`",
                                           action, name_, plays_ ? "playback" : "capture",
                                           alsa().snd_strerror(result)));
        }
    }

    void choose_samples(snd_pcm_hw_params_t* parameters) {
        constexpr std::array<std::pair<snd_pcm_format_t, SampleFormat>, 3> best_first{
            {{SND_PCM_FORMAT_FLOAT_LE, SampleFormat::float32},
             {SND_PCM_FORMAT_S32_LE, SampleFormat::int32},
             {SND_PCM_FORMAT_S16_LE, SampleFormat::int16}}};
        for (const auto& [theirs, ours] : best_first) {
            if (alsa().snd_pcm_hw_params_set_format(pcm_.get(), parameters, theirs) == 0) {
                samples = ours;
                return;
            }
        }
        throw_device_error(fmt::format(
            "the ALSA device '{}' takes neither floats nor 16 or 32 bits; reach it through plughw", name_));
    }

    void encode(float sample, std::byte* out) const {
        if (samples == SampleFormat::float32) {
            std::memcpy(out, &sample, sizeof sample);
            return;
        }
        const auto whole =
            static_cast<std::int32_t>(std::isnan(sample) ? 0 : quantized(sample, samples) * 0x1p31);
        const auto high = static_cast<std::int16_t>(whole >> 16);
        samples == SampleFormat::int16 ? std::memcpy(out, &high, sizeof high)
                                       : std::memcpy(out, &whole, sizeof whole);
    }

    float decode(const std::byte* in) const {
        const auto as = [&]<typename Sample>(Sample sample) {
            std::memcpy(&sample, in, sizeof sample);
            return static_cast<float>(sample);
        };
        if (samples == SampleFormat::float32) {
            return as(float{});
        }
        return samples == SampleFormat::int16 ? as(std::int16_t{}) * 0x1p-15F : as(std::int32_t{}) * 0x1p-31F;
    }

    std::string name_;
    bool plays_;
    std::unique_ptr<snd_pcm_t, int (*)(snd_pcm_t*)> pcm_{nullptr, alsa().snd_pcm_close};
    std::vector<std::byte> bytes_;
};

class AlsaDevice final : public LoopingDevice {
public:
    explicit AlsaDevice(RealDeviceSpec spec) : spec_(std::move(spec)) {}
    ~AlsaDevice() override { stop(); }

    void open(const DeviceRequest& request) override {
        const std::string output = spec_.output.empty() ? "default" : spec_.output;
        negotiated = {.rate = request.rate, .period = spec_.period};
        if (request.output_channels > 0) {
            const Pcm& pcm = playback_.emplace(output, SND_PCM_STREAM_PLAYBACK, request.rate,
                                               request.output_channels, spec_.period);
            negotiated = {.rate = SampleRate{pcm.rate},
                          .output_channels = pcm.channels,
                          .samples = pcm.samples,
                          .period = pcm.period,
                          .output_latency = pcm.buffer};
            follow_speakers(true, pcm.speakers, request);
        }
        if (request.input_channels > 0) {
            const Pcm& pcm =
                capture_.emplace(spec_.input.empty() ? output : spec_.input, SND_PCM_STREAM_CAPTURE,
                                 negotiated.rate, request.input_channels, negotiated.period);
            if (playback_ && pcm.rate != playback_->rate) {
                throw_device_error(
                    fmt::format("ALSA plays at {} Hz and captures at {}; use devices with one rate",
                                playback_->rate, pcm.rate));
            }
            negotiated.rate = SampleRate{pcm.rate};
            negotiated.input_channels = pcm.channels;
            follow_speakers(false, pcm.speakers, request);
            negotiated.input_latency = pcm.period;
            negotiated.samples = std::max(negotiated.samples, pcm.samples);
        }
        negotiated.round_trip = negotiated.output_latency + negotiated.input_latency;
    }

private:
    /// Few devices can start both directions together, so capture starts first, and playback begins with a
    /// buffer of silence.
    void begin() override {
        for (std::optional<Pcm>* pcm : {&capture_, &playback_}) {
            if (*pcm) {
                (*pcm)->restart();
            }
        }
        std::ranges::fill(played, 0.0F);
        for (std::size_t periods = playback_ ? playback_->buffer / playback_->period : 0; periods > 0;
             --periods) {
            playback_->transfer(played, stopping);
        }
    }

    void turn() override {
        bool kept_up = !capture_ || capture_->transfer(captured, stopping);
        // An ALSA plugin runs in this process, so it reports no xrun when the whole process was suspended.
        // The clock shows it.
        const FrameCount buffer = (playback_ ? playback_ : capture_)->buffer;
        kept_up = kept_up && since_last_cycle() <= buffer + negotiated.period;
        if (kept_up && !stopping) {
            cycle();
            kept_up = !playback_ || playback_->transfer(played, stopping);
        }
        if (!kept_up) {
            begin();
            report_xrun();
        }
    }

    RealDeviceSpec spec_;
    std::optional<Pcm> playback_;
    std::optional<Pcm> capture_;
};

std::unique_ptr<Device> make_alsa_device(const RealDeviceSpec& spec) {
    return std::make_unique<AlsaDevice>(spec);
}

std::vector<DeviceListing> list_alsa_devices() {
    void** hints = nullptr;
    if (const int error = alsa().snd_device_name_hint(-1, "pcm", &hints); error < 0) {
        throw_device_error(fmt::format("ALSA cannot list its devices: {}; check its configuration",
                                       alsa().snd_strerror(error)));
    }
    std::vector<DeviceListing> devices;
    for (void* const* hint = hints; *hint != nullptr; ++hint) {
        const auto text = [&](const char* key) {
            const std::unique_ptr<char, void (*)(void*)> value(alsa().snd_device_name_get_hint(*hint, key),
                                                               std::free);
            return std::string{value ? value.get() : ""};
        };
        const std::string description = text("DESC");
        devices.push_back({.name = text("NAME"),
                           .description = description.substr(0, description.find('\n')),
                           .plays = text("IOID") != "Input",
                           .captures = text("IOID") != "Output"});
    }
    alsa().snd_device_name_free_hint(hints);
    return devices;
}

} // namespace
} // namespace tapline

#endif

tapline::BackendDescription tapline::alsa_backend() {
    return {
        .name = "alsa",
        .help = "A sound card, or any other ALSA PCM device",
        .argument = "PCM",
        .package = "libasound2-dev",
#ifdef TAPLINE_HAS_ALSA
        .make_device = make_alsa_device,
        .list_devices = list_alsa_devices,
#endif
    };
}
