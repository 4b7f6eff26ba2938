#pragma once

#include "dsp/direct_fir.hpp"
#include "dsp/fft.hpp"

#include <memory>

namespace tapline::dsp {

/// One channel of an impulse response, cut up for `Convolution`: a head that is applied directly, then
/// stages of ever larger partitions. A stage with partitions of N starts at tap N, so it has a whole
/// partition's time to wait for its input, and there is no latency.
struct PartitionedResponse {
    explicit PartitionedResponse(std::span<const float> response);

    struct Stage {
        std::size_t size;
        const Fft* fft;
        /// The spectrum of each partition, as 2N floats, laid out as `strip_values` describes.
        AlignedVector<float> spectra;
    };

    AlignedVector<float> head;
    std::vector<Stage> stages;
};

/// One channel of fast convolution. Partitions lie on a grid of absolute frame numbers, so the output does
/// not depend on the calls' sizes.
class Convolution {
public:
    /// The response must outlive it.
    explicit Convolution(const PartitionedResponse& response);

    /// `frame` is the number of the first frame, which places the partitions.
    void process(std::int64_t frame, std::span<const float> in, std::span<float> out) noexcept;
    void clear() noexcept;

    /// After this many frames of silent input, the state holds nothing but zeros.
    std::size_t memory() const noexcept;

private:
    struct Stage {
        const PartitionedResponse::Stage* response;
        /// The last whole partition of input, then the one being filled.
        AlignedVector<float> window;
        /// The spectra of the latest windows, as a ring that starts at `newest`, in the same layout.
        AlignedVector<float> spectra;
        std::size_t newest = 0;
        /// Its second half is the output for the partition being filled.
        AlignedVector<float> result;

        /// Computes the next `result`, once the window is full.
        void advance(std::span<float> scratch) noexcept;
    };

    DirectFir<float> head_;
    std::vector<Stage> stages_;
    AlignedVector<float> scratch_;
};

} // namespace tapline::dsp
