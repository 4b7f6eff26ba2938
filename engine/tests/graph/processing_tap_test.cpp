#include "support/support.hpp"

#include <tapline/graph/processing_tap.hpp>

namespace tapline::test {
namespace {

/// Writes down its calls, and leaves the processing to the test.
class Probe final : public TapProcessor {
public:
    using Process = std::function<StreamAudio(FrameCount, TapSource&)>;

    Probe(std::vector<std::string>& calls, Process work, Timing timing)
        : calls_(calls), work_(std::move(work)), timing_(timing) {}

    void init() override { calls_.emplace_back("init"); }
    Timing configure(const Format& /*format*/, const Timeline& /*timeline*/) override { return timing_; }
    void prepare(const Format& format, FrameCount max_frames) override {
        calls_.push_back("prepare " + to_string(format) + ", " + std::to_string(max_frames.count()));
    }
    StreamAudio process(FrameCount frames, TapSource& source) noexcept override {
        return work_(frames, source);
    }
    void unprepare() noexcept override { calls_.emplace_back("unprepare"); }
    void finalize() noexcept override { calls_.emplace_back("finalize"); }

private:
    std::vector<std::string>& calls_;
    Process work_;
    Timing timing_;
};

class ProcessingTaps : public testing::Test {
protected:
    ProcessingTaps() {
        write_wav(folder / "a.wav", {{1, 2, 3, 4, 5, 6}});
        source = &add(engine, "source", "file", {{"path", (folder / "a.wav").string()}});
        chain(engine, {*source, add(engine, "effect", "gain", {{"gain", 10}}),
                       add(engine, "mixer", "mixer", {{"volume", -1}})});
    }

    Node& insert(Probe::Process work, TapProcessor::Timing timing = {},
                 TapPosition position = TapPosition::before_effects) {
        return insert_processing_tap(*source, position, "tap" + std::to_string(engine.nodes().size()),
                                     std::make_unique<Probe>(calls, std::move(work), timing));
    }

    static Probe::Process watching(Signal& seen) {
        return [&seen](FrameCount frames, TapSource& from) {
            const StreamAudio pulled = from.pull(frames);
            seen.insert(seen.end(), pulled.audio.channel(0).begin(), pulled.audio.channel(0).end());
            return pulled;
        };
    }

