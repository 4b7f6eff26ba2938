#include "support/support.hpp"

namespace tapline::test {
namespace {

Node& add_converter(Engine& engine, const std::string& name, int rate, const char* prime = "normal") {
    return add(engine, name, "converter", {{"sample_rate", rate}, {"prime", prime}});
}

TEST(RateDomains, TheInputIsAskedForThePrimingThatTheNodeReports) {
    for (const auto& [prime, first, extra] :
         {std::tuple{"pre", -96, 192}, {"normal", 0, 96}, {"none", 0, 0}}) {
        Engine engine;
        std::vector<std::pair<std::int64_t, std::int64_t>> requests;
        engine.set_input({cd_rate, 1}, [&](SampleTime time, AudioView audio) {
            requests.emplace_back(time.frame(), audio.frames().count());
            return audio.frames();
        });
        Node& converter = add_converter(engine, "converter", 48000, prime);
        chain(engine, {engine.input(), converter});
        engine.enable_manual_rendering(mono, 480);
        engine.start();
        pull(engine, 960, 480);
        engine.reset();
        pull(engine, 480, 480);
        using testing::Pair;
        EXPECT_THAT(requests, ElementsAre(Pair(first, 441 + extra), Pair(first + 441 + extra, 441),
                                          Pair(first, 441 + extra)));
        EXPECT_EQ(converter.unit().priming().value_or(Priming{}).extra_frames(), extra);
    }
}

TEST(RateDomains, ASourceServesPathsThatReadAheadByDifferentAmounts) {
    Engine engine;
    Node& sine = add(engine, "tone", "sine", {{"frequency", 1000}});
    chain(engine, {sine});
    chain(engine, {sine, add_converter(engine, "down", 44100), add_converter(engine, "up", 48000, "pre")});
    for (const int block : {1, 512}) {
        const Reference doubled = tabulate(3000, [](double n) { return 2 * tone(1000, n / 48000); });
        EXPECT_LT(max_error(render(engine, 3000, block)[0], doubled, 300), 1e-6);
    }
}

TEST(RateDomains, LatencyCountsAtTheEnginesRateAndIsTheRealDelay) {
    Engine engine;
    Node& click = add(engine, "click", "impulse", {{"sample_rate", 24000}});
    Node& delay = add(engine, "delay", "delay", {{"time", 10}, {"report_latency", true}});
    Node& converter = add_converter(engine, "converter", 48000, "none");
    chain(engine, {click, delay, converter});
    EXPECT_EQ(converter.latency(), 192);
    EXPECT_EQ(click.presentation_latency(), 212);
    const Signal out = render(engine, 500)[0];
    EXPECT_EQ(std::ranges::max_element(out) - out.begin(), 212);
}

TEST(RateDomains, PrePrimingGivesAGeneratorNoEdgeAtItsStart) {
    Engine engine;
    Node& sine = add(engine, "tone", "sine", {{"frequency", 5000}, {"phase", 0.25}, {"sample_rate", 44100}});
    chain(engine, {sine, add_converter(engine, "converter", 48000, "pre")});
    Captured captured;
    sine.install_tap(0, {}, captured.callback());
    EXPECT_LT(max_error(render(engine, 480)[0],
                        tabulate(480, [](double n) { return tone(1, (n * 5000 / 48000) + 0.25); })),
              1e-6);
    EXPECT_EQ(captured.times[0].sample_time, SampleTime{0});
}

TEST(RateDomains, APrimedExcerptIsThatStretchOfTheWholeFileFromEndToEnd) {
    const TempFolder folder;
    write_wav(folder / "a.wav", {random_signal(4410)}, cd_rate);
    const auto convert = [&](Settings settings, const char* prime, FrameCount frames) {
        settings.set("path", (folder / "a.wav").string());
        Engine engine;
        chain(engine, {add(engine, "file", "file", settings), add(engine, "gain", "gain"),
                       add_converter(engine, "converter", 48000, prime)});
        return render(engine, frames, 61)[0];
    };
    const Signal whole = convert({}, "normal", 4800);
    Signal stretch(whole.begin() + 960, whole.begin() + 1440);
    stretch.resize(800);
    EXPECT_EQ(convert({{"offset", 882}, {"frames", 441}}, "pre", 800), stretch);
    EXPECT_EQ(convert({}, "pre", 4800), whole);
}

TEST(RateDomains, AConverterThatIsResetGoesOnAsANewOneWould) {
    const Signal in = random_signal(2000);
    for (const char* prime : {"normal", "none"}) {
        Engine engine;
        Node& converter = add_converter(engine, "converter", 48000, prime);
        chain(engine, {engine.input(), converter});
        feed(engine, {Signal(in.begin() + 441, in.end())}, cd_rate);
        const Channels fresh = render(engine, 500);

        feed(engine, {in}, cd_rate);
        engine.start();
        pull(engine, 480);
        converter.reset();
        EXPECT_EQ(pull(engine, 500), fresh) << prime;
    }
}

TEST(RateDomains, TheWidestRatioRendersInLargeBlocks) {
    Engine engine;
    chain(engine, {add(engine, "tone", "sine", {{"frequency", 100}, {"sample_rate", 768000}}),
                   add_converter(engine, "converter", 1000, "pre")});
    EXPECT_LT(
        max_error(render(engine, 300, 4096)[0], tabulate(300, [](double n) { return tone(100, n / 1000); })),
        1e-6);
}

} // namespace
} // namespace tapline::test
