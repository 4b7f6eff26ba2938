// The normal equations of a long filter are too large to write down, so conjugate gradients solve them, with
// each product done as a fast convolution.

#include "diagnosis/estimate/filter_solver.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace tapline::harness {
namespace {

/// Adds the product of two spectra to `sum`. With a `sign` of -1, the first is conjugated.
void add_product(std::span<const float> a, std::span<const float> b, float sign, std::span<float> sum) {
    const std::size_t bins = a.size() / 2;
    for (std::size_t bin = 0; bin < bins; ++bin) {
        sum[bin] += (a[bin] * b[bin]) - (sign * a[bins + bin] * b[bins + bin]);
    }
    for (std::size_t bin = 0; bin < bins; ++bin) {
        sum[bins + bin] += (a[bin] * b[bins + bin]) + (sign * a[bins + bin] * b[bin]);
    }
}

void add_scaled(std::span<float> to, std::span<const float> what, double scale) {
    std::ranges::transform(to, what, to.begin(),
                           [by = static_cast<float>(scale)](float a, float b) { return a + (by * b); });
}

double dot_of_all(const std::vector<std::vector<float>>& a, const std::vector<std::vector<float>>& b) {
    double sum = 0;
    for (std::size_t input = 0; input < a.size(); ++input) {
        sum += dot(a[input], b[input]);
    }
    return sum;
}

} // namespace

ChannelFilter ChannelFilter::widened(std::size_t to_length, std::vector<std::size_t> to_inputs) const {
    ChannelFilter wider{.inputs = std::move(to_inputs), .offset = offset};
    wider.taps.assign(wider.inputs.size(), std::vector<float>(to_length));
    for (std::size_t input = 0; input < taps.size(); ++input) {
        std::ranges::copy(taps[input], std::span{wider.taps[input]}.subspan(wider.ahead() - ahead()).begin());
    }
    return wider;
}

FilterSolver::FilterSolver(const Excerpt& excerpt, std::size_t length, std::vector<std::size_t> inputs)
    : excerpt_(excerpt), length_(length), inputs_(std::move(inputs)), fft_(length) {
    for (const std::size_t input : inputs_) {
        std::vector<Bins>& blocks = blocks_.emplace_back();
        const std::span<const float> golden = excerpt.golden.channel(input);
        for (std::size_t at = 0; at < excerpt.frames; at += length) {
            const std::span<const float> from = golden.subspan(excerpt.margin + at + (length / 4) - length);
            blocks.push_back(transform(from.first(std::min(from.size(), 2 * length))));
        }
    }
}

FilterSolver::Bins FilterSolver::transform(std::span<const float> samples, std::size_t at) const {
    Bins padded(2 * length_);
    std::ranges::copy(samples, std::span{padded}.subspan(at).begin());
    Bins spectrum(2 * length_);
    fft_.forward(padded, spectrum);
    return spectrum;
}

std::vector<float> FilterSolver::first_half_of(Bins spectrum) const {
    Bins samples(2 * length_);
    fft_.inverse(spectrum, samples);
    std::vector<float> half(length_);
    add_scaled(half, samples, 1 / static_cast<double>(length_));
    return half;
}

std::vector<float> FilterSolver::filtered(const Taps& taps) const {
    std::vector<Bins> responses;
    std::ranges::transform(taps, std::back_inserter(responses),
                           [&](const auto& own) { return transform(own); });
    std::vector<float> output(excerpt_.frames);
    Bins sum(2 * length_);
    Bins samples(2 * length_);
    for (std::size_t block = 0; block < blocks_.front().size(); ++block) {
        std::ranges::fill(sum, 0);
        for (std::size_t input = 0; input < taps.size(); ++input) {
            add_product(blocks_[input][block], responses[input], 1, sum);
        }
        fft_.inverse(sum, samples);
        add_scaled(std::span{output}.subspan(block * length_), std::span{samples}.last(length_),
                   1 / static_cast<double>(length_));
    }
    return output;
}

std::vector<float> FilterSolver::apply(const ChannelFilter& filter) const {
    std::vector<float> output = filtered(filter.taps);
    std::ranges::for_each(output, [&](float& sample) { sample += static_cast<float>(filter.offset); });
    return output;
}

FilterSolver::Taps FilterSolver::correlate_inputs(std::span<const float> error) const {
    std::vector<Bins> sums(inputs_.size(), Bins(2 * length_));
    for (std::size_t block = 0; block < blocks_.front().size(); ++block) {
        const std::span<const float> from = error.subspan(block * length_);
        const Bins spectrum = transform(from.first(std::min(from.size(), length_)), length_);
        for (std::size_t input = 0; input < sums.size(); ++input) {
            add_product(blocks_[input][block], spectrum, -1, sums[input]);
        }
    }
    Taps slopes;
    std::ranges::transform(sums, std::back_inserter(slopes),
                           [&](Bins& sum) { return first_half_of(std::move(sum)); });
    return slopes;
}

