#include "support/support.hpp"

#include <thread>

namespace tapline::test {
namespace {

/// An engine that another thread renders, in blocks of 7 frames, for as long as the test runs.
class Threads : public testing::Test {
protected:
    void start() {
        engine.enable_manual_rendering(mono, 7);
        engine.start();
        renderer = std::jthread([this](const std::stop_token& stop) {
            AudioBuffer block(1, 7);
            while (!stop.stop_requested()) {
                const RenderStatus status = engine.render(block.view());
                refusals += status == RenderStatus::success ? 0 : 1;
                std::this_thread::yield();
            }
        });
    }

    void wait_for(FrameCount frames) const {
        for (const SampleTime until = engine.sample_time() + frames; engine.sample_time() < until;) {
            std::this_thread::yield();
        }
    }

    static void on_threads(int count, const std::function<void(int)>& work) {
        std::vector<std::jthread> threads(static_cast<std::size_t>(count));
        for (int index = 0; std::jthread & thread : threads) {
            thread = std::jthread(work, index++);
        }
    }

    Engine engine;
    std::atomic<int> refusals = 0;
    std::jthread renderer;
};

TEST_F(Threads, TapsComeAndGoWhileRendering) {
    const Signal signal = random_signal(10000);
    feed(engine, {signal});
    chain(engine, {engine.input()});
    start();
    for (int round = 0; round < 100; ++round) {
        Captured seen;
        engine.output().install_tap(0, {.buffer_size = 5}, seen.callback());
        wait_for(21);
        engine.output().remove_tap(0);
        ASSERT_FALSE(seen.audio.empty());
        EXPECT_EQ(seen.audio[0].size() % 7, 0);
        for (std::size_t frame = (seen.times[0].sample_time - SampleTime{0}).size();
             const float sample : seen.audio[0]) {
            ASSERT_EQ(sample, frame < signal.size() ? signal[frame] : 0);
            ++frame;
        }
    }
    EXPECT_EQ(refusals, 0);
}

TEST_F(Threads, EveryEventIsRefusedOrHappensOnceInItsSendersOrder) {
    constexpr int senders = 4;
    Unit& unit = add(engine, "through", "transpose").unit();
    unit.set_event_capacity(8);
    std::array<std::vector<int>, senders> arrived;
    unit.observe_midi_output([&](const MidiEvent& event) {
        arrived.at(event.cable).push_back((event.bytes[1] * 128) + event.bytes[2]);
    });
    start();

    std::array<std::vector<int>, senders> accepted;
    std::atomic<int> full = 0;
    on_threads(senders, [&](int sender) {
        for (int number = 0; number < 3000; ++number) {
            // Every third is a system exclusive message, too long to travel in its event.
            std::vector<std::uint8_t> bytes{0xB0, static_cast<std::uint8_t>(number / 128),
                                            static_cast<std::uint8_t>(number % 128)};
            if (number % 3 == 0) {
                bytes.resize(40);
                bytes.front() = 0xF0;
                bytes.back() = 0xF7;
            }
            const auto refusal = unit.try_schedule(SampleTime::immediately(),
                                                   action::Midi{bytes, static_cast<std::uint8_t>(sender)});
            if (refusal) {
                EXPECT_EQ(refusal, ErrorCode::event_queue_full);
                ++full;
                std::this_thread::yield();
            } else {
                accepted.at(static_cast<std::size_t>(sender)).push_back(number);
            }
        }
    });
    wait_for(21);
    renderer = {};
    EXPECT_EQ(arrived, accepted);
    EXPECT_LT(full, senders * 3000);
    EXPECT_EQ(refusals, 0);
}

TEST_F(Threads, ValuesPresetsBypassAndObserversChangeWhileRendering) {
    Node& filter = add(engine, "filter", "biquad", {{"frequency", 1000}});
    chain(engine, {add(engine, "hiss", "noise"), filter});
    Unit& unit = filter.unit();
    unit.set_event_capacity(4096);
    const ParameterId frequency = unit.parameter_id("frequency");
    start();
    on_threads(3, [&](int /*thread*/) {
        for (int round = 0; round < 100; ++round) {
            // A call that came after its observer was removed would race with this variable's end.
            std::atomic<int> calls = 0;
            const ObserverToken rendering =
                unit.observe_render([&](ActionFlags, const Timestamp&, FrameCount) { ++calls; });
            const ObserverToken changing = unit.observe_parameters([&](const ParameterNotice&) { ++calls; });
            unit.set_value(frequency, 100 + round);
            unit.schedule(SampleTime::immediately() + 3,
                          action::Set{.parameter = frequency, .value = 500, .ramp = 20});
            unit.apply_preset("hum");
            unit.set_bypassed(round % 2 == 0);
            EXPECT_GE(unit.value(frequency), 50);
            wait_for(14);
            unit.remove_observer(rendering);
            unit.remove_observer(changing);
            EXPECT_GE(calls, 4);
        }
    });
    EXPECT_EQ(refusals, 0);
}

TEST_F(Threads, ControlCallsWaitForTheRenderAndAreNeverStarved) {
    Node& delay = add(engine, "delay", "delay", {{"time", 10}});
    chain(engine, {add(engine, "hiss", "noise"), delay});
    start();
    for (int round = 0; round < 100; ++round) {
        delay.reset();
        engine.pause();
        const SampleTime paused = engine.sample_time();
        std::this_thread::yield();
        EXPECT_EQ(engine.sample_time(), paused);
        engine.reset();
        engine.stop();
        engine.start();
        wait_for(7);
    }
}

} // namespace
} // namespace tapline::test
