#include "sim/simulated_input.hpp"
#include "sim/virtual_clock.hpp"

#include <fmt/format.h>

#include <atomic>

namespace tapline {
namespace {

using Kind = DeviceEvent::Kind;

/// Hands a simulator's cycles, without their output, to a second client.
class InputSide final : public Device {
public:
    explicit InputSide(const Device& whole) : whole_(whole) {}

    void open(const DeviceRequest& /*request*/) override {
        if (whole_.format().input_channels == 0) {
            throw Error(ErrorCode::device_failed, "the simulator has no input; open it with one first");
        }
    }

    DeviceFormat format() const override { return whole_.format(); }
    void start(DeviceClient& listener) override { client = &listener; }
    void stop() noexcept override { client = nullptr; }
    std::chrono::nanoseconds now() const noexcept override { return whole_.now(); }
    bool request_stop() noexcept override {
        stop();
        return true;
    }
    std::optional<Timestamp> first_cycle() const override { return whole_.first_cycle(); }

    DeviceClient* client = nullptr;

private:
    const Device& whole_;
};

void require_setup(bool is_valid, const char* message, const char* field) {
    if (!is_valid) {
        throw Error(ErrorCode::invalid_value, message, field);
    }
}

} // namespace

class Simulator::Machine {
public:
    Machine(SimulatorSetup given, const Device& whole) : setup(std::move(given)), input_side(whole) {}

    void open(const DeviceRequest& request) {
        const auto width = [&](std::size_t wanted) {
            return wanted == 0 ? 0 : setup.channels.value_or(wanted);
        };
        const SampleRate rate = setup.rate.value_or(request.rate);
        format = {.rate = rate,
                  .output_channels = width(request.output_channels),
                  .input_channels = width(request.input_channels),
                  .samples = setup.samples,
                  .period = setup.period.frames(rate),
                  .output_latency = setup.output_latency.frames(rate),
                  .input_latency = setup.input_latency.frames(rate)};
        shortest_ = setup.shortest_period.value_or(setup.period).frames(rate);
        if (!setup.replay.empty()) {
            shortest_ = std::ranges::min(setup.replay, {}, &CallbackTiming::frames).frames;
            format.period = std::ranges::max(setup.replay, {}, &CallbackTiming::frames).frames;
        }
        check_setup();
        if (setup.loopback && setup.input_drift_ppm != 0) {
            format.input_latency = std::max(format.input_latency,
                                            DriftingClock::least_lead(setup.input_drift_ppm, format.period) -
                                                format.output_latency);
        }
        format.round_trip = format.period + format.output_latency + format.input_latency;
        std::ranges::stable_sort(setup.faults, {}, [&](const Fault& fault) { return fault.at.frames(rate); });
        for (const Fault& fault : setup.faults) {
            failing_starts_ += fault.kind == Fault::Kind::fail_start ? fault.value : 0;
        }
        clock.emplace(setup, rate);
        input_source_.emplace(setup);
        follow_format();
    }

    void start(DeviceClient& caller) {
        if (!clock || failing_starts_-- > 0) {
            throw Error(ErrorCode::device_failed, clock ? "the simulated device failed to start"
                                                        : "the simulator is not open; open it first");
        }
        client = &caller;
    }

    /// Does the work of `Simulator::step`. The cycle also ends at `until`, which counts the audio asked for,
    /// as `Fault::at` does.
    bool step(FrameCount most, std::optional<Duration> until = {}) {
        FrameCount overrun = 0;
        for (; client != nullptr && next_fault_ < setup.faults.size(); ++next_fault_) {
            const Fault& fault = setup.faults[next_fault_];
            if (const FrameCount wait = clock->frames_until(fault.at); wait > 0) {
                most = std::min(most, wait);
                break;
            }
            overrun += inject(fault);
        }
        DeviceClient* const caller = client;
        if (caller == nullptr) {
            return false;
        }
        cycle(*caller, until ? std::clamp<FrameCount>(clock->frames_until(*until), 1, most) : most, overrun);
        return true;
    }

