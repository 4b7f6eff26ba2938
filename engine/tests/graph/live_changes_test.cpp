// Changing the graph of a running engine.

#include "support/random_graph.hpp"

#include <tapline/graph/processing_tap.hpp>

#include <random>

namespace tapline::test {
namespace {

class LiveChanges : public testing::Test {
protected:
    void start(const Format& format = mono, FrameCount block = 64) {
        engine.enable_manual_rendering(format, block);
        engine.start();
    }

    Channels next(FrameCount frames) { return pull(engine, frames, engine.max_frames()); }
    Node& level(const std::string& name, double value, int channels = 1) {
        return add(engine, name, "constant", {{"value", value}, {"channels", channels}});
    }

    Engine engine;
};

TEST_F(LiveChanges, AreHeardFromTheNextCallWhileTimeCarriesOn) {
    Node& one = level("one", 1);
    Node& gain = add(engine, "gain", "gain", {{"gain", 10}});
    chain(engine, {one, gain});
    start();
    EXPECT_THAT(next(2)[0], ElementsAre(10, 10));

    Node& two = level("two", 2);
    EXPECT_THAT(next(1)[0], ElementsAre(10));
    engine.connect(two, gain);
    EXPECT_THAT(next(1)[0], ElementsAre(30));
    engine.disconnect(one, gain);
    EXPECT_THAT(next(1)[0], ElementsAre(20));
    engine.insert_after(gain, std::make_unique<Node>("flip", make_unit("gain", {{"gain", -1}})));
    EXPECT_THAT(next(1)[0], ElementsAre(-20));
    engine.schedule_connection(two, gain, SampleTime{7}, false);
    EXPECT_THAT(next(2)[0], ElementsAre(-20, 0));

    const std::unique_ptr<Node> gone = engine.detach(gain);
    EXPECT_FALSE(gone->unit().is_allocated());
    EXPECT_THAT(next(1)[0], ElementsAre(0));
    EXPECT_EQ(engine.sample_time(), SampleTime{9});
}

TEST_F(LiveChanges, WorkWhilePausedAndOutlastAReset) {
    start();
    next(10);
    engine.pause();
    chain(engine, {add(engine, "click", "impulse"), add(engine, "late", "delay", {{"time", 2}})});
    engine.start();
    EXPECT_THAT(next(3)[0], ElementsAre(0, 0, 0));
    engine.reset();
    EXPECT_THAT(next(3)[0], ElementsAre(0, 0, 1));
}

TEST_F(LiveChanges, GiveANewSourceTheFramesThatItWouldHaveHadFromTheStart) {
    const Settings tone{{"frequency", 1000}, {"sample_rate", 44100}};
    const Settings up{{"sample_rate", 48000}, {"prime", "pre"}};
    Engine whole;
    chain(whole, {add(whole, "tone", "sine", tone), add(whole, "up", "converter", up)});
    const Signal expected = render(whole, 1500)[0];

    start();
    next(1001);
    chain(engine, {add(engine, "tone", "sine", tone), add(engine, "up", "converter", up)});
    EXPECT_LT(max_error(next(499)[0], {expected.begin() + 1001, expected.end()}), 1e-6);
}

TEST_F(LiveChanges, LetAMixerGrowAndWidenInTheMiddleOfARamp) {
    Node& mixer = add(engine, "mixer", "mixer");
    chain(engine, {level("one", 1), mixer});
    mixer.schedule("0.volume", {.at = SampleTime{0}, .value = 0, .ramp = 8});
    start(stereo);
    EXPECT_THAT(next(2)[1], ElementsAre(1, 0.875));

    Node& sides = add(engine, "sides", "merge");
    engine.connect(level("left", 100), {sides, 0});
    engine.connect(level("right", 200), {sides, 1});
    engine.connect(sides, {mixer, 3});
    mixer.unit().set_value(mixer.unit().parameter_id("3.volume"), 0.5);
    EXPECT_THAT(next(2), ElementsAre(ElementsAre(50.75, 50.625), ElementsAre(100.75, 100.625)));
}

TEST_F(LiveChanges, MixANewLinkToTheFormatOfAUnitThatIsSounding) {
    Node& echo = add(engine, "echo", "delay", {{"time", 2}});
    chain(engine, {level("one", 1), echo});
    start(stereo);
    next(4);
    engine.connect(level("wide", 2, 2), echo);
    EXPECT_EQ(echo.output_format(), mono);
    EXPECT_THAT(next(3)[1], ElementsAre(1, 1, 3));
}

TEST_F(LiveChanges, GiveAnIdleUnitItsNewFormatAndKeepItsEvents) {
    start(stereo);
    Node& filter = add(engine, "filter", "pan");
    Node& echo = add(engine, "echo", "delay", {{"time", 1}});
    chain(engine, {filter, echo});
    next(3);
    echo.schedule(SampleTime{5}, action::Bypass{true});
    engine.disconnect(filter, echo);
    Node& wide = level("wide", 2, 3);
    engine.connect(wide, echo);
    EXPECT_EQ(echo.output_format().channels, 3);
    const Heard heard(echo.unit());
    EXPECT_THAT(next(3)[0], ElementsAre(0, 2, 2));
    EXPECT_THAT(heard.lines, ElementsAre(StartsWith("5 bypass")));
}

TEST_F(LiveChanges, LetATailRingOutWhenItsSourceGoes) {
    Node& source = level("source", 1, 2);
    chain(engine, {source, add(engine, "echo", "delay", {{"time", 2}})});
    start(stereo);
    next(4);
    engine.detach(source);
    EXPECT_THAT(next(3)[1], ElementsAre(1, 1, 0));
}

TEST_F(LiveChanges, ThatAreRefusedLeaveTheGraphAsItWas) {
    Node& echo = add(engine, "echo", "delay", {{"time", 2}});
    Node& first = add(engine, "first", "gain");
    Node& second = add(engine, "second", "gain");
    Node& source = level("source", 1);
    chain(engine, {source, first, second, echo});
    start();
    next(4);
    Node& other = add(engine, "other", "sine", {{"frequency", 100}, {"sample_rate", 44100}});
    EXPECT_EQ(code_from([&] { engine.connect(other, echo); }), ErrorCode::rate_mismatch);
    EXPECT_EQ(code_from([&] { engine.connect(second, first); }), ErrorCode::cycle);
    EXPECT_THROW(engine.change([&] {
        engine.disconnect(source, first);
        throw std::runtime_error("no");
    }),
                 std::runtime_error);
    EXPECT_EQ(code_from([&] { engine.change([&] { engine.stop(); }); }), ErrorCode::called_from_callback);
    EXPECT_THAT(engine.connections_into(first), ElementsAre(Connection{source, first}));
    EXPECT_THAT(engine.problems(), IsEmpty());
    EXPECT_THAT(next(4)[0], Each(1));
}

TEST_F(LiveChanges, ThatAreRefusedRestartNoUnit) {
    Node& noise = add(engine, "noise", "noise");
    Node& echo = add(engine, "echo", "delay", {{"time", 50}});
    chain(engine, {noise, echo});
    const Signal expected = render(engine, 400)[0];
    start();
    Signal heard = next(100)[0];
    const auto listen = [&] { std::ranges::copy(next(100)[0], std::back_inserter(heard)); };
    const auto swap_for = [&](Node& source) {
        engine.disconnect(noise, echo);
        engine.connect(source, echo);
    };

    auto down = std::make_unique<Node>("down", make_unit("converter", {{"sample_rate", 44100}}));
    EXPECT_EQ(code_from([&] { engine.insert_after(noise, std::move(down)); }), ErrorCode::rate_mismatch);
    listen();
    Node& other = add(engine, "other", "noise", {{"sample_rate", 44100}});
    EXPECT_EQ(code_from([&] { engine.change([&] { swap_for(other); }); }), ErrorCode::rate_mismatch);
    listen();
    const auto ask_and_give_up = [&] {
        swap_for(other);
        EXPECT_EQ(echo.output_format().rate, cd_rate);
        throw std::runtime_error("no");
    };
    EXPECT_THROW(engine.change(ask_and_give_up), std::runtime_error);
    listen();
    EXPECT_EQ(heard, expected);
}

TEST_F(LiveChanges, LetANewNodeWaitForTheInputThatItNeeds) {
    start();
    Node& pick = add(engine, "pick", "split");
    engine.connect({pick, 1}, engine.output());
    ASSERT_EQ(engine.problems().size(), 1);
    EXPECT_THAT(next(1)[0], ElementsAre(0));
    EXPECT_THAT(message_from([&] { engine.connect(level("narrow", 1), pick); }), HasSubstr("node 'pick'"));
    engine.connect(level("wide", 2, 2), pick);
    EXPECT_THAT(engine.problems(), IsEmpty());
    EXPECT_THAT(next(1)[0], ElementsAre(2));
}

TEST_F(LiveChanges, AreRefusedWhereTheyWouldOutdateAPreflight) {
    Node& source = level("source", 0.25);
    Node& gain = add(engine, "gain", "gain");
    Node& loud = add(engine, "loud", "normalize", {{"peak", 1}});
    chain(engine, {source, gain, loud});
    engine.set_offline_length(10);
    start();
    EXPECT_EQ(code_from([&] { add(engine, "more", "normalize"); }), ErrorCode::engine_running);
    EXPECT_THAT(message_from([&] { engine.connect(level("more", 1), gain); }), HasSubstr("'loud'"));
    EXPECT_EQ(code_from([&] { engine.detach(source); }), ErrorCode::engine_running);
    engine.connect(source, engine.output());
    EXPECT_THAT(next(1)[0], ElementsAre(1.25));
}

TEST_F(LiveChanges, CannotComeFromACallback) {
    std::optional<ErrorCode> code;
    engine.output().install_tap(0, {.buffer_size = 1}, [&](ConstAudioView, const Timestamp&) {
        code = code_from([&] { level("one", 1); });
    });
    start();
    next(1);
    EXPECT_EQ(code, ErrorCode::called_from_callback);
}

TEST_F(LiveChanges, EndTheNotesOfAMidiLinkThatGoes) {
    Node& keys = add(engine, "keys", "transpose");
    Node& through = add(engine, "through", "transpose");
    start();
    next(1);
    engine.connect(Bus::midi(keys), Bus::midi(through));
    const Heard heard(through.unit());
    schedule_midi(keys.unit(), 3, "90 3C 7F");
    next(4);
    level("unrelated", 1);
    next(5);
    engine.detach(keys);
    next(5);
    EXPECT_THAT(heard.lines, ElementsAre("3 0: 90 3C 7F", "10 0: 80 3C 00"));
}

TEST_F(LiveChanges, GiveATapTheLastFramesOfANodeThatGoesAndEndABufferAtANewFormat) {
    Node& gain = add(engine, "gain", "gain");
    engine.connect(level("one", 1), gain);
    std::vector<std::pair<std::size_t, std::int64_t>> buffers;
    gain.install_tap(0, {.buffer_size = 100}, [&](ConstAudioView audio, const Timestamp&) {
        buffers.emplace_back(audio.channels(), audio.frames().count());
    });
    start();
    next(30);
    engine.connect(level("wide", 1, 2), gain);
    next(120);
    engine.detach(gain);
    EXPECT_THAT(buffers, ElementsAre(std::pair{1, 30}, std::pair{2, 100}, std::pair{2, 20}));
}

TEST_F(LiveChanges, LetATapGiveItsFormatToAnUnconnectedBus) {
    Node& aside = level("aside", 1);
    start();
    next(480);
    Captured heard;
    aside.install_tap(0, {.buffer_size = 441, .format = Format{cd_rate, 2}}, heard.callback());
    next(480);
    EXPECT_THAT(heard.audio, ElementsAre(Signal(441, 1), Signal(441, 1)));
    EXPECT_EQ(heard.times.at(0).sample_time, SampleTime{441});
}

TEST_F(LiveChanges, KeepTheErrorOfAFailedNodeAfterItHasGone) {
    Node& source = level("source", 1);
    source.install_tap(0, {.buffer_size = 1},
                       [](ConstAudioView, const Timestamp&) { throw std::runtime_error("full"); });
    start();
    EXPECT_THAT(message_from([&] { next(1); }), HasSubstr("'source' failed"));
    engine.detach(source);
    EXPECT_THAT(message_from([&] { next(1); }), AllOf(HasSubstr("'source' failed"), HasSubstr("full")));
    engine.reset();
    EXPECT_THAT(next(1)[0], ElementsAre(0));
}

/// Hangs new nodes onto a running graph, and takes them off again. They make its nodes run ahead by other
/// amounts, but none feeds one of them.
class Meddler {
public:
    Meddler(Engine& engine, unsigned seed) : engine_(engine), bits_(seed), sources_(engine.nodes()) {
        std::erase_if(sources_, [&](const Node* node) {
            return node == &engine.output() || node->output_buses().empty();
        });
    }

