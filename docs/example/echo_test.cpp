#include "units.hpp"

#include <tapline/gtest/matchers.hpp>

using namespace tapline::gtest;

static UnitUnderTest echo(tapline::Settings settings = {}) {
    UnitUnderTest unit{.type = "echo", .settings = std::move(settings)};
    add_units(unit.units);
    return unit;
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

TAPLINE_SCENARIO_TESTS(Scenarios, SCENARIOS);
