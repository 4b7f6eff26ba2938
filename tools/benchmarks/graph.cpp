// Whole graphs through the engine, by block size.

#include <tapline/graph/device_host.hpp>
#include <tapline/sim/simulator.hpp>
#include <tapline/units/builtin.hpp>

#include <benchmark/benchmark.h>

namespace tapline {
namespace {

constexpr Format format{SampleRate{48000}, 2};

void measure(benchmark::State& state, Engine& engine) {
    AudioBuffer block(format.channels, state.range(0));
    engine.enable_manual_rendering(format, block.frames());
    engine.start();
    for ([[maybe_unused]] auto round : state) {
        if (engine.render(block.view()) != RenderStatus::success) {
            state.SkipWithError("the render failed");
        }
    }
    state.counters["times_real_time"] =
        benchmark::Counter(static_cast<double>(engine.sample_time().frame()) / format.rate.as_double(),
                           benchmark::Counter::kIsRate);
}

/// Sixteen voices, each a sine through a filter and a gain ramp, mixed at 44100 Hz, converted and tapped.
void add_voices(Engine& engine) {
    Node& mixer = engine.attach("mixer", make_unit("mixer"));
    for (std::size_t voice = 0; voice < 16; ++voice) {
        const std::string name = std::to_string(voice);
        const double pitch = 110.0 * static_cast<double>(voice + 1);
        Node& tone =
            engine.attach("tone" + name, make_unit("sine", {{"frequency", pitch}, {"sample_rate", 44100}}));
        Node& filter = engine.attach("filter" + name, make_unit("biquad", {{"frequency", 2000}}));
        Node& gain = engine.attach("gain" + name, make_unit("gain"));
        gain.schedule("gain", {.value = 0, .ramp = std::int64_t{1} << 40});
        engine.connect(tone, filter);
        engine.connect(filter, gain);
        engine.connect(gain, {mixer, voice});
    }
    Node& converter = engine.attach("converter", make_unit("converter", {{"sample_rate", 48000}}));
    engine.connect(mixer, converter);
    engine.connect(converter, engine.output());
    converter.install_tap(0, {},
                          [](ConstAudioView audio, const Timestamp&) { benchmark::DoNotOptimize(audio); });
}

void add_tone(Engine& engine) {
    engine.connect(engine.attach("tone", make_unit("sine", {{"frequency", 440}, {"channels", 2}})),
                   engine.output());
}

void graph(benchmark::State& state) {
    Engine engine;
    add_voices(engine);
    measure(state, engine);
}

/// Times a minute in manual mode and a minute on the simulator, in turn.
void simulator(benchmark::State& state, void (*build)(Engine&)) {
    const FrameCount period = state.range(0);
    const FrameCount minute = 60 * format.rate.hz();
    std::chrono::duration<double> manual{};
    std::chrono::duration<double> simulated{};
    for ([[maybe_unused]] auto round : state) {
        Engine first;
        Engine second;
        build(first);
        build(second);
        const auto start = std::chrono::steady_clock::now();
        AudioBuffer block(format.channels, period);
        first.enable_manual_rendering(format, period);
        first.start();
        while (first.sample_time() < SampleTime{minute} &&
               first.render(block.view()) == RenderStatus::success) {
        }
        const auto middle = std::chrono::steady_clock::now();
        Simulator device({.period = Duration{period}});
        DeviceHost host(second, device, {.format = format, .length = minute, .block_size = period});
        host.start();
        host.run();
        manual += middle - start;
        simulated += std::chrono::steady_clock::now() - middle;
    }
    state.counters["times_manual"] = simulated / manual;
}

void converter(benchmark::State& state, const char* quality, int from) {
    Engine engine;
    Node& source = engine.attach(
        "source", make_unit("constant", {{"value", 0.5}, {"channels", 2}, {"sample_rate", from}}));
    Node& node =
        engine.attach("converter", make_unit("converter", {{"sample_rate", 48000}, {"quality", quality}}));
    engine.connect(source, node);
    engine.connect(node, engine.output());
    measure(state, engine);
}

BENCHMARK(graph)->Arg(64)->Arg(512)->Arg(4096);
BENCHMARK_CAPTURE(simulator, voices, add_voices)->Arg(64)->Arg(512);
BENCHMARK_CAPTURE(simulator, tone, add_tone)->Arg(64)->Arg(512);
BENCHMARK_CAPTURE(converter, low, "low", 44100)->Arg(512);
BENCHMARK_CAPTURE(converter, medium, "medium", 44100)->Arg(512);
BENCHMARK_CAPTURE(converter, high, "high", 44100)->Arg(512);
BENCHMARK_CAPTURE(converter, max, "max", 44100)->Arg(512);
BENCHMARK_CAPTURE(converter, high_awkward, "high", 44101)->Arg(512);

} // namespace
} // namespace tapline
