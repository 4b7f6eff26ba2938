#include "support/support.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace tapline::test {
namespace {

/// The reference convolution, summed term by term in double.
Reference convolved(const Signal& in, const Signal& response) {
    Reference out(in.size() + response.size() - 1);
    for (std::size_t n = 0; n < in.size(); ++n) {
        for (std::size_t k = 0; in[n] != 0 && k < response.size(); ++k) {
            out[n + k] += double{in[n]} * response[k];
        }
    }
    return out;
}

Signal decaying_noise(std::size_t frames, unsigned seed) {
    Signal response = random_signal(frames, seed);
    for (double n = 0; float& tap : response) {
        tap *= static_cast<float>(0.02 * std::exp(-3 * n++ / static_cast<double>(frames)));
    }
    return response;
}

TEST(Fir, IsTheConvolutionRoundedOnce) {
    const Signal in = random_signal(1500);
    const Signal taps = decaying_noise(301, 2);
    on_every_simd_path([&] {
        const Signal out =
            render_unit("fir", {{"coefficients", Reference(taps.begin(), taps.end())}}, 1800, {in})[0];
        EXPECT_LT(max_error(out, convolved(in, taps)), 1.5e-8);
    });
}

class Convolver : public testing::Test {
protected:
    Node& load(const Channels& response, const Channels& in, const char* method = "standard") {
        write_wav(folder / "response.wav", response);
        feed(engine, in);
        Node& node = add(engine, "convolver", "convolver",
                         {{"path", (folder / "response.wav").string()}, {"method", method}});
        chain(engine, {engine.input(), node});
        return node;
    }

