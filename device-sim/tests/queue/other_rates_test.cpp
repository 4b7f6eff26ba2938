// Queues whose rate is not their device's.

#include "queue/queues.hpp"

#include <numeric>
#include <random>

namespace tapline::test {
namespace {

constexpr std::array<std::int64_t, 4> other_rates{8000, 44100, 47999, 192000};

TEST_F(Queues, AtAnotherRateAllIsPlayedBeforeTheStopAndTheTimeIsWhatWasPlayed) {
    connect();
    for (const std::int64_t hz : other_rates) {
        const Signal sound = random_signal(static_cast<std::size_t>(hz / 10) + 1);
        const Signal expected = converted(sound, hz, 48000);
        AudioQueue& queue = playing(sound, floats_in(hz));
        queue.stop(When::drained);
        const Signal first = pass(2400);
        EXPECT_EQ(time_of(queue), hz / 20);
        const Signal second = pass(std::ssize(expected) - 2401);
        EXPECT_TRUE(is_running(queue)) << hz;
        EXPECT_EQ(joined(joined(first, second), pass(1)), expected) << hz;
        EXPECT_FALSE(is_running(queue)) << hz;
    }
}

TEST_F(Queues, AtAnotherRateAResetAStopAndAVolumeActOnTheNextFrame) {
    connect();
    output().start();
    const Signal sound = random_signal(9000);
    const std::vector<std::function<QueueResult(AudioQueue&)>> calls{
        [](AudioQueue& queue) { return queue.reset(); }, [](AudioQueue& queue) { return queue.stop(); },
        [](AudioQueue& queue) { return queue.pause(); }, [](AudioQueue& queue) { return queue.dispose(); },
        [](AudioQueue& queue) { return queue.set(QueueParameter::volume, 0); }};
    for (const auto& call : calls) {
        AudioQueue& queue = playing(sound, floats_in(32000));
        EXPECT_EQ(pass(333), part(converted(sound, 32000, 48000), 0, 333));
        EXPECT_EQ(call(queue), ok);
        EXPECT_EQ(pass(300), Signal(300));
    }
}

TEST_F(Queues, AtAnotherRateAPauseLosesNoFrame) {
    connect();
    const Signal sound = random_signal(2205);
    AudioQueue& queue = playing(sound, floats_in(22050));
    const Signal first = pass(777);
    queue.pause();
    queue.start(SampleTime{1000});
    EXPECT_EQ(pass(223), Signal(223));
    EXPECT_EQ(time_of(queue), 356);
    EXPECT_EQ(joined(first, pass(4023)), converted(sound, 22050, 48000));
}

TEST_F(Queues, AtAnotherRateARefillLeavesNoGapEvenWithoutADecodeBuffer) {
    connect();
    for (const std::int64_t hz : other_rates) {
        const Signal sound = random_signal(3000);
        std::ptrdiff_t given = 0;
        const auto refill = [&](AudioQueue& own, QueueBuffer& /*buffer*/) {
            given += 50;
            given <= 3000 ? own.enqueue(filled(own, part(sound, given - 50, given)))
                          : own.stop(When::drained);
        };
        AudioQueue& queue = output(floats_in(hz), refill);
        queue.set(Property::decode_buffer_frames, 0U);
        const std::function<bool()> has_broken = watch(queue);
        refill(queue, *filled(queue, {0}));
        queue.start();
        const Signal expected = converted(sound, hz, 48000);
        EXPECT_EQ(pass(std::ssize(expected)), expected) << hz;
        EXPECT_FALSE(has_broken());
    }
}

TEST_F(Queues, AtAnotherRateABufferThatComesJustInTimeIsWhole) {
    connect();
    const Signal sound = random_signal(2000);
    AudioQueue& queue = playing(part(sound, 0, 500), floats_in(24000));
    pass(990);
    SampleTime start;
    queue.enqueue(filled(queue, part(sound, 500, 2000)), {}, &start);
    EXPECT_EQ(start, SampleTime{500});
    EXPECT_EQ(pass(3010), part(converted(sound, 24000, 48000), 990, 4000));
}

TEST_F(Queues, AChangeOfTheDevicesFormatLosesNoFrame) {
    connect({{.kind = Fault::Kind::channels, .at = frames(500), .value = 2},
             {.kind = Fault::Kind::sample_rate, .at = frames(960), .value = 24000}});
    const Signal sound = random_signal(2000);
    playing(sound, floats_in(24000));
    const Signal first = pass(500);
    EXPECT_EQ(joined(first, pass(460)), part(converted(sound, 24000, 48000), 0, 960));
    EXPECT_EQ(pass(3040), part(sound, 480, 2000));
}

TEST_F(Queues, AtAnotherRateAnOfflineRenderIsWholeWhenItStops) {
    for (const std::int64_t hz : other_rates) {
        const Signal sound = random_signal(1234);
        AudioQueue& queue = output();
        queue.set_offline_format(floats_in(hz));
        queue.enqueue(filled(queue, sound));
        queue.start();
        queue.stop(When::drained);
        Signal exported;
        while (is_running(queue) && exported.size() < 9999) {
            exported.push_back(offline(queue, 1).front());
        }
        EXPECT_EQ(exported, converted(sound, 48000, hz)) << hz;
    }
}

TEST_F(Queues, AtAnotherRateARecordingHasAllThatWasHeardAtItsTrueTime) {
    connect();
    for (const std::int64_t hz : other_rates) {
        const Signal sound = random_signal(2401);
        playing(sound);
        pass(100);
        AudioQueue& tape = recorder(floats_in(hz));
        tape.start();
        pass(2401);
        EXPECT_EQ(time_of(tape), 2401 * hz / 48000);
        tape.stop();
        EXPECT_EQ(std::exchange(recorded, {}), converted(sound, 48000, hz)) << hz;
    }
}

TEST_F(Queues, AtAnotherRateAResetKeepsOldInputOutOfTheRecording) {
    connect();
    playing(Signal(400, 1));
    AudioQueue& tape = recorder(floats_in(24000));
    tape.start();
    pass(500);
    tape.reset();
    EXPECT_EQ(recorded.size(), 250U);
    tape.enqueue(filled(tape, Signal(600)));
    pass(500);
    tape.flush();
    EXPECT_EQ(part(recorded, 250, 999), Signal(250));
}

TEST_F(Queues, ARecordingGoesOnThroughAChangeOfTheDevicesFormat) {
    connect({{.kind = Fault::Kind::sample_rate, .at = frames(2400), .value = 96000},
             {.kind = Fault::Kind::channels, .at = frames(4800), .value = 2}});
    // The input hears the end of this just as the rate changes.
    playing(Signal(2300, 1));
    AudioQueue& tape = recorder(floats_in(32000));
    tape.start();
    pass(7200);
    tape.stop();
    EXPECT_EQ(recorded.size(), 4800U);
    EXPECT_NEAR(std::accumulate(recorded.begin(), recorded.end(), 0.0), 2300 * 2.0 / 3, 1);
}

TEST_F(Queues, RandomPausesAndFlushesRecordEachFrameOnce) {
    connect();
    std::mt19937 bits(1);
    for (const std::int64_t hz : {8000, 44100, 48000, 96000}) {
        const Signal sound = random_signal(12000);
        AudioQueue& player = playing(sound);
        pass(100);
        AudioQueue& tape = recorder(floats_in(hz));
        Signal heard;
        std::vector<std::int64_t> flushes;
        for (std::int64_t at = 0, count = 0; at < 11000; at += count) {
            const bool records = bits() % 3 != 0;
            records ? tape.start() : tape.pause();
            count = 1 + static_cast<std::int64_t>(bits() % 400);
            pass(count);
            heard = joined(std::move(heard), part(sound, at, records ? at + count : at));
            if (bits() % 12 == 0) {
                tape.flush();
                flushes.push_back(std::ssize(recorded));
                EXPECT_EQ(std::ssize(recorded), ((std::ssize(heard) * hz) + 47999) / 48000);
            }
        }
        tape.stop();
        player.stop();
        Signal expected = converted(heard, 48000, hz);
        ASSERT_EQ(recorded.size(), expected.size());
        // The frames just before a flush are filtered without those that follow.
        const Conversion conversion{.from = studio_rate, .to = SampleRate{hz}};
        const std::int64_t edge = ((conversion.priming().trailing.count() * hz) + 47999) / 48000;
        for (const std::int64_t flush : flushes) {
            const std::int64_t first = std::max<std::int64_t>(flush - edge, 0);
            std::ranges::copy(part(recorded, first, flush), expected.begin() + first);
        }
        EXPECT_EQ(std::exchange(recorded, {}), expected) << hz;
    }
}

} // namespace
} // namespace tapline::test
