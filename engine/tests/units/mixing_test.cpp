#include "support/support.hpp"

#include <numbers>

namespace tapline::test {
namespace {

TEST(Gain, ScalesEveryChannel) {
    EXPECT_EQ(render_unit("gain", {{"gain", -0.5}}, 2, {{1, 2}, {3, 4}}), (Channels{{-0.5, -1}, {-1.5, -2}}));
}

TEST(Delay, ShiftsByWholeFramesShorterOrLongerThanABlock) {
    const Signal in = random_signal(3000);
    for (const int time : {0, 1, 511, 1700}) {
        Signal expected(static_cast<std::size_t>(time));
        expected.insert(expected.end(), in.begin(), in.end());
        EXPECT_EQ(render_unit("delay", {{"time", time}}, expected.size(), {in})[0], expected) << time;
    }
}

TEST(Delay, RefusesToHoldMoreThanAGigabyte) {
    EXPECT_EQ(error_from([] { render_unit("delay", {{"time", "9999s"}}, 1, {{1}}); }).field(), "time");
}

class Mixer : public testing::Test {
protected:
    Node& build(const Settings& settings) {
        Node& mixer = add(engine, "mixer", "mixer", settings);
        engine.connect(add(engine, "one", "constant", {{"value", 1}}), {mixer, 0});
        engine.connect(add(engine, "eight", "constant", {{"value", 8}}), {mixer, 2});
        chain(engine, {mixer});
        return mixer;
    }

    Engine engine;
};

TEST_F(Mixer, ByDefaultIsAPlainSumWithAsManyBusesAsAreConnected) {
    EXPECT_EQ(build({}).input_buses().size(), 3);
    EXPECT_EQ(render(engine, 1), (Channels{{9}}));
}

TEST_F(Mixer, EachBusHasAVolumeAndABalance) {
    build({{"volume", 2},
           {"inputs", std::vector<Settings>{{{"pan", -1}}, {}, {{"volume", 0.5}, {"pan", 0.25}}}}});
    EXPECT_EQ(render(engine, 1), (Channels{{2 * (1 + (4 * 0.75))}, {2 * 4}}));
}

TEST_F(Mixer, APanRampCrossesTheCentreAndMakesItStereo) {
    Node& mixer = build({});
    mixer.schedule("2.volume", {.value = 0});
    mixer.schedule("0.pan", {.value = -1});
    mixer.schedule("0.pan", {.value = 1, .ramp = 4});
    EXPECT_EQ(render(engine, 5), (Channels{{1, 1, 1, 0.5, 0}, {0, 0.5, 1, 1, 1}}));
}

TEST(ChannelMixing, FollowsTheWebAudioSpeakerRules) {
    constexpr double h = std::numbers::sqrt2 / 2;
    // The input channels hold 1, 2, 4, 8, 16 and 32.
    const std::vector<std::pair<std::size_t, Reference>> cases{{1, {1, 1}},
                                                               {1, {1, 1, 0, 0}},
                                                               {1, {0, 0, 1, 0, 0, 0}},
                                                               {2, {1, 2, 0, 0}},
                                                               {2, {1, 2, 0, 0, 0, 0}},
                                                               {4, {1, 2, 0, 0, 4, 8}},
                                                               {2, {1.5}},
                                                               {4, {3.75}},
                                                               {6, {(h * 3) + 4 + 24}},
                                                               {4, {2.5, 5}},
                                                               {6, {1 + (h * 20), 2 + (h * 36)}},
                                                               {6, {1 + (h * 4), 2 + (h * 4), 16, 32}},
                                                               {3, {1, 2}},
                                                               {1, {1, 0, 0}}};
    for (const auto& [from, expected] : cases) {
        const Channels all{{1}, {2}, {4}, {8}, {16}, {32}};
        Engine engine;
        feed(engine, {all.begin(), all.begin() + static_cast<std::ptrdiff_t>(from)});
        chain(engine, {engine.input()});
        engine.enable_manual_rendering({studio_rate, expected.size()}, 1);
        Signal frame;
        for (const Signal& channel : render(engine, 1)) {
            frame.push_back(channel[0]);
        }
        EXPECT_LT(max_error(frame, expected), 2e-6) << from << " to " << expected.size();
    }
}

TEST(FanIn, SumsInTheOrderConnectedWhateverTheOrderOfRendering) {
    const auto sum = [](const std::vector<std::string>& order) {
        Engine engine;
        add(engine, "big", "constant", {{"value", 1e8}});
        add(engine, "small", "constant", {{"value", 1}});
        engine.connect(*engine.find("big"), add(engine, "minus big", "gain", {{"gain", -1}}));
        for (const std::string& name : order) {
            chain(engine, {*engine.find(name)});
        }
        return render(engine, 1)[0][0];
    };
    EXPECT_EQ(sum({"minus big", "big", "small"}), 1);
    EXPECT_EQ(sum({"minus big", "small", "big"}), 0);
}

} // namespace
} // namespace tapline::test
