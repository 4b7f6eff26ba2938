#include "support/support.hpp"

#include <tapline/unit/unit_renderer.hpp>

#include <thread>

namespace tapline::test {
namespace {

TEST(Components, AreFoundByWildcardAndSayWhoTheyAre) {
    const Registry& registry = builtin_units();
    EXPECT_THAT(registry.search({.type = component_type::music_device}), ElementsAre("synth"));
    EXPECT_THAT(registry.search(parse_component("aufx:*:Tapl")),
                AllOf(testing::Contains("gain"), Not(testing::Contains("sine"))));
    EXPECT_EQ(registry.search({}), registry.types());
    EXPECT_THAT(registry.search({.manufacturer = "appl"}), IsEmpty());

    const Identity identity = registry.make(Component{.subtype = "lmtr"})->description().identity;
    EXPECT_EQ(to_string(identity.component), "aufx:lmtr:Tapl");
    EXPECT_EQ(identity.full_name(), "Tapline: Look-ahead Limiter");
    EXPECT_EQ(identity.short_name, "Limiter");
    EXPECT_EQ(identity.version, 0x10000);
    EXPECT_EQ(code_from([] { parse_component("aufx:gain"); }), ErrorCode::invalid_value);
}

TEST(Components, CanBeRegisteredOnceEach) {
    Registry registry = builtin_units();
    const auto factory = [](const Settings&) { return make_unit("pan"); };
    registry.add({.type = "mine", .identity = {.component = {"aufx", "gain", "Mine"}}}, factory);
    EXPECT_EQ(registry.make(Component{.manufacturer = "Mine"})->type(), "pan");
    EXPECT_EQ(code_from([&] {
                  registry.add({.type = "other", .identity = {.component = {"aufx", "gain", "Mine"}}},
                               factory);
              }),
              ErrorCode::duplicate_name);
}

TEST(Components, CanBeMadeOnAnotherThread) {
    Registry registry;
    std::thread::id maker;
    registry.add({.type = "mine", .identity = {.component = {"aufx", "mine", "Mine"}}}, [&](const Settings&) {
        maker = std::this_thread::get_id();
        return make_unit("gain");
    });
    auto made = registry.make_async({.subtype = "mine"});
    auto missing = registry.make_async({.subtype = "none"});
    registry = {};
    EXPECT_EQ(made.get()->type(), "gain");
    EXPECT_NE(maker, std::this_thread::get_id());
    EXPECT_EQ(code_from([&] { missing.get(); }), ErrorCode::unknown_type);
}

TEST(Lifecycle, TheMaximumFrameCountIsFixedWhileResourcesAreAllocated) {
    const auto unit = make_unit("delay", {{"time", "10ms"}});
    EXPECT_EQ(code_from([&] { unit->allocate({.max_frames = 8}); }), ErrorCode::invalid_format);
    unit->set_max_frames(64);
    {
        const UnitRenderer renderer(*unit, {stereo});
        EXPECT_TRUE(unit->is_allocated());
        EXPECT_EQ(unit->max_frames(), 64);
        EXPECT_EQ(unit->tail(), 480);
        EXPECT_EQ(code_from([&] { unit->set_max_frames(65); }), ErrorCode::already_allocated);
        EXPECT_EQ(code_from([&] { unit->configure({mono}, studio_rate); }), ErrorCode::already_allocated);
    }
    EXPECT_FALSE(unit->is_allocated());
    EXPECT_EQ(unit->try_schedule({}, action::Reset{}), ErrorCode::not_allocated);
    unit->set_max_frames(65);
}

TEST(Bypass, KeepsTheLatencyAndSwitchesAtItsFrame) {
    Engine engine;
    feed(engine, {{1, 2, 3, 4, 5, 6}});
    Node& fir = add(engine, "fir", "fir", {{"coefficients", std::vector{0.0, 0.0, 10.0}}, {"latency", 2}});
    chain(engine, {engine.input(), fir});
    fir.schedule(SampleTime{3}, action::Bypass{true});
    fir.schedule(SampleTime{5}, action::Bypass{false});
    const Heard heard(fir.unit());
    EXPECT_THAT(render(engine, 7)[0], ElementsAre(0, 0, 10, 2, 3, 40, 50));
    EXPECT_THAT(heard.lines, ElementsAre("3 bypass bypassed=1", "5 bypass bypassed=0"));

    fir.unit().set_bypassed(true);
    EXPECT_THAT(render(engine, 4)[0], ElementsAre(0, 0, 1, 2));
    EXPECT_TRUE(fir.unit().is_bypassed());
    EXPECT_EQ(engine.input().presentation_latency(), 2);
}

TEST(Bypass, SilencesASourceSkipsAnEffectsDelayAndIsRefusedForAConverter) {
    Engine engine;
    Node& one = add(engine, "one", "constant", {{"value", 1}});
    Node& echo = add(engine, "echo", "delay", {{"time", 100}});
    chain(engine, {one, echo});
    echo.unit().set_bypassed(true);
    one.schedule(SampleTime{1}, action::Bypass{});
    EXPECT_THAT(render(engine, 2)[0], ElementsAre(1, 0));
    EXPECT_EQ(code_from([] { make_unit("converter", {{"sample_rate", 8000}})->set_bypassed(true); }),
              ErrorCode::unsupported);
}

TEST(Buses, SayWhatTheySupportAndInputsAreMixedToIt) {
    Engine engine;
    Node& pan = add(engine, "pan", "pan");
    EXPECT_THAT(pan.input_buses()[0].channel_counts, ElementsAre(1, 2));
    EXPECT_THAT(pan.output_buses()[0].layouts, ElementsAre(ChannelLayout::stereo));
    feed(engine, {{2}, {4}, {8}, {16}});
    chain(engine, {engine.input(), pan});
    EXPECT_EQ(pan.input_format(), stereo);
    EXPECT_EQ(render(engine, 1), (Channels{{5}, {10}}));
}

TEST(Buses, ThatAreNotEnabledAreSilent) {
    Engine engine;
    Node& mixer = add(engine, "mixer", "mixer");
    engine.connect(add(engine, "one", "constant", {{"value", 1}}), {mixer, 0});
    engine.connect(add(engine, "two", "constant", {{"value", 2}}), {mixer, 1});
    chain(engine, {mixer});
    mixer.unit().set_bus_enabled(Side::input, 0, false);
    EXPECT_FALSE(mixer.input_buses()[0].enabled);
    EXPECT_THAT(render(engine, 1)[0], ElementsAre(2));
    mixer.unit().set_bus_enabled(Side::output, 0, false);
    EXPECT_THAT(render(engine, 1)[0], ElementsAre(0));
    EXPECT_EQ(code_from([&] { mixer.unit().set_bus_enabled(Side::input, 2, true); }), ErrorCode::no_such_bus);
}

TEST(Buses, KnowTheLatencyBeforeAndAfterThem) {
    Engine engine;
    Node& gain = add(engine, "gain", "gain");
    chain(engine, {add(engine, "click", "impulse"), add(engine, "before", "limiter", {{"lookahead", 30}}),
                   gain, add(engine, "after", "limiter", {{"lookahead", 7}})});
    render(engine, 1);
    EXPECT_EQ(gain.input_buses()[0].context_latency, 30);
    EXPECT_EQ(gain.output_buses()[0].context_latency, 7);
}

} // namespace
} // namespace tapline::test
