#include "adapters/adapting.hpp"
#include "support/realtime_watch.hpp"

#include <tapline/adapters/controls.hpp>

#include <cmath>
#include <utility>

namespace tapline::test {
namespace {

using namespace std::chrono_literals;

/// Halves the left channel and quarters the right, in every form that such code comes in.
template <typename Sample>
struct Fader {
    static Sample faded(Sample sample, int channel) {
        return static_cast<Sample>(sample / (channel == 0 ? 2 : 4));
    }

    void planar(const Sample** in, Sample** out, int frames) {
        for (int i = 0; i < 2 * frames; ++i) {
            out[i % 2][i / 2] = faded(in[i % 2][i / 2], i % 2);
        }
    }
    void planar_in_place(Sample* const* channels, std::size_t frames) {
        for (std::size_t i = 0; i < 2 * frames; ++i) {
            channels[i % 2][i / 2] = faded(channels[i % 2][i / 2], static_cast<int>(i % 2));
        }
    }
    void interleaved(const Sample* in, Sample* out, int frames) {
        for (int i = 0; i < 2 * frames; ++i) {
            out[i] = faded(in[i], i % 2);
        }
    }
    void interleaved_in_place(Sample* samples, int frames) { interleaved(samples, samples, frames); }
};

template <typename Sample>
void expect_every_form_to_fade() {
    using Object = Fader<Sample>;
    const auto adapter = [] { return Adapter<Object>("fader").channels(2); };
    for (const Adapter<Object>&form :
         {adapter().process(&Object::planar), adapter().process(&Object::planar_in_place),
          adapter().process(&Object::interleaved), adapter().process(&Object::interleaved_in_place),
          adapter().process(
              [](Object& fader, Planar<Sample> io) { fader.planar(io.const_in(), io.out(), io.frames); }),
          adapter().process([](auto& fader, Interleaved<Sample> io) {
              fader.interleaved_in_place(io.in_place(), io.frames);
          })}) {
        EXPECT_EQ(Adapted(form, {{0.5, -1, 0.25}, {-0.5, 0.125, 0.75}}).play(3, 2),
                  (Channels{{0.25, -0.5, 0.125}, {-0.125, 0.03125, 0.1875}}));
    }
}

TEST(Adapter, GivesAudioInEveryLayoutAndTypeOfSample) {
    expect_every_form_to_fade<float>();
    expect_every_form_to_fade<double>();
    expect_every_form_to_fade<std::int16_t>();
    expect_every_form_to_fade<std::int32_t>();
}

TEST(Adapter, RoundsAndClipsIntegers) {
    std::vector<int> seen;
    const auto note = [&](Stateless&, std::int16_t sample) { return seen.push_back(sample), sample; };
    const Channels out =
        Adapted(Adapter<Stateless>("a").process(note), {{1, -2, 1.4F / 32768, 1.6F / 32768}}).play(4);
    EXPECT_THAT(seen, ElementsAre(32767, -32768, 1, 2));
    EXPECT_THAT(out.front(), ElementsAre(32767.0F / 32768, -1, 1.0F / 32768, 2.0F / 32768));
}

struct RunningSum {
    double tick(double sample) { return sum += gain * sample; }
    void reset() { sum = 0; }

