// What a seek and a rewind do to a unit's events, ramps and transport.

#include "support/lone_host.hpp"

namespace tapline::test {
namespace {

class Seeking : public testing::Test {
protected:
    static constexpr ParameterId level{0};
    static constexpr SampleTime now = SampleTime::immediately();

    void set(SampleTime at, double value, FrameCount ramp = 0) const {
        gain->schedule(at, action::Set{.parameter = level, .value = value, .ramp = ramp});
    }

    std::unique_ptr<Unit> gain = make_unit("gain");
};

TEST_F(Seeking, PlannedEventsGiveEachFrameTheSameValueInAnyOrder) {
    set(SampleTime{10}, 0, 16);
    set(SampleTime{18}, 4, 8);
    set(SampleTime{30}, 2);
    gain->schedule(SampleTime{34}, action::Bypass{true});
    gain->schedule(SampleTime{38}, action::Bypass{false});
    set(SampleTime{40}, -2, 4);
    allocate_mono(*gain);
    BareViews views(1, 1);
    Signal straight;
    for (std::int64_t frame = 0; frame < 53; ++frame) {
        straight.push_back(views.process(*gain, frame, 1).at(0));
    }
    ASSERT_EQ(straight[22], 2.25);
    for (std::int64_t first = 0; first < 50; ++first) {
        for (std::int64_t second = 0; second < 50; ++second) {
            for (const std::int64_t frame : {first, second}) {
                ASSERT_EQ(views.process(*gain, frame, 3),
                          Signal(straight.begin() + frame, straight.begin() + frame + 3))
                    << first << " and then " << second;
            }
        }
    }
}

TEST_F(Seeking, ARampThatIsCutShortHandsOverItsValueThoughTheHostSkipsBothEvents) {
    set(SampleTime{10}, 9, 8);
    set(SampleTime{14}, -3, 16);
    LoneHost host(*gain);
    EXPECT_THAT(host.at(12, 1), ElementsAre(3));
    // The first ramp has reached 5 at frame 14, and would have ended at 18.
    EXPECT_THAT(host.at(22, 1), ElementsAre(1));
}

TEST_F(Seeking, ALiveRampCarriesOnFromItsValueWhenTheHostGoesBackBeforeIt) {
    LoneHost host(*gain);
    set(SampleTime{100}, 0, 4);
    EXPECT_THAT(host.at(100, 2), ElementsAre(1, 0.75));
    EXPECT_THAT(host.at(20, 4), ElementsAre(0.5, 0.25, 0, 0));
    EXPECT_THAT(host.at(100, 1), ElementsAre(0));
}

TEST_F(Seeking, ALiveRampKeepsItsFramesWhenTheHostJumpsIntoIt) {
    LoneHost host(*gain);
    set(SampleTime{100}, 0, 8);
    host.at(0, 1);
    EXPECT_THAT(host.at(104, 1), ElementsAre(0.5));
    EXPECT_THAT(host.at(102, 1), ElementsAre(0.75));
    EXPECT_THAT(host.at(500, 1), ElementsAre(0));
}

TEST_F(Seeking, AChangeOfTheHostsStaysUnlessAPlannedOneIsUndone) {
    set(SampleTime{10}, 2);
    LoneHost host(*gain);
    host.at(0, 40);
    set(now, 3);
    host.next(1);
    EXPECT_THAT(host.at(20, 1), ElementsAre(3));
    EXPECT_THAT(host.at(9, 2), ElementsAre(1, 2));
}

TEST_F(Seeking, WaitingEventsOutliveAReturnToZero) {
    LoneHost host(*gain);
    host.at(0, 2);
    set(SampleTime{4}, 5);
    set(now + 3, 4);
    host.next(1);
    set(now, 2);
    set(SampleTime{1}, 3);
    EXPECT_THAT(host.at(0, 5), ElementsAre(2, 3, 4, 4, 5));
}

TEST_F(Seeking, AnImmediateRampStartsWhereTheHostDoes) {
    set(now, 0, 2);
    EXPECT_THAT(LoneHost(*gain).at(700, 3), ElementsAre(1, 0.5, 0));
}

TEST_F(Seeking, AnEnginesResetKeepsOnlyWhatIsStillToHappenImmediately) {
    Engine engine;
    Node& node = add(engine, "gain", "gain");
    chain(engine, {add(engine, "one", "constant", {{"value", 1}}), node});
    engine.enable_manual_rendering(mono, 8);
    engine.start();
    node.schedule("gain", {.at = now + 3, .value = 7});
    pull(engine, 1);
    node.schedule("gain", {.at = SampleTime{2}, .value = 8});
    node.schedule("gain", {.at = now, .value = 9});
    node.unit().set_value(level, 2);
    node.schedule("gain", {.at = now + 1, .value = 3});
    engine.reset();
    engine.reset();
    EXPECT_THAT(pull(engine, 5)[0], ElementsAre(2, 3, 3, 3, 3));
}

TEST_F(Seeking, ObserversHearOfValuesThatGoBackAndOfNoOthers) {
    set(SampleTime{10}, 2);
    LoneHost host(*gain);
    std::vector<double> heard;
    gain->observe_parameters([&](const ParameterNotice& notice) {
        if (notice.kind == ParameterNotice::Kind::all_values) {
            heard.push_back(gain->value(level));
        }
    });
    host.at(0, 5);
    host.at(0, 20);
    host.at(15, 1);
    EXPECT_THAT(heard, IsEmpty());
    host.at(5, 20);
    host.at(0, 1);
    EXPECT_THAT(heard, ElementsAre(1, 1));
}

TEST_F(Seeking, TheCurrentPresetGoesBackWithItsValues) {
    const auto filter = make_unit("biquad", {{"preset", "presence"}});
    filter->schedule(SampleTime{10}, action::Preset{filter->preset_index("hum")});
    LoneHost host(*filter);
    for (const std::int64_t frame : {0, 5}) {
        host.at(10, 1);
        EXPECT_EQ(filter->current_preset(), "hum");
        host.at(frame, 1);
        EXPECT_EQ(filter->current_preset(), "presence");
        EXPECT_EQ(filter->value(filter->parameter_id("frequency")), 3000);
    }
}

TEST_F(Seeking, PlannedMidiIsSentAgainAfterASeekBack) {
    const auto through = make_unit("transpose");
    schedule_midi(*through, 10, "C0 05");
    const Heard heard(*through);
    through->configure({}, studio_rate);
    through->allocate({.max_frames = 16});
    BareViews views(0, 1);
    for (const std::int64_t frame : {0, 12, 8}) {
        views.process(*through, frame, 16);
    }
    EXPECT_THAT(heard.lines, ElementsAre("10 0: C0 05", "10 0: C0 05"));
}

/// Gives 1 for a call in which it is told that the transport has changed. It asks twice.
class ChangeLamp final : public Unit {
public:
    ChangeLamp() : Unit({.type = "change_lamp"}) {}

