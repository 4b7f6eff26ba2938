// What a tap's processor may pull, and where its streams start and end.

#include "support/realtime_watch.hpp"
#include "support/support.hpp"

#include <tapline/graph/processing_tap.hpp>

#include <numeric>

namespace tapline::test {
namespace {

/// The numbers from `first` to `last`.
Signal numbers(int first, int last) {
    Signal signal(static_cast<std::size_t>(last - first + 1));
    std::iota(signal.begin(), signal.end(), static_cast<float>(first));
    return signal;
}

Signal operator+(Signal front, const Signal& back) {
    front.insert(front.end(), back.begin(), back.end());
    return front;
}

/// What a processor has pulled, and how many frames it had had at each start and end.
struct Pulled {
    Signal audio;
    std::vector<std::size_t> starts;
    std::vector<std::size_t> ends;
};

/// Pulls at some pace, and gives as much of that as fits.
class Pacer final : public TapProcessor {
public:
    using Pace = std::function<FrameCount(FrameCount)>;

    Pacer(Pulled& pulled, Pace pace, Timing timing)
        : pulled_(pulled), pace_(std::move(pace)), timing_(timing) {
        pulled.audio.reserve(500'000);
        pulled.starts.reserve(100);
        pulled.ends.reserve(100);
    }

    Timing configure(const Format& /*format*/, const Timeline& /*timeline*/) override { return timing_; }

    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        StreamAudio got = source.pull(pace_ ? pace_(frames) : frames);
        if (got.start_of_stream && got.audio.frames() > 0) {
            pulled_.starts.push_back(pulled_.audio.size());
        }
        std::ranges::copy(got.audio.channel(0), std::back_inserter(pulled_.audio));
        if (got.end_of_stream) {
            pulled_.ends.push_back(pulled_.audio.size());
        }
        got.audio = got.audio.first(std::min(frames, got.audio.frames()));
        return got;
    }

private:
    Pulled& pulled_;
    Pace pace_;
    Timing timing_;
};

/// Plays each frame twice, so that its output is twice as long as its input.
class Stutter final : public TapProcessor {
    void prepare(const Format& /*format*/, FrameCount max_frames) override {
        room_ = AudioBuffer(1, max_frames);
    }

    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        StreamAudio result;
        std::int64_t given = 0;
        for (; given < frames.count() && !result.end_of_stream; ++given) {
            if (!is_repeat_) {
                const StreamAudio pulled = source.pull(1);
                result.start_of_stream |= pulled.start_of_stream;
                is_last_ = pulled.end_of_stream;
                held_ = pulled.audio.frames() > 0 ? pulled.audio.channel(0)[0] : 0;
            }
            room_.view().channel(0)[static_cast<std::size_t>(given)] = held_;
            result.end_of_stream = is_repeat_ && is_last_;
            is_repeat_ = !is_repeat_;
        }
        result.audio = room_.view().first(given);
        return result;
    }

