#include "support/support.hpp"

#include <cfenv>
#include <future>

namespace tapline::test {
namespace {

class ManualRendering : public testing::Test {
protected:
    ManualRendering() { chain(engine, {engine.input(), delay}); }

    void start() {
        engine.enable_manual_rendering(mono, 64);
        engine.start();
    }

    ErrorCode render_error(AudioView view) {
        EXPECT_EQ(engine.render(view), RenderStatus::error);
        return engine.last_render_error().value_or(Error(ErrorCode::cycle, "")).code();
    }

    Engine engine;
    Node& delay = add(engine, "delay", "delay", {{"time", 1}});
    AudioBuffer buffer{1, 4};
};

TEST_F(ManualRendering, RendersAnyCountUpToTheMaximum) {
    start();
    AudioBuffer large(1, 65);
    for (const int frames : {0, 1, 63, 64}) {
        EXPECT_EQ(engine.render(large.view().first(frames)), RenderStatus::success);
    }
    EXPECT_EQ(render_error(large.view()), ErrorCode::too_many_frames);
    EXPECT_EQ(engine.sample_time(), SampleTime{128});
    EXPECT_EQ(engine.format(), mono);
    EXPECT_EQ(engine.max_frames(), 64);
}

TEST_F(ManualRendering, PauseKeepsEverythingWhileResetAndStopBeginAgain) {
    feed(engine, {{1, 2, 3, 4}});
    start();
    EXPECT_THAT(pull(engine, 2)[0], ElementsAre(0, 1));
    engine.pause();
    EXPECT_FALSE(engine.is_running());
    EXPECT_EQ(render_error(buffer.view()), ErrorCode::engine_not_running);
    engine.start();
    EXPECT_THAT(pull(engine, 2)[0], ElementsAre(2, 3));

    engine.reset();
    EXPECT_EQ(engine.sample_time(), SampleTime{0});
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(0, 1, 2));

    engine.stop();
    EXPECT_FALSE(delay.unit().is_allocated());
    engine.start();
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(0, 1, 2));
}

TEST_F(ManualRendering, ShortInputRendersNothingAndLosesNothing) {
    int available = 3;
    int given = 0;
    engine.set_input(mono, [&](SampleTime time, AudioView audio) {
        EXPECT_EQ(time, SampleTime{given});
        const FrameCount frames = std::min<FrameCount>(audio.frames(), available - given);
        for (float& sample : audio.first(frames).channel(0)) {
            sample = static_cast<float>(++given);
        }
        return frames;
    });
    start();
    EXPECT_EQ(engine.render(buffer.view()), RenderStatus::insufficient_input);
    EXPECT_EQ(engine.sample_time(), SampleTime{0});
    EXPECT_THAT(pull(engine, 2)[0], ElementsAre(0, 1));
    EXPECT_EQ(engine.render(buffer.view()), RenderStatus::insufficient_input);
    available = 100;
    EXPECT_THAT(pull(engine, 4)[0], ElementsAre(2, 3, 4, 5));
}

TEST_F(ManualRendering, CannotBeEnteredTwice) {
    std::vector<RenderStatus> inner;
    engine.set_input(mono, [&](SampleTime, AudioView audio) {
        inner.push_back(engine.render(buffer.view()));
        inner.push_back(std::async(std::launch::async, [&] { return engine.render(buffer.view()); }).get());
        EXPECT_EQ(code_from([&] { engine.stop(); }), ErrorCode::called_from_callback);
        return audio.frames();
    });
    start();
    EXPECT_EQ(engine.render(buffer.view()), RenderStatus::success);
    EXPECT_THAT(inner, ElementsAre(RenderStatus::cannot_do_in_context, RenderStatus::cannot_do_in_context));
}

TEST_F(ManualRendering, ACallbackThatThrowsFailsTheRenderUntilReset) {
    bool broken = true;
    delay.install_tap(0, {.buffer_size = 1}, [&](ConstAudioView, const Timestamp&) {
        if (std::exchange(broken, false)) {
            throw std::runtime_error("the disk is full");
        }
    });
    start();
    EXPECT_EQ(render_error(buffer.view()), ErrorCode::callback_failed);
    EXPECT_THAT(message_from([&] { pull(engine, 1); }),
                AllOf(HasSubstr("'delay'"), HasSubstr("the disk is full")));
    engine.reset();
    EXPECT_EQ(engine.render(buffer.view()), RenderStatus::success);
}

TEST_F(ManualRendering, MisuseIsNamed) {
    EXPECT_EQ(render_error(buffer.view()), ErrorCode::not_in_manual_mode);
    EXPECT_EQ(code_from([&] { engine.start(); }), ErrorCode::not_in_manual_mode);
    EXPECT_EQ(code_from([&] { engine.enable_manual_rendering({studio_rate, 0}, 64); }),
              ErrorCode::invalid_format);
    EXPECT_EQ(code_from([&] { engine.enable_manual_rendering(mono, 0); }), ErrorCode::invalid_value);
    start();
    EXPECT_EQ(render_error(AudioBuffer(2, 4).view()), ErrorCode::buffer_mismatch);
    EXPECT_EQ(code_from([&] { engine.enable_manual_rendering(mono, 64); }), ErrorCode::engine_running);
    EXPECT_EQ(code_from([&] { engine.set_timeline(nullptr); }), ErrorCode::engine_running);
    engine.stop();
    engine.disable_manual_rendering();
    EXPECT_EQ(engine.format(), std::nullopt);
}

TEST(FloatEnvironment, TheCallersModeNeitherChangesTheBitsNorIsLost) {
    Engine engine;
    std::vector<Bus> halvings{add(engine, "one", "constant", {{"value", 1}})};
    for (int count = 0; count < 127; ++count) {
        halvings.emplace_back(add(engine, std::to_string(count), "gain", {{"gain", 0.5}}));
    }
    chain(engine, halvings);
    const Settings filter{{"frequency", 1234.5}, {"mode", "peaking"}, {"gain", "-2.2dB"}};
    const Channels in{random_signal(100)};
    const Channels expected = render_unit("biquad", filter, 100, in);

    std::fenv_t saved;
    std::fegetenv(&saved);
    std::fesetround(FE_UPWARD);
#ifdef __x86_64__
    __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040U); // Flush denormals, as audio threads often do.
#endif
    const Channels halved = render(engine, 1);
    const Channels filtered = render_unit("biquad", filter, 100, in);
    const volatile float tiny = 1e-20F;
    const volatile float rounded_up = 1 + tiny;
    std::fesetenv(&saved);

    EXPECT_TRUE(same_bits(halved, {{0x1p-127F}}));
    EXPECT_TRUE(same_bits(filtered, expected));
    EXPECT_GT(rounded_up, 1);
}

} // namespace
} // namespace tapline::test
