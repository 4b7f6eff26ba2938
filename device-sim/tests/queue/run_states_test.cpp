// When queues and their devices run, and what they say of it.

#include "queue/queues.hpp"

namespace tapline::test {
namespace {

/// A device with only the calls that every device must have. Its clock is moved by hand.
class PlainDevice final : public Device {
public:
    void open(const DeviceRequest& /*request*/) override {}
    DeviceFormat format() const override { return {.output_channels = 1, .period = 48}; }
    void start(DeviceClient& caller) override { client = &caller; }
    void stop() noexcept override { client = nullptr; }
    std::chrono::nanoseconds now() const noexcept override { return clock; }

    void cycle(Timestamp time) const {
        AudioBuffer audio(1, 48);
        client->on_cycle({.time = time, .frames = 48, .output = audio.view()});
    }

    DeviceClient* client = nullptr;
    std::chrono::nanoseconds clock = 1h;
};

TEST_F(Queues, TheDeviceRunsOnlyWhileAQueueUsesIt) {
    connect();
    AudioQueue& player = playing(Signal(900, 1));
    AudioQueue& tape = recorder(floats);
    tape.start();
    tape.pause();
    player.stop();
    EXPECT_TRUE(simulator->step());
    tape.dispose();
    EXPECT_FALSE(simulator->step());

    player.enqueue(filled(player, Signal(150, 1)));
    player.start();
    player.stop(When::drained);
    EXPECT_EQ(pass(900), joined(Signal(150, 1), Signal(50)));
    EXPECT_FALSE(simulator->step());
}

TEST_F(Queues, AListenerThatStartsAgainKeepsTheDeviceRunning) {
    connect();
    AudioQueue& queue = playing({1});
    queue.add_listener(Property::is_running, [](AudioQueue& own, Property) {
        if (!is_running(own)) {
            own.enqueue(filled(own, {2}));
            own.start();
        }
    });
    queue.stop(When::drained);
    EXPECT_EQ(pass(101), joined(joined({1}, Signal(99)), {2}));
}

TEST_F(Queues, APlainDeviceIsStoppedByTheNextCallAndItsHostTimeNeverStands) {
    PlainDevice device;
    QueueHost own_host;
    own_host.add_device("plain", device, {});
    std::shared_ptr<AudioQueue> queue;
    own_host.new_output(floats, {}, queue);
    const auto host_time = [&] {
        Timestamp time;
        queue->device_time(time);
        return time.host_time;
    };
    device.clock += 5ms;
    EXPECT_EQ(host_time(), 5ms);

    queue->enqueue(filled(*queue, Signal(60)));
    queue->start();
    queue->stop(When::drained);
    SampleTime soonest;
    EXPECT_EQ(queue->nearest_start_time(soonest), invalid_run_state);
    device.cycle({SampleTime{700}, 0ms});
    EXPECT_EQ(queue->nearest_start_time(soonest), ok);
    EXPECT_EQ(soonest, SampleTime{748});
    EXPECT_EQ(host_time(), 6ms);

    device.cycle({SampleTime{748}, 1ms});
    EXPECT_NE(device.client, nullptr);
    EXPECT_FALSE(is_running(*queue));
    EXPECT_EQ(device.client, nullptr);
    device.clock += 10ms;
    EXPECT_EQ(host_time(), 17ms);
}

TEST_F(Queues, TheSimulatorsClockIsKnownFromTheStart) {
    connect_to({.start_time = SampleTime{-5000}});
    AudioQueue& queue = playing({1});
    SampleTime soonest{-9000};
    EXPECT_EQ(queue.nearest_start_time(soonest), ok);
    EXPECT_EQ(soonest, SampleTime{-5000});
}

TEST_F(Queues, ADrainWaitsForTheDevicesLatency) {
    connect_to({.period = frames(64), .output_latency = frames(300)});
    AudioQueue& queue = playing(Signal(100, 1));
    pass(250);
    queue.stop(When::drained);
    pass(149);
    EXPECT_TRUE(is_running(queue));
    pass(1);
    EXPECT_FALSE(is_running(queue));
}

TEST_F(Queues, ADrainWaitsForAPausedQueue) {
    connect();
    AudioQueue& queue = playing({1, 2, 3});
    pass(1);
    queue.pause();
    queue.stop(When::drained);
    EXPECT_THAT(pass(2), ElementsAre(0, 0));
    EXPECT_TRUE(is_running(queue));
    queue.start();
    EXPECT_THAT(pass(3), ElementsAre(2, 3, 0));
    EXPECT_FALSE(is_running(queue));
}

TEST_F(Queues, ADrainingDisposalPlaysAllAndCallsNobody) {
    connect();
    int calls = 0;
    const Signal sound = random_signal(4410);
    AudioQueue& queue = output(floats_in(44100), [&](AudioQueue&, QueueBuffer&) { ++calls; });
    queue.enqueue(filled(queue, sound));
    queue.start();
    queue.add_listener(Property::is_running, [&](AudioQueue&, Property) { ++calls; });
    queue.dispose(When::drained);
    EXPECT_EQ(pass(9000), converted(sound, 44100, 48000));
    EXPECT_EQ(calls, 0);
    EXPECT_EQ(queue.flush(), queue_invalidated);
}

TEST_F(Queues, ATimedStartCountsDownAndIsAnnouncedWhenItComes) {
    connect();
    AudioQueue& queue = output(floats_in(24000));
    std::vector<std::int64_t> announced;
    queue.add_listener(Property::is_running,
                       [&](AudioQueue& own, Property) { announced.push_back(time_of(own)); });
    queue.start(SampleTime{1000});
    EXPECT_EQ(time_of(queue), -500);
    pass(1000);
    EXPECT_EQ(time_of(queue), 0);
    EXPECT_FALSE(is_running(queue));
    EXPECT_THAT(announced, IsEmpty());
    pass(1);
    EXPECT_TRUE(is_running(queue));
    EXPECT_THAT(announced, ElementsAre(0));
}

TEST_F(Queues, AStartWithoutATimeEndsTheWait) {
    connect();
    for (const bool pauses : {false, true}) {
        AudioQueue& queue = output();
        queue.enqueue(filled(queue, {1}));
        queue.start(SampleTime{99999});
        pass(10);
        if (pauses) {
            queue.pause();
        }
        queue.start();
        EXPECT_TRUE(is_running(queue));
        EXPECT_THAT(pass(1), ElementsAre(1));
    }
}

TEST_F(Queues, ABufferThatComesTooLateIsADiscontinuity) {
    connect();
    AudioQueue& queue = playing(Signal(10, 1));
    const std::function<bool()> has_broken = watch(queue);
    const auto breaks = [&](std::int64_t wait, std::optional<SampleTime> start) {
        pass(wait);
        queue.enqueue(filled(queue, Signal(10, 1)), {.start = start});
        return has_broken();
    };
    EXPECT_FALSE(breaks(10, std::nullopt));
    EXPECT_TRUE(breaks(11, std::nullopt));
    EXPECT_FALSE(breaks(29, SampleTime{60}));
    EXPECT_TRUE(breaks(50, SampleTime{99}));
}

TEST_F(Queues, ListenersHearOfEachChangeAndOfNothingElse) {
    connect({{.kind = Fault::Kind::sample_rate, .at = frames(10), .value = 48000}});
    Simulator& other = second_simulator.emplace(SimulatorSetup{});
    host.add_device("other", other, {.rate = cd_rate, .output_channels = 1});
    AudioQueue& queue = output();
    std::vector<Property> heard;
    for (const Property property : {Property::current_device, Property::level_metering, Property::device_rate,
                                    Property::device_channels, Property::decode_buffer_frames}) {
        queue.add_listener(property, [&](AudioQueue&, Property changed) { heard.push_back(changed); });
    }
    queue.start();
    pass(20);
    queue.stop();
    queue.set(Property::current_device, std::string{"sim"});
    queue.set(Property::decode_buffer_frames, 2048U);
    queue.set(Property::level_metering, 1U);
    queue.set(Property::level_metering, 7U);
    queue.set(Property::current_device, std::string{"other"});
    EXPECT_THAT(heard,
                ElementsAre(Property::level_metering, Property::current_device, Property::device_rate));
}

TEST_F(Queues, LevelsEndAtFullScaleAndFallWithAStop) {
    connect();
    AudioQueue& queue = playing(Signal(5000, -3));
    queue.set(Property::level_metering, 1U);
    int changes = 0;
    queue.add_listener(Property::levels, [&](AudioQueue&, Property) { ++changes; });
    pass(4096);
    queue.set(Property::level_metering, 1U);
    EXPECT_EQ(changes, 1);
    EXPECT_THAT(value_of<std::vector<Level>>(queue, Property::levels), ElementsAre(Level{1, 1}));
    EXPECT_THAT(value_of<std::vector<Level>>(queue, Property::levels_in_decibels), ElementsAre(Level{0, 0}));
    queue.stop();
    EXPECT_THAT(value_of<std::vector<Level>>(queue, Property::levels), ElementsAre(Level{0, 0}));
}

TEST_F(Queues, ABufferComesBackWithItsOwnMemoryAndUserData) {
    connect();
    int mark = 0;
    std::vector<std::pair<void*, std::byte*>> returned;
    AudioQueue& queue = output(floats, [&](AudioQueue&, QueueBuffer& back) {
        returned.emplace_back(back.user_data, back.data.data());
    });
    QueueBuffer* buffer = nullptr;
    queue.allocate(40, buffer);
    EXPECT_EQ(buffer->data.size(), 40U);
    EXPECT_EQ(buffer->size, 0U);
    const std::pair<void*, std::byte*> expected{buffer->user_data = &mark, buffer->data.data()};
    buffer->size = 8;
    queue.enqueue(buffer);
    queue.start();
    pass(2);
    EXPECT_THAT(returned, ElementsAre(expected));
}

} // namespace
} // namespace tapline::test
