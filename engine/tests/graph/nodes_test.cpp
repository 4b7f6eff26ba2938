#include "support/support.hpp"

namespace tapline::test {
namespace {

/// A user's unit with named buses: the sum and the difference of its inputs.
class Butterfly final : public Unit {
public:
    Butterfly() : Unit({.type = "butterfly", .inputs = {"a", "b"}, .outputs = {"sum", "difference"}}) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t i = 0; i < context.frames().size(); ++i) {
            const float a = context.input(0).channel(0)[i];
            const float b = context.input(1).channel(0)[i];
            context.output(0).channel(0)[i] = a + b;
            context.output(1).channel(0)[i] = a - b;
        }
        return context.time() < SampleTime{100} ? RenderStatus::success : fail("it is tired");
    }
};

Node& add_latency(Engine& engine, const std::string& name, int frames) {
    return add(engine, name, "delay", {{"time", frames}, {"report_latency", true}});
}

TEST(Nodes, MoveBetweenEnginesAndLeaveTheirConnectionsBehind) {
    Engine first;
    Engine second;
    Node& gain = add(first, "gain", "gain");
    Node& source = add(first, "source", "constant", {{"value", 1}});
    chain(first, {source, gain});
    chain(first, {source});
    EXPECT_EQ(gain.engine(), &first);

    std::unique_ptr<Node> loose = first.detach(gain);
    EXPECT_EQ(loose->engine(), nullptr);
    EXPECT_EQ(first.find("gain"), nullptr);
    EXPECT_EQ(code_from([&] { loose->output_format(); }), ErrorCode::not_attached);
    EXPECT_THAT(render(first, 1)[0], ElementsAre(1));
    EXPECT_EQ(second.attach(std::move(loose)).engine(), &second);
    EXPECT_THAT(second.connections_into(gain), IsEmpty());
}

TEST(Nodes, HaveNamedBusesThatConnectAndDisconnect) {
    Engine engine;
    Node& butterfly = engine.attach("butterfly", std::make_unique<Butterfly>());
    EXPECT_EQ(butterfly.input_buses()[1].name, "b");
    EXPECT_EQ(butterfly.output_buses()[1].name, "difference");
    Node& two = add(engine, "two", "constant", {{"value", 2}});
    engine.connect(add(engine, "five", "constant", {{"value", 5}}), {butterfly, 0});
    engine.connect(two, {butterfly, 1});
    engine.connect({butterfly, 1}, engine.output());
    EXPECT_THAT(render(engine, 1)[0], ElementsAre(3));
    engine.disconnect(two, {butterfly, 1});
    EXPECT_THAT(render(engine, 1)[0], ElementsAre(5));
    EXPECT_EQ(message_from([&] { render(engine, 200, 50); }),
              "node 'butterfly' failed in the block at frame 100: it is tired");
}

TEST(Nodes, FormatsFollowTheConnections) {
    Engine engine;
    Node& tone = add(engine, "tone", "sine", {{"frequency", 1}});
    Node& gain = add(engine, "gain", "gain");
    chain(engine, {tone, gain});
    EXPECT_EQ(engine.natural_format(), mono);
    engine.connect(add(engine, "hiss", "noise", {{"channels", 2}, {"sample_rate", 44100}}), gain);
    EXPECT_EQ(engine.natural_format(), (Format{cd_rate, 2}));
    EXPECT_EQ(tone.output_format(), (Format{cd_rate, 1}));
    EXPECT_EQ(gain.input_format(), (Format{cd_rate, 2}));
    EXPECT_THAT(engine.problems(), IsEmpty());
}

TEST(Nodes, MisuseIsNamed) {
    Engine engine;
    Engine other;
    Node& tone = add(engine, "tone", "sine", {{"frequency", 1}});
    Node& gain = add(engine, "gain", "gain");
    engine.connect(tone, gain);
    EXPECT_EQ(code_from([&] { add(engine, "gain", "gain"); }), ErrorCode::duplicate_name);
    EXPECT_EQ(code_from([&] { engine.connect(tone, other.output()); }), ErrorCode::not_attached);
    EXPECT_EQ(code_from([&] { engine.connect(tone, gain); }), ErrorCode::already_connected);
    EXPECT_EQ(code_from([&] { engine.connect(gain, tone); }), ErrorCode::no_such_bus);
    EXPECT_EQ(code_from([&] { engine.connect({tone, 1}, gain); }), ErrorCode::no_such_bus);
    EXPECT_EQ(code_from([&] { engine.connect(engine.output(), gain); }), ErrorCode::engine_owned);
    EXPECT_EQ(code_from([&] { engine.disconnect(tone, engine.output()); }), ErrorCode::not_connected);
    EXPECT_EQ(code_from([&] { engine.detach(engine.input()); }), ErrorCode::engine_owned);
}

