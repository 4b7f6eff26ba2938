// Each channel reaches its own speaker, in whichever order a real device has them.

#include "devices/sound_server.hpp"
#include "workspace.hpp"

#include <fmt/format.h>

#include <cstring>

namespace tapline::test {
namespace {

class ChannelMaps : public Workspace {
protected:
    /// Channel N of the layout holds the constant (N + 1) / 16.
    void steps_as(const std::string& layout, std::size_t channels, const std::string& more = {}) const {
        std::string nodes;
        std::string connections;
        for (std::size_t channel = 0; channel < channels; ++channel) {
            nodes += fmt::format("c{}: {{type: constant, value: {}}}, ", channel,
                                 static_cast<double>(channel + 1) / 16);
            connections += fmt::format("c{0} -> all.{0}, ", channel);
        }
        scenario(fmt::format(
            "duration: 1s\nnodes: {{{}all: {{type: merge, layout: '{}'}}}}\nconnect: [{}all -> output]\n{}",
            nodes, layout, connections, more));
    }

    /// Sixteen times the largest value of each channel in a file of raw floats.
    Signal steps_in(const std::string& file, std::size_t channels) const {
        const std::string bytes = read(file);
        Signal samples(bytes.size() / sizeof(float));
        std::memcpy(samples.data(), bytes.data(), samples.size() * sizeof(float));
        Signal steps(channels);
        for (std::size_t index = 0; index < samples.size(); ++index) {
            steps[index % channels] = std::max(steps[index % channels], 16 * samples[index]);
        }
        return steps;
    }

    /// What the scenario plays into a PulseAudio sink, as its own recorder hears that in the order of 5.1.
    Signal heard_in_pulse(const SoundServer& server, const std::string& device) const {
        Signal steps;
        // A run that the recorder has missed, or that a busy machine has spoiled, is made again.
        for (int attempt = 0; attempt < 10 && std::ranges::count(steps, 0) == std::ssize(steps); ++attempt) {
            const Process recorder(
                path(""),
                {"sh", "-c",
                 "exec parec -d loop.monitor --format=float32le --rate=48000 --latency-msec=20 --channels=6 "
                 "--channel-map=front-left,front-right,front-center,lfe,rear-left,rear-right > heard"},
                server.environment);
            tapline({"render", "scenarios/a.yaml", "-o", "out", "--device", device}, server.environment);
            steps = steps_in("heard", 6);
        }
        return steps;
    }

    static constexpr const char* alsa_order = "front-left,front-right,rear-left,rear-right,front-center,lfe";
};

TEST_F(ChannelMaps, PulseAudiosIsFollowedBothWays) {
    const SoundServer server("pulse", alsa_order);
    steps_as("5.1", 6, "taps: {input: }");
    EXPECT_THAT(heard_in_pulse(server, "pulse:loop"), ElementsAre(1, 2, 3, 4, 5, 6));
    Signal steps;
    for (int attempt = 0; attempt < 10 && std::ranges::count(steps, 0) == std::ssize(steps); ++attempt) {
        tapline({"render", "scenarios/a.yaml", "-o", "out", "--device", "pulse:loop", "--device-input",
                 "loop.monitor"},
                server.environment);
        steps.clear();
        for (const Signal& channel : read_audio(path("out/input.wav"))) {
            steps.push_back(16 * std::ranges::max(channel));
        }
    }
    EXPECT_THAT(steps, ElementsAre(1, 2, 3, 4, 5, 6));
    steps_as("mono", 1);
    EXPECT_THAT(heard_in_pulse(server, "pulse:loop"), ElementsAre(0, 0, 1, 0, 0, 0));
    steps_as("discrete", 6);
    EXPECT_THAT(heard_in_pulse(server, "pulse:loop"), ElementsAre(1, 2, 5, 6, 3, 4));
}

TEST_F(ChannelMaps, AnAlsaDeviceWithoutOneHasAlsasUsualOrder) {
    SoundServer server("pulse", alsa_order);
    write("alsa.conf", "pcm.through { type pulse }\n");
    server.environment.insert(server.environment.begin(), "ALSA_CONFIG_PATH=" + path("alsa.conf").string());
    steps_as("5.1", 6);
    EXPECT_THAT(heard_in_pulse(server, "alsa:through"), ElementsAre(1, 2, 3, 4, 5, 6));
}

TEST_F(ChannelMaps, AnAlsaDevicesOwnIsFollowed) {
    SoundServer server("pulse", alsa_order);
    server.environment.insert(server.environment.begin(), "ALSA_CONFIG_PATH=" + path("alsa.conf").string());
    // The route plugin states a map, and passes each channel on in its place.
    write("alsa.conf",
          "pcm.through { type mmap_emul; slave.pcm { type pulse } }\n"
          "pcm.mapped { type route; slave { pcm through; channels 6 } chmap [ \"FC,FR,FL,LFE,RR,RL\" ]\n"
          "ttable { 0.0 1; 1.1 1; 2.2 1; 3.3 1; 4.4 1; 5.5 1 } }\n");
    steps_as("5.1", 6);
    EXPECT_THAT(heard_in_pulse(server, "alsa:mapped"), ElementsAre(3, 2, 6, 5, 1, 4));
}

} // namespace
} // namespace tapline::test
