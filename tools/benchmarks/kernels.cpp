// Each kernel on each code path. The figures to read are the ratios between paths within one run.

#include "dsp/biquad_design.hpp"

#include <benchmark/benchmark.h>

#include <functional>
#include <string>

namespace tapline {
namespace {

constexpr std::size_t frames = 512;
constexpr std::size_t taps = 192;

struct Data {
    AlignedVector<float> in = AlignedVector<float>(2 * frames, 0.25F);
    AlignedVector<float> out = AlignedVector<float>(frames);
    AlignedVector<float> other = AlignedVector<float>(frames);
    std::vector<std::int16_t> integers = std::vector<std::int16_t>(frames, 1234);
    AlignedVector<float> filter = AlignedVector<float>(taps, 0.01F);
    AlignedVector<float> tile = AlignedVector<float>(taps * dsp::tile_frames, 0.01F);
    dsp::BiquadCoefficients biquad = dsp::design_biquad({.frequency = 0.02, .q = 1});
    dsp::SineTurns turns;
    dsp::BiquadState state;

    std::span<const float> mono() const { return std::span{in}.first(frames); }
};

using Call = void (*)(const dsp::Kernels&, Data&);

std::vector<std::pair<std::string, Call>> calls() {
    using dsp::Kernels;
    return {
        {"gain", [](const Kernels& k, Data& d) { k.scale(d.mono(), {.from = 0.5}, d.out); }},
        {"gain_ramp", [](const Kernels& k, Data& d) { k.scale(d.mono(), {.step = 1e-4}, d.out); }},
        {"mix", [](const Kernels& k, Data& d) { k.add_scaled(d.mono(), {}, d.out); }},
        {"sine", [](const Kernels& k, Data& d) { k.sine(0, UINT64_MAX / 109, d.out); }},
        {"steady_sine", [](const Kernels& k, Data& d) { k.steady_sine(d.turns, 1, 0, d.out); }},
        {"biquad_direct",
         [](const Kernels& k, Data& d) { k.biquad_direct(d.biquad, d.state, d.mono(), d.out); }},
        {"biquad_ahead",
         [](const Kernels& k, Data& d) { k.biquad_ahead(d.biquad, d.state, d.mono(), d.out); }},
        {"from_int16", [](const Kernels& k, Data& d) { k.from_int16(d.integers, d.out); }},
        {"deinterleave", [](const Kernels& k, Data& d) { k.deinterleave_stereo(d.in, d.out, d.other); }},
        {"fir_192", [](const Kernels& k, Data& d) { k.fir_float.convolve(d.filter, &d.in[taps], d.out); }},
        {"tiles_192",
         [](const Kernels& k, Data& d) {
             std::array<dsp::TileUse, frames / dsp::tile_frames> uses{};
             for (std::size_t use = 0; use < uses.size(); ++use) {
                 uses[use] = {.in = &d.in[use * dsp::tile_frames], .out = &d.out[use * dsp::tile_frames]};
             }
             k.fir_float.apply_tile({.taps = d.tile, .spread = 15}, uses);
         }},
    };
}

void measure_kernel(benchmark::State& state, Call call, const dsp::Kernels* kernels) {
    Data data;
    for ([[maybe_unused]] auto round : state) {
        call(*kernels, data);
        benchmark::ClobberMemory();
    }
    state.SetItemsProcessed(state.iterations() * std::int64_t{frames});
}

bool register_all() noexcept {
    for (const auto& [name, call] : calls()) {
        for (const dsp::CodePath& path : dsp::runnable_paths()) {
            const std::string title = "kernel/" + name + "/" + std::string{path.name};
            // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps it.
            benchmark::RegisterBenchmark(title.c_str(), measure_kernel, call, path.kernels);
        }
    }
    return true;
}

[[maybe_unused]] const bool registered = register_all();

} // namespace
} // namespace tapline
