// The normal equations of a long filter are too large to write down, so conjugate gradients solve them, with
// each product done as a fast convolution.

#include "diagnosis/estimate/models/filter_solver.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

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

/// The taps that leave of the golden only what its last samples do not predict.
Eigen::VectorXd whitening_taps(const Excerpt& excerpt) {
    constexpr Eigen::Index order = 12;
    Eigen::VectorXd likeness = Eigen::VectorXd::Zero(order + 1);
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        for (Eigen::Index lag = 0; lag <= order; ++lag) {
            const std::span<const float> later = excerpt.was(channel).subspan(static_cast<std::size_t>(lag));
            likeness(lag) += dot(later, excerpt.was(channel));
        }
    }
    // This keeps it from raising bands that hold nothing but noise.
    likeness(0) = (likeness(0) * (1 + 1e-4)) + 1e-30;
    const Eigen::MatrixXd products = Eigen::MatrixXd::NullaryExpr(
        order, order, [&](Eigen::Index a, Eigen::Index b) { return likeness(std::abs(a - b)); });
    Eigen::VectorXd taps(order + 1);
    taps << 1, -products.ldlt().solve(likeness.tail(order));
    return taps;
}

void filter_in_place(const Eigen::VectorXd& taps, std::span<float> samples) {
    const auto count = static_cast<std::size_t>(taps.size());
    for (std::size_t end = samples.size(); end > 0; --end) {
        double sum = 0;
        for (std::size_t tap = 0; tap < std::min(count, end); ++tap) {
            sum += taps(static_cast<Eigen::Index>(tap)) * samples[end - 1 - tap];
        }
        samples[end - 1] = static_cast<float>(sum);
    }
}

} // namespace

Excerpt whitened(const Excerpt& excerpt, const std::vector<Level>& levels) {
    const Eigen::VectorXd taps = whitening_taps(excerpt);
    Excerpt white = excerpt;
    for (std::size_t channel = 0; channel < excerpt.channels(); ++channel) {
        for (float& sample : white.actual.channel(channel).subspan(excerpt.start == 0 ? excerpt.margin : 0)) {
            sample -= static_cast<float>(levels[channel].offset);
        }
        filter_in_place(taps, white.golden.channel(channel));
        filter_in_place(taps, white.actual.channel(channel));
        // Sound that is left out spoils the samples that the filter spreads it over.
        const std::span<float> weights = white.weights.channel(channel);
        std::int64_t spoilt =
            excerpt.start == 0 && excerpt.golden.channel(channel)[excerpt.margin - 1] != 0 ? taps.size() : 0;
        std::size_t end = 0;
        for (std::size_t i = 0; i < weights.size(); ++i) {
            spoilt = weights[i] == 0 && (excerpt.was(channel)[i] != 0 || excerpt.is(channel)[i] != 0)
                         ? taps.size()
                         : spoilt - 1;
            weights[i] = spoilt > 0 ? 0 : weights[i];
            end = weights[i] > 0 ? i + 1 : end;
        }
        // The cut at the golden's end would be a huge click.
        std::ranges::fill(white.golden.channel(channel).subspan(excerpt.margin + end), 0);
    }
    return white;
}

ChannelFilter ChannelFilter::widened(std::size_t to_length, std::vector<std::size_t> to_inputs) const {
    ChannelFilter wider{.inputs = std::move(to_inputs), .offset = offset};
    wider.taps.assign(wider.inputs.size(), std::vector<float>(to_length));
    for (std::size_t input = 0; input < taps.size(); ++input) {
        std::ranges::copy(taps[input], std::span{wider.taps[input]}.subspan(wider.ahead() - ahead()).begin());
    }
    return wider;
}

FilterSolver::FilterSolver(const Excerpt& excerpt, std::size_t length, std::vector<std::size_t> inputs)
    : excerpt_(excerpt), length_(length), inputs_(std::move(inputs)), fft_(dsp::Fft::of_size(length)) {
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
    fft_.forward(padded);
    return padded;
}

