#include "backends/backend_list.hpp"

#ifdef TAPLINE_HAS_JACK

#include "backends/backend.hpp"
#include "platform/shared_library.hpp"

#include <fmt/format.h>
#include <jack/jack.h>

#include <algorithm>
#include <atomic>

namespace tapline {
namespace {

struct Jack {
    Jack() {
        jack_set_error_function([](const char*) {});
        jack_set_info_function([](const char*) {});
    }

    platform::SystemLibrary library{"libjack.so.0", "libjack-jackd2-0", ErrorCode::device_failed};
    TAPLINE_BIND(jack_set_error_function);
    TAPLINE_BIND(jack_set_info_function);
    TAPLINE_BIND(jack_client_open);
    TAPLINE_BIND(jack_client_close);
    TAPLINE_BIND(jack_activate);
    TAPLINE_BIND(jack_get_sample_rate);
    TAPLINE_BIND(jack_get_buffer_size);
    TAPLINE_BIND(jack_get_ports);
    TAPLINE_BIND(jack_free);
    TAPLINE_BIND(jack_port_register);
    TAPLINE_BIND(jack_port_by_name);
    TAPLINE_BIND(jack_port_name);
    TAPLINE_BIND(jack_port_get_buffer);
    TAPLINE_BIND(jack_port_get_latency_range);
    TAPLINE_BIND(jack_connect);
    TAPLINE_BIND(jack_last_frame_time);
    TAPLINE_BIND(jack_set_process_callback);
    TAPLINE_BIND(jack_set_xrun_callback);
    TAPLINE_BIND(jack_set_freewheel);
    TAPLINE_BIND(jack_on_shutdown);
};

const Jack& jack() {
    static const Jack functions;
    return functions;
}

using JackClient = std::unique_ptr<jack_client_t, int (*)(jack_client_t*)>;

JackClient connect_to_jack() {
    JackClient client(jack().jack_client_open("tapline", JackNoStartServer, nullptr),
                      jack().jack_client_close);
    if (!client) {
        throw_device_error("no JACK server answers; start jackd, or name yours in JACK_DEFAULT_SERVER");
    }
    return client;
}

std::vector<std::string> jack_ports(const JackClient& client, const std::string& pattern,
                                    unsigned long flags) {
    std::vector<std::string> names;
    const char** found = jack().jack_get_ports(client.get(), pattern.c_str(), JACK_DEFAULT_AUDIO_TYPE, flags);
    for (const char* const* name = found; name != nullptr && *name != nullptr; ++name) {
        names.emplace_back(*name);
    }
    jack().jack_free(static_cast<void*>(found));
    return names;
}

class JackDevice final : public Device {
public:
    explicit JackDevice(RealDeviceSpec spec) : spec_(std::move(spec)) {}
    ~JackDevice() override { JackDevice::stop(); }

    void open(const DeviceRequest& request) override {
        client_ = connect_to_jack();
        format_ = {.rate = SampleRate{jack().jack_get_sample_rate(client_.get())},
                   .period = jack().jack_get_buffer_size(client_.get()),
                   .freewheels = spec_.freewheel};
        format_.output_latency = add_ports(outputs_, request.output_channels, spec_.output, true);
        format_.input_latency = add_ports(inputs_, request.input_channels, spec_.input, false);
        format_.output_channels = outputs_.size();
        format_.input_channels = inputs_.size();
        format_.round_trip = format_.output_latency + format_.input_latency;
        output_samples_.resize(outputs_.size());
        input_samples_.resize(inputs_.size());
    }

    DeviceFormat format() const override { return format_; }

    void start(DeviceClient& client) override {
        jack_client_t* own = client_.get();
        listener_ = &client;
        jack().jack_set_process_callback(
            own,
            [](jack_nframes_t frames, void* self) { return static_cast<JackDevice*>(self)->process(frames); },
            this);
        jack().jack_set_xrun_callback(
            own, [](void* self) { return static_cast<JackDevice*>(self)->note_xrun(); }, this);
        jack().jack_on_shutdown(
            own, [](void* self) { static_cast<JackDevice*>(self)->note_shutdown(); }, this);
        bool is_running = jack().jack_activate(own) == 0;
        for (const Port& port : outputs_) {
            is_running = is_running &&
                         jack().jack_connect(own, jack().jack_port_name(port.own), port.other.c_str()) == 0;
        }
        for (const Port& port : inputs_) {
            is_running = is_running &&
                         jack().jack_connect(own, port.other.c_str(), jack().jack_port_name(port.own)) == 0;
        }
        if (!is_running || (spec_.freewheel && jack().jack_set_freewheel(own, 1) != 0)) {
            throw_device_error("JACK refused to start or to connect the ports; see the server's log");
        }
        connected_ = true;
    }

    void stop() noexcept override {
        if (client_ && spec_.freewheel && connected_.exchange(false)) {
            jack().jack_set_freewheel(client_.get(), 0);
        }
        client_.reset();
    }

private:
    struct Port {
        jack_port_t* own;
        std::string other;
    };

