// A latency that follows a parameter.

#include "support/lone_host.hpp"
#include "unit/hosting/renderer_access.hpp"

#include <tapline/adapters/adapter.hpp>
#include <tapline/hosts/wrapper.hpp>

namespace tapline::test {
namespace {

constexpr ParameterId waiting{0};

Field waiting_field() {
    return {
        .name = "wait", .fallback = "2", .range = {.minimum = 0, .maximum = 100'000}, .automatable = true};
}

/// It only declares its latency, and is silent.
class Waiter final : public Unit {
public:
    Waiter() : Unit({.type = "waiter", .fields = {waiting_field()}}) {}

    double latency() const override { return value(waiting); }

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        silence(context.output());
        return RenderStatus::success;
    }
};

struct PlainWaiter {
    void process(float** /*channels*/, int /*frames*/) {}

    double frames = 0;
};

std::vector<std::unique_ptr<Unit>> waiters() {
    const auto set = [](PlainWaiter& plain, double value) { plain.frames = value; };
    const auto get = [](PlainWaiter& plain) { return plain.frames; };
    Registry registry;
    Wrapper<PlainWaiter>{
        .type = "wrapped", .channels = 1, .latency = get, .parameters = {{waiting_field(), set}}}
        .add_to(registry);
    Adapter<PlainWaiter>("adapted")
        .channels(1)
        .parameter(waiting_field(), set)
        .latency(get)
        .process([](PlainWaiter&, float sample) { return sample; })
        .add_to(registry);
    std::vector<std::unique_ptr<Unit>> units;
    units.push_back(std::make_unique<Waiter>());
    units.push_back(registry.make("wrapped"));
    units.push_back(registry.make("adapted"));
    return units;
}

TEST(ChangingLatency, IsRecordedAtJumpsAndAtTheEndsOfRampsAtAnyBlockSize) {
    for (const std::int64_t block : {1, 7, 64}) {
        for (const std::unique_ptr<Unit>& unit : waiters()) {
            SCOPED_TRACE(unit->type());
            unit->schedule(SampleTime{10}, action::Set{.parameter = waiting, .value = 5});
            unit->schedule(SampleTime{20}, action::Set{.parameter = waiting, .value = 9, .ramp = 8});
            const Heard heard(*unit);
            LoneHost host(*unit);
            for (std::int64_t frame = 0; frame < 40; frame += block) {
                host.at(frame, block);
            }
            EXPECT_THAT(heard.lines, ElementsAre("10 latency frames=5", "28 latency frames=9"));
            const LatencyHistory& history = *RendererAccess::latency_history(*unit);
            EXPECT_EQ(history.at(SampleTime{9}), (std::pair{2.0, SampleTime{10}}));
            EXPECT_EQ(unit->latency(), 9);
            unit->rewind();
            EXPECT_EQ(history.latest(), 2);
            EXPECT_EQ(unit->latency(), 2);
        }
    }
}

TEST(ChangingLatency, IsFollowedByTheBypassThroughASeekAndARewind) {
    Waiter unit;
    unit.set_bypassed(true);
    LoneHost host(unit);
    host.level = [](std::int64_t frame) { return static_cast<float>(frame); };
    unit.schedule(SampleTime{102}, action::Set{.parameter = waiting, .value = 1});
    EXPECT_THAT(host.at(99, 5), ElementsAre(0, 0, 99, 101, 102));
    EXPECT_THAT(host.at(50, 3), ElementsAre(0, 50, 51));
    unit.set_value(waiting, 3);
    EXPECT_THAT(host.at(0, 6), ElementsAre(0, 0, 0, 0, 1, 2));
}

TEST(ChangingLatency, MayGrowFurtherIfTheBypassIsKnownFromTheStart) {
    for (const bool is_known : {true, false}) {
        Waiter unit;
        unit.set_bypassed(is_known);
        LoneHost host(unit);
        unit.set_bypassed(true);
        unit.set_value(waiting, 8194);
        EXPECT_THAT(host.next(1), ElementsAre(0));
        unit.set_value(waiting, 8195);
        EXPECT_EQ(host.next(1).size(), is_known ? 1 : 0);
    }
}

TEST(ChangingLatency, CostsABuiltInUnitNothing) {
    for (const std::string& type : builtin_units().types()) {
        const UnitDescription& description = builtin_units().describe(type);
        EXPECT_TRUE(description.has_fixed_latency ||
                    std::ranges::none_of(description.fields, &Field::automatable))
            << type;
    }
    const auto gain = make_unit("gain");
    gain->configure({mono}, studio_rate);
    EXPECT_EQ(RendererAccess::latency_history(*gain), nullptr);
    Waiter waiter;
    waiter.configure({mono}, studio_rate);
    EXPECT_NE(RendererAccess::latency_history(waiter), nullptr);
}

TEST(ChangingLatency, ThatIsFoundOnlyInPreparingDelaysTheBypass) {
    class Late final : public Unit {
    public:
        Late() : Unit({.type = "late"}) {}

        double latency() const override { return frames_; }

    private:
        void on_prepare(const RenderSetup& /*setup*/) override { frames_ = 3; }
        RenderStatus on_render(const RenderContext& /*context*/) noexcept override {
            return RenderStatus::success;
        }

        double frames_ = 0;
    } unit;
    unit.set_bypassed(true);
    EXPECT_THAT(LoneHost(unit).next(4), ElementsAre(0, 0, 0, 1));
}

} // namespace
} // namespace tapline::test
