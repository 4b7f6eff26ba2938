#include "support/support.hpp"

namespace tapline::test {
namespace {

class Taps : public testing::Test {
protected:
    Taps() {
        feed(engine, {signal}, cd_rate);
        chain(engine, {engine.input(), gain});
        engine.enable_manual_rendering({cd_rate, 1}, 512);
    }

    Signal part(std::ptrdiff_t from, std::ptrdiff_t to) const {
        return {signal.begin() + from, signal.begin() + to};
    }

    Signal signal = random_signal(10000);
    Engine engine;
    Node& gain = add(engine, "gain", "gain");
    Captured captured;
};

TEST_F(Taps, DeliverTheirOwnBufferSizeAndTheLastPartialBuffer) {
    gain.install_tap(0, {.buffer_size = 4096}, captured.callback());
    for (const int block : {1, 61, 512, 9999}) {
        captured = {};
        render(engine, 10000, block);
        EXPECT_THAT(captured.sizes, ElementsAre(4096, 4096, 1808));
        EXPECT_EQ(captured.audio[0], signal);
    }
}

TEST_F(Taps, TimestampsAreRoundedOnceFromFrameZero) {
    gain.install_tap(0, {.buffer_size = 1102}, captured.callback());
    render(engine, 1102 * 100);
    ASSERT_EQ(captured.times.size(), 100);
    for (std::int64_t k = 0; const Timestamp& time : captured.times) {
        EXPECT_EQ(time.sample_time, SampleTime{k * 1102});
        EXPECT_EQ(time.host_time.count(), ((k * 1102 * 1'000'000'000) + 22050) / 44100);
        ++k;
    }
}

TEST_F(Taps, ComeAndGoBetweenRenderCalls) {
    engine.start();
    pull(engine, 100);
    gain.install_tap(0, {.buffer_size = 64}, captured.callback());
    pull(engine, 100);
    gain.remove_tap(0);
    gain.remove_tap(0);
    pull(engine, 100);
    EXPECT_THAT(captured.sizes, ElementsAre(64, 36));
    EXPECT_EQ(captured.times[0].sample_time, SampleTime{100});
    EXPECT_EQ(captured.audio[0], part(100, 200));
}

TEST_F(Taps, CanWatchSomeStretchesOnly) {
    gain.install_tap(
        0,
        {.buffer_size = 64, .windows = {{SampleTime{10}, SampleTime{80}}, {SampleTime{80}, SampleTime{82}}}},
        captured.callback());
    engine.start();
    pull(engine, 512);
    EXPECT_THAT(captured.sizes, ElementsAre(64, 6, 2));
    EXPECT_EQ(captured.audio[0], part(10, 82));
}

TEST_F(Taps, ResetDeliversThePartialBufferAndPauseKeepsIt) {
    gain.install_tap(0, {.buffer_size = 64}, captured.callback());
    engine.start();
    pull(engine, 10);
    engine.pause();
    engine.start();
    pull(engine, 10);
    engine.reset();
    pull(engine, 64);
    EXPECT_THAT(captured.sizes, ElementsAre(20, 64));
    EXPECT_EQ(captured.times[1].sample_time, SampleTime{0});
}

TEST_F(Taps, CanRemoveThemselvesAndOthersFromACallback) {
    engine.input().install_tap(0, {.buffer_size = 4096}, captured.callback());
    int calls = 0;
    gain.install_tap(0, {.buffer_size = 10}, [&](ConstAudioView, const Timestamp&) {
        ++calls;
        gain.remove_tap(0);
        engine.input().remove_tap(0);
    });
    engine.start();
    pull(engine, 512);
    EXPECT_THAT(captured.sizes, ElementsAre(512));
    pull(engine, 512);
    engine.stop();
    EXPECT_EQ(calls, 1);
    EXPECT_EQ(captured.sizes.size(), 1);
}

TEST_F(Taps, ABusTakesOne) {
    gain.install_tap(0, {}, captured.callback());
    EXPECT_EQ(code_from([&] { gain.install_tap(0, {}, captured.callback()); }), ErrorCode::tap_exists);
    EXPECT_EQ(code_from([&] { gain.install_tap(1, {}, captured.callback()); }), ErrorCode::no_such_bus);
    EXPECT_EQ(code_from([&] { engine.output().install_tap(0, {.buffer_size = 0}, captured.callback()); }),
              ErrorCode::invalid_value);
}

TEST_F(Taps, MustMatchTheFormatOfAConnectedBus) {
    EXPECT_EQ(code_from([&] { gain.install_tap(0, {.format = Format{cd_rate, 2}}, captured.callback()); }),
              ErrorCode::tap_format);
    gain.install_tap(0, {.format = Format{cd_rate, 1}}, captured.callback());
    render(engine, 10);
    EXPECT_EQ(captured.audio, Channels{part(0, 10)});
}

TEST_F(Taps, GiveTheirFormatToAnUnconnectedBusUntilAConnectionStatesAnother) {
    Node& one = add(engine, "one", "constant", {{"value", 1}});
    one.install_tap(0, {.format = Format{SampleRate{88200}, 2}}, captured.callback());
    EXPECT_EQ(one.output_format(), (Format{SampleRate{88200}, 2}));
    render(engine, 2);
    EXPECT_EQ(captured.audio, (Channels{{1, 1, 1, 1}, {1, 1, 1, 1}}));

    captured = {};
    engine.connect(one, gain, Format{cd_rate, 1});
    render(engine, 2);
    EXPECT_EQ(captured.audio, (Channels{{1, 1}}));
}

TEST_F(Taps, CannotChangeTheRateOfABusThatHasItsOwn) {
    Node& loose = add(engine, "loose", "gain");
    engine.connect(engine.input(), loose);
    loose.install_tap(0, {.format = mono}, captured.callback());
    EXPECT_EQ(code_from([&] { engine.start(); }), ErrorCode::rate_mismatch);
}

} // namespace
} // namespace tapline::test
