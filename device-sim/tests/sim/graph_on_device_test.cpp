// What a running graph learns from its device.

#include "sim/stage.hpp"

#include <tapline/graph/processing_tap.hpp>

namespace tapline::test {
namespace {

struct Unchanged final : TapProcessor {
    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        return source.pull(frames);
    }
};

Node& listen_to_input(Engine& engine) {
    return insert_processing_tap(engine.input(), TapPosition::before_effects, "tap",
                                 std::make_unique<Unchanged>());
}

TEST(GraphOnDevice, BusesKnowTheLatenciesOfBothEnds) {
    Stage stage({.period = frames(64), .output_latency = frames(70), .input_latency = frames(30)});
    Node& gain = add(stage.engine, "gain", "gain");
    chain(stage.engine, {stage.engine.input(), gain});
    stage.run();
    EXPECT_EQ(gain.input_buses()[0].context_latency, 30);
    EXPECT_EQ(gain.output_buses()[0].context_latency, 70);
}

TEST(GraphOnDevice, AProcessingTapHearsOfADropoutAndOfTheEnd) {
    Stage stage({.period = frames(100),
                 .faults = {{.kind = Fault::Kind::xrun, .at = frames(700), .length = frames(300)}}},
                1250);
    const Heard heard(listen_to_input(stage.engine).unit());
    stage.run();
    EXPECT_THAT(heard.lines, ElementsAre("0 start_of_stream", "700 start_of_stream", "1250 end_of_stream"));
}

TEST(GraphOnDevice, AnInputThatIsNewlyReadAheadSlipsOnceAndLosesNothing) {
    const SimulatorSetup setup{.period = frames(100), .input_noise = 0.5};
    const Signal plain = Stage(setup, 2000).run().heard.audio[0];
    Stage stage(setup, 2000);
    stage.host->start();
    stage.simulator.advance(frames(500));
    Node& down = add(stage.engine, "down", "converter", {{"sample_rate", 16000}, {"quality", "low"}});
    stage.engine.connect(stage.engine.input(), down);
    stage.host->run();
    const auto slip = static_cast<std::ptrdiff_t>(stage.host->input_latency());
    stage.engine.stop();

    const Signal& heard = stage.heard.audio[0];
    EXPECT_GE(slip, down.unit().priming()->trailing.count());
    EXPECT_EQ(part(heard, 0, 600), part(plain, 0, 600));
    EXPECT_THAT(part(heard, 600, 600 + slip), Each(0));
    EXPECT_EQ(part(heard, 600 + slip, 2000), part(plain, 600, 2000 - slip));
}

} // namespace
} // namespace tapline::test
