// Values, presets, the bypass and states that a host sets between render calls, and a tree that changes.

#include "support/lone_host.hpp"

namespace tapline::test {
namespace {

constexpr SampleTime at_once = SampleTime::immediately();
constexpr ParameterId first_id{0};

TEST(Changes, AnyNumberFitBetweenTwoRendersAndLeaveEventsTheirRoom) {
    const auto filter = make_unit("biquad", {{"frequency", 1000}});
    const ParameterId frequency = filter->parameter_id("frequency");
    const UnitState state = filter->save_state();
    filter->set_event_capacity(100);
    LoneHost host(*filter);
    for (int round = 0; round < 2000; ++round) {
        filter->restore_state(state);
        filter->apply_preset("hum");
        filter->set_bypassed(round % 2 == 0);
        filter->set_value(frequency, 100 + round);
        ASSERT_EQ(filter->try_schedule(at_once, action::Reset{}).has_value(), round >= 100);
    }
    const auto twin = make_unit("biquad", {{"preset", "hum"}, {"frequency", 2099}});
    EXPECT_EQ(host.next(32), LoneHost(*twin).next(32));
    EXPECT_EQ(filter->save_state(), twin->save_state());
    EXPECT_FALSE(filter->is_bypassed());
}

TEST(Changes, HappenInTheOrderOfTheCallsAmongImmediateEvents) {
    const auto gain = make_unit("gain");
    LoneHost host(*gain);
    gain->set_value(first_id, 4);
    gain->schedule(at_once, action::Set{.parameter = first_id, .value = 0, .ramp = 2});
    EXPECT_THAT(host.next(3), ElementsAre(4, 2, 0));
    gain->schedule(at_once, action::Set{.parameter = first_id, .value = 9});
    gain->set_value(first_id, 3);
    EXPECT_THAT(host.next(1), ElementsAre(3));
}

TEST(Changes, AnEventBetweenTwoOfThemSeesTheFirst) {
    const auto through = make_unit("transpose", {{"semitones", 1}});
    through->configure({}, studio_rate);
    through->allocate({.max_frames = 16});
    const Heard heard(*through);
    through->set_bypassed(true);
    schedule_midi(*through, 0, "C0 05");
    through->set_bypassed(false);
    BareViews(0, 1).process(*through, 0, 1);
    EXPECT_THAT(heard.lines, ElementsAre("0 bypass bypassed=1", "0 0: C0 05", "0 bypass bypassed=0"));
}

TEST(Changes, AMixersStateBringsItsBuses) {
    const auto wide = make_unit("mixer");
    wide->offer_bus(Side::input, 199);
    wide->set_value(wide->parameter_id("199.volume"), 0.25);
    UnitState state = wide->save_state();

    const auto fresh = make_unit("mixer");
    fresh->restore_state(state);
    EXPECT_EQ(fresh->save_state(), state);
    EXPECT_THAT(LoneHost(*fresh).next(1), ElementsAre(199.25));

    const auto running = make_unit("mixer");
    allocate_mono(*running);
    running->restore_state(state);
    EXPECT_THAT(BareViews(200, 1).process(*running, 0, 1), ElementsAre(199.25));

    const auto untouched = make_unit("mixer");
    state.parameters["150.pan"] = 2;
    EXPECT_EQ(code_from([&] { untouched->restore_state(state); }), ErrorCode::invalid_value);
    for (const char* name : {"3.tilt", "03.pan", "99999.pan"}) {
        EXPECT_EQ(code_from([&] { untouched->restore_state({.type = "mixer", .parameters = {{name, 0}}}); }),
                  ErrorCode::unknown_parameter);
    }
    EXPECT_EQ(untouched->input_buses().size(), 1);
}

Field dial(const char* name, double most) {
    return {.name = name,
            .fallback = "1",
            .range = {.minimum = 0, .maximum = most},
            .automatable = true,
            .importance = 1};
}

/// Gives its first parameter. The data "wide" gives that a larger range.
class Dial final : public Unit {
public:
    Dial() : Unit({.type = "dial", .fields = {dial("level", 8)}}) {}

