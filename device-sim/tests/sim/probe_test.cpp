#include "sim/stage.hpp"

namespace tapline::test {
namespace {

using namespace std::chrono_literals;

ProbeResult probe_simulator(const SimulatorSetup& setup, std::int64_t seconds = 60) {
    Simulator simulator(setup);
    return probe(simulator, {.rate = studio_rate, .output_channels = 1, .input_channels = 1},
                 Duration::seconds(seconds));
}

TEST(Probe, FindsTheRoundTripToTheFrameAlsoUnderNoise) {
    // The last noise is 15 dB above the burst.
    for (const double noise : {0.0, 0.1, 1.0}) {
        for (const std::int64_t latency : {0, 1, 77, 12345}) {
            const ProbeResult result = probe_simulator({.period = frames(256),
                                                        .output_latency = frames(latency),
                                                        .input_latency = frames(31),
                                                        .loopback = true,
                                                        .input_noise = noise},
                                                       1);
            EXPECT_EQ(result.round_trip, FrameCount{256 + latency + 31}) << noise;
            EXPECT_EQ(result.format.round_trip, 256 + latency + 31);
        }
    }
}

TEST(Probe, FindsNoRoundTripInSilenceOrNoise) {
    EXPECT_EQ(probe_simulator({}, 2).round_trip, std::nullopt);
    EXPECT_EQ(probe_simulator({.input_noise = 0.5}, 2).round_trip, std::nullopt);
}

TEST(Probe, FindsTheDriftWithinOnePartInAMillionThroughJitterAndXruns) {
    for (std::uint64_t seed = 0; const double drift : {-250.0, 0.0, 3.5, 80.0}) {
        const ProbeResult result = probe_simulator(
            {.period = frames(256),
             .drift_ppm = drift,
             .jitter = 500us,
             .seed = seed++,
             .faults = {{.kind = Fault::Kind::xrun, .at = Duration::seconds(5), .length = frames(999)}}});
        EXPECT_NEAR(result.drift_ppm, drift, 1);
        EXPECT_EQ(result.xruns, 1);
        // The RMS of a uniform spread is its peak over the root of 3.
        EXPECT_NEAR(result.rms_jitter, 288.7e-6, 10e-6);
    }
}

TEST(Probe, WhatItRecordsIsReplayedExactly) {
    const ProbeResult first = probe_simulator(
        {.period = frames(600), .shortest_period = frames(90), .drift_ppm = 40, .jitter = 300us}, 2);
    EXPECT_EQ(probe_simulator({.replay = first.callbacks}, 2).callbacks, first.callbacks);
}

TEST(Probe, AShortRecordingKeepsItsDriftWhenRepeatedAndHoldsNoGap) {
    const ProbeResult first = probe_simulator({.drift_ppm = -80, .jitter = 2ms}, 5);
    EXPECT_NEAR(probe_simulator({.replay = first.callbacks}).drift_ppm, first.drift_ppm, 1);
    const ProbeResult broken = probe_simulator(
        {.faults = {{.kind = Fault::Kind::xrun, .at = frames(5120), .length = frames(48000)}}}, 2);
    EXPECT_NEAR(probe_simulator({.replay = broken.callbacks}).drift_ppm, 0, 1);
}

} // namespace
} // namespace tapline::test
