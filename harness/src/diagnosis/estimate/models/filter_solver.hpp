#pragma once

#include "diagnosis/estimate/fit.hpp"
#include "dsp/fft.hpp"

namespace tapline::harness {

/// The filters that make one actual channel from one or two of the golden's.
struct ChannelFilter {
    /// The channel itself comes first.
    std::vector<std::size_t> inputs;
    /// The taps for each input. Their number is a power of two, and the first quarter looks ahead.
    std::vector<std::vector<float>> taps;
    double offset = 0;

    std::size_t length() const { return taps.front().size(); }
    std::size_t ahead() const { return length() / 4; }
    /// The same filter with more taps or inputs.
    ChannelFilter widened(std::size_t to_length, std::vector<std::size_t> to_inputs) const;
};

/// The excerpt with both signals through one filter that flattens the golden's spectrum, and without the
/// offsets of the levels. Any other filter relates them as before, and is found in far fewer steps.
Excerpt whitened(const Excerpt& excerpt, const std::vector<Level>& levels);

/// Applies filters of one length to an excerpt's golden, and fits them to its actual audio by least squares.
class FilterSolver {
public:
    using Taps = std::vector<std::vector<float>>;

    /// The length must be at least 256, and the excerpt's margin at least three quarters of it.
    FilterSolver(const Excerpt& excerpt, std::size_t length, std::vector<std::size_t> inputs);

    std::vector<float> apply(const ChannelFilter& filter) const;
    /// Improves the taps for the channel of the first input. Any constant offset is ignored.
    void improve(Taps& taps, std::span<const float> weights) const;

private:
    /// The real parts, and then the imaginary ones.
    using Bins = AlignedVector<float>;

    Bins transform(std::span<const float> samples, std::size_t at = 0) const;
    std::vector<float> first_half_of(Bins spectrum) const;
    std::vector<float> filtered(const Taps& taps) const;
    /// How the energy of this error changes with each tap.
    Taps correlate_inputs(std::span<const float> error) const;
    /// The inverse of the inputs' spectra, which makes a step count alike at all frequencies.
    std::vector<Bins> make_equaliser() const;
    Taps equalised(const Taps& taps, const std::vector<Bins>& equaliser) const;

    const Excerpt& excerpt_;
    std::size_t length_;
    std::vector<std::size_t> inputs_;
    const dsp::Fft& fft_;
    /// For each input, the spectrum of each block with the one before it.
    std::vector<std::vector<Bins>> blocks_;
};

} // namespace tapline::harness