    double sum = 0;
    double gain = 0;
};

Adapter<RunningSum> running_sum() {
    return Adapter<RunningSum>("sum")
        .parameter("gain", 1, {0, 8}, &RunningSum::gain)
        .process(&RunningSum::tick);
}

TEST(Adapter, GivesEachChannelItsOwnObjectASampleAtATime) {
    Adapted sum(running_sum(), {Signal(6, 1), Signal(6, -2), Signal(6, 0.5)}, {{"gain", 2}});
    sum.unit().schedule(SampleTime{4}, action::Reset{});
    EXPECT_EQ(sum.play(6), (Channels{{2, 4, 6, 8, 2, 4}, {-4, -8, -12, -16, -4, -8}, {1, 2, 3, 4, 1, 2}}));
}

TEST(Adapter, RampsFrameByFrameAtAnyBlockSize) {
    for (const int block : {1, 3, 512}) {
        Adapted sum(running_sum(), {Signal(7, 1)}, {{"gain", 0}});
        sum.node->schedule("gain", {.at = SampleTime{1}, .value = 4, .ramp = 4});
        EXPECT_THAT(sum.play(7, block).front(), ElementsAre(0, 0, 1, 3, 6, 10, 14));
    }
}

TEST(Adapter, CreatesAndDestroysEachHandleAndRenewsOneWithoutAReset) {
    int alive = 0;
    const auto counter = Adapter<float*>("counter")
                             .channels(0, 1)
                             .setting({.name = "start", .fallback = "0"})
                             .create([&](const AdapterSetup& setup) {
                                 ++alive;
                                 return new float(static_cast<float>(setup.settings.number("start")));
                             })
                             .destroy([&](const float* count) { --alive, delete count; })
                             .process([](float* count) { return ++*count; });
    {
        Adapted source(counter, {}, {{"start", 10}});
        source.unit().schedule(SampleTime{2}, action::Reset{});
        EXPECT_THAT(source.play(4).front(), ElementsAre(11, 12, 11, 12));
        EXPECT_EQ(alive, 1);
    }
    EXPECT_EQ(alive, 0);
    EXPECT_THAT(Adapted(Adapter(counter).create([] { return nullptr; })).failure(),
                HasSubstr("returns null"));
}

TEST(Adapter, CollectsFixedFramesOfSeveralInputsAndDeclaresThatAsLatency) {
    const Signal near = random_signal(2000);
    const auto subtract = [](Stateless&, Interleaved<float> io) {
        ASSERT_EQ(io.frames, 480);
        std::transform(io.in(0), io.in(0) + io.frames, io.in(1), io.out(), std::minus{});
    };
    Signal expected(480);
    std::ranges::transform(near, std::back_inserter(expected), [](float sample) { return sample - 0.25F; });
    for (const int block : {1, 61, 480, 4096}) {
        Adapted aec(Adapter<Stateless>("aec")
                        .inputs({"near", "far"})
                        .frame_size(10ms)
                        .latency(7)
                        .tail(3)
                        .process(subtract),
                    {near});
        aec.engine.connect(add(aec.engine, "far", "constant", {{"value", 0.25}}), {*aec.node, 1});
        EXPECT_EQ(aec.play(2480, block).front(), expected);
        EXPECT_EQ(aec.node->latency(), 487);
        EXPECT_EQ(aec.unit().tail(), 490);
    }
}

TEST(Adapter, PlaysAnInstrumentOnTheFrameOfEachMessage) {
    Adapted synth(
        Adapter<RunningSum>("synth")
            .channels(0, 1)
            .midi([](RunningSum& voice, MidiBytes bytes) { voice.sum = bytes[0] == 0x90 ? bytes[1] : 0; })
            .process([](RunningSum& voice, Planar<double> io) {
                std::ranges::for_each_n(io.zeroed()[0], io.frames,
                                        [&](double& sample) { sample += voice.sum; });
            }));
    schedule_midi(synth.unit(), 1, "90 3C 7F");
    schedule_midi(synth.unit(), 3, "80 3C 00");
    EXPECT_THAT(synth.play(5).front(), ElementsAre(0, 60, 60, 0, 0));
}

TEST(Adapter, SavesAndRestoresTheObjectsState) {
    const auto adapter =
        running_sum().state([](const RunningSum& sum) { return std::to_string(sum.sum); },
                            [](RunningSum& sum, const std::string& text) { sum.sum = std::stod(text); });
    Adapted first(adapter, {{1, 2, 4}});
    first.play(3);
    const UnitState state = first.unit().save_state();
    Adapted second(adapter, {{1}});
    second.unit().restore_state(state);
    EXPECT_THAT(second.play(1).front(), ElementsAre(8));

    const TempFolder folder;
    write_bytes(folder / "good", "100");
    write_bytes(folder / "bad", "none");
    EXPECT_THAT(Adapted(adapter, {{1}}, {{"state", (folder / "good").string()}}).play(1).front(),
                ElementsAre(101));
    EXPECT_THAT(Adapted(adapter, {{1}}, {{"state", (folder / "bad").string()}}).failure(),
                HasSubstr("it threw: stod"));
}

TEST(Adapter, FailsCodeThatMisusesItsBuffers) {
    const auto failure_of = [](const std::function<void(Planar<float>)>& misuse) {
        return Adapted(Adapter<Stateless>("a").process([&](Stateless&, Planar<float> io) { misuse(io); }),
                       {Signal(9, 1), Signal(9, 1)})
            .failure();
    };
    EXPECT_THAT(failure_of([](auto io) { std::fill_n(io.out()[0], io.frames, 0); }),
                HasSubstr("leaves frame 0 of 512 unwritten in channel 1"));
    EXPECT_THAT(failure_of([](auto io) { io.out()[0][0] += 1; }),
                HasSubstr("frame 0 of 512 unwritten in channel 0"));
    EXPECT_THAT(failure_of([](auto io) { io.in(1); }), HasSubstr("asks for input 1, and has 1 input"));
    EXPECT_THAT(failure_of([](auto) { throw std::out_of_range("no such note"); }),
                HasSubstr("it threw: no such note"));
    if (can_watch_realtime()) {
        EXPECT_THAT(failure_of([](auto io) { io.zeroed()[1][io.frames] = 0; }),
                    HasSubstr("writes past the end"));
    }
}

TEST(Adapter, FindsAnIntegerThatIsLeftUnwritten) {
    const auto skip_last = [](Stateless&, Interleaved<std::int16_t> io) {
        std::fill_n(io.out(), io.frames - 1, 0);
    };
    EXPECT_THAT(Adapted(Adapter<Stateless>("a").frame_size(160).process(skip_last)).failure(),
                HasSubstr("frame 159 of 160"));
}

TEST(Adapter, TakesAnObjectFromASmartPointer) {
    auto made = running_sum().create([] { return std::make_unique<RunningSum>(RunningSum{.sum = 5}); });
    EXPECT_THAT(Adapted(made.reset([](RunningSum&) {}), {{1, 1}}).play(2).front(), ElementsAre(6, 7));
}

TEST(Adapter, KnowsALambdaThatWouldWorkOnACopy) {
    const auto copies = []<typename Lambda>(Lambda) {
        return adapting::copies_object<Lambda, RunningSum, float>();
    };
    EXPECT_TRUE(copies([](RunningSum sum, float sample) { return sum.tick(sample); }));
    EXPECT_TRUE(copies([](auto sum, float sample) { return sum.tick(sample); }));
    EXPECT_FALSE(copies([](auto& sum, float sample) { return sum.tick(sample); }));
    EXPECT_FALSE(copies([](const RunningSum& sum, float) { return sum.sum; }));
}

TEST(Adapter, NeitherAllocatesNorLocksWhileRendering) {
    const auto pass = [](Stateless&, Interleaved<std::int16_t> io) { io.in_place(); };
    Adapted sum(running_sum(), {Signal(9, 1)});
    Adapted framed(Adapter<Stateless>("a").frame_size(100).process(pass));
    sum.node->schedule("gain", {.at = SampleTime{600}, .value = 4, .ramp = 40});
    sum.unit().schedule(SampleTime{700}, action::Reset{});
    for (Engine* engine : {&sum.engine, &framed.engine}) {
        engine->enable_manual_rendering(mono, 1024);
        engine->start();
        AudioBuffer block(1, 1024);
        const RealtimeFaults faults =
            watch_realtime([&] { EXPECT_EQ(engine->render(block.view()), RenderStatus::success); });
        EXPECT_EQ(faults.heap_calls + faults.locks, 0);
    }
}

TEST(Adapter, SaysWhichOfItsCallsDoNotFit) {
    const auto bare = [](RunningSum&, float*, int) {};
    const auto silent = [](RunningSum&, Planar<float>) {};
    for (const auto& [adapter, words] : std::vector<std::pair<Adapter<RunningSum>, std::string>>{
             {Adapter<RunningSum>("sum"), "makes no sound"},
             {running_sum().process(bare), "call `channels`"},
             {running_sum().channels(1, 2), "as many channels out as in"},
             {running_sum().inputs({"a", "b"}), "has several inputs"},
             {running_sum().resample(silent), "does not say how many frames it makes"},
             {running_sum().flush(), "has a `flush`"},
             {running_sum().parameter("bypass", 0, {}, &RunningSum::gain), "every node has already"},
             {running_sum().parameter("gain", 0, {}, &RunningSum::gain), "two fields called 'gain'"},
             {running_sum().parameter("trim", 5, {0, 1}, &RunningSum::gain),
              "no usable default for 'trim'"}}) {
        Registry registry;
        EXPECT_THAT(message_from([&, &wrong = adapter] { wrong.add_to(registry); }),
                    AllOf(HasSubstr("the adapter of 'sum'"), HasSubstr(words)));
    }
}

TEST(Adapter, NamesGeneratedControlsApart) {
    const std::vector<adapting::Control> controls{{{.name = "Dry/Wet Mix"}, {"EQ"}},
                                                  {{.name = "Gain"}, {"EQ", "Low Band", "0x00"}},
                                                  {{.name = "Gain"}, {"EQ", "High Band"}},
                                                  {{.name = "Bypass"}, {"EQ"}},
                                                  {{.name = "Q"}, {}},
                                                  {{.name = "q"}, {}}};
    std::vector<std::string> names;
    std::ranges::transform(adapting::named_apart(controls), std::back_inserter(names), &Field::name);
    EXPECT_THAT(names,
                ElementsAre("dry_wet_mix", "low_band.gain", "high_band.gain", "eq.bypass", "q", "q_2"));
}

} // namespace
} // namespace tapline::test
