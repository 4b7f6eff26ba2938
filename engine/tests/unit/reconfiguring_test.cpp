// Choosing a unit's output format, changing its formats while it runs, and suspending it.

#include "support/lone_host.hpp"
#include "unit/hosting/renderer_access.hpp"

namespace tapline::test {
namespace {

constexpr ParameterId volume{0};

class Hush final : public Unit {
public:
    explicit Hush(std::vector<BusDescription> inputs, BusDescription output = "out")
        : Unit({.type = "hush", .inputs = std::move(inputs), .outputs = {std::move(output)}}) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        silence(context.output());
        return RenderStatus::success;
    }
};

TEST(OutputFormat, IsGivenToASourceAndToTheInputsOfAnEffect) {
    const Format wanted{cd_rate, 2};
    Hush source({});
    Hush widener({{"in", {1}}}, {"out", {1, 2}});
    const auto gain = make_unit("gain");
    for (Unit* unit : std::array<Unit*, 3>{&source, &widener, gain.get()}) {
        unit->set_output_format(0, wanted);
        const LoneHost host(*unit);
        EXPECT_EQ(unit->formats().outputs[0], wanted);
        EXPECT_EQ(unit->rate(), cd_rate);
        EXPECT_EQ(code_from([&] { unit->set_output_format(0, mono); }), ErrorCode::already_allocated);
    }
    EXPECT_EQ(widener.formats().inputs[0], (Format{cd_rate, 1}));
    EXPECT_EQ(gain->formats().inputs[0], wanted);
    gain->set_output_format(0, std::nullopt);
    gain->configure({mono}, studio_rate);
    EXPECT_EQ(gain->formats().outputs[0], mono);
}

TEST(OutputFormat, ThatAUnitCannotGiveIsRefused) {
    EXPECT_EQ(code_from([] { make_unit("pan")->set_output_format(0, mono); }), ErrorCode::invalid_format);
    EXPECT_EQ(code_from([] { make_unit("pan")->set_output_format(1, stereo); }), ErrorCode::no_such_bus);
    const auto converter = make_unit("converter", {{"sample_rate", 8000}});
    converter->set_output_format(0, mono);
    EXPECT_THAT(message_from([&] { converter->configure({mono}, studio_rate); }),
                HasSubstr("change its settings"));
}

TEST(LiveFormats, AMixerRendersOldViewsAndNewThroughARamp) {
    const auto mixer = make_unit("mixer");
    allocate_mono(*mixer);
    mixer->schedule(SampleTime{0}, action::Set{.parameter = volume, .value = 5, .ramp = 4});
    BareViews narrow(1, 1);
    BareViews wide(3, 2);
    EXPECT_THAT(narrow.process(*mixer, 0, 1), ElementsAre(1));
    ASSERT_TRUE(mixer->offer_bus(Side::input, 2));
    mixer->set_value(mixer->parameter_id("2.volume"), 8);
    mixer->configure({mono, stereo, mono}, studio_rate);
    EXPECT_EQ(mixer->formats().outputs[0], stereo);
    EXPECT_THAT(narrow.process(*mixer, 1, 1), ElementsAre(2));
    EXPECT_THAT(wide.process(*mixer, 2, 2), ElementsAre(30, 40));

    mixer->set_bypassed(true);
    EXPECT_THAT(narrow.process(*mixer, 4, 1), ElementsAre(1));
    EXPECT_THAT(wide.process(*mixer, 5, 1), ElementsAre(1));
}

TEST(LiveFormats, AnotherRateIsRefusedAndChangesNothing) {
    const auto gain = make_unit("gain");
    allocate_mono(*gain);
    EXPECT_EQ(code_from([&] { gain->configure({{cd_rate, 2}}, studio_rate); }), ErrorCode::already_allocated);
    EXPECT_EQ(code_from([&] { gain->configure({{studio_rate, 0}}, studio_rate); }),
              ErrorCode::invalid_format);
    EXPECT_EQ(gain->rate(), studio_rate);
    EXPECT_THAT(gain->formats().inputs, ElementsAre(mono));
}

TEST(Suspension, KeepsRampsEventsAndWhatIsSetMeanwhile) {
    const auto gain = make_unit("gain");
    gain->schedule(SampleTime{0}, action::Set{.parameter = volume, .value = 5, .ramp = 4});
    gain->schedule(SampleTime{5}, action::Set{.parameter = volume, .value = 6});
    allocate_mono(*gain);
    gain->schedule(SampleTime{6}, action::Set{.parameter = volume, .value = 7});
    EXPECT_THAT(BareViews(1, 1).process(*gain, 0, 2), ElementsAre(1, 2));

    RendererAccess::suspend(*gain);
    EXPECT_FALSE(gain->is_allocated());
    EXPECT_EQ(gain->try_schedule(SampleTime{7}, action::Bypass{}), std::nullopt);
    gain->configure({stereo}, studio_rate);
    gain->allocate({.max_frames = 16});
    EXPECT_THAT(BareViews(1, 2).process(*gain, 2, 6), ElementsAre(3, 4, 5, 6, 7, 1));

    RendererAccess::suspend(*gain);
    gain->set_value(volume, 9);
    allocate_mono(*gain);
    EXPECT_TRUE(gain->is_bypassed());
    gain->set_bypassed(false);
    EXPECT_THAT(BareViews(1, 1).process(*gain, 8, 1), ElementsAre(9));
}

TEST(Suspension, ClearsTheSoundAndEndsWithADeallocation) {
    const auto echo = make_unit("delay", {{"time", 1}});
    BareViews views(1, 1);
    allocate_mono(*echo);
    echo->schedule(SampleTime{4}, action::Bypass{});
    EXPECT_THAT(views.process(*echo, 0, 2), ElementsAre(0, 1));
    RendererAccess::suspend(*echo);
    allocate_mono(*echo);
    EXPECT_THAT(views.process(*echo, 2, 2), ElementsAre(0, 1));

    RendererAccess::suspend(*echo);
    echo->deallocate();
    EXPECT_EQ(echo->try_schedule({}, action::Reset{}), ErrorCode::not_allocated);
    allocate_mono(*echo);
    views.process(*echo, 0, 8);
    EXPECT_FALSE(echo->is_bypassed());
}

} // namespace
} // namespace tapline::test
