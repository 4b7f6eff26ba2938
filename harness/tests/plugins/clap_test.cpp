#include "plugins/clap_witness.hpp"

namespace tapline::test {
namespace {

using ClapRequests = ClapWitness;

TEST_F(ClapRequests, ARestartComesAtTheFrameOfItsEventAtAnyBlockSize) {
    for (const auto& [block, asks] : {std::pair{512, 0}, {61, 0}, {1, 0}, {4096, 1}, {64, 2}}) {
        SCOPED_TRACE(block);
        EXPECT_EQ(render(in_blocks_of(block) +
                         fed_ones(1000, "delay", "params: {Latency: 5, Asks: " + std::to_string(asks) + "}") +
                         "events: [{at: 300, set: dut.Latency, to: 20}, {at: 700, set: dut.Latency, to: 9}]"),
                  to_floats(tabulate(1000, [](double frame) {
                      return frame < 5 || (frame >= 300 && frame < 320) || (frame >= 700 && frame < 709) ? 0
                                                                                                         : 1;
                  })));
        EXPECT_EQ(logged("restart", "at"), Json({300, 700}));
        EXPECT_EQ(last("steady "), "700");
        EXPECT_EQ(logged("latency", "at"), Json({300, 700}));
        EXPECT_EQ(logged("latency", "frames"), Json({20, 9}));
    }
}

TEST_F(ClapRequests, TimersCallbacksAndFlushesComeAtExactFrames) {
    // At this rate 10 ms are 441 frames, and 3 ms are 132.3.
    for (const std::string block : {"4096", "61"}) {
        EXPECT_EQ(
            render("engine: {sample_rate: 44100, block_size: " + block + "}\n" + fed_ones(2000, "clock")),
            to_floats(tabulate(2000, [](double frame) {
                return std::floor(frame / 441) + (frame >= 882 + 133 ? 100 : 0) +
                       (frame >= 882 + 265 ? 100 : 0);
            })));
    }
}

TEST_F(ClapRequests, APluginsOwnThreadIsNeitherMainNorAudioAndItsTasksRun) {
    const std::string twice = "duration: 16frames\nnodes:\n" + dut("curious") + "  twin" +
                              dut("curious").substr(5) + "connect: [dut -> twin -> output]";
    for (const Lines& options : {Lines{}, Lines{"--in-process"}}) {
        render(twice, options);
        EXPECT_THAT(journal("thread "), AllOf(Not(IsEmpty()), Each("''")));
        EXPECT_THAT(journal("tasks "), AllOf(Not(IsEmpty()), Each("012")));
    }
}

TEST_F(ClapRequests, TheEntryEndsOnceAndAfterEveryInstance) {
    for (const Lines& options : {Lines{}, Lines{"--in-process"}}) {
        render(fed_ones(16, "listed"), options);
        ASSERT_THAT(journal("init"), Not(IsEmpty()));
        EXPECT_EQ(journal("deinit"), journal("init"));
        EXPECT_EQ(journal("destroy"), journal("create"));
        EXPECT_EQ(journal().front(), "init");
        EXPECT_EQ(journal().back(), "deinit");
    }
    EXPECT_EQ(attempt(fed_ones(16, "absent")).status, 2);
    EXPECT_EQ(journal(), (Lines{"init", "deinit"}));
}

TEST_F(ClapRequests, OfflineModeAndTheLackOfATransportAreTold) {
    render(fed_ones(16, "curious"));
    EXPECT_EQ(last("mode ") + last("transport "), "0given");
    render(fed_ones(16, "curious", "offline: true, stress: no_transport"));
    EXPECT_EQ(last("mode ") + last("transport "), "1none");
}

TEST_F(ClapRequests, AMessageReachesTheLog) {
    render(fed_ones(200, "curious") + "events: [{at: 123, set: dut.Speak, to: 1}]");
    EXPECT_EQ(logged("plugin_message", "at"), Json::array({123}));
    EXPECT_EQ(logged("plugin_message", "severity"), Json::array({"warning"}));
    EXPECT_EQ(logged("plugin_message", "text"), Json::array({"mind the gap"}));
}

class ClapTails : public ClapWitness {
protected:
    /// Renders 100 frames of input, without a duration.
    Signal ring(const std::string& id, const std::string& params, const std::string& more = "") const {
        write_wav(path("scenarios/in.wav"), {Signal(100, 0.5F)}, SampleRate{8000});
        return render("engine: {sample_rate: 8000, channels: 1}\nnodes:\n  in: {type: file, path: in.wav}\n" +
                      dut(id, "params: {" + params + "}") + "connect: [in -> dut -> output]\n" + more);
    }
};

TEST_F(ClapTails, WithoutTheExtensionAPluginThatContinuesIsRenderedUntilItIsQuiet) {
    for (const std::string status : {"1", "2"}) {
        const Signal output = ring("ring", "Frames: 9000, Status: " + status);
        ASSERT_THAT(output.size(), AllOf(testing::Ge(9100), testing::Lt(30 * 8000)));
        EXPECT_EQ(output,
                  to_floats(tabulate(output.size(), [](double frame) { return frame < 9100 ? 0.5 : 0; })));
    }
}

TEST_F(ClapTails, OneThatNeverFallsQuietIsCutAtTheLimit) {
    EXPECT_EQ(ring("ring", "Frames: 1000000000"), Signal(100 + (30 * 8000), 0.5F));
}

TEST_F(ClapTails, OneThatSleepsEndsWithItsInput) {
    EXPECT_EQ(ring("ring", "Frames: 0, Status: 4"), Signal(100, 0.5F));
}

TEST_F(ClapTails, ADeclaredTailIsRenderedExactly) {
    EXPECT_EQ(ring("tailed", "Frames: 777, Status: 3"), Signal(877, 0.5F));
}

using ClapParameters = ClapWitness;

TEST_F(ClapParameters, TextsGoThroughThePluginAndAReadOnlyOneIsAMeter) {
    const Signal output =
        render(fed_ones(200, "knobs", "params: {Gain: -20dB, Shape: Double}, meters: [Peak]") +
               "events: [{at: 100, set: dut.Gain, to: {text: 20 dB}}]\n");
    EXPECT_EQ(output, to_floats(tabulate(200, [](double frame) { return frame < 100 ? 0.2 : 20; })));
    EXPECT_THAT(logged("output_parameter", "value").get<std::vector<double>>(),
                ElementsAre(testing::DoubleNear(0.2, 1e-7), 20));
    for (const std::string wrong : {"Shape: Treble", "Peak: 1", "Gain: 40dB"}) {
        EXPECT_EQ(attempt(fed_ones(20, "knobs", "params: {" + wrong + "}")).status, 2) << wrong;
    }
}

TEST_F(ClapParameters, ASetThatAFlushIgnoresComesWithTheFirstBlock) {
    EXPECT_EQ(render(fed_ones(20, "deaf", "params: {Gain: 3, Shape: 2}")), Signal(20, 6));
}

TEST_F(ClapParameters, OneThatAStateHasRemovedIsNeverSent) {
    write("scenarios/plain.state", "plain");
    EXPECT_EQ(render(fed_ones(20, "knobs", "state: plain.state, params: {Gain: 3}") +
                     "events: [{at: 5, set: dut.Shape, to: 2}]"),
              Signal(20, 3));
    EXPECT_EQ(logged("plugin_message", "severity"), Json::array({"error"}));
    EXPECT_THAT(attempt(fed_ones(20, "knobs", "state: plain.state, params: {Shape: 2}")).err,
                HasSubstr("the plugin has removed its parameter 2"));
}

TEST_F(ClapParameters, AStateSurvivesShortStreamsAndCallsBesideABlock) {
    write("scenarios/loud.state", "4" + std::string(100, ' '));
    for (const auto& [stress, manner] :
         {std::pair<std::string, std::string>{"state_calls", "whole"}, {"short_streams", "in parts"}}) {
        EXPECT_EQ(render(fed_ones(2000, "knobs", "state: loud.state, stress: " + stress)), Signal(2000, 4));
        EXPECT_EQ(read("out/dut.state"), "4.000000" + std::string(100, ' '));
        EXPECT_THAT(journal("load "), testing::Contains(manner));
        EXPECT_EQ(last("save "), manner);
    }
}

class ClapLayouts : public ClapWitness {
protected:
    /// Returns each input port's channels and constant mask. With no channels, the side chain is unconnected.
    std::string ports(const std::string& id, int main, int side, const std::string& more = "") const {
        const Signal output = render(
            "duration: 16frames\nengine: {channels: " + std::to_string(main) +
            "}\nnodes:\n  one: {type: constant, value: 1, channels: " + std::to_string(main) + "}\n" +
            (side > 0 ? "  two: {type: constant, value: 2, channels: " + std::to_string(side) + "}\n" : "") +
            dut(id, more) + "connect: [one -> dut -> output" + (side > 0 ? ", two -> dut.sidechain]" : "]"));
        EXPECT_EQ(output, Signal(16, side > 0 ? 3 : 1));
        return last("ports ");
    }
};

TEST_F(ClapLayouts, AnUnconnectedSideChainIsConstantAndOffWhereItCanBe) {
    EXPECT_EQ(ports("mixer", 2, 0), "2/0 0/0 2/3");
    EXPECT_EQ(ports("listed", 2, 0), "2/0 0/0 2/3");
    EXPECT_EQ(last("side "), "off 32");
    EXPECT_EQ(ports("listed", 2, 2), "2/0 0/0 2/0");
    EXPECT_EQ(last("side "), "on 32");
}

TEST_F(ClapLayouts, TheConnectionsChooseAListedOrAConfiguredLayout) {
    EXPECT_EQ(ports("listed", 1, 1), "1/0 0/0 1/0");
    EXPECT_EQ(ports("listed", 6, 0), "6/0");
    EXPECT_EQ(ports("configurable", 4, 1), "4/0 0/0 1/0");
    for (const std::string id : {"mixer", "listed", "configurable"}) {
        EXPECT_EQ(attempt(fed_ones(16, id, "channels: {in: 5, out: 5}")).status, 2) << id;
    }
}

TEST_F(ClapLayouts, BuffersMayBeSharedOrHoldDoublesWhereThePortsSaySo) {
    EXPECT_EQ(ports("listed", 2, 2, "stress: in_place"), "2/0 0/0 2/0 in place");
    EXPECT_EQ(ports("listed", 2, 0, "stress: doubles"), "2/0 0/0 2/3 doubles");
    EXPECT_EQ(last("side "), "off 64");
    for (const std::string stress : {"in_place", "doubles"}) {
        EXPECT_EQ(attempt(fed_ones(16, "ring", "stress: " + stress)).status, 2) << stress;
    }
}

TEST_F(ClapLayouts, PortsThatChangeInARestartEndTheRenderWithAnError) {
    const Outcome outcome =
        attempt(fed_ones(100, "shifting") + "events: [{at: 50, set: dut.Channels, to: 8}]");
    EXPECT_NE(outcome.status, 0);
    EXPECT_THAT(outcome.err, HasSubstr("has changed the channels of its audio ports"));
}

using ClapRules = ClapWitness;

TEST_F(ClapRules, EachBrokenOneIsReportedOnceAndTheRenderGoesOn) {
    write("scenarios/any.state", "any");
    render("duration: 2048\nnodes:\n" + dut("sloppy", "state: any.state") + "connect: [dut -> output]");
    EXPECT_THAT(
        logged("plugin_message", "text").get<Lines>(),
        testing::UnorderedElementsAreArray(Lines{
            "it has another descriptor than its factory lists",
            "it has no category among its features, such as 'audio-effect' or 'instrument'",
            "it lists a feature twice (mono)",
            "it gives a parameter an id that is invalid or taken (Twin)",
            "it gives a parameter a range that is reversed or not finite (Twin)",
            "it gives a stepped parameter a range whose ends are not whole (Half)",
            "it has a second bypass parameter, or one that is not stepped (Bypass)",
            "it lets a read-only parameter be automated or modulated (Meter)",
            "it gives an audio port an id that is invalid or taken (Port)",
            "it has a main audio port that is not the first (Port)",
            "it gives an audio port other channels than its type has (Port)",
            "it lets a parameter be automated or modulated for single notes, but not as a whole (Voice)",
            "it has an empty part in the module path of a parameter (Voice)",
            "it prefers 64-bit samples on a port that does not take them (Port)",
            "it names an in-place pair that is missing or has other channels (Port)",
            "it gives no valid channels for a surround or an ambisonic port (Port)",
            "it asks for a restart in every activation",
            "it has an enumerated parameter that is not stepped (Voice)",
            "it does not prefer exactly one of a note port's dialects",
            "it asks the thread pool for work outside `process`, or has no tasks to give",
            "it loads a state that changes its parameters, and asks for no rescan",
            "it sends a transport event",
            "it sends events out of order",
            "it sends an event whose time is past its block",
            "it calls its host's main-thread function from another thread (state.mark_dirty)",
            "it asks for a flush from the audio thread",
            "it changes its ports or its list of parameters while it is active (params.rescan)",
            "it returns CLAP_PROCESS_TAIL without the tail extension",
            "it sets the constant mask of a channel that varies",
            "it returns CLAP_PROCESS_SLEEP and goes on sounding"}));
}

} // namespace
} // namespace tapline::test
