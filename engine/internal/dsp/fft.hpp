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
    /// Returns a transform that lasts as long as the program.
    static const Fft& of_size(std::size_t size);

    /// Each direction transforms 2N floats in place. The two together scale by N.
    void forward(std::span<float> samples) const noexcept { kernels().fft_split(roots_, samples); }
    void inverse(std::span<float> spectrum) const noexcept { kernels().fft_join(roots_, spectrum); }

private:
    FftRoots roots_;
};

} // namespace tapline::dsp