    std::int64_t input_underruns() const { return input_source_ ? input_source_->underruns() : 0; }

    SimulatorSetup setup;
    DeviceFormat format;
    std::optional<VirtualClock> clock;
    /// It is atomic because a queue starts and stops its device from whichever thread calls it.
    std::atomic<DeviceClient*> client = nullptr;
    InputSide input_side;
    Listener listener;
    std::chrono::nanoseconds called_at{0};
    std::chrono::nanoseconds spent{0};

private:
    void check_setup() const {
        constexpr FrameCount longest = 1 << 20;
        require_valid(
            {format.rate, std::max({format.output_channels, format.input_channels, std::size_t{1}})});
        require_setup(shortest_ >= 1 && shortest_ <= format.period && format.period <= longest,
                      "a period takes 1 to 1048576 frames, with the shortest first", "period");
        require_setup(format.output_latency >= 0 && format.output_latency <= longest,
                      "a latency takes up to 1048576 frames", "output_latency");
        require_setup(format.input_latency >= 0 && format.input_latency <= longest,
                      "a latency takes up to 1048576 frames", "input_latency");
        require_setup(std::abs(setup.drift_ppm) <= 100'000, "the drift takes -100000 to 100000 ppm",
                      "drift_ppm");
        require_setup(std::abs(setup.input_drift_ppm) <= 100'000, "the drift takes -100000 to 100000 ppm",
                      "input_drift_ppm");
        for (const Fault& fault : setup.faults) {
            const bool is_rate = fault.kind == Fault::Kind::sample_rate;
            require_valid({is_rate ? SampleRate{fault.value} : format.rate,
                           fault.kind == Fault::Kind::channels ? static_cast<std::size_t>(fault.value) : 1});
        }
    }

    void follow_format() {
        input_ = AudioBuffer(format.input_channels, format.period);
        output_ = AudioBuffer(format.output_channels, format.period);
        input_source_->follow(format);
    }

    void tell(const DeviceEvent& event) const {
        if (DeviceClient* const caller = client; caller != nullptr) {
            caller->on_event(event);
        }
        if (input_side.client != nullptr) {
            input_side.client->on_event(event);
        }
    }

    /// Makes a fault happen. Returns by how many frames the next callback is to overrun.
    FrameCount inject(const Fault& fault) {
        const FrameCount length = fault.length.frames(format.rate);
        switch (fault.kind) {
        case Fault::Kind::overrun: return length;
        case Fault::Kind::xrun:
            tell({.kind = Kind::xrun, .frames = length});
            gap(length);
            break;
        case Fault::Kind::sample_rate:
            clock->change_rate(format.rate = SampleRate{fault.value});
            follow_format();
            tell({.kind = Kind::rate_change});
            break;
        case Fault::Kind::channels:
            for (std::size_t* channels : {&format.output_channels, &format.input_channels}) {
                *channels = *channels == 0 ? 0 : static_cast<std::size_t>(fault.value);
            }
            follow_format();
            tell({.kind = Kind::channel_change});
            break;
        case Fault::Kind::disconnect: disconnect(length); break;
        case Fault::Kind::suspend:
            tell({.kind = Kind::suspend});
            gap(length);
            tell({.kind = Kind::resume, .frames = length});
            break;
        case Fault::Kind::fail_start: break;
        }
        return 0;
    }

    void disconnect(FrameCount length) {
        if (length == 0) {
            tell({.kind = Kind::lost, .reason = "the simulated device was disconnected"});
            client = nullptr;
            return;
        }
        tell({.kind = Kind::disconnect});
        gap(length);
        tell({.kind = Kind::reconnect, .frames = length});
    }