    using Unit::add_parameter;
    using Unit::change_parameter;
    using Unit::remove_parameter;

private:
    std::string on_save() const override { return parameters()[0].range.maximum > 8 ? "wide" : ""; }
    void on_restore(const std::string& data) override {
        change_parameter(first_id, dial("level", data == "wide" ? 100 : 8));
    }
    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (SampleTime time = context.time(); float& sample : context.output().channel(0)) {
            sample = static_cast<float>(parameter(first_id).at(time));
            time += 1;
        }
        return RenderStatus::success;
    }
};

class ChangingTree : public testing::Test {
protected:
    ChangingTree() {
        unit.observe_parameters([this](const ParameterNotice& notice) {
            if (notice.kind == ParameterNotice::Kind::tree) {
                changed.push_back(notice.change.parameter);
            }
        });
    }

    std::vector<ParameterId> changed;
    Dial unit;
    LoneHost host{unit};
};

TEST_F(ChangingTree, ANewRangeHoldsTheValueTheRampAndTheWaitingEvents) {
    unit.set_value(first_id, 8);
    unit.schedule(at_once, action::Set{.parameter = first_id, .value = 0, .ramp = 4});
    unit.schedule(SampleTime{5}, action::Set{.parameter = first_id, .value = 7});
    EXPECT_THAT(host.next(1), ElementsAre(8));
    unit.change_parameter(first_id, dial("level", 3));
    EXPECT_THAT(changed, ElementsAre(first_id));
    EXPECT_EQ(unit.parameters()[0].range.maximum, 3);
    EXPECT_EQ(unit.value(first_id), 3);
    EXPECT_EQ(code_from([&] { unit.set_value(first_id, 4); }), ErrorCode::invalid_value);
    EXPECT_THAT(host.next(5), ElementsAre(3, 2, 1, 0, 3));
    EXPECT_THAT(host.at(0, 1), ElementsAre(3));
}

TEST_F(ChangingTree, ParametersComeMoveAndGoWithoutChangingIds) {
    const ParameterId second = unit.add_parameter(dial("tone.tilt", 1), 0.5);
    EXPECT_EQ(unit.parameter_id("tone.tilt"), second);
    unit.change_parameter(second, dial("color.tilt", 1));
    unit.remove_parameter(first_id);
    EXPECT_THAT(changed, ElementsAre(second, second, first_id));
    EXPECT_THAT(unit.parameter_tree().parameters, IsEmpty());
    EXPECT_EQ(unit.parameter_tree().groups.at(0).name, "color");
    EXPECT_THAT(unit.overview(5), ElementsAre(second));
    EXPECT_THAT(unit.save_state().parameters, ElementsAre(testing::Pair("color.tilt", 0.5)));
    EXPECT_EQ(code_from([&] { unit.parameter_id("level"); }), ErrorCode::unknown_parameter);
    EXPECT_EQ(code_from([&] { unit.set_value(first_id, 2); }), ErrorCode::unknown_parameter);
    unit.change_parameter(first_id, dial("level", 8));
    unit.set_value(unit.parameter_id("level"), 2);
    EXPECT_THAT(host.next(1), ElementsAre(2));
}

TEST_F(ChangingTree, AChangeThatMakesNoSenseIsRefused) {
    const ParameterId second = unit.add_parameter(dial("tilt", 1), 0);
    EXPECT_EQ(code_from([&] { unit.change_parameter(second, dial("level", 1)); }), ErrorCode::duplicate_name);
    EXPECT_EQ(code_from([&] { unit.change_parameter(second, dial("tilt", -1)); }), ErrorCode::invalid_value);
    EXPECT_EQ(code_from([&] { unit.remove_parameter(ParameterId{2}); }), ErrorCode::unknown_parameter);
    EXPECT_THAT(changed, ElementsAre(second));
}

TEST_F(ChangingTree, AStatesDataMayBringTheRangeThatItsValuesNeed) {
    const UnitState plain = unit.save_state();
    EXPECT_EQ(code_from([&] {
                  unit.restore_state({.type = "dial", .parameters = {{"level", 101}}, .data = "wide"});
              }),
              ErrorCode::invalid_value);
    EXPECT_EQ(unit.save_state(), plain);
    unit.restore_state({.type = "dial", .parameters = {{"level", 50}}, .data = "wide"});
    EXPECT_THAT(host.next(1), ElementsAre(50));
}

} // namespace
} // namespace tapline::test