    void meddle() {
        if (!added_.empty() && bits_() % 3 == 0) {
            const auto gone = added_.begin() + static_cast<std::ptrdiff_t>(bits_() % added_.size());
            engine_.detach(**gone);
            added_.erase(gone);
            return;
        }
        const std::vector<Node*>& from = added_.empty() || bits_() % 2 == 0 ? sources_ : added_;
        Node& source = *from[bits_() % from.size()];
        added_.push_back(&engine_.attach("added " + std::to_string(++count_), make()));
        engine_.connect(source, *added_.back());
    }

private:
    std::unique_ptr<Unit> make() {
        const std::array rates{8000, 44100, 48000, 96000};
        const std::array primes{"pre", "normal", "none"};
        switch (bits_() % 4) {
        case 0: return make_unit("gain");
        case 1:
            return make_processing_tap(
                make_unit_processor(make_unit("delay", {{"time", 300}, {"report_latency", true}})));
        default:
            return make_unit("converter", {{"sample_rate", rates.at(bits_() % rates.size())},
                                           {"quality", "low"},
                                           {"prime", primes.at(bits_() % primes.size())}});
        }
    }

    Engine& engine_;
    std::mt19937 bits_;
    std::vector<Node*> sources_;
    std::vector<Node*> added_;
    int count_ = 0;
};

/// Renders with a change before most blocks. The first comes once every node has begun.
Everything render_meddled(Engine& engine, std::optional<unsigned> seed, FrameCount length) {
    Everything everything(engine);
    Meddler meddler(engine, seed.value_or(0));
    engine.start();
    for (int turn = 0; engine.sample_time() < SampleTime{length}; ++turn) {
        for (int change = 0; seed && turn > 0 && change < turn % 3; ++change) {
            meddler.meddle();
        }
        pull(engine, 50, 50);
    }
    everything.finish(engine);
    return everything;
}

using LiveRandomGraphs = RandomGraphs;

TEST_F(LiveRandomGraphs, KeepEveryBitOfThePathsThatAreNotTouched) {
    for (unsigned seed = 0; seed < 60; ++seed) {
        const auto run = [&](std::optional<unsigned> changes, FrameCount length) {
            Engine engine;
            build_random_graph(engine, seed, 2 + (seed % 9), folder.path());
            engine.enable_manual_rendering(engine.output().output_format(), 50);
            return render_meddled(engine, changes, length);
        };
        // Nodes that were made to run ahead have rendered more, so the plain render is the longer.
        const Everything plain = run(std::nullopt, 12'000);
        const Everything changed = run(seed, 1500);
        ASSERT_EQ(changed.taps.size(), plain.taps.size());
        for (std::size_t tap = 0; tap < plain.taps.size(); ++tap) {
            Channels expected = plain.taps[tap].audio;
            Channels actual = changed.taps[tap].audio;
            const std::size_t frames = std::min(expected.at(0).size(), actual.at(0).size());
            for (Channels* audio : {&expected, &actual}) {
                std::ranges::for_each(*audio, [&](Signal& channel) { channel.resize(frames); });
            }
            ASSERT_TRUE(same_bits(actual, expected)) << "seed " << seed << ", tap " << tap;
        }
    }
}

} // namespace
} // namespace tapline::test