    TempFolder folder;
    Engine engine;
};

TEST_F(Convolver, MatchesADirectSumAtEveryLengthAroundItsPartitions) {
    const Signal in = random_signal(700);
    for (const std::size_t length : {1U, 256U, 257U, 513U, 2048U, 2049U, 16384U, 16385U, 50000U}) {
        const Signal response = decaying_noise(length, 3);
        const Reference expected = convolved(in, response);
        for (const char* method : {"standard", "fast"}) {
            Node& node = load({response}, {in}, method);
            EXPECT_EQ(node.latency(), 0);
            EXPECT_EQ(node.unit().tail(), length - 1);
            EXPECT_LT(max_error(render(engine, 699 + length)[0], expected), 4e-7) << length << " " << method;
            engine.detach(node);
        }
    }
}

TEST_F(Convolver, GoesChannelByChannelWithTheSameBitsAnyhow) {
    Signal in(60000);
    std::ranges::copy(random_signal(50), &in[16380]);
    std::ranges::copy(random_signal(50), &in[40000]);
    const Channels response{decaying_noise(33000, 4), decaying_noise(33000, 5)};
    load(response, {in});
    const Channels out = render(engine, 92999);
    EXPECT_LT(max_error(out[0], convolved(in, response[0])), 1e-7);
    EXPECT_LT(max_error(out[1], convolved(in, response[1])), 1e-7);
    EXPECT_TRUE(same_bits(render(engine, 92999, 1), out));
    on_every_simd_path([&] { EXPECT_TRUE(same_bits(render(engine, 92999, 4099), out)); });
}

TEST_F(Convolver, WakesFromSilenceAsIfItHadNeverSlept) {
    Node& node = load({decaying_noise(3000, 6)}, {{0}});
    engine.disconnect(engine.input(), node);
    engine.connect(add(engine, "first", "noise", {{"stop", 100}}), node);
    engine.connect(add(engine, "second", "noise", {{"start", 15001}, {"stop", 15100}}), node);
    EXPECT_TRUE(same_bits(render(engine, 19000, 61), render(engine, 19000, 19000)));
}

TEST_F(Convolver, ByTheFastMethodGivesTheSameBitsAnyhow) {
    load({decaying_noise(9000, 4), decaying_noise(9000, 5)}, {random_signal(5000)}, "fast");
    const Channels out = render(engine, 14'000);
    EXPECT_TRUE(same_bits(render(engine, 14'000, 1), out));
    on_every_simd_path([&] { EXPECT_TRUE(same_bits(render(engine, 14'000, 4099), out)); });
}

TEST_F(Convolver, ByTheFastMethodForgetsOnlyWhatCameBeforeAReset) {
    const Signal response = decaying_noise(9000, 7);
    // The partitions have 1024 frames.
    for (const std::ptrdiff_t reset : {1, 1023, 1024, 1025, 3000}) {
        Signal in = random_signal(5000);
        Node& node = load({response}, {in}, "fast");
        node.unit().schedule(SampleTime{reset}, action::Reset{});
        const Reference before = convolved(in, response);
        std::fill_n(in.begin(), reset, 0.0F);
        Reference expected = convolved(in, response);
        std::copy_n(before.begin(), reset, expected.begin());
        EXPECT_LT(max_error(render(engine, expected.size(), 100)[0], expected), 1e-6) << reset;
        engine.detach(node);
    }
}

TEST_F(Convolver, ByTheFastMethodCannotBeInALoop) {
    Node& node = load({decaying_noise(300, 8)}, {{0}}, "fast");
    Node& delay = add(engine, "delay", "delay", {{"time", 1000}});
    engine.connect(node, delay);
    engine.connect(delay, node);
    EXPECT_THAT(message_from([&] { render(engine, 10); }), HasSubstr("reads ahead"));
}

TEST(Limiter, MatchesAPlainReferenceAndNeverPassesItsCeiling) {
    constexpr std::size_t ahead = 48;
    Channels in{random_signal(3000, 1), random_signal(3000, 2)};
    for (std::size_t n = 0; n < 3000; ++n) {
        in[0][n] *= n / 500 == 2 ? 9.0F : 0.4F;
        in[1][n] *= n == 2500 ? 100.0F : 0.4F;
    }
    const Channels out =
        render_unit("limiter", {{"ceiling", 0.5}, {"lookahead", "1ms"}, {"release", 100}}, 3000, in);
    Reference cuts;
    const Reference expected = tabulate(3000, [&](double frame) {
        const auto n = static_cast<std::size_t>(frame);
        double cut = n == 0 ? 0 : cuts.back() * std::exp(-0.01);
        for (std::size_t k = n - std::min(n, ahead); k <= n; ++k) {
            cut = std::max({cut, 1 - (0.5 / std::abs(in[0][k])), 1 - (0.5 / std::abs(in[1][k]))});
        }
        cuts.push_back(cut);
        return n < ahead ? 0
                         : in[0][n - ahead] *
                               (1 - (std::accumulate(cuts.end() - ahead - 1, cuts.end(), 0.0) / (ahead + 1)));
    });
    EXPECT_LT(max_error(out[0], expected), 4e-8);
    EXPECT_LE(max_error(out[1], Reference(3000)), 0.5);
    EXPECT_TRUE(std::equal(in[0].data(), &in[0][900], &out[0][ahead]));
}

TEST(Normalize, ScalesItsWholeInputToThePeakAlsoInAChainWithAutomation) {
    Engine engine;
    Node& fade = add(engine, "fade", "gain");
    fade.schedule("gain", {.value = -8, .ramp = 9});
    Node& first = add(engine, "first", "normalize", {{"peak", 0.25}});
    chain(engine, {add(engine, "one", "constant", {{"value", 3}, {"stop", 6}}), fade, first,
                   add(engine, "second", "normalize", {{"peak", 2}})});
    Captured captured;
    first.install_tap(0, {}, captured.callback());
    const Heard heard(first.unit());
    first.schedule(SampleTime{6}, action::Reset{});
    EXPECT_THAT(render(engine, 7, 4)[0], ElementsAre(0.5, 0, -0.5, -1, -1.5, -2, 0));
    EXPECT_THAT(captured.audio[0], ElementsAre(0.0625, 0, -0.0625, -0.125, -0.1875, -0.25, 0));
    EXPECT_THAT(heard.lines, ElementsAre("6 offline_complete", "6 reset"));
}

TEST(Normalize, NeedsALengthForAnEndlessInputAndLeavesSilenceAlone) {
    Engine engine;
    feed(engine, {{0, 0, 4}});
    chain(engine, {engine.input(), add(engine, "normalize", "normalize")});
    EXPECT_EQ(code_from([&] { render(engine, 2); }), ErrorCode::not_preflighted);
    engine.set_offline_length(2);
    EXPECT_THAT(render(engine, 3)[0], ElementsAre(0, 0, 4));
    engine.set_offline_length(3);
    EXPECT_THAT(render(engine, 3)[0], ElementsAre(0, 0, 1));
}

TEST(Quantize, RoundsHalvesUpAndClipsWithoutWrapping) {
    EXPECT_THAT(render_unit("quantize", {{"bits", 3}, {"dither", "none"}}, 6,
                            {{0.124F, 0.125F, -0.125F, -0.126F, 1.5F, -1.5F}})[0],
                ElementsAre(0, 0.25, 0, -0.25, 0.75, -1));
}

TEST(Quantize, TriangularDitherMakesTheErrorsMeanAndPowerIndependentOfTheSignal) {
    constexpr std::size_t frames = 100000;
    for (const float steps : {0.0F, 0.25F, 0.5F}) {
        const Channels in{Signal(frames, steps / 128)};
        const Signal out = render_unit("quantize", {{"bits", 8}}, frames, in)[0];
        double mean = 0;
        double power = 0;
        for (const float sample : out) {
            const double error = (sample * 128.0) - steps;
            mean += error / frames;
            power += error * error / frames;
        }
        EXPECT_NEAR(mean, 0, 0.008);
        EXPECT_NEAR(power, 0.25, 0.007);
        EXPECT_EQ(render_unit("quantize", {{"bits", 8}}, frames, in)[0], out);
        EXPECT_NE(render_unit("quantize", {{"bits", 8}, {"seed", 1}}, frames, in)[0], out);
    }
}

TEST(Pan, FollowsTheEqualPowerLaw) {
    Engine engine;
    Node& pan = add(engine, "pan", "pan", {{"pan", -1}});
    pan.schedule("pan", {.value = 1, .ramp = 8});
    chain(engine, {engine.input(), pan});
    const auto angle = [](double turn) { return turn * std::numbers::pi / 2; };
    feed(engine, {Signal(9, 1)});
    Channels out = render(engine, 9);
    EXPECT_LT(max_error(out[0], tabulate(9, [&](double n) { return std::cos(angle(n / 8)); })), 4e-8);
    EXPECT_LT(max_error(out[1], tabulate(9, [&](double n) { return std::sin(angle(n / 8)); })), 4e-8);
    feed(engine, {Signal(9, 1), Signal(9, 2)});
    out = render(engine, 9);
    EXPECT_LT(max_error(out[0], tabulate(9,
                                         [&](double n) {
                                             return n <= 4 ? 1 + (2 * std::cos(angle(n / 4)))
                                                           : std::cos(angle((n / 4) - 1));
                                         })),
              2e-7);
    EXPECT_LT(max_error(out[1], tabulate(9,
                                         [&](double n) {
                                             return n <= 4 ? 2 * std::sin(angle(n / 4))
                                                           : 2 + std::sin(angle((n / 4) - 1));
                                         })),
              2e-7);
}

TEST(ChannelRouting, SplitsMergesAndMaps) {
    const Channels in{{1}, {2}, {3}};
    EXPECT_EQ(render_unit("channel_map", {{"map", std::vector{2.0, -1.0, 2.0, 0.0}}}, 1, in),
              (Channels{{3}, {0}, {3}, {1}}));
    EXPECT_EQ(error_from([&] { render_unit("channel_map", {{"map", std::vector{3.0}}}, 1, in); }).field(),
              "map");

    Engine engine;
    feed(engine, in);
    Node& split = add(engine, "split", "split");
    Node& merge = add(engine, "merge", "merge");
    engine.connect(engine.input(), split);
    engine.connect({split, 2}, {merge, 0});
    engine.connect(engine.input(), {merge, 1});
    chain(engine, {merge});
    EXPECT_EQ(render(engine, 1), (Channels{{3}, {1}, {2}, {3}}));
    engine.connect({split, 3}, {merge, 2});
    EXPECT_THAT(message_from([&] { render(engine, 1); }), HasSubstr("there is no channel 3"));
}

} // namespace
} // namespace tapline::test
