#pragma once

/// \file
/// The audio that an `Adapter` hands to your code. The type that your function takes chooses the layout and
/// the samples:
///
///     [](Filter& filter, Planar<double> io) { filter.run(io.in(), io.out(), io.frames); }
///     [](Codec& codec, Interleaved<short> io) { codec.pass(io.in_place(), io.frames); }
///
/// A block and its pointers are valid for that one call.

#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace tapline {

class Source;

/// The types that samples can have. Integers run over their whole range from -1 to just under 1. Going in,
/// they are rounded and clipped.
template <typename Type>
concept AdaptedSample = std::is_same_v<Type, float> || std::is_same_v<Type, double> ||
                        std::is_same_v<Type, std::int16_t> || std::is_same_v<Type, std::int32_t>;

namespace adapting {

struct SampleLayout {
    bool is_interleaved = false;
    bool is_integer = false;
    std::size_t bytes = sizeof(float);

    friend bool operator==(const SampleLayout&, const SampleLayout&) = default;
};

/// The memory behind a block, as pointers without their types.
class BlockMemory {
public:
    virtual void* input(std::size_t bus) = 0;
    virtual void* output() = 0;
    virtual void copy_input_to_output() = 0;
    virtual void clear_output() = 0;

protected:
    ~BlockMemory() = default;
};

} // namespace adapting

/// What a block says beside its samples.
struct BlockFacts {
    /// The frames in each input. An effect writes as many, and a converter that pulls is asked for as many.
    int frames = 0;
    /// The frames that fit into the output.
    int room = 0;
    /// The channels of the first input, or of the output if there is no input.
    int channels = 0;
    /// The output's rate over the input's.
    double ratio = 1;
    /// The input has ended, so this call has none, and only collects output.
    bool is_flush = false;
    /// Where a converter that pulls gets its input. It is null for any other unit.
    Source* source = nullptr;
};

/// Use it as `Planar` or `Interleaved`.
template <AdaptedSample Sample, bool is_interleaved>
class Block : public BlockFacts {
public:
    using Pointer = std::conditional_t<is_interleaved, Sample*, Sample**>;
    using ConstPointer = std::conditional_t<is_interleaved, const Sample*, const Sample**>;

    static constexpr adapting::SampleLayout layout{is_interleaved, std::is_integral_v<Sample>,
                                                   sizeof(Sample)};

    Block(const BlockFacts& facts, adapting::BlockMemory& memory) : BlockFacts(facts), memory_(&memory) {}

    /// An input, by its place among `Adapter::inputs`. It is a copy, so it may be overwritten.
    Pointer in(std::size_t bus = 0) const { return static_cast<Pointer>(memory_->input(bus)); }
    /// The same, for a function that takes `const float**`.
    ConstPointer const_in(std::size_t bus = 0) const { return const_cast<ConstPointer>(in(bus)); }
    /// The output. An effect fails if it leaves a sample of this unwritten, or adds to one.
    Pointer out() const { return static_cast<Pointer>(memory_->output()); }

    /// Copies the first input to the output, and returns that, for code that works in place.
    Pointer in_place() const {
        memory_->copy_input_to_output();
        return out();
    }

    /// Fills the output with silence, and returns it, for code that adds to its output.
    Pointer zeroed() const {
        memory_->clear_output();
        return out();
    }

private:
    adapting::BlockMemory* memory_;
};

/// One array for each channel.
template <AdaptedSample Sample>
using Planar = Block<Sample, false>;
/// One array of whole frames. For a single channel, that is a plain array of samples.
template <AdaptedSample Sample>
using Interleaved = Block<Sample, true>;

/// What a converter or a stretcher did in one call. One that always takes its whole input may return the
/// frames that it made, in place of this.
struct Progress {
    Progress(auto frames_used, auto frames_made)
        : used(static_cast<std::int64_t>(frames_used)), made(static_cast<std::int64_t>(frames_made)) {}

    std::int64_t used;
    std::int64_t made;
};

/// The input of a converter that pulls. Read it only while the converter is asked for output. Each result has
/// the audio as its `in()`, and is valid until the next read.
class Source {
public:
    /// Gives from one frame to `most`, and none once the input has ended.
    template <typename Audio>
    Audio read(int most = 4096) {
        const BlockFacts facts = advance(Audio::layout, most, false);
        return {facts, memory()};
    }

    /// Gives exactly this many frames. Past the input's end they are silent, and `frames` leaves them out.
    template <typename Audio>
    Audio read_exactly(int frames) {
        const BlockFacts facts = advance(Audio::layout, frames, true);
        return {facts, memory()};
    }

protected:
    ~Source() = default;

private:
    virtual BlockFacts advance(adapting::SampleLayout layout, int frames, bool is_exact) = 0;
    virtual adapting::BlockMemory& memory() = 0;
};

} // namespace tapline
