#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include "units.hpp"

#include <tapline/harness/harness.hpp>

#include <doctest/doctest.h>

using namespace tapline::harness;

TEST_CASE("an echo repeats every ten milliseconds") {
    const Signal heard = render(Scenario("click")
                                    .use(echo_units())
                                    .set({{"duration", 1000}})
                                    .node("click", "impulse")
                                    .node("echo", "echo", {{"feedback", 0.25}})
                                    .connect("click -> echo -> output"))
                             .audio();
    Signal expected{.channels = {std::vector<float>(1000)}};
    expected.channels[0][0] = 1;
    expected.channels[0][480] = 0.25;
    expected.channels[0][960] = 0.0625;
    CHECK(compare(expected, heard));
}

TEST_CASE("an echo behaves in any host") {
    CHECK(conform({.type = "echo", .units = echo_units()}, {.checks = {"block_size", "reset", "latency"}}));
}

TEST_CASE("the scenarios pass") {
    for (const Scenario& scenario : Scenario::find({.paths = {SCENARIOS}})) {
        CHECK(run(scenario));
    }
}
