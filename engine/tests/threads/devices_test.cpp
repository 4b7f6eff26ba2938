#include "backends/backend.hpp"
#include "support/support.hpp"

#include <tapline/capture/capture_stream.hpp>
#include <tapline/graph/device_host.hpp>

#include <set>
#include <thread>

namespace tapline::test {
namespace {

/// A device with a thread of its own that runs as fast as it is served, and hears its output a period later.
class Wire final : public Device {
public:
    static constexpr FrameCount period = 64;

    explicit Wire(FrameCount life = SampleTime::never().frame()) : life_(life) {}

    void open(const DeviceRequest& /*request*/) override {}
    DeviceFormat format() const override {
        return {.rate = studio_rate,
                .output_channels = 1,
                .input_channels = 1,
                .period = period,
                .round_trip = period,
                .freewheels = true};
    }

    void start(DeviceClient& client) override {
        thread_ = std::jthread([&client, life = life_](const std::stop_token& stop) {
            AudioBuffer input(1, period);
            AudioBuffer output(1, period);
            for (SampleTime time; !stop.stop_requested() && time < SampleTime{life}; time += period) {
                silence(output.view());
                client.on_cycle({.time = {time, elapsed_at(time, studio_rate)},
                                 .frames = period,
                                 .input = input.view(),
                                 .output = output.view()});
                std::swap(input, output);
            }
            client.on_event({.kind = DeviceEvent::Kind::lost, .reason = "the wire was cut"});
        });
    }

    void stop() noexcept override { thread_ = {}; }

private:
    FrameCount life_;
    std::jthread thread_;
};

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

} // namespace
} // namespace tapline::test
