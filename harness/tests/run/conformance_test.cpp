#include "workspace.hpp"

namespace tapline::test {
namespace {

class Conformance : public Workspace, public testing::WithParamInterface<std::string> {};

TEST_P(Conformance, TheSuiteGivesTheSameBitsAtEveryBlockSize) {
    for (const char* block : {"1", "61", "512", "4096", "random"}) {
        // Tolerances cannot hide a difference here: a fresh golden must have the committed one's bytes.
        const Outcome outcome =
            tapline({"update", in_project("scenarios"), "--golden", block, "--block-size", block},
                    {"TAPLINE_SIMD=" + GetParam()});
        EXPECT_EQ(outcome.status, 0);
        EXPECT_THAT(outcome.err, IsEmpty());
        const Outcome difference = execute({"diff", "-r", in_project("golden"), block});
        EXPECT_EQ(difference.status, 0) << "block size " << block << "\n" << difference.out;
    }
}

INSTANTIATE_TEST_SUITE_P(EveryPath, Conformance, testing::ValuesIn(simd_paths()),
                         [](const auto& test) { return test.param; });

using Suite = Workspace;

TEST_F(Suite, ALongRenderHasTheSameTraceOnOneThreadAndOnTwo) {
    scenario(R"(
duration: 30s
log: [parameters]
nodes:
  noise: {type: noise, channels: 2, sample_rate: 44100}
  up: {type: converter, sample_rate: 48000}
  filter: {type: biquad, frequency: 300}
  down: {type: converter, sample_rate: 44100}
connect: [noise -> up -> filter -> down -> output]
events: [{at: 20s, set: noise.amplitude, to: 0.5}, {at: 20s, set: filter.frequency, to: 900, ramp: 10ms}]
taps: {first: {node: noise}, last: {node: down}}
)");
    ASSERT_EQ(tapline({"render", "scenarios/a.yaml", "-o", "one", "-j", "1"}).status, 0);
    ASSERT_EQ(
        tapline({"render", "scenarios/a.yaml", "-o", "two", "-j", "2", "--block-size", "random"}).status, 0);
    EXPECT_EQ(execute({"diff", "-r", "one", "two"}).status, 0);
}

TEST_F(Suite, Passes) {
    const Outcome outcome = tapline({"run", in_project("scenarios")});
    EXPECT_EQ(outcome.status, 0) << outcome.out;
    EXPECT_THAT(outcome.out, Not(HasSubstr("note:")));
}

} // namespace
} // namespace tapline::test
