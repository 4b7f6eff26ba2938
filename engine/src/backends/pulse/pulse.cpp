#include "backends/backend_list.hpp"

#ifdef TAPLINE_HAS_PULSE

#include "backends/looping_device.hpp"
#include "platform/shared_library.hpp"

#include <fmt/format.h>
#include <pulse/pulseaudio.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace tapline {
namespace {

struct Pulse {
    platform::SystemLibrary library{"libpulse.so.0", "libpulse0", ErrorCode::device_failed};
    TAPLINE_BIND(pa_strerror);
    TAPLINE_BIND(pa_mainloop_new);
    TAPLINE_BIND(pa_mainloop_free);
    TAPLINE_BIND(pa_mainloop_get_api);
    TAPLINE_BIND(pa_mainloop_prepare);
    TAPLINE_BIND(pa_mainloop_poll);
    TAPLINE_BIND(pa_mainloop_dispatch);
    TAPLINE_BIND(pa_context_new);
    TAPLINE_BIND(pa_context_connect);
    TAPLINE_BIND(pa_context_disconnect);
    TAPLINE_BIND(pa_context_unref);
    TAPLINE_BIND(pa_context_get_state);
    TAPLINE_BIND(pa_context_errno);
    TAPLINE_BIND(pa_context_get_sink_info_by_name);
    TAPLINE_BIND(pa_context_get_source_info_by_name);
    TAPLINE_BIND(pa_context_get_sink_info_list);
    TAPLINE_BIND(pa_context_get_source_info_list);
    TAPLINE_BIND(pa_operation_get_state);
    TAPLINE_BIND(pa_operation_unref);
    TAPLINE_BIND(pa_stream_new);
    TAPLINE_BIND(pa_stream_unref);
    TAPLINE_BIND(pa_stream_connect_playback);
    TAPLINE_BIND(pa_stream_connect_record);
    TAPLINE_BIND(pa_stream_get_state);
    TAPLINE_BIND(pa_stream_get_buffer_attr);
    TAPLINE_BIND(pa_stream_cork);
    TAPLINE_BIND(pa_stream_set_underflow_callback);
    TAPLINE_BIND(pa_stream_writable_size);
    TAPLINE_BIND(pa_stream_write);
    TAPLINE_BIND(pa_stream_peek);
    TAPLINE_BIND(pa_stream_drop);
};

const Pulse& pulse() {
    static const Pulse functions;
    return functions;
}

/// A sink or a source.
struct PulseEndpoint {
    std::string name;
    std::string description;
    pa_sample_spec spec;
    pa_channel_map map;
};

Speaker speaker_in_pulse(pa_channel_position_t position) {
    // The lists follow `pa_channel_position_t`, whose 32 auxiliary channels lie between them.
    static const Speakers around = speakers_named("C L R C BC BL BR LFE LC RC SL SR");
    static const Speakers above = speakers_named("TC TFL TFR TFC TBL TBR TBC");
    const auto index = static_cast<std::size_t>(position);
    if (index < around.size()) {
        return around[index];
    }
    const std::size_t height = index - PA_CHANNEL_POSITION_TOP_CENTER;
    return height < above.size() ? above[height] : Speaker::unknown;
}

/// A connection to the server, which does its work only inside `poll`.
class PulseServer {
public:
    PulseServer() {
        context_.reset(pulse().pa_context_new(pulse().pa_mainloop_get_api(loop_.get()), "tapline"));
        pulse().pa_context_connect(context(), nullptr, PA_CONTEXT_NOAUTOSPAWN, nullptr);
        while (pulse().pa_context_get_state(context()) != PA_CONTEXT_READY) {
            poll();
        }
    }

    pa_context* context() const { return context_.get(); }

    void check(bool succeeded) const {
        if (!succeeded) {
            throw_device_error(
                fmt::format("PulseAudio: {}; check that its server is running, and PULSE_SERVER",
                            pulse().pa_strerror(pulse().pa_context_errno(context()))));
        }
    }

    void poll() const {
        constexpr int microseconds = 100'000;
        check(PA_CONTEXT_IS_GOOD(pulse().pa_context_get_state(context())) != 0);
        check(pulse().pa_mainloop_prepare(loop_.get(), microseconds) >= 0 &&
              pulse().pa_mainloop_poll(loop_.get()) >= 0 && pulse().pa_mainloop_dispatch(loop_.get()) >= 0);
    }

