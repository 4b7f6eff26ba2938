#include "support/support.hpp"

#include <tapline/unit/unit_renderer.hpp>

namespace tapline::test {
namespace {

using enum ActionFlags;

/// Renders one unit alone, pulling from `input`.
class Alone : public testing::Test {
protected:
    Unit& make(std::string_view type, const Settings& settings = {}, const Format& format = mono) {
        unit = make_unit(type, settings);
        renderer = std::make_unique<UnitRenderer>(*unit, std::vector{format}, studio_rate, input.size());
        return *unit;
    }

    RenderStatus try_render(std::int64_t time, FrameCount frames, std::size_t bus = 0) {
        output = {};
        return renderer->render(flags, {SampleTime{time}, std::chrono::seconds{7}}, frames, bus, output,
                                pull);
    }

    Signal play(std::int64_t time, FrameCount frames, std::size_t bus = 0) {
        EXPECT_EQ(try_render(time, frames, bus), RenderStatus::success);
        return {output.channel(0).begin(), output.channel(0).end()};
    }

    ErrorCode last_error() const {
        return renderer->last_error().value_or(Error(ErrorCode::cycle, "")).code();
    }

    Signal input{1, 2, 3, -4, 0, 0};
    std::vector<std::pair<std::int64_t, std::int64_t>> pulls;
    UnitRenderer::PullInput pull = [this](ActionFlags&, const Timestamp& time, std::size_t,
                                          AudioView& audio) {
        pulls.emplace_back(time.sample_time.frame(), audio.frames().count());
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            for (auto frame = static_cast<std::size_t>(time.sample_time.frame());
                 float& sample : audio.channel(channel)) {
                sample = frame < input.size() ? input[frame] * static_cast<float>(channel + 1) : 0;
                ++frame;
            }
        }
        return RenderStatus::success;
    };
    std::unique_ptr<Unit> unit;
    std::unique_ptr<UnitRenderer> renderer;
    ActionFlags flags = none;
    AudioView output;
};

TEST_F(Alone, RendersIntoItsOwnMemoryOrTheCallers) {
    make("gain", {{"gain", 2}});
    EXPECT_THAT(play(0, 2), ElementsAre(2, 4));
    AudioBuffer mine(1, 2);
    output = mine.view();
    ASSERT_EQ(renderer->render(flags, {SampleTime{2}}, 2, 0, output, pull), RenderStatus::success);
    EXPECT_EQ(output.channel(0).data(), mine.channel(0).data());
    EXPECT_EQ(mine.channel(0)[1], -8);
}

TEST_F(Alone, TheInputMayComeFromTheCallbacksOwnMemory) {
    make("gain", {{"gain", 2}});
    float* const samples = input.data();
    pull = [&](ActionFlags&, const Timestamp&, std::size_t, AudioView& audio) {
        audio = {&samples, 1, audio.frames()};
        return RenderStatus::success;
    };
    EXPECT_THAT(play(0, 3), ElementsAre(2, 4, 6));
}

TEST_F(Alone, EachOutputBusIsServedFromOneRender) {
    unit = make_unit("split");
    unit->offer_bus(Side::output, 1);
    renderer = std::make_unique<UnitRenderer>(*unit, std::vector{stereo});
    EXPECT_THAT(play(0, 2, 1), ElementsAre(2, 4));
    EXPECT_THAT(play(0, 2, 0), ElementsAre(1, 2));
    EXPECT_EQ(pulls.size(), 1);
}

TEST_F(Alone, AConverterPullsAtItsInputsRateAndAGeneratorNotAtAll) {
    make("converter", {{"sample_rate", 48000}}, {cd_rate, 1});
    play(0, 480);
    play(480, 480);
    EXPECT_THAT(pulls, ElementsAre(testing::Pair(0, 441 + 96), testing::Pair(441 + 96, 441)));
    renderer.reset();
    make("impulse", {{"at", 1}});
    pull = nullptr;
    EXPECT_THAT(play(-1, 3), ElementsAre(0, 0, 1));
}

TEST_F(Alone, AJumpInTimeResetsTheUnit) {
    make("fir", {{"coefficients", std::vector{0.0, 1.0}}});
    EXPECT_THAT(play(0, 1), ElementsAre(0));
    EXPECT_THAT(play(1, 1), ElementsAre(1));
    EXPECT_THAT(play(3, 2), ElementsAre(0, -4));
}

TEST_F(Alone, WrongArgumentsAreNamedUnlessTheChecksAreSkipped) {
    make("gain");
    EXPECT_EQ(try_render(0, 513), RenderStatus::error);
    EXPECT_EQ(last_error(), ErrorCode::too_many_frames);
    EXPECT_EQ(try_render(0, 1, 1), RenderStatus::error);
    EXPECT_EQ(last_error(), ErrorCode::no_such_bus);

    // With its input off, the unit needs no callback, though the check asks for one.
    renderer.reset();
    unit->set_bus_enabled(Side::input, 0, false);
    renderer = std::make_unique<UnitRenderer>(*unit, std::vector{mono});
    pull = nullptr;
    EXPECT_EQ(try_render(0, 1), RenderStatus::error);
    EXPECT_EQ(last_error(), ErrorCode::not_connected);
    flags = skip_argument_checks;
    EXPECT_THAT(play(0, 1), ElementsAre(0));
}

TEST_F(Alone, AnInputThatFailsFailsTheRender) {
    make("gain");
    pull = [](ActionFlags&, const Timestamp&, std::size_t, AudioView&) {
        return RenderStatus::insufficient_input;
    };
    EXPECT_EQ(try_render(0, 1), RenderStatus::insufficient_input);
    EXPECT_EQ(last_error(), ErrorCode::callback_failed);
}

TEST_F(Alone, SilenceIsFlaggedOnceTheTailHasPassed) {
    make("delay", {{"time", 2}});
    play(0, 4);
    pull = [](ActionFlags& pulled, const Timestamp&, std::size_t, AudioView& audio) {
        silence(audio);
        pulled = pulled | output_is_silence;
        return RenderStatus::success;
    };
    EXPECT_THAT(play(4, 2), ElementsAre(3, -4));
    EXPECT_FALSE(has(flags, output_is_silence));
    EXPECT_THAT(play(6, 2), ElementsAre(0, 0));
    EXPECT_TRUE(has(flags, output_is_silence));
}

TEST_F(Alone, ObserversHearBeforeAndAfterUntilTheirTokenIsRemoved) {
    Unit& gain = make("gain");
    std::vector<ActionFlags> moments;
    const ObserverToken token =
        gain.observe_render([&](ActionFlags moment, const Timestamp& time, FrameCount frames) {
            EXPECT_EQ(time, (Timestamp{SampleTime{0}, std::chrono::seconds{7}}));
            EXPECT_EQ(frames, 3);
            moments.push_back(moment);
        });
    play(0, 3);
    gain.remove_observer(token);
    play(3, 3);
    EXPECT_THAT(moments, ElementsAre(pre_render, post_render));
}

TEST_F(Alone, WhatAnObserverSchedulesImmediatelyHappensInThatCall) {
    Unit& gain = make("gain");
    play(0, 1);
    ObserverToken token{};
    token = gain.observe_render([&](ActionFlags, const Timestamp&, FrameCount) {
        gain.schedule(SampleTime::immediately() + 2,
                      action::Set{.parameter = gain.parameter_id("gain"), .value = 10});
        gain.remove_observer(token);
    });
    EXPECT_THAT(play(1, 3), ElementsAre(2, 3, -40));
}

TEST_F(Alone, AnErrorIsFlaggedToObserversWhoCanReadIt) {
    std::optional<ErrorCode> seen;
    make("normalize").observe_render([&](ActionFlags moment, const Timestamp&, FrameCount) {
        if (has(moment, post_render_error)) {
            seen = last_error();
        }
    });
    EXPECT_EQ(try_render(0, 1), RenderStatus::error);
    EXPECT_EQ(seen, ErrorCode::not_preflighted);
}

TEST_F(Alone, AnOfflineUnitPreflightsRendersAndCompletes) {
    make("normalize");
    flags = offline_preflight;
    play(0, 4);
    EXPECT_EQ(flags, offline_preflight);
    play(4, 4);
    EXPECT_EQ(flags, offline_preflight | offline_complete);
    flags = none;
    EXPECT_THAT(play(0, 4), ElementsAre(0.25, 0.5, 0.75, -1));
    EXPECT_EQ(flags, offline_render);
    play(4, 2);
    EXPECT_EQ(flags, offline_render | offline_complete);
}

} // namespace
} // namespace tapline::test
