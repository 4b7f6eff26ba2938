#pragma once

#include "dsp/kernels.hpp"

namespace tapline::dsp {

/// A transform under which the product of two spectra is the convolution of 2N real samples, wrapped around
/// with a change of sign. The samples' two halves serve as N real and N imaginary parts, and the polynomial
/// X^N - i is split in halves again and again, so there is no packing and no reordering.
class Fft {
public:
    /// `size` is N, which must be a power of two and at least 256.
    explicit Fft(std::size_t size);

    /// Each direction takes 2N floats, and overwrites its input. The two together scale by N.
    void forward(std::span<float> samples, std::span<float> spectrum) const noexcept;
    void inverse(std::span<float> spectrum, std::span<float> samples) const noexcept;

private:
    /// The last passes work within sixteen neighbours. A transposition spreads those over rows, so that
    /// these passes fill whole vectors too.
    std::vector<FftPass> before_transposing_;
    std::vector<FftPass> after_transposing_;
};

} // namespace tapline::dsp
