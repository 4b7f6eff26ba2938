#include "dsp/convolution.hpp"

#include <array>
#include <cstring>

namespace tapline::dsp {
namespace {

constexpr std::array<std::size_t, 3> partition_sizes{256, 2048, 16384};
constexpr std::size_t head_size = partition_sizes.front();

template <std::size_t Stage>
const Fft* shared_fft() {
    static const Fft fft(partition_sizes[Stage]);
    return &fft;
}

/// Stores a spectrum as number `index` of those in `strips`, laid out as `strip_values` describes.
void put_in_strips(std::span<const float> spectrum, std::size_t index, std::span<float> strips) {
    const std::size_t size = spectrum.size() / 2;
    const std::size_t count = strips.size() / spectrum.size();
    for (std::size_t first = 0; first < size; first += strip_values) {
        float* const strip = &strips[2 * ((first * count) + (index * strip_values))];
        std::memcpy(strip, &spectrum[first], strip_values * sizeof(float));
        std::memcpy(strip + strip_values, &spectrum[size + first], strip_values * sizeof(float));
    }
}

} // namespace

PartitionedResponse::PartitionedResponse(std::span<const float> response) {
    std::ranges::copy(response.first(std::min(response.size(), head_size)), std::back_inserter(head));
    constexpr std::array ffts{shared_fft<0>, shared_fft<1>, shared_fft<2>};
    for (std::size_t index = 0; index < ffts.size() && partition_sizes[index] < response.size(); ++index) {
        const std::size_t size = partition_sizes[index];
        const std::size_t end =
            std::min(response.size(), index + 1 < ffts.size() ? partition_sizes[index + 1] : SIZE_MAX);
        Stage& stage = stages.emplace_back(Stage{.size = size, .fft = ffts[index]()});
        stage.spectra.resize((end - 1) / size * 2 * size);
        AlignedVector<float> padded;
        AlignedVector<float> spectrum(2 * size);
        for (std::size_t start = size; start < end; start += size) {
            padded.assign(2 * size, 0);
            std::ranges::transform(response.subspan(start, std::min(size, end - start)), padded.begin(),
                                   [&](float tap) { return tap / static_cast<float>(size); });
            stage.fft->forward(padded, spectrum);
            put_in_strips(spectrum, (start / size) - 1, stage.spectra);
        }
    }
}

Convolution::Convolution(const PartitionedResponse& response) : head_(response.head, head_size) {
    for (const PartitionedResponse::Stage& stage : response.stages) {
        scratch_.resize(2 * stage.size);
        stages_.push_back({.response = &stage,
                           .window = scratch_,
                           .spectra = AlignedVector<float>(stage.spectra.size()),
                           .result = scratch_});
    }
}

void Convolution::Stage::advance(std::span<float> scratch) noexcept {
    const std::size_t floats = window.size();
    const std::span<float> work = scratch.first(floats);
    newest = (newest == 0 ? spectra.size() / floats : newest) - 1;
    std::ranges::copy(window, work.begin());
    response->fft->forward(work, result);
    put_in_strips(result, newest, spectra);
    std::ranges::copy(std::span{window}.last(floats / 2), window.begin());

    kernels().sum_products(spectra, newest, response->spectra, work);
    response->fft->inverse(work, result);
}

void Convolution::process(std::int64_t frame, std::span<const float> in, std::span<float> out) noexcept {
    // As an unsigned number, a negative frame keeps its place on a grid whose step is a power of two.
    for (auto position = static_cast<std::size_t>(frame); !in.empty();) {
        const std::size_t frames = std::min(in.size(), head_size - (position % head_size));
        head_.process(in.first(frames), out.first(frames));
        for (Stage& stage : stages_) {
            const std::size_t size = stage.response->size;
            const std::size_t place = size + (position & (size - 1));
            std::ranges::copy(in.first(frames), &stage.window[place]);
            kernels().add_scaled(std::span{stage.result}.subspan(place, frames), {}, out);
            if (place + frames == 2 * size) {
                stage.advance(scratch_);
            }
        }
        position += frames;
        in = in.subspan(frames);
        out = out.subspan(frames);
    }
}

void Convolution::clear() noexcept {
    head_.clear();
    for (Stage& stage : stages_) {
        std::ranges::fill(stage.window, 0.0F);
        std::ranges::fill(stage.spectra, 0.0F);
        std::ranges::fill(stage.result, 0.0F);
    }
}

std::size_t Convolution::memory() const noexcept {
    return stages_.empty() ? head_size
                           : (stages_.back().spectra.size() / 2) + (3 * stages_.back().response->size);
}

} // namespace tapline::dsp
