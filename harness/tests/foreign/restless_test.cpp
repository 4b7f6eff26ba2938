// A module's unit that changes as it runs behaves the same in this process and in a child.

#include "foreign/fixtures.hpp"
#include "support/lone_host.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/isolation.hpp>

namespace tapline::test {
namespace {

class RestlessUnit : public testing::TestWithParam<bool> {
protected:
    RestlessUnit() {
        add_module(registry, fixture("librestless.so"));
        unit = GetParam() ? make_isolated("restless", {}, isolation) : registry.make("restless");
    }

    Isolation isolation{.modules = {fixture("librestless.so")}, .host_program = TAPLINE_HOST_PROGRAM};
    Registry registry;
    std::unique_ptr<Unit> unit;
};

TEST_P(RestlessUnit, HasItsBypassFollowItsLatency) {
    unit->set_bypassed(true);
    unit->schedule(SampleTime{4}, action::Set{.parameter = ParameterId{0}, .value = 1});
    unit->schedule(SampleTime{5}, action::Set{.parameter = ParameterId{0}, .value = 5, .ramp = 2});
    LoneHost host(*unit);
    host.level = [](std::int64_t frame) { return static_cast<float>(frame); };
    for (int run = 0; run < 2; ++run) {
        EXPECT_THAT(host.at(0, 9), ElementsAre(0, 0, 0, 1, 3, 4, 5, 2, 3));
        EXPECT_EQ(unit->latency(), 5);
    }
    unit->rewind();
    EXPECT_EQ(unit->latency(), 2);
}

TEST_P(RestlessUnit, HearsOfTheHostsAnswersAndSeeks) {
    LoneHost host(*unit);
    EXPECT_THAT(host.next(1), ElementsAre(1100));
    EXPECT_THAT(host.next(1), ElementsAre(1000));
    unit->receive_midi_output([](const MidiEvent& event) { return event.bytes[1] == 2 ? 7 : 0; });
    EXPECT_THAT(host.next(1), ElementsAre(1007));
    EXPECT_EQ(unit->midi_output().size(), 2);
    EXPECT_THAT(host.at(500, 1), ElementsAre(1107));
    EXPECT_THAT(host.next(1), ElementsAre(1007));
}

TEST_P(RestlessUnit, TellsOfTheParametersThatAStateChanges) {
    LoneHost host(*unit);
    int changes = 0;
    unit->observe_parameters([&](const ParameterNotice& notice) {
        changes += notice.kind == ParameterNotice::Kind::tree ? 1 : 0;
    });
    unit->restore_state({.type = "restless", .parameters = {{"wait", 50}, {"extra", 3}}, .data = "wide"});
    EXPECT_EQ(changes, 2);
    EXPECT_EQ(unit->parameters()[0].range.maximum, 100);
    EXPECT_EQ(unit->value(unit->parameter_id("extra")), 3);
    host.next(1);
    EXPECT_EQ(unit->latency(), 50);
}

TEST_P(RestlessUnit, TakesAnOutputFormat) {
    unit->set_output_format(0, Format{cd_rate, 2});
    const LoneHost host(*unit);
    EXPECT_THAT(unit->formats().inputs, ElementsAre(Format{cd_rate, 2}));
}

INSTANTIATE_TEST_SUITE_P(InProcessAndIsolated, RestlessUnit, testing::Bool());

} // namespace
} // namespace tapline::test
