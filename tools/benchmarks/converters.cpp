// The converter beside libsoxr and libsamplerate: speed, and quality measured one way for all.

#include <tapline/convert/converter.hpp>
#include <tapline/convert/interleave.hpp>

#include <benchmark/benchmark.h>
#include <samplerate.h>
#include <soxr.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tapline {
namespace {

constexpr std::size_t block_frames = 512;

/// Interleaved stereo.
using Samples = std::vector<float>;
/// Fills `out` in blocks, from input that is long enough.
using Resample = std::function<void(int from, int to, const Samples& in, Samples& out)>;

Resample with_tapline(Quality quality) {
    return [=](int from, int to, const Samples& in, Samples& out) {
        Converter converter(
            {.from = SampleRate{from}, .to = SampleRate{to}, .channels = 2, .quality = quality},
            [&](SampleTime time, AudioView audio) {
                deinterleave(std::span{in}.subspan(2 * (time - SampleTime{0}).size()), audio);
                return audio.frames();
            });
        AudioBuffer block(2, block_frames);
        for (std::size_t done = 0; done < out.size(); done += 2 * block_frames) {
            converter.convert(block.view());
            interleave(block.view(), std::span{out}.subspan(done));
        }
    };
}

/// `process` converts some of its input into a block, and returns the frames used and made.
template <typename Process>
void pump(const Samples& in, Samples& out, Process process) {
    for (std::size_t read = 0, written = 0; written < out.size();) {
        const auto [used, made] = process(&in.at(read), std::min(block_frames, (in.size() - read) / 2),
                                          &out[written], std::min(block_frames, (out.size() - written) / 2));
        read += 2 * static_cast<std::size_t>(used);
        written += 2 * static_cast<std::size_t>(made);
    }
}

Resample with_soxr(unsigned long recipe) {
    return [=](int from, int to, const Samples& in, Samples& out) {
        const soxr_quality_spec_t quality = soxr_quality_spec(recipe, 0);
        soxr_t converter = soxr_create(from, to, 2, nullptr, nullptr, &quality, nullptr);
        pump(in, out, [&](const float* source, std::size_t given, float* target, std::size_t room) {
            std::pair<std::size_t, std::size_t> frames;
            soxr_process(converter, source, given, &frames.first, target, room, &frames.second);
            return frames;
        });
        soxr_delete(converter);
    };
}

Resample with_libsamplerate(int kind) {
    return [=](int from, int to, const Samples& in, Samples& out) {
        SRC_STATE* converter = src_new(kind, 2, nullptr);
        pump(in, out, [&](const float* source, std::size_t given, float* target, std::size_t room) {
            SRC_DATA data{.data_in = source,
                          .data_out = target,
                          .input_frames = static_cast<long>(given),
                          .output_frames = static_cast<long>(room),
                          .src_ratio = static_cast<double>(to) / from};
            src_process(converter, &data);
            return std::pair{data.input_frames_used, data.output_frames_gen};
        });
        src_delete(converter);
    };
}

double tone_at(std::size_t frame, int hertz, int rate) {
    return std::sin(
        2 * std::numbers::pi *
        static_cast<double>(frame * static_cast<std::size_t>(hertz) % static_cast<std::size_t>(rate)) / rate);
}

Samples tone_of(std::size_t frames, int hertz, int rate) {
    Samples samples(2 * frames);
    for (std::size_t index = 0; index < samples.size(); ++index) {
        samples[index] = static_cast<float>(tone_at(index / 2, hertz, rate));
    }
    return samples;
}

/// The largest error of any sample, in dB, for full-scale tones: against the same tone if it fits the new
/// rate, and otherwise against silence.
double worst_error_db(const Resample& resample, int from, int to, int lowest, int highest) {
    constexpr int steps = 24;
    constexpr std::size_t settled = 2048;
    double worst = 0;
    for (int step = 0; step <= steps; ++step) {
        const int hertz = lowest + ((highest - lowest) * step / steps);
        Samples out(4 * settled);
        resample(from, to, tone_of(8 * settled, hertz, from), out);
        for (std::size_t frame = settled; frame < out.size() / 2; ++frame) {
            worst =
                std::max(worst, std::abs(out[2 * frame] - (2 * hertz < to ? tone_at(frame, hertz, to) : 0)));
        }
    }
    return 20 * std::log10(worst);
}

/// Times ten seconds of conversion from 44100 to 48000 Hz, including the design of the filter.
void peer(benchmark::State& state, const Resample& resample) {
    const Samples in = tone_of(480'000, 1000, 44100);
    Samples out(2 * block_frames * 938);
    for ([[maybe_unused]] auto round : state) {
        resample(44100, 48000, in, out);
    }
    state.counters["tones_to_10k_db"] = worst_error_db(resample, 44100, 48000, 101, 9'999);
    state.counters["tones_to_20k_db"] = worst_error_db(resample, 44100, 48000, 101, 19'999);
    state.counters["aliases_db"] = worst_error_db(resample, 48000, 44100, 22'051, 23'999);
}

BENCHMARK_CAPTURE(peer, tapline_high, with_tapline(Quality::high))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(peer, tapline_max, with_tapline(Quality::max))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(peer, soxr_high, with_soxr(SOXR_HQ))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(peer, soxr_very_high, with_soxr(SOXR_VHQ))->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(peer, libsamplerate_medium, with_libsamplerate(SRC_SINC_MEDIUM_QUALITY))
    ->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(peer, libsamplerate_best, with_libsamplerate(SRC_SINC_BEST_QUALITY))
    ->Unit(benchmark::kMillisecond);

} // namespace
} // namespace tapline
