#include "support/support.hpp"

#include <numbers>

namespace tapline::test {
namespace {

TEST(Feedback, ThroughADelayIsExactAtAnyBlockSize) {
    const Signal in = random_signal(700);
    for (const std::size_t time : {1U, 7U, 100U, 600U}) {
        Engine engine;
        feed(engine, {in, in});
        Node& sum = add(engine, "sum", "gain");
        Node& delay = add(engine, "delay", "delay", {{"time", static_cast<int>(time)}});
        Node& half = add(engine, "half", "gain", {{"gain", 0.5}});
        chain(engine, {engine.input(), sum});
        engine.connect(sum, delay);
        engine.connect(delay, half);
        engine.connect(half, sum);
        Signal comb = in;
        comb.resize(2000);
        for (std::size_t n = time; n < comb.size(); ++n) {
            comb[n] += 0.5F * comb[n - time];
        }
        for (const int block : {1, 61, 4096}) {
            EXPECT_EQ(render(engine, 2000, block), (Channels{comb, comb}))
                << time << " in blocks of " << block;
        }
        EXPECT_EQ(sum.end(), std::nullopt);
    }
}

TEST(Feedback, WorksBehindAConverterThatReadsFurtherAheadThanTheDelayIsLong) {
    Engine engine;
    Node& delay = add(engine, "delay", "delay", {{"time", 2}});
    chain(engine, {add(engine, "click", "impulse", {{"sample_rate", 8000}}), delay,
                   add(engine, "up", "converter", {{"sample_rate", 48000}})});
    engine.connect(delay, delay);
    delay.schedule(SampleTime{5}, action::Reset{});
    Captured captured;
    delay.install_tap(0, {.windows = {{SampleTime{0}, SampleTime{9}}}}, captured.callback());
    render(engine, 1);
    EXPECT_THAT(captured.audio[0], ElementsAre(0, 0, 1, 0, 1, 0, 0, 0, 0));
}

TEST(Feedback, ThatCannotBeExactIsRefused) {
    const auto problem_with = [](const char* type, const Settings& settings, int time, bool bypass = false) {
        Engine engine;
        Node& delay = add(engine, "delay", "delay", {{"time", time}});
        Node& other = add(engine, "other", type, settings);
        chain(engine, {other, delay});
        engine.connect(delay, other);
        delay.unit().set_bypassed(bypass);
        return message_from([&] { render(engine, 1); });
    };
    EXPECT_THAT(problem_with("gain", {}, 0), HasSubstr("at least 1 frame"));
    EXPECT_THAT(problem_with("gain", {}, 9, true), HasSubstr("cannot be bypassed"));
    EXPECT_THAT(problem_with("converter", {{"sample_rate", 48000}}, 999),
                HasSubstr("move it out of the loop"));
    EXPECT_THAT(problem_with("normalize", {}, 9), HasSubstr("move it out of the loop"));
}

TEST(Compensation, LinesUpEveryPathAtAMixerOnlyOnRequest) {
    for (const bool compensate : {false, true}) {
        Engine engine;
        Node& click = add(engine, "click", "impulse", {{"amplitude", 0.25}});
        Node& mixer = add(engine, "mixer", "mixer", {{"compensate_latency", compensate}});
        chain(engine, {click, mixer});
        Node& slow = add(engine, "slow", "limiter", {{"lookahead", 3}});
        Node& echo = add(engine, "echo", "delay", {{"time", 1}});
        for (Node* node : {&slow, &echo}) {
            engine.connect(click, *node);
            engine.connect(*node, {mixer, 1});
        }
        EXPECT_EQ(render(engine, 5, 2)[0],
                  compensate ? (Signal{0, 0, 0, 0.5, 0.25}) : (Signal{0.25, 0.25, 0, 0.25, 0}));
        EXPECT_EQ(echo.presentation_latency(), compensate ? 3 : 0);
        EXPECT_EQ(mixer.end(), SampleTime{compensate ? 5 : 4});
    }
}

TEST(Compensation, CountsLatencyAcrossConverters) {
    Engine engine;
    Node& mixer = add(engine, "mixer", "mixer", {{"compensate_latency", true}});
    Node& sine = add(engine, "tone", "sine", {{"frequency", 1000}});
    chain(engine, {sine, add(engine, "down", "converter", {{"sample_rate", 24000}, {"prime", "none"}}),
                   add(engine, "late", "delay", {{"time", 10}, {"report_latency", true}}),
                   add(engine, "up", "converter", {{"sample_rate", 48000}, {"prime", "none"}}), mixer});
    Node& inverse = add(engine, "inverse", "gain", {{"gain", -1}});
    engine.connect(sine, inverse);
    engine.connect(inverse, mixer);
    EXPECT_EQ(engine.compensation(inverse, mixer), 192 + 20 + 192);
    EXPECT_LT(max_error(render(engine, 3000)[0], Reference(3000), 900), 1e-6);
}

TEST(Connections, SwitchAtTheirFrames) {
    Engine engine;
    Node& one = add(engine, "one", "constant", {{"value", 1}});
    chain(engine, {one});
    engine.schedule_connection(one, engine.output(), SampleTime{1}, true);
    engine.schedule_connection(one, engine.output(), SampleTime{3}, false);
    EXPECT_EQ(code_from([&] { engine.schedule_connection(one, engine.output(), SampleTime{4}, false); }),
              ErrorCode::invalid_value);
    EXPECT_THAT(render(engine, 4)[0], ElementsAre(0, 1, 1, 0));
    EXPECT_EQ(engine.output().end(), SampleTime{3});
}

/// Channel k of the input holds 2^k.
Signal mixed(const Format& from, const Format& to) {
    Engine engine;
    engine.set_input(from, [](SampleTime, AudioView audio) {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            audio.channel(channel)[0] = std::ldexp(1.0F, static_cast<int>(channel));
        }
        return audio.frames();
    });
    chain(engine, {engine.input(), add(engine, "gain", "gain")});
    engine.enable_manual_rendering(to, 1);
    Signal frame;
    std::ranges::transform(render(engine, 1), std::back_inserter(frame),
                           [](const Signal& channel) { return channel[0]; });
    return frame;
}

TEST(Layouts, UpToSevenOneFoldIntoTheSpeakersThatAreThere) {
    using enum ChannelLayout;
    constexpr double h = std::numbers::sqrt2 / 2;
    const auto format = [](ChannelLayout layout) {
        return Format{studio_rate, channel_count(layout), layout};
    };
    const std::vector<std::tuple<ChannelLayout, ChannelLayout, Reference>> cases{
        {seven_one, five_one, {1, 2, 4, 8, 16 + 64, 32 + 128}},
        {seven_one, stereo, {1 + (h * (4 + 16 + 64)), 2 + (h * (4 + 32 + 128))}},
        {seven_one, six_one, {1, 2, 4, 8, h * (16 + 32), 64, 128}},
        {six_one, five_one, {1, 2, 4, 8, 32 + (h * 16), 64 + (h * 16)}},
        {six_one, seven_one, {1, 2, 4, 8, h * 16, h * 16, 32, 64}},
        {five_one, seven_one, {1, 2, 4, 8, 0, 0, 16, 32}},
        {five_zero, five_one, {1, 2, 4, 0, 8, 16}},
        {three_zero, stereo, {1 + (h * 4), 2 + (h * 4)}},
        {mono, seven_one, {0, 0, 1, 0, 0, 0, 0, 0}}};
    for (const auto& [from, to, expected] : cases) {
        EXPECT_LT(max_error(mixed(format(from), format(to)), expected), 1e-5)
            << to_string(format(from)) << " to " << to_string(format(to));
    }
}

TEST(Layouts, SixtyFourDiscreteChannelsPairUpInOrder) {
    const Signal all = mixed({studio_rate, 64}, {studio_rate, 64});
    EXPECT_EQ(all.size(), 64);
    EXPECT_EQ(all.back(), 0x1p63F);
    EXPECT_THAT(mixed({studio_rate, 8}, stereo), ElementsAre(1, 2));
    EXPECT_THAT(mixed({studio_rate, 6, ChannelLayout::discrete}, stereo), ElementsAre(1, 2));
}

TEST(Silence, LetsAGraphSkipWorkAndChangesNoBit) {
    Engine engine;
    Node& filter = add(engine, "filter", "biquad", {{"frequency", 5000}});
    Node& invert = add(engine, "invert", "gain", {{"gain", -1}});
    chain(engine, {add(engine, "burst", "noise", {{"start", 1024}, {"stop", 1100}}), filter,
                   add(engine, "echo", "delay", {{"time", 600}}), invert});
    std::string blocks;
    invert.unit().observe_render([&](ActionFlags flags, const Timestamp&, FrameCount) {
        if (has(flags, ActionFlags::post_render)) {
            blocks += has(flags, ActionFlags::output_is_silence) ? '.' : '#';
        }
    });
    const Channels skipping = render(engine, 4096);
    EXPECT_EQ(blocks, "..###...");
    EXPECT_TRUE(same_bits(render(engine, 4096, 4096), skipping));
}

TEST(Transport, MovesAFileAndSplitsAUnitsCalls) {
    const TempFolder folder;
    write_wav(folder / "a.wav", {{1, 2, 3, 4, 5}});
    auto timeline = std::make_shared<Timeline>();
    timeline->set_moving(SampleTime{1}, false);
    timeline->set_moving(SampleTime{2}, true);
    timeline->set_cycle(SampleTime{2}, TimeRange{SampleTime{1}, SampleTime{3}});
    timeline->seek(SampleTime{7}, SampleTime{4});
    Engine engine;
    engine.set_timeline(timeline);
    chain(engine, {add(engine, "file", "file", {{"path", (folder / "a.wav").string()}})});
    EXPECT_EQ(engine.output().end(), SampleTime{8});
    EXPECT_THAT(render(engine, 9)[0], ElementsAre(1, 0, 2, 3, 2, 3, 2, 5, 0));
}

/// Writes down what the host tells it at the start of each call.
class Conductor final : public Unit {
public:
    Conductor() : Unit({.type = "conductor", .inputs = {}, .follows_transport = true}) { seen.reserve(9); }

    std::vector<std::tuple<std::int64_t, bool, double, double>> seen;

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        seen.emplace_back(context.time().frame(), transport(context).changed, music(context).tempo,
                          music(context).beat);
        silence(context.output());
        return RenderStatus::success;
    }
};

TEST(Transport, AUnitIsToldOfEachChangeAtItsFrame) {
    TempoMap tempo;
    tempo.set_tempo(1, 60);
    auto timeline = std::make_shared<Timeline>(studio_rate, tempo);
    timeline->seek(SampleTime{30000}, SampleTime{72000});
    Engine engine;
    engine.set_timeline(timeline);
    const auto& conductor =
        dynamic_cast<Conductor&>(engine.attach("conductor", std::make_unique<Conductor>()).unit());
    render(engine, 40000, 40000);
    EXPECT_THAT(conductor.seen, ElementsAre(std::tuple{0, true, 120, 0}, std::tuple{24000, false, 60, 1},
                                            std::tuple{30000, true, 60, 2}));
}

} // namespace
} // namespace tapline::test