std::vector<FilterSolver::Bins> FilterSolver::make_equaliser() const {
    std::vector<float> window(length_);
    for (double place = 0.5; float& weight : window) {
        weight = static_cast<float>(std::sin(std::numbers::pi * place++ / static_cast<double>(length_)));
    }
    // The matrix of the inputs' products at each frequency, row by row.
    const std::size_t count = inputs_.size();
    std::vector<Bins> matrix(count * count, Bins(2 * length_));
    std::vector<float> piece(length_);
    for (std::size_t at = 0; at < excerpt_.frames + (length_ / 4); at += length_ / 2) {
        std::vector<Bins> spectra;
        for (const std::size_t input : inputs_) {
            std::ranges::fill(piece, 0);
            std::ranges::transform(
                excerpt_.golden.channel(input).subspan(excerpt_.margin + at - (length_ / 2)), window,
                piece.begin(), std::multiplies{});
            spectra.push_back(transform(piece));
        }
        for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
            add_product(spectra[entry / count], spectra[entry % count], -1, matrix[entry]);
        }
    }
    // What is far below the loudest frequency, or common to both inputs, cannot be learnt in floats.
    const double top = std::max(std::ranges::max(matrix.front()), std::ranges::max(matrix.back())) + 1e-30;
    for (std::size_t bin = 0; bin < length_; ++bin) {
        const double ridge = (1e-10 * top) + (1e-5 * (matrix.front()[bin] + matrix.back()[bin]));
        const double first = matrix.front()[bin] + ridge;
        const double second = count == 1 ? 1 : matrix.back()[bin] + ridge;
        const double cross =
            count == 1 ? 0 : std::pow(matrix[1][bin], 2) + std::pow(matrix[1][length_ + bin], 2);
        const double scale = 1 / ((first * second) - cross);
        for (Bins& entry : matrix) {
            entry[bin] = static_cast<float>(-scale * entry[bin]);
            entry[length_ + bin] = static_cast<float>(-scale * entry[length_ + bin]);
        }
        matrix.back()[bin] = static_cast<float>(scale * first);
        matrix.front()[bin] = static_cast<float>(scale * second);
        matrix.front()[length_ + bin] = matrix.back()[length_ + bin] = 0;
    }
    return matrix;
}

FilterSolver::Taps FilterSolver::equalised(const Taps& taps, const std::vector<Bins>& equaliser) const {
    std::vector<Bins> sums(taps.size(), Bins(2 * length_));
    for (std::size_t column = 0; column < taps.size(); ++column) {
        const Bins spectrum = transform(taps[column]);
        for (std::size_t row = 0; row < taps.size(); ++row) {
            add_product(equaliser[(row * taps.size()) + column], spectrum, 1, sums[row]);
        }
    }
    Taps result;
    std::ranges::transform(sums, std::back_inserter(result),
                           [&](Bins& sum) { return first_half_of(std::move(sum)); });
    return result;
}

void FilterSolver::improve(ChannelFilter& filter, std::span<const float> weights, bool has_offset) const {
    constexpr int most_steps = 60;
    const std::span<const float> actual = excerpt_.is(inputs_.front());
    const double count = dot(weights, weights) + 1e-9;
    // Weighs the samples and takes out their mean, which it returns. The offset needs no other fitting.
    const auto centre = [&](std::span<float> samples) {
        const double mean = has_offset ? dot(samples, weights) / count : 0;
        std::ranges::transform(
            samples, weights, samples.begin(),
            [by = static_cast<float>(mean)](float sample, float weight) { return (sample - by) * weight; });
        return mean;
    };
    std::vector<float> error = filtered(filter.taps);
    std::ranges::transform(actual, error, error.begin(), std::minus{});
    filter.offset = centre(error);
    const std::vector<Bins> equaliser = make_equaliser();
    const double rounding = 1e-13 * dot(actual, actual);
    Taps direction;
    double last_slope = 0;
    double left = dot(error, error);
    for (int step = 0, stalled = 0; step < most_steps && stalled < 3 && left > rounding; ++step) {
        const Taps slopes = correlate_inputs(error);
        Taps next = equalised(slopes, equaliser);
        const double slope = dot_of_all(slopes, next);
        for (std::size_t input = 0; input < direction.size(); ++input) {
            add_scaled(next[input], direction[input], slope / last_slope);
        }
        direction = std::move(next);
        last_slope = slope;
        std::vector<float> change = filtered(direction);
        const double mean = centre(change);
        const double along = dot(change, error);
        const double size = along / dot(change, change);
        if (!std::isfinite(size) || !(slope > 0)) {
            return;
        }
        for (std::size_t input = 0; input < direction.size(); ++input) {
            add_scaled(filter.taps[input], direction[input], size);
        }
        add_scaled(error, change, -size);
        filter.offset -= size * mean;
        stalled = size * along < left / 50 ? stalled + 1 : 0;
        left = dot(error, error);
    }
}

} // namespace tapline::harness
