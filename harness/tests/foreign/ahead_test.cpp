// Isolated units that are sent their blocks ahead.
#include "foreign/fixtures.hpp"

#include <tapline/hosts/isolation.hpp>

namespace tapline::test {
namespace {

class SentAhead : public testing::TestWithParam<bool> {
protected:
    Node& isolated(const std::string& name, const char* type, const Settings& settings = {}) {
        return engine.attach(name, make_isolated(type, settings, isolation));
    }

    void start(FrameCount block) {
        heard = {};
        engine.output().remove_tap(0);
        engine.output().install_tap(
            0, {.buffer_size = block},
            [this, keep = heard.callback()](ConstAudioView audio, const Timestamp& time) {
                keep(audio, time);
                if (on_tap) {
                    on_tap(time.sample_time);
                }
            });
        engine.enable_manual_rendering(engine.natural_format(), block);
        engine.start();
    }

    RenderStatus run(FrameCount block, FrameCount length) {
        return engine.render_ahead(blocks_of(length, block), {.second_core = GetParam()});
    }

    Channels rendered_ahead(FrameCount block, FrameCount length) {
        start(block);
        EXPECT_EQ(run(block, length), RenderStatus::success);
        engine.stop();
        return heard.audio;
    }

    Isolation isolation{.modules = {fixture("libfaulty.so")},
                        .host_program = TAPLINE_BUILD_DIR "/bin/tapline-host"};
    std::function<void(SampleTime)> on_tap;
    Captured heard;
    Engine engine;
};

TEST_P(SentAhead, GivesTheBitsOfOneCallAfterAnotherAmongEventsMidiAndSilence) {
    const auto note = [](int at) { return Settings{{"at", at}, {"length", 700}, {"note", 60 + (at % 7)}}; };
    Node& notes =
        add(engine, "notes", "notes", {{"notes", std::vector{note(100), note(20'001), note(90'000)}}});
    Node& synth = isolated("synth", "synth");
    Node& filter = isolated("filter", "biquad", {{"frequency", 900}});
    // It marks the first frame of each call, so it shows any that is cut otherwise.
    Node& edges = isolated("edges", "faulty", {{"fault", "block_edges"}});
    engine.connect(Bus::midi(notes), Bus::midi(synth));
    chain(engine, {synth, filter, add(engine, "rate", "converter", {{"sample_rate", 44'100}}), edges});
    schedule_midi(synth.unit(), 50'000, "90 40 7F");
    schedule_midi(synth.unit(), 50'500, "80 40 00");
    filter.unit().schedule(SampleTime{20'100},
                           action::Set{filter.unit().parameter_id("frequency"), 3000, 400});
    edges.unit().schedule(SampleTime{30'000}, action::Set{ParameterId{0}, 0.5, 20'000});
    edges.unit().schedule(SampleTime{60'000}, action::Bypass{true});
    edges.unit().schedule(SampleTime{61'000}, action::Bypass{false});
    edges.unit().schedule(SampleTime{83'000}, action::Reset{});
    // The largest block is more than the shared memory holds.
    for (const FrameCount block : {17, 512, 70'000}) {
        const Channels expected = render(engine, 100'000, block);
        EXPECT_TRUE(same_bits(rendered_ahead(block, 100'000), expected)) << block.count();
    }
}

TEST_P(SentAhead, HasTheChildRenderBlocksBeforeTheirCallsAndKeepsRequestsApart) {
    Node& unit = isolated("unit", "faulty", {{"fault", "crash"}});
    chain(engine, {add(engine, "noise", "noise"), unit});
    // Only a child that has got past frame 1000 crashes, and saving waits for all that was sent to it.
    std::optional<SampleTime> found_crashed;
    unit.unit().observe_render([&](ActionFlags flags, const Timestamp& time, FrameCount) {
        try {
            if (has(flags, ActionFlags::post_render) && !found_crashed) {
                unit.unit().save_state();
            }
        } catch (const Error&) {
            found_crashed = time.sample_time;
        }
    });
    start(10);
    EXPECT_EQ(engine.render_ahead(blocks_of(5000, 10)), RenderStatus::error);
    EXPECT_LT(found_crashed.value(), SampleTime{100});
    EXPECT_EQ(engine.last_render_error()->frame(), 1000);
}

TEST_P(SentAhead, BlamesTheVeryBlockAndKeepsTheAudioBeforeIt) {
    Node& noise = add(engine, "noise", "noise");
    Node& sound = isolated("sound", "faulty");
    chain(engine, {noise, sound});
    const Channels expected = render(engine, 1000, 10);
    engine.detach(sound);
    for (const auto& [fault, code] : {std::pair{"crash", ErrorCode::unit_crashed},
                                      {"exit", ErrorCode::unit_crashed},
                                      {"fails", ErrorCode::unit_failed}}) {
        Node& unit = isolated("unit", "faulty", {{"fault", fault}});
        chain(engine, {noise, unit});
        start(10);
        EXPECT_EQ(run(10, 100'000), RenderStatus::error);
        EXPECT_EQ(engine.last_render_error()->code(), code);
        EXPECT_EQ(engine.last_render_error()->frame(), 1000);
        EXPECT_TRUE(same_bits(heard.audio, expected)) << fault;
        if (code == ErrorCode::unit_failed) {
            engine.reset();
            EXPECT_EQ(run(10, 1000), RenderStatus::success);
        }
        engine.stop();
        engine.detach(unit);
    }
}

TEST_P(SentAhead, IsTakenBackWhenATapThrows) {
    chain(engine, {add(engine, "noise", "noise"), isolated("unit", "faulty")});
    const Channels expected = render(engine, 100'000, 64);
    on_tap = [](SampleTime time) {
        if (time > SampleTime{30'000}) {
            throw std::runtime_error("enough");
        }
    };
    start(64);
    EXPECT_EQ(run(64, 100'000), RenderStatus::error);
    on_tap = nullptr;
    engine.reset();
    heard.audio.clear();
    EXPECT_EQ(run(64, 100'000), RenderStatus::success);
    engine.stop();
    EXPECT_TRUE(same_bits(heard.audio, expected));
}

TEST_P(SentAhead, LetsAValueThatIsSetMeanwhileActOnALaterBlock) {
    Node& gain = isolated("gain", "gain");
    chain(engine, {add(engine, "one", "constant", {{"value", 1}}), gain});
    on_tap = [&](SampleTime time) {
        if (time == SampleTime{6400}) {
            gain.unit().set_value(ParameterId{0}, 0.5);
        }
    };
    const Signal out = rendered_ahead(64, 200'000)[0];
    const auto change = std::ranges::find(out, 0.5F);
    EXPECT_GT(change - out.begin(), 6400);
    EXPECT_THAT(Signal(out.begin(), change), Each(1));
    EXPECT_THAT(Signal(change, out.end()), AllOf(Each(0.5), Not(IsEmpty())));
}

using SendingAhead = Workspace;

TEST_F(SendingAhead, AHangIsNamedThoughItUsesUpTheTimeOfTheWholeRender) {
    scenario(through_faulty("hang"));
    edit("scenarios/a.yaml", "duration: 4000", "duration: 10s");
    edit("scenarios/a.yaml", "dut -> output", "dut -> after -> output");
    edit("scenarios/a.yaml", "nodes:", "engine: {block_size: 1}\nnodes:\n  after: {type: faulty}");
    for (const char* jobs : {"1", "2"}) {
        std::string said;
        with_enough_time([&](const std::string& limit) {
            const Outcome outcome =
                tapline({"render", "scenarios/a.yaml", "-o", "out", "-j", jobs, "--timeout", limit});
            said = outcome.out + outcome.err;
            return said.find("at frame 1000:") != std::string::npos;
        });
        EXPECT_THAT(said, HasSubstr("node 'dut' failed in the block at frame 1000: it hung"));
    }
}

INSTANTIATE_TEST_SUITE_P(OnOneCoreAndTwo, SentAhead, testing::Bool());

} // namespace
} // namespace tapline::test