    void cycle(DeviceClient& caller, FrameCount most, FrameCount overrun) {
        const CallbackTiming callback = clock->next(shortest_, format.period);
        const FrameCount frames = std::min(callback.frames, most);
        const Timestamp time{clock->ideal().sample_time, called_at = callback.host_time};
        const AudioView input = input_.view().first(frames);
        const AudioView output = output_.view().first(frames);
        input_source_->hear(input);
        silence(output);
        spent = {};
        caller.on_cycle({.time = time, .frames = frames, .input = input, .output = output});
        if (input_side.client != nullptr) {
            input_side.client->on_cycle({.time = time, .frames = frames, .input = input});
        }

        if (spent.count() > 0) {
            overrun = std::max(overrun, Duration::seconds(spent.count(), std::nano::den).frames(format.rate) -
                                            callback.frames);
        }
        if (overrun <= 0) {
            play(time, output, true);
            return;
        }
        silence(output);
        play(time, output, true);
        // A callback whose whole period passes while this one is still running never comes.
        const FrameCount missed = overrun.count() / format.period.count() * format.period.count();
        tell({.kind = Kind::overrun, .frames = frames + missed, .ago = frames});
        gap(missed);
    }

    /// Lets frames pass in silence, with no callback.
    void gap(FrameCount length) {
        for (; length > 0; length -= format.period) {
            const AudioView output = output_.view().first(std::min(length, format.period));
            input_source_->hear(input_.view().first(output.frames()));
            silence(output);
            play(clock->ideal(), output, false);
        }
    }

    void play(const Timestamp& time, AudioView output, bool asked_for) {
        for (std::size_t channel = 0; format.samples != SampleFormat::float32 && channel < output.channels();
             ++channel) {
            std::ranges::for_each(output.channel(channel),
                                  [&](float& sample) { sample = quantized(sample, format.samples); });
        }
        input_source_->play(output);
        clock->advance(output.frames(), asked_for);
        if (listener) {
            listener(time, output, format.rate);
        }
    }

    FrameCount shortest_;
    std::int64_t failing_starts_ = 0;
    std::size_t next_fault_ = 0;
    std::optional<SimulatedInput> input_source_;
    AudioBuffer input_;
    AudioBuffer output_;
};

Simulator::Simulator(SimulatorSetup setup) : machine_(std::make_unique<Machine>(std::move(setup), *this)) {}

Simulator::~Simulator() = default;

void Simulator::open(const DeviceRequest& request) {
    machine_->open(request);
}

DeviceFormat Simulator::format() const {
    return machine_->format;
}

void Simulator::start(DeviceClient& client) {
    machine_->start(client);
}

void Simulator::stop() noexcept {
    machine_->client = nullptr;
}

void Simulator::wait() {
    if (machine_->client == nullptr) {
        throw Error(ErrorCode::device_failed, "the simulator is not running; start it first");
    }
    step();
}

std::chrono::nanoseconds Simulator::now() const noexcept {
    return machine_->called_at + machine_->spent;
}

double Simulator::drift_ppm() const noexcept {
    return machine_->setup.drift_ppm;
}

bool Simulator::request_stop() noexcept {
    stop();
    return true;
}

std::optional<Timestamp> Simulator::first_cycle() const {
    return machine_->clock ? std::optional{machine_->clock->ideal()} : std::nullopt;
}

bool Simulator::step(FrameCount most) {
    return machine_->step(std::max<FrameCount>(most, 1));
}

void Simulator::advance(Duration time) {
    if (machine_->client == nullptr) {
        return;
    }
    const VirtualClock& clock = *machine_->clock;
    const Duration until{clock.asked() + time.frames(clock.first_rate())};
    while (clock.frames_until(until) > 0 && machine_->step(SampleTime::never().frame(), until)) {
    }
}

void Simulator::spend(std::chrono::nanoseconds time) noexcept {
    machine_->spent += time;
}

std::int64_t Simulator::input_underruns() const noexcept {
    return machine_->input_underruns();
}

void Simulator::listen(Listener listener) {
    machine_->listener = std::move(listener);
}

Device& Simulator::input_side() {
    return machine_->input_side;
}

} // namespace tapline