    TempFolder folder;
    std::vector<std::string> calls;
    Engine engine;
    Node* source;
};

TEST_F(ProcessingTaps, GoThroughTheirLifeInOrder) {
    Signal seen;
    Node& tap = insert(watching(seen));
    render(engine, 1, 64);
    render(engine, 1, 32);
    engine.detach(tap);
    EXPECT_THAT(calls, ElementsAre("init", "prepare 48000 Hz, 1 channel, 64", "unprepare",
                                   "prepare 48000 Hz, 1 channel, 32", "unprepare", "finalize"));
}

TEST_F(ProcessingTaps, SitBeforeOrAfterTheSourcesEffects) {
    Signal before;
    Signal after;
    insert(watching(after), {}, TapPosition::after_effects);
    insert(watching(before));
    EXPECT_THAT(render(engine, 2)[0], ElementsAre(-10, -20));
    EXPECT_THAT(before, ElementsAre(1, 2));
    EXPECT_THAT(after, ElementsAre(10, 20));
}

TEST_F(ProcessingTaps, WorkInPlaceAndPullAsTheyLike) {
    insert([](FrameCount frames, TapSource& from) {
        StreamAudio first = from.pull(1);
        const StreamAudio rest = from.pull(frames - 1);
        EXPECT_EQ(rest.audio.frames(), frames - 1);
        first.audio.channel(0)[0] += rest.audio.channel(0)[0];
        return first;
    });
    EXPECT_THAT(render(engine, 4, 2)[0], ElementsAre(-30, 0, -70, 0));
}

TEST_F(ProcessingTaps, MayGiveTheirOwnFramesAndAShortResultIsPadded) {
    AudioBuffer own(1, 2);
    std::ranges::fill(own.channel(0), 7.0F);
    insert([&](FrameCount, TapSource&) { return StreamAudio{.audio = own.view()}; });
    EXPECT_THAT(render(engine, 3)[0], ElementsAre(-70, -70, 0));
    EXPECT_EQ(code_from([&] { render(engine, 1); }), ErrorCode::buffer_mismatch);
}

TEST_F(ProcessingTaps, AreToldOfEachStartAndPassOnTheEnd) {
    auto timeline = std::make_shared<Timeline>();
    timeline->seek(SampleTime{3}, SampleTime{1});
    engine.set_timeline(timeline);
    std::vector<std::int64_t> starts;
    int late_calls = 0;
    Node& tap = insert([&](FrameCount frames, TapSource& from) {
        const StreamAudio pulled = from.pull(frames);
        if (pulled.start_of_stream) {
            starts.push_back(pulled.time.frame());
        }
        late_calls += pulled.audio.frames() == 0 ? 1 : 0;
        return pulled;
    });
    tap.schedule(SampleTime{5}, action::Reset{});
    const Heard heard(tap.unit());
    EXPECT_THAT(render(engine, 12, 2)[0], ElementsAre(-10, -20, -30, -20, -30, -40, -50, -60, 0, 0, 0, 0));
    EXPECT_THAT(starts, ElementsAre(0, 3, 5));
    EXPECT_THAT(heard.lines, ElementsAre("0 start_of_stream", "3 start_of_stream", "5 reset",
                                         "5 start_of_stream", "8 end_of_stream"));
    EXPECT_EQ(late_calls, 0);
}

TEST_F(ProcessingTaps, NeverSeeAFrameTwiceThoughTheyReadAhead) {
    auto timeline = std::make_shared<Timeline>();
    timeline->seek(SampleTime{3}, SampleTime{4});
    engine.set_timeline(timeline);
    for (const int block : {1, 512}) {
        Signal seen;
        Node& tap = insert(watching(seen), {.latency = 2, .tail = 1});
        render(engine, 9, block);
        EXPECT_THAT(seen, ElementsAre(1, 2, 3, 0, 0, 5, 6, 0, 0, 0));
        Node& effect = *engine.connections_from(tap).front().to.node;
        engine.detach(tap);
        engine.connect(*source, effect);
    }
}

TEST_F(ProcessingTaps, AbsorbTheirProcessorsLatencyAfterEveryStart) {
    auto timeline = std::make_shared<Timeline>();
    timeline->seek(SampleTime{2}, SampleTime{3});
    engine.set_timeline(timeline);
    const Settings filter{{"coefficients", std::vector{0.0, 0.0, 0.0, 1.0, 0.5}}, {"latency", 3}};
    const Node& tap = insert_processing_tap(*source, TapPosition::before_effects, "tap",
                                            make_unit_processor(make_unit("fir", filter)));
    EXPECT_EQ(tap.latency(), 0);
    EXPECT_EQ(tap.end(), SampleTime{6});
    for (const int block : {1, 4, 512}) {
        EXPECT_THAT(render(engine, 7, block)[0], ElementsAre(-10, -25, -40, -70, -85, -30, 0));
    }
}

TEST(ProcessingTap, CutsNothingThatRingsOn) {
    for (const auto& [type, settings] : std::vector<std::pair<std::string, Settings>>{
             {"biquad", {{"frequency", 1000}}}, {"converter", {{"sample_rate", 44100}, {"prime", "none"}}}}) {
        Engine engine;
        Node& source = add(engine, "source", "impulse");
        chain(engine, {source, add(engine, "effect", type, settings), add(engine, "gain", "gain")});
        const Channels plain = render(engine, 1000);
        insert_processing_tap(source, TapPosition::after_effects, "tap",
                              make_unit_processor(make_unit("gain")));
        EXPECT_EQ(render(engine, 1000), plain) << type;
    }
}

} // namespace
} // namespace tapline::test