    void finish(pa_operation* started) const {
        check(started != nullptr);
        const std::unique_ptr<pa_operation, void (*)(pa_operation*)> operation(started,
                                                                               pulse().pa_operation_unref);
        while (pulse().pa_operation_get_state(started) == PA_OPERATION_RUNNING) {
            poll();
        }
    }

    /// Returns every sink or source, or only the one with this name. An empty name means the default.
    std::vector<PulseEndpoint> endpoints(bool sinks, const std::optional<std::string>& name = {}) const {
        std::vector<PulseEndpoint> found;
        const auto add = [](pa_context*, const auto* info, int /*at_end*/, void* list) {
            if (info != nullptr) {
                static_cast<std::vector<PulseEndpoint>*>(list)->push_back(
                    {info->name, info->description, info->sample_spec, info->channel_map});
            }
        };
        const char* wanted = name && !name->empty() ? name->c_str() : nullptr;
        if (sinks) {
            finish(name ? pulse().pa_context_get_sink_info_by_name(context(), wanted, add, &found)
                        : pulse().pa_context_get_sink_info_list(context(), add, &found));
        } else {
            finish(name ? pulse().pa_context_get_source_info_by_name(context(), wanted, add, &found)
                        : pulse().pa_context_get_source_info_list(context(), add, &found));
        }
        return found;
    }

private:
    static void hang_up(pa_context* context) {
        pulse().pa_context_disconnect(context);
        pulse().pa_context_unref(context);
    }

    std::unique_ptr<pa_mainloop, void (*)(pa_mainloop*)> loop_{pulse().pa_mainloop_new(),
                                                               pulse().pa_mainloop_free};
    std::unique_ptr<pa_context, void (*)(pa_context*)> context_{nullptr, hang_up};
};

class PulseDevice final : public LoopingDevice {
public:
    explicit PulseDevice(RealDeviceSpec spec) : spec_(std::move(spec)) {}
    ~PulseDevice() override { stop(); }

    /// The streams take the sink's own rate and channels, so that the server changes nothing.
    void open(const DeviceRequest& request) override {
        server_.emplace();
        negotiated.period = spec_.period;
        if (request.output_channels > 0) {
            playback_ = connect(true, spec_.output, request);
            const std::size_t buffered = pulse().pa_stream_get_buffer_attr(playback_.get())->tlength;
            negotiated.output_latency = buffered / sizeof(float) / negotiated.output_channels;
            pulse().pa_stream_set_underflow_callback(
                playback_.get(), [](pa_stream*, void* flag) { *static_cast<bool*>(flag) = true; }, &xrun_);
        }
        if (request.input_channels > 0) {
            record_ = connect(false, spec_.input, request);
            negotiated.input_latency = spec_.period;
        }
        negotiated.round_trip = negotiated.output_latency + negotiated.input_latency;
    }

private:
    using Stream = std::unique_ptr<pa_stream, void (*)(pa_stream*)>;

    Stream connect(bool plays, const std::string& name, const DeviceRequest& request) {
        const std::vector<PulseEndpoint> found = server_->endpoints(plays, name);
        if (found.empty()) {
            throw_device_error(fmt::format("PulseAudio has no {} '{}'; see `tapline devices`",
                                           plays ? "sink" : "source", name));
        }
        const PulseEndpoint& endpoint = found.front();
        negotiated.rate = playback_ ? negotiated.rate : SampleRate{endpoint.spec.rate};
        const std::size_t channels = endpoint.spec.channels;
        (plays ? negotiated.output_channels : negotiated.input_channels) = channels;
        Speakers speakers(channels);
        std::ranges::transform(std::span{endpoint.map.map}.first(channels), speakers.begin(),
                               speaker_in_pulse);
        follow_speakers(plays, speakers, request);
        const pa_sample_spec samples{PA_SAMPLE_FLOAT32LE, static_cast<std::uint32_t>(negotiated.rate.hz()),
                                     endpoint.spec.channels};
        Stream stream(pulse().pa_stream_new(server_->context(), "tapline", &samples, &endpoint.map),
                      pulse().pa_stream_unref);
        server_->check(stream != nullptr);

        const auto period = static_cast<std::uint32_t>(spec_.period.size() * channels * sizeof(float));
        const pa_buffer_attr sizes{.maxlength = UINT32_MAX,
                                   .tlength = 8 * period,
                                   .prebuf = period,
                                   .minreq = period,
                                   .fragsize = period};
        const auto flags =
            static_cast<pa_stream_flags_t>(PA_STREAM_START_CORKED | PA_STREAM_DONT_MOVE |
                                           (plays ? PA_STREAM_EARLY_REQUESTS : PA_STREAM_ADJUST_LATENCY));
        server_->check((plays ? pulse().pa_stream_connect_playback(stream.get(), endpoint.name.c_str(),
                                                                   &sizes, flags, nullptr, nullptr)
                              : pulse().pa_stream_connect_record(stream.get(), endpoint.name.c_str(), &sizes,
                                                                 flags)) == 0);
        while (pulse().pa_stream_get_state(stream.get()) != PA_STREAM_READY) {
            require_alive(stream);
            server_->poll();
        }
        return stream;
    }