    /// Registers a port for each of the server's that match, up to `wanted`. Returns the latency of what lies
    /// beyond them.
    FrameCount add_ports(std::vector<Port>& ports, std::size_t wanted, const std::string& pattern,
                         bool plays) {
        const unsigned long theirs = plays ? JackPortIsInput : JackPortIsOutput;
        std::vector<std::string> others =
            jack_ports(client_, pattern, pattern.empty() ? theirs | JackPortIsPhysical : theirs);
        if (wanted > 0 && others.empty()) {
            throw_device_error(fmt::format("JACK has no {} port matching '{}'; see `tapline devices`",
                                           plays ? "playback" : "capture", pattern));
        }
        others.resize(std::min(others.size(), wanted));
        jack_latency_range_t latency{};
        for (const std::string& other : others) {
            const std::string name = fmt::format("{}_{}", plays ? "out" : "in", ports.size() + 1);
            jack_port_t* own = jack().jack_port_register(client_.get(), name.c_str(), JACK_DEFAULT_AUDIO_TYPE,
                                                         plays ? JackPortIsOutput : JackPortIsInput, 0);
            jack_port_t* theirs_found = jack().jack_port_by_name(client_.get(), other.c_str());
            if (own == nullptr || theirs_found == nullptr) {
                throw_device_error("JACK has no room for another port; raise the server's limit");
            }
            jack().jack_port_get_latency_range(theirs_found, plays ? JackPlaybackLatency : JackCaptureLatency,
                                               &latency);
            ports.push_back({.own = own, .other = other});
        }
        return latency.max;
    }

    int process(jack_nframes_t frames) noexcept {
        const auto samples_of = [&](const Port& port) {
            return static_cast<float*>(jack().jack_port_get_buffer(port.own, frames));
        };
        std::ranges::transform(inputs_, input_samples_.begin(), samples_of);
        std::ranges::transform(outputs_, output_samples_.begin(), samples_of);
        const AudioView output{output_samples_.data(), output_samples_.size(), frames};
        silence(output);
        const jack_nframes_t count = jack().jack_last_frame_time(client_.get());
        const bool xrun = xrun_.exchange(false);
        if (!connected_) {
            return 0;
        }
        // JACK's frame count stands still in freewheel, and an xrun before the first cycle loses nothing.
        if (time_ > SampleTime{0} && !spec_.freewheel && (xrun || count != expected_)) {
            const FrameCount lost = std::max(static_cast<std::int32_t>(count - expected_), 0);
            listener_->on_event({.kind = DeviceEvent::Kind::xrun, .frames = lost});
            time_ += lost;
        }
        listener_->on_cycle({.time = {time_, now()},
                             .frames = frames,
                             .input = {input_samples_.data(), input_samples_.size(), frames},
                             .output = output});
        expected_ = count + frames;
        time_ += frames;
        return 0;
    }

    int note_xrun() noexcept {
        xrun_ = true;
        return 0;
    }

    void note_shutdown() noexcept {
        connected_ = false;
        listener_->on_event(
            {.kind = DeviceEvent::Kind::lost, .reason = "the JACK server has gone; start it again"});
    }

    RealDeviceSpec spec_;
    JackClient client_{nullptr, nullptr};
    DeviceFormat format_;
    std::vector<Port> outputs_;
    std::vector<Port> inputs_;
    std::vector<float*> output_samples_;
    std::vector<const float*> input_samples_;
    DeviceClient* listener_ = nullptr;
    std::atomic<bool> connected_ = false;
    std::atomic<bool> xrun_ = false;
    SampleTime time_;
    jack_nframes_t expected_ = 0;
};

std::unique_ptr<Device> make_jack_device(const RealDeviceSpec& spec) {
    return std::make_unique<JackDevice>(spec);
}

std::vector<DeviceListing> list_jack_devices() {
    const JackClient client = connect_to_jack();
    const std::string description = fmt::format("{} Hz, period {}", jack().jack_get_sample_rate(client.get()),
                                                jack().jack_get_buffer_size(client.get()));
    std::vector<DeviceListing> ports;
    for (const bool plays : {true, false}) {
        for (std::string& name : jack_ports(client, "", plays ? JackPortIsInput : JackPortIsOutput)) {
            ports.push_back(
                {.name = std::move(name), .description = description, .plays = plays, .captures = !plays});
        }
    }
    return ports;
}

} // namespace
} // namespace tapline

#endif

tapline::BackendDescription tapline::jack_backend() {
    return {
        .name = "jack",
        .help = "The ports of a running JACK server",
        .argument = "PORTS",
        .package = "libjack-jackd2-dev",
        .can_freewheel = true,
#ifdef TAPLINE_HAS_JACK
        .make_device = make_jack_device,
        .list_devices = list_jack_devices,
#endif
    };
}
