#pragma once

/// \file
/// What an `Adapter` collects, with the type of its object erased. Only `AdapterSetup` is for users.

#include <tapline/adapters/block.hpp>
#include <tapline/unit/registry.hpp>

namespace tapline {

/// What an adapted object is made for.
struct AdapterSetup {
    /// The input's rate in hertz. The output's differs only for a converter.
    double rate = 0;
    double output_rate = 0;
    /// The channels of the first input, or of the output if there is no input.
    int channels = 0;
    int output_channels = 0;
    /// The most frames in one call. With a `frame_size`, every call has this many.
    int max_frames = 0;
    /// The node's checked settings.
    const Settings& settings;
    /// For a converter that pulls, its input, which outlives the object. It is null for any other unit.
    Source* source = nullptr;
};

namespace adapting {

/// A function of the user's that is given audio.
struct BlockFunction {
    SampleLayout layout;
    std::function<Progress(void*, const BlockFacts&, BlockMemory&)> call;
    /// It takes bare pointers, and so cannot know how many channels they lead to.
    bool is_blind = false;
    /// It takes one sample, so each channel gets an object of its own.
    bool is_per_channel = false;
    /// It returns how many frames it has made.
    bool counts_frames = false;
};

enum class Kind : std::uint8_t { effect, pushed_converter, pulling_converter, stretcher };

/// Each `void*` points to the object.
struct Recipe {
    UnitDescription description;
    std::optional<std::pair<std::size_t, std::size_t>> channels;
    std::optional<Duration> frame_size;

    /// The flag says that members without an initialiser must be left unset.
    std::function<std::shared_ptr<void>(const AdapterSetup&, bool)> make;
    std::function<void(void*)> destroy;
    std::vector<std::function<void(void*, const AdapterSetup&)>> preparations;
    std::function<void(void*)> reset;
    /// A class may count on that, as plugin hosts do it. Some libraries would instead sound different.
    bool starts_with_reset = false;
    /// One for each automatable field of the description, in their order.
    std::vector<std::function<void(void*, double)>> setters;
    std::function<double(void*)> latency;
    std::function<double(void*)> tail;
    std::function<Priming(void*)> priming;
    std::function<std::string(void*)> save;
    std::function<void(void*, const std::string&)> restore;
    std::function<void(void*, MidiBytes)> midi;

    Kind kind = Kind::effect;
    BlockFunction process;
    /// At most one of these two is set.
    std::function<void(void*)> end_input;
    BlockFunction flush;

    /// Throws `invalid_value` if the parts do not fit together, and what `Registry::add` throws.
    void add_to(Registry& registry) const;
};

} // namespace adapting
} // namespace tapline
