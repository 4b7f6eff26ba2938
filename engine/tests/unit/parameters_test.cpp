#include "support/support.hpp"

namespace tapline::test {
namespace {

class Parameters : public testing::Test {
protected:
    Parameters() { chain(engine, {add(engine, "one", "constant", {{"value", 1}}), gain}); }

    void start() {
        engine.enable_manual_rendering(mono, 512);
        engine.start();
    }

    Engine engine;
    Node& gain = add(engine, "gain", "gain", {{"gain", 0}});
};

TEST_F(Parameters, ARampIsLinearAtAnyBlockSize) {
    gain.schedule("gain", {.at = SampleTime{0}, .value = 1, .ramp = 480});
    for (const int block : {1, 61, 512, 4096}) {
        const Signal out = render(engine, 600, block)[0];
        EXPECT_EQ(out[0], 0);
        EXPECT_EQ(out[240], 0.5);
        EXPECT_EQ(out[480], 1);
        EXPECT_LT(max_error(out, tabulate(600, [](double n) { return std::min(n / 480, 1.0); })), 3e-8);
    }
}

TEST_F(Parameters, AJumpLandsOnItsFrameInsideABlock) {
    gain.schedule("gain", {.at = SampleTime{100}, .value = 1});
    const Signal out = render(engine, 1024, 1024)[0];
    EXPECT_EQ(out[99], 0);
    EXPECT_EQ(out[100], 1);
}

TEST_F(Parameters, ANewRampStartsFromWhereTheOldOneHadGot) {
    gain.schedule("gain", {.at = SampleTime{2}, .value = -1, .ramp = 2});
    gain.schedule("gain", {.at = SampleTime{0}, .value = 2, .ramp = 4});
    EXPECT_THAT(render(engine, 6)[0], ElementsAre(0, 0.5, 1, 0, -1, -1));
}

TEST_F(Parameters, ChangesAtOneFrameApplyInTheOrderScheduled) {
    gain.schedule("gain", {.at = SampleTime{1}, .value = 4});
    start();
    gain.schedule("gain", {.at = SampleTime{1}, .value = 2});
    gain.schedule("gain", {.at = SampleTime{1}, .value = 0, .ramp = 2});
    EXPECT_THAT(pull(engine, 4)[0], ElementsAre(0, 2, 1, 0));
}

TEST_F(Parameters, AChangeThatIsLateHappensAtOnce) {
    start();
    pull(engine, 10);
    gain.schedule("gain", {.at = SampleTime{3}, .value = 1, .ramp = 2});
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(0, 0.5, 1));
}

TEST_F(Parameters, ResetPlaysThePlannedChangesAgainAndDropsTheLiveOnes) {
    gain.schedule("gain", {.at = SampleTime{1}, .value = 1});
    start();
    gain.schedule("gain", {.at = SampleTime{2}, .value = 2});
    gain.schedule("gain", {.at = SampleTime{3}, .value = 3});
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(0, 1, 2));
    engine.reset();
    EXPECT_THAT(pull(engine, 4)[0], ElementsAre(0, 1, 1, 1));
}

TEST_F(Parameters, AFullQueueIsReportedAndDrainsByRendering) {
    gain.unit().set_event_capacity(2);
    start();
    const auto schedule = [&](int frame) {
        gain.schedule("gain", {.at = SampleTime{frame}, .value = 1.0 * frame});
    };
    schedule(2);
    schedule(1);
    EXPECT_EQ(code_from([&] { schedule(3); }), ErrorCode::event_queue_full);
    EXPECT_THAT(pull(engine, 2)[0], ElementsAre(0, 1));
    schedule(3);
    EXPECT_THAT(pull(engine, 2)[0], ElementsAre(2, 3));
}

TEST_F(Parameters, MisuseIsNamed) {
    EXPECT_THAT(message_from([&] { gain.schedule("gains", {.value = 1}); }),
                HasSubstr("did you mean 'gain'?"));
    EXPECT_EQ(code_from([&] { gain.unit().schedule({}, action::Set{.parameter = ParameterId{9}}); }),
              ErrorCode::unknown_parameter);
    EXPECT_EQ(code_from([&] { gain.schedule("gain", {.ramp = -1}); }), ErrorCode::invalid_value);
    add(engine, "filter", "biquad", {{"frequency", 100}}).schedule("frequency", {.value = 24000});
    EXPECT_THAT(message_from([&] { start(); }), AllOf(HasSubstr("node 'filter'"), HasSubstr("24000 Hz")));
}

} // namespace
} // namespace tapline::test
