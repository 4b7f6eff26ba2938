#include "dsp/convolution.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

namespace tapline::dsp {
namespace {

constexpr std::array<std::size_t, 3> stage_sizes{256, 2048, 16384};
constexpr std::size_t head_size = stage_sizes.front();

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

Partitions::Partitions(std::span<const float> taps, std::size_t partition_size)
    : size(partition_size), fft(&Fft::of_size(size)), spectra((taps.size() + size - 1) / size * 2 * size) {
    AlignedVector<float> values;
    for (std::size_t start = 0; start < taps.size(); start += size) {
        values.assign(2 * size, 0);
        std::ranges::transform(taps.subspan(start, std::min(size, taps.size() - start)), values.begin(),
                               [&](float tap) { return tap / static_cast<float>(size); });
        fft->forward(values);
        put_in_strips(values, start / size, spectra);
    }
}

BlockConvolution::BlockConvolution(const Partitions& response)
    : response_(&response),
      whole_(response.size),
      filling_(response.size),
      spectra_(response.spectra.size()),
      result_(2 * response.size) {}

void BlockConvolution::take(std::int64_t frame, std::span<const float> in) noexcept {
    std::ranges::copy(in, &filling_[place_of(frame)]);
    if (in.size() == room(frame)) {
        std::ranges::copy(filling_, std::ranges::copy(whole_, result_.begin()).out);
        whole_.swap(filling_);
        convolve();
    }
}

void BlockConvolution::convolve() noexcept {
    newest_ = (newest_ == 0 ? spectra_.size() / result_.size() : newest_) - 1;
    response_->fft->forward(result_);
    kernels().sum_products(spectra_, newest_, response_->spectra, result_);
    response_->fft->inverse(result_);
}

std::span<const float> BlockConvolution::output(std::int64_t frame, std::size_t frames) const noexcept {
    return std::span{result_}.subspan(response_->size + place_of(frame), frames);
}

void BlockConvolution::keep_only(std::size_t frames) noexcept {
    std::ranges::fill(spectra_, 0.0F);
    std::fill_n(whole_.begin(), whole_.size() - frames, 0.0F);
    std::ranges::copy(whole_, std::fill_n(result_.begin(), response_->size, 0.0F));
    convolve();
}

void BlockConvolution::clear() noexcept {
    for (AlignedVector<float>* values : {&whole_, &filling_, &spectra_, &result_}) {
        std::ranges::fill(*values, 0.0F);
    }
}

PartitionedResponse::PartitionedResponse(std::span<const float> response) {
    std::ranges::copy(response.first(std::min(response.size(), head_size)), std::back_inserter(head));
    for (std::size_t index = 0; index < stage_sizes.size() && stage_sizes[index] < response.size(); ++index) {
        const std::size_t end =
            std::min(response.size(), index + 1 < stage_sizes.size() ? stage_sizes[index + 1] : SIZE_MAX);
        stages.emplace_back(response.first(end).subspan(stage_sizes[index]), stage_sizes[index]);
    }
}

Convolution::Convolution(const PartitionedResponse& response)
    : head_(response.head, head_size), stages_(response.stages.begin(), response.stages.end()) {}

void Convolution::process(std::int64_t frame, std::span<const float> in, std::span<float> out) noexcept {
    for (std::size_t term = 0; term < terms(); ++term) {
        process_term(term, frame, in, out);
    }
}

void Convolution::process_term(std::size_t term, std::int64_t frame, std::span<const float> in,
                               std::span<float> out) noexcept {
    while (!in.empty()) {
        const std::size_t frames = std::min(in.size(), term == 0 ? head_size : stages_[term - 1].room(frame));
        if (term == 0) {
            head_.process(in.first(frames), out.first(frames));
        } else {
            kernels().add_scaled(stages_[term - 1].output(frame, frames), {}, out);
            stages_[term - 1].take(frame, in.first(frames));
        }
        frame += static_cast<std::int64_t>(frames);
        in = in.subspan(frames);
        out = out.subspan(frames);
    }
}

void Convolution::clear_term(std::size_t term) noexcept {
    term == 0 ? head_.clear() : stages_[term - 1].clear();
}

std::size_t Convolution::memory() const noexcept {
    return stages_.empty() ? head_size : stages_.back().memory();
}

std::size_t LookAheadConvolution::partition_size(std::size_t taps) noexcept {
    // A transform costs about as much as the products with eight partitions.
    return std::clamp<std::size_t>(std::bit_floor(taps / 8), fft_square, 32'768);
}

void LookAheadConvolution::process(std::int64_t input_frame, std::span<const float> in, std::int64_t frame,
                                   std::span<float> out) noexcept {
    const auto partition_end = [this](std::int64_t of) {
        return of + static_cast<std::int64_t>(blocks_.room(of));
    };
    const auto take = [&](std::size_t frames) {
        blocks_.take(input_end_, in.first(frames));
        input_end_ += static_cast<std::int64_t>(frames);
        in = in.subspan(frames);
    };
    if (const bool follows_on = std::exchange(input_end_, input_frame) == input_frame; !follows_on) {
        blocks_.clear();
    } else if (must_forget_) {
        // At a partition's first frame, the last whole partition is the one before it.
        blocks_.keep_only(input_end_ < partition_end(frame) ? 0 : blocks_.room(frame));
    }
    must_forget_ = false;
    while (!out.empty()) {
        if (input_end_ < partition_end(frame)) {
            take(std::min(in.size(), blocks_.room(input_end_)));
        }
        const std::size_t frames = std::min(out.size(), blocks_.room(frame));
        std::ranges::copy(blocks_.output(frame, frames), out.begin());
        frame += static_cast<std::int64_t>(frames);
        out = out.subspan(frames);
    }
    take(std::min(in.size(), blocks_.room(input_end_)));
}

} // namespace tapline::dsp
