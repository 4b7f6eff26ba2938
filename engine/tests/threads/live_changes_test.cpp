#include "threads/wire.hpp"

#include <tapline/graph/device_host.hpp>
#include <tapline/graph/processing_tap.hpp>

#include <random>

namespace tapline::test {
namespace {

struct PassOn final : TapProcessor {
    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        return source.pull(frames);
    }
};

/// Filtered noise goes through a mixer to the output, while silent voices come and go around it.
class ChangesWhileRendering : public testing::Test {
protected:
    ChangesWhileRendering() {
        chain(engine, {noise, filter, mixer});
        engine.output().install_tap(0, {.buffer_size = 64}, heard.callback());
    }

    void change_things() {
        std::mt19937 bits(1);
        for (std::size_t round = 0; round < 40; ++round) {
            const auto wait = [&] {
                const SampleTime until = engine.sample_time() + static_cast<std::int64_t>(bits() % 2);
                while (engine.sample_time() < until) {
                    std::this_thread::yield();
                }
            };
            Node& voice = add(engine, "voice", "constant",
                              {{"value", 0}, {"sample_rate", 44100}, {"channels", round < 20 ? 1 : 2}});
            Node& up = add(engine, "up", "converter", {{"sample_rate", 48000}, {"quality", "low"}});
            wait();
            engine.change([&] {
                engine.connect(voice, up);
                engine.connect(up, {mixer, round + 1});
            });
            mixer.unit().set_value(mixer.unit().parameter_id(std::to_string(round + 1) + ".volume"), 0.5);
            Captured spied;
            up.install_tap(0, {}, spied.callback());
            wait();

            // A converter makes the noise run ahead, and a tap makes it run on demand.
            Node& down = add(engine, "down", "converter", {{"sample_rate", 8000}, {"quality", "low"}});
            engine.connect(filter, down);
            EXPECT_EQ(code_from([&] { engine.connect(down, mixer); }), ErrorCode::rate_mismatch);
            wait();
            engine.detach(down);
            Node& tap =
                insert_processing_tap(filter, TapPosition::before_effects, "tap", std::make_unique<PassOn>());
            EXPECT_EQ(noise.presentation_latency(), engine.output().presentation_latency());
            wait();
            engine.change([&] {
                engine.disconnect(filter, tap);
                engine.disconnect(tap, mixer);
                engine.connect(filter, mixer);
            });
            for (Node* node : {&tap, &up, &voice}) {
                engine.detach(*node);
                wait();
            }
        }
    }

    void expect_the_noise_alone() {
        engine.stop();
        const Signal& actual = heard.audio.at(0);
        const Signal expected = render_unit("biquad", {{"frequency", 500}}, actual.size(),
                                            render_unit("noise", {}, actual.size()))[0];
        EXPECT_LT(max_error(actual, {expected.begin(), expected.end()}), 1e-7);
    }

    Captured heard;
    Engine engine;
    Node& noise = add(engine, "noise", "noise");
    Node& filter = add(engine, "filter", "biquad", {{"frequency", 500}});
    Node& mixer = add(engine, "mixer", "mixer");
};

TEST_F(ChangesWhileRendering, NeverRefuseARenderCallOrTouchAnotherPath) {
    engine.enable_manual_rendering(mono, 7);
    engine.start();
    std::atomic<int> refusals = 0;
    {
        const std::jthread renderer([&](const std::stop_token& stop) {
            AudioBuffer block(1, 7);
            while (!stop.stop_requested()) {
                refusals += engine.render(block.view()) == RenderStatus::success ? 0 : 1;
                std::this_thread::yield();
            }
        });
        change_things();
    }
    EXPECT_EQ(refusals, 0);
    expect_the_noise_alone();
}

TEST_F(ChangesWhileRendering, LeaveADeviceItsAudio) {
    {
        Wire wire;
        DeviceHost host(engine, wire, {.format = mono, .captures = true});
        host.start();
        change_things();
    }
    expect_the_noise_alone();
}

} // namespace
} // namespace tapline::test
