#include "sim/stage.hpp"

#include <cmath>

namespace tapline::test {
namespace {

using enum Fault::Kind;
using namespace std::chrono_literals;

Signal manual_tone(FrameCount length = 4800) {
    return render_unit("sine", {{"frequency", 440}}, length).front();
}

Signal with_gap(Signal signal, std::ptrdiff_t at, std::size_t length) {
    signal.insert(signal.begin() + at, length, 0.0F);
    return signal;
}

std::vector<std::int64_t> starts_of(const Captured& tap) {
    std::vector<std::int64_t> starts(tap.times.size());
    std::ranges::transform(tap.times, starts.begin(),
                           [](const Timestamp& time) { return time.sample_time.frame(); });
    return starts;
}

TEST(Simulator, PlaysTheBitsOfManualModeWhateverItsPeriods) {
    Stage stage({.period = frames(700), .shortest_period = frames(3), .seed = 5});
    EXPECT_EQ(part(stage.run().speaker(), 0, 4800), manual_tone());
    EXPECT_EQ(stage.rendered.audio.front(), manual_tone());
    EXPECT_NE(stage.cycles[0].frames, stage.cycles[1].frames);
    EXPECT_THAT(stage.cycles,
                Each(testing::Field(&CallbackTiming::frames, AllOf(testing::Ge(3), testing::Le(700)))));
}

TEST(Simulator, IsSteppedByItsUser) {
    Stage stage({.period = frames(256)}, 48000);
    stage.host->start();
    EXPECT_EQ(stage.host->played(), 0);
    EXPECT_TRUE(stage.simulator.step());
    EXPECT_EQ(stage.host->played(), 256);
    stage.simulator.advance(Duration::seconds(1, 100));
    EXPECT_EQ(stage.host->played(), 256 + 480);
    stage.simulator.stop();
    EXPECT_FALSE(stage.simulator.step());
}

TEST(Simulator, LoopsBackAfterAPeriodAndBothLatencies) {
    Stage stage(
        {.period = frames(128), .output_latency = frames(70), .input_latency = frames(33), .loopback = true});
    EXPECT_EQ(stage.run().heard.audio.front(), part(with_gap(manual_tone(), 0, 128 + 70 + 33), 0, 4800));
}

TEST(Simulator, HearsAFileLateWithGainAndBoundedNoise) {
    const TempFolder folder;
    const Signal voice = random_signal(4800);
    write_wav(folder / "voice.wav", {voice});
    Stage stage({.input_latency = frames(10),
                 .input_file = folder / "voice.wav",
                 .input_gain = 0.5,
                 .input_noise = 0.01});
    const Reference expected = tabulate(4800, [&](double frame) {
        return frame < 10 ? 0 : voice[static_cast<std::size_t>(frame) - 10] / 2.0;
    });
    EXPECT_THAT(max_error(stage.run().heard.audio.front(), expected),
                AllOf(testing::Gt(0.009), testing::Lt(0.010001)));
}

TEST(Simulator, RoundsToItsSampleFormat) {
    Stage stage({.samples = SampleFormat::int16});
    const Signal exact = manual_tone();
    const Reference expected = tabulate(4800, [&](double frame) {
        return std::min(std::floor((exact[static_cast<std::size_t>(frame)] * 32768.0) + 0.5), 32767.0) /
               32768;
    });
    EXPECT_EQ(max_error(part(stage.run().speaker(), 0, 4800), expected), 0);
    EXPECT_EQ(stage.rendered.audio.front(), exact);
}

TEST(Simulator, MayStartBeforeZero) {
    Stage stage({.start_time = SampleTime{-64}});
    EXPECT_THAT(starts_of(stage.run().rendered), ElementsAre(-64, 936, 1936, 2936, 3936));
    EXPECT_EQ(stage.rendered.audio.front(), manual_tone());
}

TEST(Simulator, ItsClockDriftsAgainstHostTime) {
    Stage stage({.period = frames(480), .drift_ppm = 1000}, 49000);
    EXPECT_EQ(stage.run().cycles[100].host_time, 999'000'999ns);
    EXPECT_LE(std::chrono::abs(stage.rendered.times[48].host_time - 999'000'999ns), 1ns);
}

TEST(Simulator, JitterIsBoundedAndFollowsItsSeed) {
    const auto cycles = [](std::uint64_t seed) {
        return Stage({.period = frames(48), .jitter = 200us, .seed = seed}).run().cycles;
    };
    EXPECT_EQ(cycles(1), cycles(1));
    EXPECT_NE(cycles(1), cycles(2));
    std::chrono::nanoseconds worst{0};
    for (int index = 0; const CallbackTiming& cycle : cycles(1)) {
        worst = std::max(worst, std::chrono::abs(cycle.host_time - (1ms * index++)));
    }
    EXPECT_GT(worst, 150us);
    EXPECT_LE(worst, 200us);
}

TEST(Simulator, ReportsItsLatencyToTheGraph) {
    Stage stage({.rate = SampleRate{24000}, .output_latency = frames(100)});
    stage.host->start();
    EXPECT_EQ(stage.engine.output().presentation_latency(), 200);
}

TEST(Simulator, EveryProfileRunsAndAMisspeltOneIsNamed) {
    for (const std::string& name : simulator_profiles()) {
        EXPECT_EQ(Stage(simulator_profile(name)).run().rendered.audio.front(), manual_tone()) << name;
    }
    EXPECT_THAT(message_from([] { simulator_profile("bluetoth"); }), HasSubstr("bluetooth"));
}

TEST(Simulator, RefusesASetupThatCannotBe) {
    for (const SimulatorSetup& setup : {SimulatorSetup{.period = frames(0)},
                                        {.period = frames(8), .shortest_period = frames(9)},
                                        {.output_latency = frames(-1)},
                                        {.drift_ppm = -1e6}}) {
        EXPECT_EQ(code_from([&] { Simulator(setup).open({.rate = studio_rate, .output_channels = 1}); }),
                  ErrorCode::invalid_value);
    }
}

TEST(Faults, AnXrunIsAGapInTheSoundAndAJumpInTheTimestamps) {
    Stage stage({.faults = {{.kind = xrun, .at = frames(1500), .length = frames(300)}}});
    EXPECT_EQ(part(stage.run().speaker(), 0, 5100), with_gap(manual_tone(), 1500, 300));
    EXPECT_THAT(stage.events, ElementsAre("1500 xrun 300"));
    EXPECT_THAT(starts_of(stage.rendered), ElementsAre(0, 1000, 1800, 2800, 3800, 4800));
    EXPECT_EQ(stage.rendered.times[2].host_time, 37500us);
    EXPECT_EQ(stage.rendered.audio.front(), manual_tone());
}

TEST(Faults, AnOverrunLosesItsOwnOutputAndEachPeriodThatItOutlasts) {
    Stage stage(
        {.period = frames(100), .faults = {{.kind = overrun, .at = frames(1000), .length = frames(250)}}});
    Signal expected = manual_tone();
    std::fill_n(expected.begin() + 1000, 100, 0.0F);
    EXPECT_EQ(stage.run().speaker(), with_gap(expected, 1100, 200));
    EXPECT_THAT(stage.events, ElementsAre("1000 overrun 300"));
}

TEST(Faults, ThroughAChangeOfRateTheToneKeepsItsPitchAndPhase) {
    Stage stage({.faults = {{.kind = sample_rate, .at = frames(2000), .value = 24000}}}, 9600);
    EXPECT_EQ(stage.run().speaker(), manual_tone(2000));
    const Reference expected = tabulate(3000, [](double frame) { return tone(440, (1000 + frame) / 24000); });
    EXPECT_LT(decibels(max_error(part(stage.speaker(24000), 0, 3000), expected)), -110);
    EXPECT_THAT(stage.events, ElementsAre("2000 rate_change 0"));
    EXPECT_EQ(stage.rendered.audio.front(), manual_tone(9600));
}

TEST(Faults, ALoopbackIsConvertedBothWaysWhenTheRatesDiffer) {
    Stage stage({.rate = cd_rate, .loopback = true}, 9600);
    const Signal& heard = stage.run().heard.audio.front();
    // A pure tone of any phase obeys this recurrence, and a dropped or repeated frame breaks it.
    const double twice_cosine = 2 * tone(440, (1.0 / 48000) + (0.25 / 440));
    for (std::size_t frame = 2000; frame < 9000; ++frame) {
        ASSERT_NEAR(heard[frame + 1] + heard[frame - 1], twice_cosine * heard[frame], 1e-5) << frame;
    }
    EXPECT_NEAR(std::ranges::max(part(heard, 2000, 9000)), 1, 1e-3);
}

TEST(Faults, AChangeOfChannelsIsMixedFor) {
    Stage stage({.faults = {{.kind = channels, .at = frames(2000), .value = 2}}});
    const Channels& both = stage.run().played.at({48000, 2});
    EXPECT_EQ(part(both[0], 0, 2800), part(manual_tone(), 2000, 4800));
    EXPECT_EQ(both[0], both[1]);
    EXPECT_THAT(stage.events, ElementsAre("2000 channel_change 0"));
}

TEST(Faults, PlayGoesOnWhereItWasWhenADeviceReturns) {
    Stage stage({.faults = {{.kind = disconnect, .at = frames(700), .length = frames(2000)}}});
    EXPECT_EQ(part(stage.run().speaker(), 0, 6800), with_gap(manual_tone(), 700, 2000));
    EXPECT_THAT(stage.events, ElementsAre("700 device_disconnect 0", "700 device_reconnect 2000"));
}

TEST(Faults, PlayGoesOnWhereItWasWhenADeviceWakes) {
    Stage stage({.faults = {{.kind = suspend, .at = frames(700), .length = frames(2000)}}});
    EXPECT_EQ(part(stage.run().speaker(), 0, 6800), with_gap(manual_tone(), 700, 2000));
    EXPECT_THAT(stage.events, ElementsAre("700 device_suspend 0", "700 device_resume 2000"));
}

TEST(Faults, ADeviceThatIsLostEndsTheRun) {
    Stage stage({.faults = {{.kind = disconnect, .at = frames(700)}}});
    EXPECT_EQ(stage.run().rendered.audio.front(), manual_tone(700));
    EXPECT_THAT(stage.host->loss(), HasSubstr("disconnected"));
}

TEST(Faults, AStartIsTriedThreeTimes) {
    EXPECT_THAT(Stage({.faults = {{.kind = fail_start, .value = 2}}}).run().events,
                ElementsAre("0 start_failed 0", "0 start_failed 0"));
    EXPECT_EQ(code_from([] { Stage({.faults = {{.kind = fail_start, .value = 3}}}).run(); }),
              ErrorCode::device_failed);
}

TEST(Faults, AGapCountsAtTheRateThatItHad) {
    Stage stage({.faults = {{.kind = xrun, .at = frames(1000), .length = frames(100)},
                            {.kind = sample_rate, .at = frames(1000), .value = 8000}}});
    EXPECT_THAT(starts_of(stage.run().rendered), ElementsAre(0, 1100, 2100, 3100, 4100));
}

TEST(Simulator, TheInputIsAsLateAsItsHostSays) {
    const TempFolder folder;
    Signal click(2000);
    click[1000] = 1;
    write_wav(folder / "click.wav", {click});
    for (const int hz : {16000, 44100, 48000, 96000}) {
        Stage stage(
            {.rate = SampleRate{hz}, .input_latency = frames(30), .input_file = folder / "click.wav"});
        const Signal& heard = stage.run().heard.audio.front();
        EXPECT_NEAR(static_cast<double>(std::ranges::max_element(heard) - heard.begin()),
                    1000 + stage.host->input_latency(), 0.5)
            << hz;
    }
}

} // namespace
} // namespace tapline::test