    AudioBuffer room_;
    float held_ = 0;
    bool is_repeat_ = false;
    bool is_last_ = false;
};

Signal stuttered(const Signal& signal) {
    Signal doubled;
    for (const float sample : signal) {
        doubled.insert(doubled.end(), 2, sample);
    }
    return doubled;
}

class TapStreams : public testing::Test {
protected:
    TapStreams() { write_wav(path, {numbers(1, 300'000)}); }

    Node& file(Settings settings = {}) {
        settings.set("path", path);
        return add(engine, "file", "file", settings);
    }

    Node& tap(Pacer::Pace pace = {}, TapProcessor::Timing timing = {}, Pulled* into = nullptr) {
        return engine.attach("tap " + std::to_string(engine.nodes().size()),
                             make_processing_tap(std::make_unique<Pacer>(into != nullptr ? *into : pulled,
                                                                         std::move(pace), timing)));
    }

    Node& stutter(const std::string& name = "stutter") {
        return engine.attach(name, make_processing_tap(std::make_unique<Stutter>()));
    }

    Node& late(int frames) {
        return add(engine, "late " + std::to_string(frames), "delay",
                   {{"time", frames}, {"report_latency", true}});
    }

    void seek(std::int64_t at, std::int64_t position) {
        auto timeline = std::make_shared<Timeline>();
        timeline->seek(SampleTime{at}, SampleTime{position});
        engine.set_timeline(timeline);
    }

    void start(FrameCount block = 100) {
        engine.enable_manual_rendering(mono, block);
        engine.start();
    }

    static FrameCount twice(FrameCount frames) { return frames + frames; }
    static FrameCount half(FrameCount frames) { return (frames.count() + 1) / 2; }

    TempFolder folder;
    std::string path = (folder / "numbers.wav").string();
    Pulled pulled;
    Engine engine;
};

TEST_F(TapStreams, RunAtAnyPaceForAsLongAsTheyLike) {
    chain(engine, {file(), add(engine, "gain", "gain"), tap(half)});
    render(engine, 400'000, 1000);
    EXPECT_EQ(pulled.audio, numbers(1, 200'000));
    EXPECT_THAT(pulled.starts, ElementsAre(0));
}

TEST_F(TapStreams, PullAWindowOfManyBlocksThroughAConverter) {
    Node& up = add(engine, "up", "converter", {{"sample_rate", 48000}, {"prime", "pre"}});
    chain(engine, {add(engine, "noise", "noise", {{"sample_rate", 11025}}), up});
    const Signal expected = render(engine, 100'000)[0];
    insert_processing_tap(
        up, TapPosition::before_effects, "tap",
        std::make_unique<Pacer>(
            pulled, [](FrameCount) { return 100'000; }, TapProcessor::Timing{.most_pulled = 100'000}));
    render(engine, 7, 7);
    EXPECT_EQ(pulled.audio, expected);
}

TEST_F(TapStreams, MultiplyTheirPacesInSeriesWithoutAllocating) {
    Pulled first;
    chain(engine, {add(engine, "noise", "noise"), tap(twice, {}, &first), tap(twice)});
    start();
    AudioBuffer block(1, 100);
    const RealtimeFaults faults = watch_realtime([&] { engine.render(block.view()); });
    EXPECT_EQ(faults.heap_calls + faults.locks, 0);
    EXPECT_EQ(pulled.audio.size(), 200);
    EXPECT_EQ(first.audio, render_unit("noise", {}, 400)[0]);
}

TEST_F(TapStreams, HaveNoMoreThanASharedSourceGivesAndFlagWhatTheyLose) {
    Node& source = file();
    int calls = 0;
    const auto pause_and_hurry = [&](FrameCount frames) {
        ++calls;
        return calls == 1 || calls > 100 ? twice(frames) : 0;
    };
    chain(engine, {source, tap(pause_and_hurry)});
    engine.connect(source, engine.output());
    render(engine, 101'000, 1000);
    ASSERT_THAT(pulled.starts, ElementsAre(0, 1000));
    const auto resumed = static_cast<int>(pulled.audio[1000]);
    EXPECT_GT(resumed, 1001);
    EXPECT_EQ(pulled.audio, numbers(1, 1000) + numbers(resumed, resumed + 1999));
}

TEST_F(TapStreams, StartWithTheFirstPullHoweverLateThatIs) {
    int calls = 0;
    chain(engine, {file(), tap([&](FrameCount frames) { return ++calls > 3 ? frames : 0; })});
    render(engine, 500, 100);
    EXPECT_EQ(pulled.audio, numbers(1, 200));
    EXPECT_THAT(pulled.starts, ElementsAre(0));
}

TEST_F(TapStreams, StartWhereASeekArrivesThroughMixersAndLatency) {
    seek(250, 1000);
    chain(engine, {file(), late(30), add(engine, "mixer", "mixer"), late(5), tap()});
    for (const int block : {1, 64, 512}) {
        pulled = {};
        const Signal output = render(engine, 400, block)[0];
        EXPECT_EQ(output, Signal(35) + numbers(1, 250) + numbers(1001, 1115)) << block;
        EXPECT_THAT(pulled.starts, ElementsAre(0, 285)) << block;
    }
}

TEST_F(TapStreams, StartAtASeekWhateverTheirPace) {
    seek(250, 1000);
    Pacer::Pace pace;
    chain(engine, {file(), tap([&](FrameCount frames) { return pace(frames); })});
    for (const Pacer::Pace& each : {Pacer::Pace{twice}, Pacer::Pace{half}}) {
        pace = each;
        pulled = {};
        render(engine, 1000, 64);
        EXPECT_EQ(pulled.audio, numbers(1, 250) + numbers(1001, static_cast<int>(pulled.audio.size()) + 750));
        EXPECT_THAT(pulled.starts, ElementsAre(0, 250));
    }
}

TEST_F(TapStreams, StartWhereAPlayerCutsButNotWhereItJoins) {
    const std::vector<Settings> segments{
        {{"path", path}, {"frames", 100}},
        {{"path", path}, {"offset", 100}},
        {{"path", path}, {"offset", 900}, {"at", 230}, {"mode", "interrupt"}}};
    chain(engine, {add(engine, "player", "player", {{"segments", segments}}), tap({}, {.latency = 10})});
    render(engine, 300, 64);
    EXPECT_EQ(pulled.audio, numbers(1, 230) + Signal(10) + numbers(901, 980));
    EXPECT_THAT(pulled.starts, ElementsAre(0, 240));
}

TEST_F(TapStreams, StartWhereTheHostMarksItsInput) {
    feed(engine, {numbers(1, 300)});
    chain(engine, {engine.input(), late(20), tap()});
    start();
    engine.mark_input_jump(SampleTime{150});
    pull(engine, 300, 100);
    EXPECT_THAT(pulled.starts, ElementsAre(0, 170));
}

TEST_F(TapStreams, StartAgainAfterAResetWithNoFrameTwiceAndStayInStep) {
    Node& node = tap({}, {.latency = 20});
    chain(engine, {file(), node});
    node.schedule(SampleTime{130}, action::Reset{});
    // This processor has no real latency, so what it gives is 20 frames early.
    EXPECT_EQ(render(engine, 200, 64)[0], numbers(21, 150) + Signal(20) + numbers(171, 220));
    EXPECT_EQ(pulled.audio, numbers(1, 220));
    EXPECT_THAT(pulled.starts, ElementsAre(0, 150));
}

TEST_F(TapStreams, ComeOnceInFrontOfUnitsThatNeedTwoPasses) {
    seek(100, 400);
    Node& source = file({{"frames", 512}});
    Node& node = tap();
    chain(engine, {source, node, add(engine, "first", "normalize", {{"peak", 1}}),
                   add(engine, "second", "normalize", {{"peak", 0.5}})});
    Captured upstream;
    source.install_tap(0, {}, upstream.callback());
    const Heard heard(node.unit());
    const Signal played = numbers(1, 100) + numbers(401, 512);
    Signal expected = played + Signal(88);
    std::ranges::for_each(expected, [](float& sample) { sample /= 1024; });

    EXPECT_EQ(render(engine, 300, 64)[0], expected);
    EXPECT_EQ(pulled.audio, played);
    EXPECT_EQ(upstream.audio[0], played + Signal(88));
    EXPECT_THAT(heard.lines, ElementsAre("0 start_of_stream", "100 start_of_stream", "212 end_of_stream"));
}

TEST_F(TapStreams, PullAtTheirOwnPaceFromAUnitThatNeedsTwoPasses) {
    chain(engine, {file({{"frames", 512}}), add(engine, "loud", "normalize", {{"peak", 1}}), tap(twice)});
    render(engine, 300, 64);
    ASSERT_EQ(pulled.audio.size(), 512);
    EXPECT_EQ(pulled.audio[255], 0.5);
}

TEST_F(TapStreams, ShowAUnitThatNeedsTwoPassesAllThatTheyHaveStretched) {
    chain(engine, {file({{"frames", 512}}), stutter(), add(engine, "loud", "normalize", {{"peak", 1}})});
    Signal expected = stuttered(numbers(1, 512)) + Signal(76);
    std::ranges::for_each(expected, [](float& sample) { sample /= 512; });
    for (const int block : {1, 64, 1100}) {
        EXPECT_EQ(render(engine, 1100, block)[0], expected) << block;
    }
}

TEST_F(TapStreams, EndWhereATapUpstreamHasMovedTheEnd) {
    chain(engine, {file({{"frames", 500}}), stutter("first"), stutter("second"), late(7), tap()});
    for (const int block : {1, 64, 3000}) {
        pulled = {};
        render(engine, 3000, block);
        EXPECT_EQ(pulled.audio, Signal(7) + stuttered(stuttered(numbers(1, 500)))) << block;
        EXPECT_THAT(pulled.starts, ElementsAre(0)) << block;
        EXPECT_THAT(pulled.ends, ElementsAre(2007)) << block;
    }
}

TEST_F(TapStreams, EndEarlyBehindATapThatHurries) {
    Pulled first;
    chain(engine, {file({{"frames", 1000}}), tap(twice, {}, &first), tap()});
    render(engine, 2000, 100);
    EXPECT_THAT(first.ends, ElementsAre(1000));
    EXPECT_THAT(pulled.ends, ElementsAre(500));
}

TEST_F(TapStreams, AreNotCutShortByAUnitThatStopsAtItsInputsEnd) {
    chain(engine, {add(engine, "tone", "sine", {{"frequency", 500}, {"amplitude", 0.5}, {"stop", 20'000}}),
                   stutter(), add(engine, "codec", "codec", {{"codec", "pcm"}})});
    const Signal output = render(engine, 40'000)[0];
    EXPECT_NEAR(*std::ranges::max_element(output.end() - 500, output.end()), 0.5, 0.01);
}

TEST_F(TapStreams, GoOnWhereTheTapThatTheyReplaceHasLeftTheSource) {
    Node& source = file();
    Node& slow = stutter();
    chain(engine, {source, slow});
    start();
    pull(engine, 200, 100);
    Node& plain = tap();
    engine.change([&] {
        engine.disconnect(source, slow);
        engine.disconnect(slow, engine.output());
        chain(engine, {source, plain});
    });
    // The old tap had had the source render a whole block after frame 50, and had pulled half of that.
    EXPECT_EQ(pull(engine, 100, 100)[0], numbers(151, 250));
}

TEST_F(TapStreams, EndBehindAFilterOnceThatHasDiedAway) {
    chain(engine, {add(engine, "click", "impulse"), add(engine, "filter", "biquad", {{"frequency", 100}})});
    const Signal plain = render(engine, 20'000)[0];
    const auto last_sound =
        std::ranges::find_if(plain.rbegin(), plain.rend(), [](float x) { return std::abs(x) > 1e-8F; });
    const auto end = static_cast<std::size_t>(plain.rend() - last_sound) + 4800;
    insert_processing_tap(*engine.find("click"), TapPosition::after_effects, "tap",
                          std::make_unique<Pacer>(pulled, nullptr, TapProcessor::Timing{}));
    for (const int block : {1, 512}) {
        pulled = {};
        render(engine, 20'000, block);
        EXPECT_THAT(pulled.ends, ElementsAre(end));
        EXPECT_TRUE(std::ranges::equal(pulled.audio, std::span{plain}.first(end)));
    }
}

TEST_F(TapStreams, StartAgainWhenASourceThatHasEndedIsPlayedLive) {
    const std::vector<Settings> segments{{{"path", path}, {"frames", 50}, {"on_cue", true}}};
    Node& player = add(engine, "player", "player", {{"segments", segments}});
    chain(engine, {player, tap()});
    start();
    player.schedule(SampleTime{130}, action::Cue{0});
    EXPECT_EQ(pull(engine, 6000, 100)[0], Signal(130) + numbers(1, 50) + Signal(5820));
    EXPECT_THAT(pulled.ends, ElementsAre(0, 50 + 4800));
}

TEST_F(TapStreams, EndWithTheLastFrameThatTheHostWillPlay) {
    Pulled first;
    chain(engine, {file(), tap({}, {}, &first), tap({}, {.latency = 10})});
    engine.set_output_end(SampleTime{250});
    start();
    EXPECT_EQ(pull(engine, 250, 100)[0], numbers(11, 260));
    EXPECT_THAT(pulled.ends, ElementsAre(260));
    EXPECT_THAT(first.ends, ElementsAre(260));
}

TEST_F(TapStreams, JoinARunningPathAndStartAgainOnAnotherSource) {
    Node& source = file();
    chain(engine, {source});
    start();
    pull(engine, 150, 100);
    Node& node = insert_processing_tap(source, TapPosition::before_effects, "tap",
                                       std::make_unique<Pacer>(pulled, nullptr, TapProcessor::Timing{}));
    EXPECT_EQ(pull(engine, 100, 100)[0], numbers(151, 250));
    // The source no longer runs at the tap's pace, and then does again.
    Node& listener = add(engine, "listener", "gain");
    engine.connect(source, listener);
    EXPECT_EQ(pull(engine, 100, 100)[0], numbers(251, 350));
    engine.detach(listener);
    EXPECT_EQ(pull(engine, 100, 100)[0], numbers(351, 450));
    engine.detach(source);
    engine.connect(add(engine, "seven", "constant", {{"value", 7}}), node);
    EXPECT_EQ(pull(engine, 100, 100)[0], Signal(100, 7));
    EXPECT_THAT(pulled.starts, ElementsAre(0, 300));
}

TEST_F(TapStreams, GetTheirTailWhenTheSourceIsTakenAway) {
    Node& source = file();
    chain(engine, {source, tap({}, {.tail = 30})});
    start();
    pull(engine, 100, 100);
    engine.detach(source);
    pull(engine, 100, 100);
    EXPECT_EQ(pulled.audio, numbers(1, 100) + Signal(30));
    EXPECT_THAT(pulled.ends, ElementsAre(130));
}

TEST_F(TapStreams, AreBypassedWithTheSourceAsItIs) {
    Node& node = tap({}, {.latency = 20});
    chain(engine, {file(), node});
    node.schedule(SampleTime{130}, action::Bypass{true});
    EXPECT_EQ(render(engine, 300, 64)[0], numbers(21, 150) + numbers(131, 300));
}

TEST_F(TapStreams, FailWithTheNodeThatFailedWhileTheyPulled) {
    Node& source = file();
    chain(engine, {source, tap()});
    source.install_tap(0, {.buffer_size = 1},
                       [](ConstAudioView, const Timestamp&) { throw std::runtime_error("full"); });
    EXPECT_THAT(message_from([&] { render(engine, 10); }), AllOf(HasSubstr("'file'"), HasSubstr("full")));
}

TEST_F(TapStreams, TellTheirProcessorWhereItWasPlaced) {
    struct Asker final : TapProcessor {
        explicit Asker(std::optional<TapPosition>& told) : answer(told) {}
        void init() override { answer = position(); }
        StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
            return source.pull(frames);
        }
        std::optional<TapPosition>& answer;
    };
    std::optional<TapPosition> told;
    insert_processing_tap(file(), TapPosition::after_effects, "tap", std::make_unique<Asker>(told));
    EXPECT_EQ(told, TapPosition::after_effects);
    make_processing_tap(std::make_unique<Asker>(told));
    EXPECT_EQ(told, std::nullopt);
}

} // namespace
} // namespace tapline::test
