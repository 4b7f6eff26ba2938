#include "support/support.hpp"

namespace tapline::test {
namespace {

constexpr ParameterId lookahead{0};

/// Delays by its parameter, and declares that as its latency.
class Lookahead final : public Unit {
public:
    Lookahead()
        : Unit({.type = "lookahead",
                .fields = {{.name = "frames", .fallback = "2", .range = {0, 100}, .automatable = true}}}) {}

    double latency() const override { return value(lookahead); }

private:
    void on_prepare(const RenderSetup& /*setup*/) override { heard_.assign(1000, 0); }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t i = 0; i < context.frames().size(); ++i) {
            const std::size_t now = 100 + i + static_cast<std::size_t>(context.time().frame());
            heard_[now] = context.input().channel(0)[i];
            context.output().channel(0)[i] =
                heard_[now - static_cast<std::size_t>(parameter(lookahead).at(context.time()))];
        }
        return RenderStatus::success;
    }

    Signal heard_;
};

class GraphLatencyChange : public testing::Test {
protected:
    GraphLatencyChange() {
        feed(engine, {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}});
        chain(engine, {engine.input(), slow, after});
        engine.enable_manual_rendering(mono, 512);
    }

    Engine engine;
    Node& slow = engine.attach("slow", std::make_unique<Lookahead>());
    Node& after = add(engine, "after", "mixer", {{"compensate_latency", true}});
};

TEST_F(GraphLatencyChange, IsFollowedWhileStopped) {
    EXPECT_EQ(engine.input().presentation_latency(), 2);
    slow.unit().set_value(lookahead, 30);
    engine.set_output_latency(100);
    EXPECT_EQ(engine.input().output_buses()[0].context_latency, 130);
    EXPECT_EQ(after.input_buses()[0].context_latency, 30);
    EXPECT_EQ(engine.input().presentation_latency(), 130);
}

TEST_F(GraphLatencyChange, IsFollowedWhileRunning) {
    engine.start();
    pull(engine, 1);
    slow.schedule("frames", {.at = SampleTime{3}, .value = 30});
    engine.set_output_latency(100);
    engine.set_input_latency(7);
    pull(engine, 5);
    EXPECT_EQ(slow.latency(), 30);
    EXPECT_EQ(engine.input().presentation_latency(), 130);
    EXPECT_EQ(engine.input().unit().output_buses()[0].context_latency, 130);
    EXPECT_EQ(after.unit().input_buses()[0].context_latency, 37);

    engine.insert_after(
        after, std::make_unique<Node>("last", make_unit("delay", {{"time", 5}, {"report_latency", true}})));
    EXPECT_EQ(slow.presentation_latency(), 105);
    pull(engine, 1);
    EXPECT_EQ(slow.unit().output_buses()[0].context_latency, 105);
}

TEST_F(GraphLatencyChange, IsCompensatedFromItsVeryFrame) {
    engine.connect(engine.input(), {after, 1});
    slow.schedule("frames", {.at = SampleTime{5}, .value = 4});
    for (const int block : {1, 512}) {
        EXPECT_THAT(render(engine, 8, block)[0], ElementsAre(0, 0, 2, 4, 6, 4, 6, 8));
    }
}

TEST(Latency, IsZeroWithoutAnEngine) {
    const Node node("loose", make_unit("delay", {{"time", 5}, {"report_latency", true}}));
    EXPECT_EQ(node.latency(), 0);
    EXPECT_EQ(node.presentation_latency(), 0);
}

} // namespace
} // namespace tapline::test
