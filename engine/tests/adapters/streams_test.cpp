#include "adapters/adapting.hpp"
#include "support/realtime_watch.hpp"

namespace tapline::test {
namespace {

/// Plays each frame three times, but only once it has a whole packet of them.
struct Tripler {
    int push(Interleaved<float> io) {
        held.insert(held.end(), io.in(), io.in() + io.frames);
        const std::size_t frames = io.is_flush ? held.size() : held.size() / packet * packet;
        for (std::size_t i = 0; i < 3 * frames; ++i) {
            io.out()[i] = gain * held[i / 3];
        }
        held.erase(held.begin(), held.begin() + static_cast<std::ptrdiff_t>(frames));
        return 3 * static_cast<int>(frames);
    }

    void pull(Interleaved<float> io) {
        for (float& sample : std::span{io.out(), static_cast<std::size_t>(io.frames)}) {
            if (played % (3 * packet) == 0) {
                const float* fresh = io.source->read_exactly<Interleaved<float>>(packet).in();
                held.assign(fresh, fresh + packet);
            }
            sample = gain * held[played++ / 3 % packet];
        }
    }

    Tripler() { held.reserve(8192); }

    static constexpr std::size_t packet = 100;
    std::vector<float> held;
    std::size_t played = 0;
    float gain = 1;
};

Adapter<Tripler> tripler() {
    return Adapter<Tripler>("tripler").channels(1).parameter("gain", 1, {0, 2}, &Tripler::gain);
}

Signal thrice(const Signal& signal, std::size_t length) {
    Signal repeated(length);
    for (std::size_t i = 0; i < std::min(length, 3 * signal.size()); ++i) {
        repeated[i] = signal[i / 3];
    }
    return repeated;
}

Settings thrice_the_rate() {
    return {{"sample_rate", 144'000}};
}

class AdaptedConverter : public testing::TestWithParam<std::string> {
protected:
    static Adapter<Tripler> converter() {
        if (GetParam() == "pulling") {
            return tripler().resample_by_pull(&Tripler::pull);
        }
        return GetParam() == "flushed" ? tripler().resample(&Tripler::push).flush()
                                       : tripler().resample(&Tripler::push);
    }

    Signal input = random_signal(1234);
};

TEST_P(AdaptedConverter, IsReadAheadAsFarAsItNeedsAndGivesItsWholeInput) {
    for (const int block : {1, 61, 512, 4096}) {
        Adapted up(converter(), {input}, thrice_the_rate());
        EXPECT_EQ(up.play(5000, block).front(), thrice(input, 5000)) << block;
        EXPECT_EQ(up.node->end(), SampleTime{3702});
        EXPECT_THAT(up.unit().priming().value().trailing, AllOf(testing::Ge(99), testing::Le(199)));
    }
}

TEST_P(AdaptedConverter, IsHeldToThePrimingThatItDeclares) {
    EXPECT_EQ(Adapted(converter().priming(Priming{.trailing = 99}), {input}, thrice_the_rate())
                  .play(5000, 1)
                  .front(),
              thrice(input, 5000));
    Adapted hasty(converter().priming(Priming{.trailing = 98}), {input}, thrice_the_rate());
    EXPECT_THAT(message_from([&] { hasty.play(5000, 1); }),
                HasSubstr("read ahead by 98 frames, as declared"));
}

TEST_P(AdaptedConverter, GivesTheSameBitsAtAnyBlockSizeThroughRampsAndResets) {
    const auto rendered = [&](FrameCount block) {
        Adapted up(converter(), {input}, thrice_the_rate());
        up.node->schedule("gain", {.at = SampleTime{100}, .value = 0.5, .ramp = 700});
        up.unit().schedule(SampleTime{1501}, action::Reset{});
        return up.play(4000, block).front();
    };
    const Signal usual = rendered(512);
    EXPECT_EQ(rendered(1), usual);
    EXPECT_EQ(rendered(4096), usual);
    // A reset loses what was read ahead, and the stream then goes on in time.
    EXPECT_EQ(usual[1501], 0);
    EXPECT_EQ(usual[3600], input[1200] / 2);
}

TEST_P(AdaptedConverter, StaysInTimeBeforeAConverterThatReadsBeforeTheStart) {
    Adapted up(converter(), {input}, thrice_the_rate());
    Node& down = add(up.engine, "down", "converter", {{"sample_rate", 44100}, {"prime", "pre"}});
    up.engine.disconnect(*up.node, up.engine.output());
    chain(up.engine, {*up.node, down});
    Captured tap;
    up.node->install_tap(0, {.buffer_size = 500, .windows = {{SampleTime{0}, SampleTime{3000}}}},
                         tap.callback());
    up.play(1200);
    EXPECT_EQ(tap.audio.front(), thrice(input, 3000));
}

TEST_P(AdaptedConverter, FailsIfItRunsAtAnotherRatio) {
    for (const int rate : {48'000, 200'000}) {
        Adapted wrong(converter().priming(Priming{.trailing = 99}), {random_signal(200'000)},
                      {{"sample_rate", rate}});
        EXPECT_THAT(wrong.failure(190'000),
                    HasSubstr(rate == 48'000 ? "check which rates" : "if it loses frames"));
    }
}

TEST_P(AdaptedConverter, NeitherAllocatesNorLocksWhileRendering) {
    Adapted up(converter(), {}, thrice_the_rate());
    up.engine.connect(add(up.engine, "hiss", "noise", {{"sample_rate", 48000}, {"stop", 500}}), *up.node);
    up.engine.enable_manual_rendering(up.engine.natural_format(), 4096);
    up.engine.start();
    AudioBuffer block(1, 4096);
    const RealtimeFaults faults =
        watch_realtime([&] { EXPECT_EQ(up.engine.render(block.view()), RenderStatus::success); });
    EXPECT_EQ(faults.heap_calls + faults.locks, 0);
}

INSTANTIATE_TEST_SUITE_P(Each, AdaptedConverter, testing::Values("flushed", "given_silence", "pulling"),
                         [](const auto& test) { return test.param; });

TEST(AdaptedStretcher, IsAsLongAsWhatItMakesAndSoAreTheNodesAfterIt) {
    Signal input = random_signal(1234);
    input.back() = 4;
    Adapted slow(tripler().stretch(&Tripler::push).flush(), {input});
    Node& normalize = add(slow.engine, "normalize", "normalize", {{"peak", 1}});
    slow.engine.disconnect(*slow.node, slow.engine.output());
    chain(slow.engine, {*slow.node, normalize});
    const Heard heard(slow.unit());
    std::ranges::for_each(input, [](float& sample) { sample /= 4; });
    EXPECT_EQ(slow.play(4000, 61).front(), thrice(input, 4000));
    EXPECT_EQ(slow.engine.output().end(), SampleTime{3702});
    EXPECT_THAT(heard.lines, ElementsAre("0 stretched frames=3702", "3702 offline_complete"));
    EXPECT_THAT(message_from([&] { slow.unit().set_bypassed(true); }), HasSubstr("changes the duration"));
}

TEST(AdaptedStretcher, TakesEventsAtTheFramesOfItsInput) {
    Adapted slow(tripler().stretch(&Tripler::push).flush(), {Signal(400, 1)});
    slow.node->schedule("gain", {.at = SampleTime{200}, .value = 2});
    const Signal out = slow.play(1200).front();
    EXPECT_EQ(std::ranges::find(out, 2) - out.begin(), 600);
}

TEST(AdaptedStretcher, WithoutAFlushIsGivenItsTailInSilence) {
    EXPECT_THAT(Adapted(tripler().stretch(&Tripler::push), {Signal(50, 1)}).failure(),
                HasSubstr("give its adapter a `flush`"));
    EXPECT_EQ(Adapted(tripler().stretch(&Tripler::push).tail(99), {Signal(50, 1)}).play(400).front(),
              thrice(Signal(50, 1), 400));
}

TEST(AdaptedStretcher, FailsWhereItWouldElseNeverEnd) {
    const auto failure_of = [](const std::function<Progress(Planar<float>)>& push) {
        return Adapted(Adapter<Stateless>("a")
                           .stretch([&](Stateless&, Planar<float> io) { return push(io); })
                           .flush(),
                       {Signal(9, 1)})
            .failure();
    };
    EXPECT_THAT(failure_of([](auto) { return Progress{0, 0}; }), HasSubstr("neither uses nor makes any"));
    EXPECT_THAT(failure_of([](auto io) { return Progress{io.frames, io.room}; }),
                HasSubstr("over 100 times its input"));
    EXPECT_THAT(failure_of([](auto io) { return Progress{io.frames, -1}; }), HasSubstr("has made -1 frames"));
    EXPECT_THAT(failure_of([](auto io) { return Progress{io.frames + 1, 0}; }),
                HasSubstr("has used 10 frames"));
}

} // namespace
} // namespace tapline::test
