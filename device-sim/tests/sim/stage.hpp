#pragma once

#include "support/support.hpp"

#include <tapline/graph/device_host.hpp>
#include <tapline/sim/simulator.hpp>

namespace tapline::test {

constexpr Duration frames(std::int64_t count) {
    return Duration{FrameCount{count}};
}

inline Signal part(const Signal& signal, std::ptrdiff_t from, std::ptrdiff_t to) {
    return {signal.begin() + std::min(from, std::ssize(signal)),
            signal.begin() + std::min(to, std::ssize(signal))};
}

/// An engine that plays a 440 Hz sine on a simulator, and a record of what each of them did.
class Stage {
public:
    explicit Stage(const SimulatorSetup& setup, FrameCount length = 4800) : simulator(setup) {
        Node& source = add(engine, "tone", "sine", {{"frequency", 440}});
        chain(engine, {source});
        source.install_tap(0, {.buffer_size = 1000}, rendered.callback());
        engine.input().install_tap(0, {.format = mono}, heard.callback());
        host.emplace(
            engine, simulator,
            HostOptions{.format = mono,
                        .length = length,
                        .captures = true,
                        .on_event = [this](SampleTime at, const DeviceEvent& event, const DeviceFormat&) {
                            events.push_back(std::to_string(at.frame()) + " " +
                                             std::string{to_string(event.kind)} + " " +
                                             std::to_string(event.frames.count()));
                        }});
        simulator.listen([this](const Timestamp& time, ConstAudioView audio, SampleRate rate) {
            append(played[{rate.hz(), audio.channels()}], audio);
            cycles.push_back({.frames = audio.frames(), .host_time = time.host_time});
        });
    }

    Stage& run() {
        host->start();
        host->run();
        engine.stop();
        return *this;
    }

    const Signal& speaker(std::int64_t hz = 48000) const { return played.at({hz, 1}).front(); }

    Captured rendered;
    Captured heard;
    /// By rate and channels.
    std::map<std::pair<std::int64_t, std::size_t>, Channels> played;
    std::vector<CallbackTiming> cycles;
    std::vector<std::string> events;
    Engine engine;
    Simulator simulator;
    std::optional<DeviceHost> host;
};

} // namespace tapline::test