std::vector<float> FilterSolver::first_half_of(Bins spectrum) const {
    fft_.inverse(spectrum);
    std::vector<float> half(length_);
    add_scaled(half, spectrum, 1 / static_cast<double>(length_));
    return half;
}

std::vector<float> FilterSolver::filtered(const Taps& taps) const {
    std::vector<Bins> responses;
    std::ranges::transform(taps, std::back_inserter(responses),
                           [&](const auto& own) { return transform(own); });
    std::vector<float> output(excerpt_.frames);
    Bins sum(2 * length_);
    for (std::size_t block = 0; block < blocks_.front().size(); ++block) {
        std::ranges::fill(sum, 0);
        for (std::size_t input = 0; input < taps.size(); ++input) {
            add_product(blocks_[input][block], responses[input], 1, sum);
        }
        fft_.inverse(sum);
        add_scaled(std::span{output}.subspan(block * length_), std::span{sum}.last(length_),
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
    // The matrix of the inputs' products at each frequency, row by row. The pieces are not tapered: their
    // leakage matches that of a filter's cut ends, without which the first steps are wasted.
    const std::size_t count = inputs_.size();
    std::vector<Bins> matrix(count * count, Bins(2 * length_));
    for (std::size_t at = 0; at < excerpt_.frames; at += length_) {
        std::vector<Bins> spectra;
        std::ranges::transform(inputs_, std::back_inserter(spectra), [&](std::size_t input) {
            return transform(excerpt_.golden.channel(input).subspan(excerpt_.margin + at, length_));
        });
        for (std::size_t entry = 0; entry < matrix.size(); ++entry) {
            add_product(spectra[entry / count], spectra[entry % count], -1, matrix[entry]);
        }
    }

    // What is far below the loudest frequency, or common to both inputs, cannot be learnt in floats.
    const double top = std::max(std::ranges::max(matrix.front()), std::ranges::max(matrix.back())) + 1e-30;
    for (std::size_t bin = 0; bin < length_; ++bin) {
        const double ridge = (1e-10 * top) + (1e-3 * (matrix.front()[bin] + matrix.back()[bin]));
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

void FilterSolver::improve(Taps& taps, std::span<const float> weights) const {
    constexpr int most_steps = 60;
    const std::span<const float> actual = excerpt_.is(inputs_.front());
    const double count = dot(weights, weights) + 1e-9;
    const auto centre = [&](std::span<float> samples) {
        const double mean = dot(samples, weights) / count;
        std::ranges::transform(
            samples, weights, samples.begin(),
            [by = static_cast<float>(mean)](float sample, float weight) { return (sample - by) * weight; });
    };
    std::vector<float> error = filtered(taps);
    std::ranges::transform(actual, error, error.begin(), std::minus{});
    centre(error);
    const std::vector<Bins> equaliser = make_equaliser();
    const double rounding = 1e-13 * dot(actual, actual);
    Taps direction;
    double last_slope = 0;
    const double at_first = dot(error, error);
    double left = at_first;
    for (int step = 0, stalled = 0; step < most_steps && stalled < 2 && left > rounding; ++step) {
        const Taps slopes = correlate_inputs(error);
        Taps next = equalised(slopes, equaliser);
        const double slope = dot_of_all(slopes, next);
        for (std::size_t input = 0; input < direction.size(); ++input) {
            add_scaled(next[input], direction[input], slope / last_slope);
        }
        direction = std::move(next);
        last_slope = slope;
        std::vector<float> change = filtered(direction);
        centre(change);
        const double along = dot(change, error);
        const double size = along / dot(change, change);
        if (!std::isfinite(size) || !(slope > 0)) {
            return;
        }
        for (std::size_t input = 0; input < direction.size(); ++input) {
            add_scaled(taps[input], direction[input], size);
        }
        add_scaled(error, change, -size);
        // Any taps take a share of the error by chance. Three steps that take no more have found nothing.
        if (step == 2 &&
            at_first - left <
                at_first * std::min(0.05, static_cast<double>(length_ * inputs_.size()) / count / 2)) {
            return;
        }
        stalled = size * along < left * 2e-3 ? stalled + 1 : 0;
        left = dot(error, error);
    }
}

} // namespace tapline::harness
