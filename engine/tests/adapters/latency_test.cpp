#include "adapters/adapting.hpp"
#include "support/realtime_watch.hpp"

#include <tapline/hosts/wrapper.hpp>
#include <tapline/unit/unit_renderer.hpp>

namespace tapline::test {
namespace {

constexpr ParameterId reach_id{0};

struct Reaching {
    void process(float** /*channels*/, int /*frames*/) {}

    double reach = 0;
};

Adapter<Reaching> reaching_adapter() {
    return Adapter<Reaching>("reaching")
        .channels(1)
        .parameter("reach", 10, {-1, 1000}, &Reaching::reach)
        .latency([](Reaching& object) { return object.reach; })
        .process(&Reaching::process);
}

/// Renders silence through a unit.
struct LoneRun {
    explicit LoneRun(Unit& unit) : renderer(unit, {mono}) {}

    RenderStatus render(FrameCount frames) {
        ActionFlags flags{};
        AudioView output;
        const RenderStatus status = renderer.render(flags, {time}, frames, 0, output, pull);
        time += frames;
        return status;
    }

    UnitRenderer renderer;
    SampleTime time;
    UnitRenderer::PullInput pull = [](ActionFlags&, const Timestamp&, std::size_t, AudioView& input) {
        silence(input);
        return RenderStatus::success;
    };
};

class ClassLatency : public testing::TestWithParam<std::string> {
protected:
    void SetUp() override {
        Registry registry;
        if (GetParam() == "wrapped") {
            Wrapper<Reaching>{.type = "reaching",
                              .channels = 1,
                              .latency = [](Reaching& object) { return object.reach; },
                              .parameters = {{{.name = "reach", .fallback = "10"},
                                              [](Reaching& object, double value) { object.reach = value; }}}}
                .add_to(registry);
        } else if (GetParam() == "adapted") {
            reaching_adapter().add_to(registry);
        } else {
            reaching_adapter().frame_size(100).add_to(registry);
        }
        unit = registry.make("reaching");
    }

    /// The latency, less that of collecting frames.
    double reach() const { return unit->latency() - (GetParam() == "framed" ? 100 : 0); }

    std::unique_ptr<Unit> unit;
};

INSTANTIATE_TEST_SUITE_P(Each, ClassLatency, testing::Values("wrapped", "adapted", "framed"),
                         [](const auto& kind) { return kind.param; });

TEST_P(ClassLatency, FollowsAValueBeforeDuringAndAfterARun) {
    unit->configure({mono}, studio_rate);
    EXPECT_EQ(reach(), 10);
    unit->set_value(reach_id, 20);
    EXPECT_EQ(reach(), 20);
    {
        LoneRun run(*unit);
        EXPECT_EQ(reach(), 20);
        unit->set_value(reach_id, 30);
        run.render(1);
        EXPECT_EQ(reach(), 30);
    }
    EXPECT_EQ(reach(), 30);
    unit->set_value(reach_id, 40);
    EXPECT_EQ(reach(), 40);
    unit->allocate({.max_frames = 8});
    EXPECT_EQ(reach(), 40);
}

TEST_P(ClassLatency, ChangesAtAnEventsFrameAndAtARampsEndAndGoesBackWithARewind) {
    unit->schedule(SampleTime{5}, action::Set{.parameter = reach_id, .value = 64});
    unit->schedule(SampleTime{10}, action::Set{.parameter = reach_id, .value = 32, .ramp = 10});
    LoneRun run(*unit);
    std::vector<double> seen;
    for (const int frames : {5, 1, 9, 5, 1}) {
        run.render(frames);
        seen.push_back(reach());
    }
    EXPECT_THAT(seen, ElementsAre(10, 64, 64, 64, 32));
    unit->rewind();
    EXPECT_EQ(reach(), 10);
}

TEST_P(ClassLatency, IsFollowedAndReadWithoutTheHeapOrALock) {
    if (!can_watch_realtime()) {
        GTEST_SKIP() << "a sanitizer has its own allocator";
    }
    unit->configure({mono}, studio_rate);
    unit->set_value(reach_id, 20);
    double found = 0;
    EXPECT_EQ(watch_realtime([&] { found = unit->latency(); }).heap_calls, 0);
    LoneRun run(*unit);
    unit->set_value(reach_id, 30);
    const RealtimeFaults faults = watch_realtime([&] {
        run.render(8);
        found = unit->latency() - found;
    });
    EXPECT_EQ(found, 10);
    EXPECT_EQ(faults.heap_calls + faults.locks, 0);
}

TEST(AdaptedLatency, FollowsAClassThatTakesAValueOverWhenItNextProcesses) {
    struct Deferring {
        double wanted = 0;
        double reach = 0;
    };
    Registry registry;
    Adapter<Deferring>("deferring")
        .parameter("reach", 0, {0, 100}, &Deferring::wanted)
        .latency([](Deferring& object) { return object.reach; })
        .process([](Deferring& object, float sample) {
            object.reach = object.wanted;
            return sample;
        })
        .add_to(registry);
    const std::unique_ptr<Unit> unit = registry.make("deferring");
    LoneRun run(*unit);
    unit->set_value(reach_id, 7);
    run.render(4);
    EXPECT_EQ(unit->latency(), 7);
}

TEST(AdaptedLatency, ThatBecomesImpossibleFailsTheUnit) {
    Registry registry;
    reaching_adapter().add_to(registry);
    const std::unique_ptr<Unit> unit = registry.make("reaching");
    {
        LoneRun run(*unit);
        unit->set_value(reach_id, -1);
        EXPECT_EQ(run.render(4), RenderStatus::error);
        EXPECT_THAT(std::string{unit->failure()}, HasSubstr("its latency is -1 frames"));
    }
    EXPECT_EQ(unit->latency(), 10);
    EXPECT_EQ(code_from([&] { unit->allocate({.max_frames = 8}); }), ErrorCode::invalid_value);
}

} // namespace
} // namespace tapline::test
