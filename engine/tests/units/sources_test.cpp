#include "support/support.hpp"

#include <cmath>
#include <numeric>

namespace tapline::test {
namespace {

/// Half of a float's last bit, just below 1.
constexpr double rounding = 3.1e-8;

TEST(Sine, IsTheClosedFormToTheLastBit) {
    on_every_simd_path([] {
        for (const double hz : {0.5, 440.0, 997.3, 23999.0}) {
            const Signal out = render_unit("sine", {{"frequency", hz}, {"phase", 0.125}}, 20000)[0];
            EXPECT_LT(
                max_error(out, tabulate(20000, [&](double n) { return tone(1, (hz * n / 48000) + 0.125); })),
                rounding);
        }
    });
}

TEST(Sine, KeepsItsPhaseForHours) {
    Engine engine;
    chain(engine, {add(engine, "tone", "sine", {{"frequency", 441}, {"sample_rate", 1000}})});
    engine.enable_manual_rendering({SampleRate{1000}, 1}, 100'000);
    engine.start();
    const Channels first = pull(engine, 1000);
    AudioBuffer block(1, 100'000);
    for (int count = 0; count < 360; ++count) {
        ASSERT_EQ(engine.render(block.view()), RenderStatus::success);
    }
    EXPECT_LT(max_error(pull(engine, 1000)[0], Reference(first[0].begin(), first[0].end())), 1e-10);
}

TEST(Sine, GlidesWithAContinuousPhase) {
    Engine engine;
    Node& sine = add(engine, "tone", "sine", {{"frequency", 100}, {"amplitude", 0.5}});
    sine.schedule("frequency", {.at = SampleTime{1000}, .value = 5000, .ramp = 2000});
    chain(engine, {sine});
    double cycles = 0;
    const Reference expected = tabulate(4000, [&](double n) {
        const double value = 0.5 * tone(1, cycles);
        cycles += (100 + (4900 * std::clamp((n - 1000) / 2000, 0.0, 1.0))) / 48000;
        return value;
    });
    EXPECT_LT(max_error(render(engine, 4000)[0], expected), rounding);
}

TEST(Generators, SoundFromStartToStopInEveryChannel) {
    const Channels out = render_unit(
        "sine", {{"frequency", 12000}, {"phase", 0.25}, {"start", 2}, {"stop", 5}, {"channels", 2}}, 7);
    EXPECT_THAT(out, ElementsAre(ElementsAre(0, 0, 1, 0, -1, 0, 0), ElementsAre(0, 0, 1, 0, -1, 0, 0)));
    EXPECT_THAT(render_unit("constant", {{"value", -0.5}, {"start", 1}}, 3)[0], ElementsAre(0, -0.5, -0.5));
    EXPECT_THAT(render_unit("impulse", {{"at", 2}, {"amplitude", 0.25}}, 4)[0], ElementsAre(0, 0, 0.25, 0));
    EXPECT_EQ(error_from([] { render_unit("noise", {{"start", 5}, {"stop", 5}}, 1); }).field(), "stop");
}

double mean_product(std::span<const float> a, std::span<const float> b) {
    return std::inner_product(b.begin(), b.end(), a.begin(), 0.0) / static_cast<double>(b.size());
}

TEST(Noise, IsUniformWhiteAndIndependentAcrossChannelsAndSeeds) {
    constexpr std::size_t frames = 200000;
    const Channels out = render_unit("noise", {{"channels", 2}}, frames);
    const Signal other = render_unit("noise", {{"seed", 1}}, frames)[0];
    // Each bound is about five standard errors.
    EXPECT_NEAR(mean_product(out[0], Signal(frames, 1)), 0, 0.007);
    EXPECT_NEAR(mean_product(out[0], out[0]), 1.0 / 3, 0.004);
    EXPECT_NEAR(mean_product(out[0], std::span{out[0]}.subspan(1)), 0, 0.004);
    EXPECT_NEAR(mean_product(out[0], out[1]), 0, 0.004);
    EXPECT_NEAR(mean_product(out[0], other), 0, 0.004);
    EXPECT_NEAR(mean_product(out[1], other), 0, 0.004);
    EXPECT_THAT(std::ranges::max(out[0]), AllOf(testing::Gt(0.999F), testing::Lt(1.0F)));
    EXPECT_THAT(std::ranges::min(out[0]), AllOf(testing::Lt(-0.999F), testing::Gt(-1.0F)));
}

class FileNode : public testing::Test {
protected:
    FileNode() { write_wav(folder / "a.wav", {{1, 2, 3, 4, 5}}); }

    Signal play(Settings settings, FrameCount frames) const {
        settings.set("path", (folder / "a.wav").string());
        return render_unit("file", settings, frames)[0];
    }

    TempFolder folder;
};

TEST_F(FileNode, PlaysAStretchOnceOrInALoop) {
    EXPECT_THAT(play({}, 6), ElementsAre(1, 2, 3, 4, 5, 0));
    EXPECT_THAT(play({{"offset", 1}, {"frames", 2}, {"start", 1}}, 5), ElementsAre(0, 2, 3, 0, 0));
    EXPECT_THAT(play({{"offset", 3}, {"start", 1}, {"loop", true}}, 6), ElementsAre(0, 4, 5, 4, 5, 4));
}

TEST_F(FileNode, RefusesAStretchThatIsNotThere) {
    EXPECT_EQ(error_from([&] { play({{"offset", 5}}, 1); }).field(), "offset");
    EXPECT_EQ(error_from([&] { play({{"offset", 2}, {"frames", 4}}, 1); }).field(), "frames");
    EXPECT_EQ(error_from([&] { play({{"frames", 0}, {"loop", true}}, 1); }).field(), "frames");
}

} // namespace
} // namespace tapline::test
