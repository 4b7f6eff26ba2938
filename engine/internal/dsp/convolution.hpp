#pragma once

#include "dsp/direct_fir.hpp"
#include "dsp/fft.hpp"

#include <vector>

// Partitions lie on a grid of absolute frame numbers, so no output here depends on the calls' sizes. Each
// `frame` is the number of the first frame of its span.
namespace tapline::dsp {

/// Some taps of a response, as the spectra of partitions of one size.
struct Partitions {
    Partitions(std::span<const float> taps, std::size_t partition_size);

    std::size_t size;
    const Fft* fft;
    /// The spectrum of each partition, as 2N floats, laid out as `strip_values` describes.
    AlignedVector<float> spectra;
};

/// Convolves with `Partitions` a whole partition of input at a time.
class BlockConvolution {
public:
    /// The partitions must outlive it.
    explicit BlockConvolution(const Partitions& response);

    /// How many frames from this one on lie in the same partition.
    std::size_t room(std::int64_t frame) const noexcept { return response_->size - place_of(frame); }
    /// Takes input that fits into `room`. The last frame of a partition replaces the output.
    void take(std::int64_t frame, std::span<const float> in) noexcept;
    /// The output for the last whole partition of input, from the place that `frame` has in its partition.
    std::span<const float> output(std::int64_t frame, std::size_t frames) const noexcept;
    /// Forgets all input before the last `frames` of the last whole partition, and computes the output again.
    void keep_only(std::size_t frames) noexcept;
    void clear() noexcept;
    /// After this many frames of silent input, the state holds nothing but zeros.
    std::size_t memory() const noexcept { return (spectra_.size() / 2) + (3 * response_->size); }

private:
    /// As an unsigned number, a negative frame keeps its place on a grid whose step is a power of two.
    std::size_t place_of(std::int64_t frame) const noexcept {
        return static_cast<std::size_t>(frame) & (response_->size - 1);
    }
    /// Replaces the two partitions of input in `result_` with the output.
    void convolve() noexcept;

    const Partitions* response_;
    /// The last whole partition of input, and the one being filled.
    AlignedVector<float> whole_;
    AlignedVector<float> filling_;
    /// The spectra of the latest input, as a ring that starts at `newest_`, in the response's layout.
    AlignedVector<float> spectra_;
    std::size_t newest_ = 0;
    /// Its second half is the output.
    AlignedVector<float> result_;
};

/// One channel of an impulse response, cut up for `Convolution`: a head that is applied directly, then
/// stages of ever larger partitions. A stage with partitions of N starts at tap N, so it has a whole
/// partition's time to wait for its input, and there is no latency.
struct PartitionedResponse {
    explicit PartitionedResponse(std::span<const float> response);

    AlignedVector<float> head;
    std::vector<Partitions> stages;
};

/// One channel of convolution that needs no input ahead of its output. Its *terms* are the head and each
/// stage, which share no state.
class Convolution {
public:
    /// The response must outlive it.
    explicit Convolution(const PartitionedResponse& response);

    void process(std::int64_t frame, std::span<const float> in, std::span<float> out) noexcept;
    /// Term 0 writes `out`, and each later one adds to it. In that order, they do the work of `process`.
    void process_term(std::size_t term, std::int64_t frame, std::span<const float> in,
                      std::span<float> out) noexcept;
    void clear_term(std::size_t term) noexcept;
    std::size_t terms() const noexcept { return 1 + stages_.size(); }
    /// After this many frames of silent input, the state holds nothing but zeros.
    std::size_t memory() const noexcept;

private:
    DirectFir<float> head_;
    std::vector<BlockConvolution> stages_;
};

/// One channel of convolution whose input runs a partition, less one frame, ahead of its output. So it needs
/// only partitions of one size, which is far less work.
class LookAheadConvolution {
public:
    /// The size of partition that suits a response of this length.
    static std::size_t partition_size(std::size_t taps) noexcept;

    /// The partitions must outlive it.
    explicit LookAheadConvolution(const Partitions& response) : blocks_(response) {}

    /// Input that does not follow on from the last call starts a new stream, and must then start at `frame`.
    void process(std::int64_t input_frame, std::span<const float> in, std::int64_t frame,
                 std::span<float> out) noexcept;
    /// Forgets the input before the next frame of output, and keeps what it has read ahead.
    void forget() noexcept { must_forget_ = true; }

private:
    BlockConvolution blocks_;
    std::int64_t input_end_ = INT64_MIN;
    bool must_forget_ = false;
};

} // namespace tapline::dsp
