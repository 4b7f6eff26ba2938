#include "backends/backend.hpp"
#include "threads/wire.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/graph/device_host.hpp>
#include <tapline/queue/audio_queue.hpp>

#include <set>
#include <thread>

namespace tapline::test {
namespace {

template <typename... Life>
std::unique_ptr<Device> buffered_wire(Life... life) {
    return make_buffered_device(std::make_unique<Wire>(life...),
                                {.backend = "wire", .buffering = std::chrono::milliseconds{10}});
}

TEST(DeviceThreads, AnEngineHearsItselfAfterTheReportedRoundTrip) {
    Engine engine;
    chain(engine, {add(engine, "noise", "noise")});
    Captured heard;
    engine.input().install_tap(0, {.format = mono}, heard.callback());
    const std::unique_ptr<Device> device = buffered_wire();
    DeviceHost host(engine, *device, {.format = mono, .length = 20000, .captures = true});
    host.start();
    while (!host.is_finished() && host.played() < 10000) {
        std::this_thread::yield();
    }
    host.run();
    engine.stop();

    EXPECT_EQ(device->format().round_trip, 480 + 64);
    Signal expected = render_unit("noise", {}, 20000 - 544).front();
    expected.insert(expected.begin(), 544, 0.0F);
    EXPECT_EQ(heard.audio.front(), expected);
}

TEST(DeviceThreads, TheLossOfADeviceReachesItsHost) {
    Engine engine;
    chain(engine, {add(engine, "noise", "noise")});
    const std::unique_ptr<Device> device = buffered_wire(6400);
    DeviceHost host(engine, *device, {.format = mono});
    host.start();
    host.run();
    EXPECT_EQ(host.loss(), "the wire was cut");
    EXPECT_EQ(host.played(), 6400);
}

TEST(DeviceThreads, APolledStreamAccountsForEveryFrame) {
    const std::unique_ptr<Device> device = buffered_wire(64000);
    std::atomic<std::int64_t> lost = 0;
    CaptureStream stream(*device, {.format = mono, .on_info = [&](CaptureStream&, const CaptureInfo& info) {
                                       lost += info.frames.count();
                                   }});
    stream.start();
    Channels kept;
    while (stream.is_capturing() || stream.available() > 0) {
        append(kept, stream.lock(100));
        stream.unlock(stream.locked());
        std::this_thread::yield();
    }
    stream.close();
    EXPECT_EQ(std::ssize(kept.front()) + lost, 64000);
}

TEST(DeviceThreads, BothCallbacksStayOnTheWorkerWhenAnotherThreadCloses) {
    const std::unique_ptr<Device> device = buffered_wire();
    std::set<std::thread::id> threads;
    FrameCount told;
    const auto on_data = [&](CaptureStream&, ConstAudioView) { threads.insert(std::this_thread::get_id()); };
    const auto on_info = [&](CaptureStream&, const CaptureInfo& info) {
        threads.insert(std::this_thread::get_id());
        told += info.frames;
    };
    CaptureStream stream(*device, {.format = mono, .on_data = on_data, .on_info = on_info});
    stream.start();
    while (stream.lost() == 0) {
        std::this_thread::yield();
    }
    // A busy machine may keep the worker away for longer than `close` waits, and then it tells nothing.
    stream.close();
    EXPECT_THAT(told, testing::AnyOf(stream.lost(), 0));
    EXPECT_THAT(threads, ElementsAre(Not(std::this_thread::get_id())));
}

TEST(DeviceThreads, AStreamThatIsStoppedMakesNoMoreCallbacks) {
    const std::unique_ptr<Device> device = buffered_wire();
    std::atomic<int> calls = 0;
    CaptureStream stream(*device,
                         {.format = mono, .on_data = [&](CaptureStream&, ConstAudioView) { ++calls; }});
    for (int round = 0; round < 50; ++round) {
        stream.start();
        for (const int before = round == 0 ? 0 : calls.load(); calls == before; std::this_thread::yield()) {
            stream.unlock(stream.locked());
        }
        stream.stop();
        const int stopped_at = calls;
        stream.reset();
        std::this_thread::yield();
        ASSERT_EQ(calls, stopped_at);
    }
}

TEST(DeviceThreads, QueuesCloseTheirDeviceAndOpenItAgain) {
    int opened = 0;
    const std::unique_ptr<Device> device = make_reopening_device([&] {
        ++opened;
        return buffered_wire();
    });
    std::atomic<bool> filled = false;
    QueueHost host;
    host.add_device("wire", *device, {.output_channels = 1, .input_channels = 1});
    std::shared_ptr<AudioQueue> queue;
    bool stops_itself = false;
    const auto finish = [&](AudioQueue& own, QueueBuffer&) {
        if (stops_itself) {
            own.stop();
        }
        filled = true;
    };
    host.new_input({.format = mono}, finish, queue);
    QueueBuffer* buffer = nullptr;
    queue->allocate(1000, buffer);
    for (int round = 1; round <= 20; ++round) {
        stops_itself = round % 2 == 0;
        queue->enqueue(buffer);
        ASSERT_EQ(queue->start(), QueueResult::ok);
        while (!filled.exchange(false)) {
            std::this_thread::yield();
        }
        queue->stop();
        EXPECT_EQ(buffer->size, 1000U);
        EXPECT_EQ(opened, round);
    }
}

} // namespace
} // namespace tapline::test
