#include "foreign/fixtures.hpp"

namespace tapline::test {
namespace {

class MessageThread : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    void SetUp() override {
        if (!std::filesystem::exists(fixture("juce"))) {
            GTEST_SKIP() << "the JUCE fixtures are not built";
        }
    }

    /// Renders a constant 1 through the JUCE effect, and returns the left channel.
    Signal output_showing(const std::string& show, const std::string& more, bool in_process = false) const {
        scenario("duration: 640\nengine: {block_size: 64}\nnodes:\n  one: {type: constant, value: 1}\n  dut: "
                 "{type: " +
                 GetParam() + ", path: " + fixture("juce/Effect." + GetParam()) +
                 "}\nconnect: [one -> dut -> output]\n" + more);
        std::vector<std::string> arguments{"render", "scenarios/a.yaml", "--out", "out"};
        if (in_process) {
            arguments.emplace_back("--in-process");
        }
        const Outcome outcome = tapline(arguments, {"TAPLINE_JUCE_SHOW=" + show});
        EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
        return read_audio(path("out/output.wav")).at(0);
    }
};

TEST_P(MessageThread, PostedWorkEndsAfterItsBlockAndBeforeTheNext) {
    const Signal finished_works =
        to_floats(tabulate(640, [](double frame) { return std::floor(frame / 64) / 1024; }));
    EXPECT_EQ(output_showing("posted_work", ""), finished_works);
    EXPECT_EQ(output_showing("posted_work", "", true), finished_works);
}

TEST_P(MessageThread, ALatencyThatItSetsIsLoggedAtAFixedFrame) {
    output_showing("posted_latency", "events: [{at: 200, set: dut.Lookahead, to: {normalized: 0.125}}]");
    const Json trace = json("out/trace.json");
    std::vector<std::pair<int, int>> changes;
    for (const Json& entry : trace.at("log")) {
        if (entry.at("kind") == "latency") {
            changes.emplace_back(entry.at("at"), entry.at("frames"));
        }
    }
    // VST3 restarts at the event. An LV2 plugin can state its latency only in its next block.
    EXPECT_THAT(changes, testing::ElementsAre(testing::Pair(GetParam() == "vst3" ? 200 : 256, 64)));
}

INSTANTIATE_TEST_SUITE_P(Juce, MessageThread, testing::Values("vst3", "lv2"),
                         [](const auto& test) { return test.param; });

/// It takes the five seconds for which the thread is held back, so one format suffices.
using BlockedMessageThread = MessageThread;

TEST_P(BlockedMessageThread, ABlockThatWaitsForItIsNoHang) {
    EXPECT_THAT(output_showing("message_lock", ""), testing::Each(testing::FloatNear(1, 1e-6F)));
}

INSTANTIATE_TEST_SUITE_P(Juce, BlockedMessageThread, testing::Values("vst3"),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
