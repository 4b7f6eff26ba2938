#include "units.hpp"

#include <tapline/gtest/matchers.hpp>
#include <tapline/harness/harness.hpp>

using namespace tapline::gtest;
using namespace tapline::harness;

static UnitUnderTest echo(tapline::Settings settings = {}) {
    return {.type = "echo", .settings = std::move(settings), .units = echo_units()};
}

TEST(Echo, RepeatsEveryTenMilliseconds) {
    Audio click{.channels = {std::vector<float>(1000)}};
    click.channels[0][0] = 1;
    Audio expected = click;
    expected.channels[0][480] = 0.25;
    expected.channels[0][960] = 0.0625;
    EXPECT_THAT(echo({{"feedback", 0.25}}).render(click), nulls_against(expected));
}

TEST(Echo, BehavesInAnyHost) {
    EXPECT_THAT(echo(), has_latency(0));
    EXPECT_THAT(echo(), is_independent_of_block_size());
}

TEST(Echo, DiesAway) {
    const Result result =
        run(Scenario("decay")
                .use(echo_units())
                .set({{"duration", "200ms"}})
                .node("click", "impulse")
                .node("echo", "echo", {{"feedback", 0.5}})
                .connect("click -> echo -> output")
                .expect({{"tap", "output"}, {"from", "100ms"}, {"peak", {{"max", "-60dB"}}}}));
    EXPECT_TRUE(result) << result;
}

TAPLINE_SCENARIO_TESTS(Scenarios, SCENARIOS);
