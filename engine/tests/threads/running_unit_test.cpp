// A unit that is changed while one thread renders it and others set its values.

#include "support/lone_host.hpp"
#include "unit/hosting/renderer_access.hpp"

#include <thread>

namespace tapline::test {
namespace {

constexpr ParameterId first_parameter{0};

/// Calls `work` with 0, 1, 2 and so on, on a thread of its own, for as long as it lives.
class Repeater {
public:
    explicit Repeater(std::function<void(std::int64_t)> work)
        : thread_([this, work = std::move(work)](const std::stop_token& stop) {
              for (; !stop.stop_requested(); ++rounds_) {
                  work(rounds_);
                  std::this_thread::yield();
              }
          }) {}

    /// Waits for a round that begins after this call.
    void await_round() const {
        for (const std::int64_t until = rounds_ + 2; rounds_ < until;) {
            std::this_thread::yield();
        }
    }

private:
    std::atomic<std::int64_t> rounds_ = 0;
    std::jthread thread_;
};

TEST(RunningUnit, AMixerGainsBusesAndChannels) {
    constexpr std::size_t most_buses = 40;
    const auto mixer = make_unit("mixer");
    allocate_mono(*mixer);
    std::atomic<std::size_t> buses = 1;
    const auto channels_of = [](std::size_t count) { return 1 + (count % 3); };
    mixer->configure({{studio_rate, channels_of(1)}}, studio_rate);

    const Repeater renderer([&](std::int64_t round) {
        const std::size_t count = buses;
        const Signal out = BareViews(count, channels_of(count)).process(*mixer, round, 1);
        EXPECT_THAT(out, ElementsAre(testing::AnyOf(1, count)));
        RendererAccess::set_context_latency(*mixer, Side::input, count - 1, static_cast<double>(count));
    });
    const Repeater setter([&](std::int64_t round) {
        const ParameterId newest = mixer->parameter_id(std::to_string(buses - 1) + ".volume");
        mixer->set_value(newest, 1);
        std::ignore = mixer->try_schedule(SampleTime::immediately(),
                                          action::Set{.parameter = newest, .value = 1, .ramp = 3});
        mixer->set_bypassed(round % 2 == 0);
    });
    for (std::size_t count = 2; count <= most_buses; ++count) {
        mixer->offer_bus(Side::input, count - 1);
        mixer->configure(std::vector(count, Format{studio_rate, channels_of(count)}), studio_rate);
        buses = count;
        renderer.await_round();
        EXPECT_EQ(mixer->input_buses()[count - 1].context_latency, count);
    }
}

TEST(RunningUnit, NoEventIsLostWhileItIsSuspended) {
    const auto filter = make_unit("biquad", {{"frequency", 1000}});
    const ParameterId frequency = filter->parameter_id("frequency");
    int happened = 0;
    filter->observe_notices([&](const Notice& notice) { happened += notice.kind == "reset" ? 1 : 0; });
    allocate_mono(*filter);
    BareViews views(1, 1);
    int accepted = 0;
    double last = 0;
    std::int64_t frame = 0;
    {
        const Repeater sender([&](std::int64_t round) {
            filter->set_value(frequency, last = static_cast<double>(100 + (round % 1000)));
            filter->set_bypassed(round % 2 == 0);
            const auto refusal = filter->try_schedule(SampleTime::immediately(), action::Reset{});
            EXPECT_EQ(refusal.value_or(ErrorCode::event_queue_full), ErrorCode::event_queue_full);
            accepted += refusal ? 0 : 1;
        });
        for (; frame < 50; ++frame) {
            RendererAccess::suspend(*filter);
            sender.await_round();
            allocate_mono(*filter);
            views.process(*filter, frame, 1);
        }
    }
    views.process(*filter, frame, 1);
    EXPECT_GT(accepted, 50);
    EXPECT_EQ(happened, accepted);
    EXPECT_EQ(filter->value(frequency), last);
}

Field bounded(const char* name, double most) {
    return {.name = name, .fallback = "0", .range = {.minimum = 0, .maximum = most}, .automatable = true};
}

/// Gives the sum of its two parameters, which is 1 in each preset. The first is also its latency.
class Seesaw final : public Unit {
public:
    Seesaw()
        : Unit({.type = "seesaw",
                .fields = {bounded("a", 4), bounded("b", 4)},
                .presets = {{"up", {{"a", "1"}, {"b", "0"}}}, {"down", {{"a", "0"}, {"b", "1"}}}}}) {}

    using Unit::change_parameter;
    double latency() const override { return value(first_parameter); }

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        std::ranges::fill(context.output().channel(0), static_cast<float>(parameter(first_parameter).from +
                                                                          parameter(ParameterId{1}).from));
        return RenderStatus::success;
    }
};

TEST(RunningUnit, APresetIsNeverHeardInPart) {
    Seesaw unit;
    unit.apply_preset("up");
    allocate_mono(unit);
    BareViews views(1, 1);
    const Repeater up([&](std::int64_t) { unit.apply_preset("up"); });
    const Repeater down([&](std::int64_t) { unit.apply_preset("down"); });
    for (std::int64_t frame = 0; frame < 20'000; ++frame) {
        ASSERT_THAT(views.process(unit, frame, 1), ElementsAre(1));
    }
}

TEST(RunningUnit, ARangeChangesUnderItsSetters) {
    Seesaw unit;
    allocate_mono(unit);
    std::atomic<float> heard = 0;
    const Repeater renderer(
        [&](std::int64_t round) { heard = BareViews(1, 1).process(unit, round, 1).at(0); });
    const Repeater setter([&](std::int64_t) {
        std::ignore = unit.try_schedule(SampleTime::immediately(),
                                        action::Set{.parameter = first_parameter, .value = 3});
        EXPECT_EQ(unit.save_state().parameters.size(), 2);
    });
    for (int round = 0; round < 50; ++round) {
        unit.change_parameter(first_parameter, bounded("a", 4));
        setter.await_round();
        unit.change_parameter(first_parameter, bounded("a", 2));
        renderer.await_round();
        EXPECT_LE(heard, 2);
        EXPECT_LE(unit.latency(), 2);
    }
}

TEST(RunningUnit, AnObserversCapturesEndOnTheThreadThatRemovesIt) {
    const auto gain = make_unit("gain");
    allocate_mono(*gain);
    const Repeater renderer([&](std::int64_t round) { BareViews(1, 1).process(*gain, round, 1); });
    for (int round = 0; round < 50; ++round) {
        std::thread::id ended_on;
        std::shared_ptr<void> witness(nullptr, [&](void*) { ended_on = std::this_thread::get_id(); });
        const ObserverToken token =
            gain->observe_render([witness = std::move(witness)](ActionFlags, const Timestamp&, FrameCount) {
                std::this_thread::yield();
            });
        renderer.await_round();
        gain->remove_observer(token);
        EXPECT_EQ(ended_on, std::this_thread::get_id());
    }
}

} // namespace
} // namespace tapline::test
