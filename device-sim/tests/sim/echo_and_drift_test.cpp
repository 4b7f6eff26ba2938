#include "sim/stage.hpp"

#include <cmath>

namespace tapline::test {
namespace {

/// What the input hears of the stage's tone in a second.
Signal heard_with(const SimulatorSetup& setup) {
    Stage stage(setup, 48'000);
    return stage.run().heard.audio.front();
}

/// The tone as a microphone hears it that is `delay` frames away, and whose clock is `ppm` fast.
Reference tone_sampled(double ppm, double delay) {
    return tabulate(48'000,
                    [=](double frame) { return tone(440, ((frame / (1 + (ppm / 1e6))) - delay) / 48'000); });
}

TEST(Simulator, HearsTheOutputThroughAnEcho) {
    const TempFolder folder;
    const Signal response = random_signal(700);
    write_wav(folder / "room.wav", {response});
    SimulatorSetup setup{
        .period = frames(128), .input_latency = frames(22), .loopback = true, .echo = folder / "room.wav"};
    const Signal heard = heard_with(setup);
    const Reference expected = tabulate(3000, [&](double frame) {
        double sum = 0;
        for (double at = frame - 150; const double tap : response) {
            sum += at >= 0 ? tap * tone(440, at-- / 48'000) : 0;
        }
        return sum;
    });
    EXPECT_LT(max_error(part(heard, 0, 3000), expected), 2e-5);
    setup.shortest_period = frames(1);
    EXPECT_EQ(heard_with(setup), heard);
}

TEST(Simulator, KeepsAnEchosDelayAndLevelAtAnotherRate) {
    const TempFolder folder;
    Signal response(201);
    response.back() = 0.5;
    write_wav(folder / "room.wav", {response}, SampleRate{16'000});
    const Signal heard = heard_with({.loopback = true, .input_gain = 2, .echo = folder / "room.wav"});
    EXPECT_LT(max_error(heard, tone_sampled(0, 512 + 600), 2000), 1e-4);

    write_wav(folder / "trimmed.wav", {{1}}, SampleRate{16'000});
    const Signal direct = heard_with({.loopback = true, .echo = folder / "trimmed.wav"});
    EXPECT_NEAR(decibels(std::ranges::max(part(direct, 2000, 48'000))), 0, 0.05);
}

TEST(Simulator, SamplesTheInputWithItsOwnClock) {
    for (const double ppm : {100.0, -100.0, 50'000.0, -10'000.0}) {
        SimulatorSetup setup{
            .period = frames(256), .input_latency = frames(600), .loopback = true, .input_drift_ppm = ppm};
        const Signal heard = heard_with(setup);
        EXPECT_LT(max_error(heard, tone_sampled(ppm, 856), 1000), 1e-4) << ppm;
        setup.shortest_period = frames(1);
        EXPECT_EQ(heard_with(setup), heard) << ppm;
    }
}

TEST(Simulator, LetsAFileDriftWithoutAnyLatency) {
    const TempFolder folder;
    write_wav(folder / "tone.wav",
              {to_floats(tabulate(60'000, [](double frame) { return tone(440, frame / 48'000); }))});
    EXPECT_LT(max_error(heard_with({.input_file = folder / "tone.wav", .input_drift_ppm = -50'000}),
                        tone_sampled(-50'000, 0), 100),
              1e-4);
}

TEST(Simulator, ReportsTheLatencyThatDriftNeedsAndEachUnderrun) {
    Stage fast({.period = frames(100), .loopback = true, .input_drift_ppm = 1000});
    EXPECT_EQ(fast.run().simulator.format().round_trip, 116);
    EXPECT_EQ(fast.simulator.input_underruns(), 0);

    // The input gains a frame in every 199, and so uses up its spare period after 20100 of them.
    SimulatorSetup setup{.period = frames(100), .loopback = true, .input_drift_ppm = -5000};
    Stage slow(setup, 48'000);
    EXPECT_EQ(slow.run().simulator.format().input_latency, 116);
    EXPECT_EQ(slow.simulator.input_underruns(), 2);
    const Signal& heard = slow.heard.audio.front();
    EXPECT_THAT(part(heard, 20'101, 20'199), Each(0));
    const Reference after =
        tabulate(19'000, [](double frame) { return tone(440, (((frame + 20'200) / 0.995) - 216) / 48'000); });
    EXPECT_LT(max_error(part(heard, 20'300, 39'300), after), 1e-4);
    setup.shortest_period = frames(1);
    EXPECT_EQ(heard_with(setup), heard);
}

TEST(Simulator, RefusesAnEchoThatItCannotUse) {
    const TempFolder folder;
    write_wav(folder / "nan.wav", {{NAN}});
    for (const auto& [setup, words] : std::vector<std::pair<SimulatorSetup, std::string>>{
             {{.echo = folder / "nan.wav"}, "add `loopback: true`"},
             {{.loopback = true, .echo = folder / "nan.wav"}, "not finite"},
             {{.loopback = true, .echo = folder / "absent.wav"}, "absent.wav"}}) {
        Simulator simulator(setup);
        const Error error = error_from([&] { simulator.open({.output_channels = 1, .input_channels = 1}); });
        EXPECT_THAT(error.what(), HasSubstr(words));
        EXPECT_EQ(error.field(), "echo");
    }
}

} // namespace
} // namespace tapline::test