TEST(Nodes, CyclesAndDifferentRatesAreAllReported) {
    Engine engine;
    Node& a = add(engine, "a", "gain");
    Node& b = add(engine, "b", "gain");
    chain(engine, {a, b});
    engine.connect(b, a);
    chain(engine, {add(engine, "cd", "noise", {{"sample_rate", 44100}})});
    engine.enable_manual_rendering(mono, 64);
    const std::vector<GraphProblem> problems = engine.problems();
    ASSERT_EQ(problems.size(), 2);
    EXPECT_THAT(problems[0].error.what(), HasSubstr("b -> a -> b"));
    EXPECT_THAT(problems[1].error.what(), HasSubstr("{type: converter, sample_rate: 48000}"));
    EXPECT_EQ(code_from([&] { engine.start(); }), ErrorCode::cycle);
}

TEST(Nodes, ResetClearsOneNodeWhileTimeCarriesOn) {
    Engine engine;
    feed(engine, {{1, 2, 3, 4, 5}});
    Node& delay = add(engine, "delay", "delay", {{"time", 2}});
    chain(engine, {engine.input(), delay});
    engine.enable_manual_rendering(mono, 8);
    engine.start();
    pull(engine, 2);
    delay.reset();
    EXPECT_THAT(pull(engine, 4)[0], ElementsAre(0, 0, 3, 4));
}

TEST(Nodes, LastRenderTimeIsNoneWhenStoppedOrUnconnected) {
    Engine engine;
    Node& heard = add(engine, "heard", "noise");
    const Node& loose = add(engine, "loose", "noise");
    Node& recorder = add(engine, "recorder", "gain");
    chain(engine, {heard});
    engine.connect(engine.input(), recorder);
    engine.enable_manual_rendering(mono, 480);
    engine.start();
    EXPECT_EQ(heard.last_render_time(), std::nullopt);
    pull(engine, 960, 480);
    const Timestamp second_block{SampleTime{480}, std::chrono::milliseconds{10}};
    EXPECT_EQ(heard.last_render_time(), second_block);
    EXPECT_EQ(recorder.last_render_time(), second_block);
    EXPECT_EQ(loose.last_render_time(), std::nullopt);
    engine.stop();
    EXPECT_EQ(heard.last_render_time(), std::nullopt);
}

TEST(Latency, FollowsTheSlowestPathToTheOutput) {
    Engine engine;
    Node& click = add(engine, "click", "impulse");
    Node& echo = add(engine, "echo", "delay", {{"time", 1000}});
    Node& first = add_latency(engine, "first", 30);
    Node& second = add_latency(engine, "second", 40);
    chain(engine, {click, add_latency(engine, "short", 64), echo});
    chain(engine, {click, first, second});
    engine.connect(click, add_latency(engine, "dead end", 500));
    EXPECT_EQ(echo.latency(), 0);
    EXPECT_EQ(first.latency(), 30);
    EXPECT_EQ(click.presentation_latency(), 70);
    EXPECT_EQ(first.presentation_latency(), 40);
    EXPECT_EQ(engine.output().presentation_latency(), 0);
    EXPECT_EQ(render(engine, 100)[0][70], 1);
    engine.disconnect(first, second);
    EXPECT_EQ(click.presentation_latency(), 64);
}

TEST(Latency, OfAChainThatEndsBeforeTheOutputRunsToItsLastNode) {
    Engine engine;
    Node& first = add_latency(engine, "first", 30);
    Node& last = add_latency(engine, "last", 12);
    engine.connect(engine.input(), first);
    engine.connect(first, last);
    EXPECT_EQ(engine.input().presentation_latency(), 42);
    EXPECT_EQ(last.presentation_latency(), 0);
}

TEST(Nodes, AChainOfTenThousandRendersWithoutRecursion) {
    Engine engine;
    std::vector<Bus> nodes{add(engine, "click", "impulse")};
    for (int count = 0; count < 10000; ++count) {
        nodes.emplace_back(add_latency(engine, std::to_string(count), count % 1000 == 0 ? 1 : 0));
    }
    chain(engine, nodes);
    EXPECT_EQ(nodes.front().node->presentation_latency(), 10);
    EXPECT_EQ(render(engine, 11, 16)[0][10], 1);
}

} // namespace
} // namespace tapline::test