    bool asks = true;

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        std::ignore = music(context);
        const bool is_lit = asks && transport(context).changed && transport(context).changed;
        std::ranges::fill(context.output().channel(0), is_lit ? 1.0F : 0.0F);
        return RenderStatus::success;
    }
};

TEST_F(Seeking, TheTransportHasChangedIfAnythingHappenedSinceTheUnitLastAsked) {
    const auto timeline = std::make_shared<Timeline>(studio_rate);
    timeline->set_recording(SampleTime{21}, true);
    timeline->set_recording(SampleTime{22}, false);
    ChangeLamp lamp;
    lamp.set_timeline(timeline);
    LoneHost host(lamp);
    const auto is_lit_at = [&](std::int64_t frame) { return host.at(frame, 10).at(0) == 1; };
    is_lit_at(0);
    EXPECT_FALSE(is_lit_at(10));
    EXPECT_FALSE(is_lit_at(20));
    EXPECT_TRUE(is_lit_at(30));
    EXPECT_FALSE(is_lit_at(40));
    EXPECT_TRUE(is_lit_at(40));
    lamp.asks = false;
    is_lit_at(900);
    lamp.asks = true;
    EXPECT_TRUE(is_lit_at(910));
    EXPECT_FALSE(is_lit_at(920));
}

} // namespace
} // namespace tapline::test