    void require_alive(const Stream& stream) const {
        server_->check(!stream || PA_STREAM_IS_GOOD(pulse().pa_stream_get_state(stream.get())) != 0);
    }

    bool can_play() const {
        return !playback_ ||
               pulse().pa_stream_writable_size(playback_.get()) >= played.size() * sizeof(float);
    }

    void play() const {
        server_->check(!playback_ ||
                       pulse().pa_stream_write(playback_.get(), played.data(), played.size() * sizeof(float),
                                               nullptr, 0, PA_SEEK_RELATIVE) == 0);
    }

    void fill_with_silence() {
        std::ranges::fill(played, 0.0F);
        while (playback_ && can_play()) {
            play();
        }
    }

    void begin() override {
        fill_with_silence();
        for (const Stream* stream : {&playback_, &record_}) {
            if (*stream) {
                server_->finish(pulse().pa_stream_cork(stream->get(), 0, nullptr, nullptr));
            }
        }
    }

    void gather() {
        const void* data = nullptr;
        std::size_t bytes = 0;
        while (record_ && pulse().pa_stream_peek(record_.get(), &data, &bytes) == 0 && bytes > 0) {
            const std::span<const float> samples{static_cast<const float*>(data),
                                                 data == nullptr ? 0 : bytes / sizeof(float)};
            // Null data marks a hole in the recording.
            xrun_ |= data == nullptr;
            waiting_.insert(waiting_.end(), samples.begin(), samples.end());
            pulse().pa_stream_drop(record_.get());
        }
    }

    void turn() override {
        require_alive(playback_);
        require_alive(record_);
        gather();
        if (std::exchange(xrun_, false)) {
            report_xrun();
            waiting_.clear();
            fill_with_silence();
        }
        if (!can_play() || waiting_.size() < captured.size()) {
            server_->poll();
            return;
        }
        std::copy_n(waiting_.begin(), captured.size(), captured.begin());
        waiting_.erase(waiting_.begin(), waiting_.begin() + std::ssize(captured));
        cycle();
        play();
    }

    RealDeviceSpec spec_;
    bool xrun_ = false;
    std::vector<float> waiting_;
    std::optional<PulseServer> server_;
    Stream playback_{nullptr, nullptr};
    Stream record_{nullptr, nullptr};
};

std::unique_ptr<Device> make_pulse_device(const RealDeviceSpec& spec) {
    return std::make_unique<PulseDevice>(spec);
}

std::vector<DeviceListing> list_pulse_devices() {
    const PulseServer server;
    std::vector<DeviceListing> devices;
    for (const bool sinks : {true, false}) {
        for (const PulseEndpoint& endpoint : server.endpoints(sinks)) {
            const Format format{SampleRate{endpoint.spec.rate}, endpoint.spec.channels};
            devices.push_back({.name = endpoint.name,
                               .description = endpoint.description + ", " + to_string(format),
                               .plays = sinks,
                               .captures = !sinks});
        }
    }
    return devices;
}

} // namespace
} // namespace tapline

#endif

tapline::BackendDescription tapline::pulse_backend() {
    return {
        .name = "pulse",
        .help = "A sink and a source of a PulseAudio server",
        .argument = "SINK",
        .package = "libpulse-dev",
#ifdef TAPLINE_HAS_PULSE
        .make_device = make_pulse_device,
        .list_devices = list_pulse_devices,
#endif
    };
}
