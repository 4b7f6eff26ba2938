#pragma once

/// \file
/// How an `Adapter` tells, from the parameters of your function, in which form to give it the audio.

#include <tapline/adapters/calling.hpp>
#include <tapline/adapters/recipe.hpp>

namespace tapline::adapting {

/// Wraps a function that takes the object and a block of this type.
template <typename Object, typename Audio, typename Function>
BlockFunction on_blocks(Function function, bool is_blind = false) {
    using Result = std::invoke_result_t<Function&, Object&, Audio&>;
    static constexpr bool counts_frames = std::is_same_v<Result, Progress> || std::is_integral_v<Result>;
    const auto wrapped = [function](void* object, const BlockFacts& facts, BlockMemory& memory) mutable {
        Audio audio(facts, memory);
        if constexpr (std::is_same_v<Result, Progress>) {
            return adapting::call(function, object_at<Object>(object), audio);
        } else if constexpr (counts_frames) {
            return Progress{facts.frames, adapting::call(function, object_at<Object>(object), audio)};
        } else {
            adapting::call(function, object_at<Object>(object), audio);
            return Progress{facts.frames, facts.frames};
        }
    };
    return {.layout = Audio::layout, .call = wrapped, .is_blind = is_blind, .counts_frames = counts_frames};
}

template <typename Function, typename Sample, typename... Arguments>
concept Returning = std::same_as<std::invoke_result_t<Function&, Arguments...>, Sample>;

/// Wraps a function that makes one sample, from one or from none.
template <typename Object, typename Sample, typename Function>
BlockFunction on_samples(Function function) {
    BlockFunction wrapped =
        on_blocks<Object, Interleaved<Sample>>([function](Object& object, Interleaved<Sample> io) mutable {
            for (Sample& sample : std::span{io.in_place(), static_cast<std::size_t>(io.frames)}) {
                if constexpr (std::invocable<Function&, Object&, Sample>) {
                    sample = adapting::call(function, object, sample);
                } else {
                    sample = adapting::call(function, object);
                }
            }
        });
    wrapped.is_per_channel = true;
    return wrapped;
}

/// Wraps a function that takes a block or bare pointers of this type. Returns null if it takes neither.
template <typename Object, typename Audio, typename Function>
auto on_audio(Function function) {
    using Pointer = typename Audio::Pointer; // NOLINT(readability-redundant-typename): Clang 14 needs it.
    // Two pointers to samples that may be written are as likely to be left and right.
    constexpr bool takes_both =
        std::invocable<Function&, Object&, typename Audio::ConstPointer, Pointer, int> ||
        (!Audio::layout.is_interleaved && std::invocable<Function&, Object&, Pointer, Pointer, int>);
    if constexpr (std::invocable<Function&, Object&, Audio&>) {
        return on_blocks<Object, Audio>(function);
    } else if constexpr (takes_both) {
        const auto wrapped = [function](Object& object, Audio io) mutable {
            if constexpr (std::invocable<Function&, Object&, Pointer, Pointer, int>) {
                adapting::call(function, object, io.in(), io.out(), io.frames);
            } else {
                adapting::call(function, object, io.const_in(), io.out(), io.frames);
            }
        };
        return on_blocks<Object, Audio>(wrapped, true);
    } else if constexpr (std::invocable<Function&, Object&, Pointer, int>) {
        const auto wrapped = [function](Object& object, Audio io) mutable {
            adapting::call(function, object, io.in_place(), io.frames);
        };
        return on_blocks<Object, Audio>(wrapped, true);
    } else {
        return nullptr;
    }
}

/// Wraps a function in the first form that it takes, trying each type of sample in turn.
template <typename Object, typename Function, typename Sample, typename... Others>
BlockFunction on_any_of(Function function) {
    if constexpr (!std::is_null_pointer_v<decltype(on_audio<Object, Planar<Sample>>(function))>) {
        return on_audio<Object, Planar<Sample>>(function);
    } else if constexpr (!std::is_null_pointer_v<decltype(on_audio<Object, Interleaved<Sample>>(function))>) {
        return on_audio<Object, Interleaved<Sample>>(function);
    } else if constexpr (Returning<Function, Sample, Object&, Sample> ||
                         Returning<Function, Sample, Object&>) {
        return on_samples<Object, Sample>(function);
    } else if constexpr (sizeof...(Others) > 0) {
        return on_any_of<Object, Function, Others...>(function);
    } else {
        static_assert(
            sizeof...(Others) > 0,
            "Tapline cannot give audio to this function. Wrap it in a lambda such as "
            "[](MyClass& object, tapline::Planar<float> io) { object.run(io.in(), io.out(), io.frames); }");
        return {};
    }
}

template <typename Object, typename Function>
BlockFunction block_function(Function function) {
    return on_any_of<Object, Function, float, double, std::int16_t, std::int32_t>(function);
}

} // namespace tapline::adapting
