#include "adapters/adapted_unit.hpp"
#include "adapters/pusher.hpp"

#include <tapline/convert/interleave.hpp>

#include <fmt/format.h>

#include <cstdlib>
#include <utility>

namespace tapline::adapting {
namespace {

/// Gives the object its whole input during the preflight, and then plays what that has made.
class Stretcher final : public AdaptedUnit {
public:
    Stretcher(const SharedRecipe& recipe, const Settings& settings) : AdaptedUnit(recipe, settings) {
        declare_own_length();
    }

    Extent extent() const override { return {.end = SampleTime{length_}}; }

private:
    static constexpr std::int64_t most_stretch = 100;
    static constexpr std::size_t most_samples = std::size_t{1} << 28U;

    std::size_t channels() const { return formats().outputs.front().channels; }

    std::span<float> stored(FrameCount start, FrameCount frames) const {
        return {samples_.get() + (start.size() * channels()), frames.size() * channels()};
    }

    bool allocate_buffers(const RenderSetup& setup) override {
        input_end_ = setup.input_end;
        preflight_end_ = setup.offline_end;
        length_ = 0;
        capacity_ = std::min<FrameCount>(most_stretch * (preflight_end_.frame() + rate().hz()),
                                         most_samples / channels());
        // Only the pages that are written take memory, and nothing is allocated between the object's calls.
        samples_.reset(static_cast<float*>(std::calloc(capacity_.size() * channels(), sizeof(float))));
        if (!samples_) {
            throw std::bad_alloc();
        }
        const FrameCount room = std::max<FrameCount>(16 * setup.max_frames.count(), 65'536);
        pusher_.emplace(recipe(), formats(), setup.max_frames, room, common_facts(),
                        [this](ConstAudioView audio) { return keep(audio); });
        // A rewind only plays the output again, so a second run is the one way to put `reset` to the test.
        const std::tuple now{formats().inputs.front(), setup.max_frames, initial_values()};
        const bool is_same_setup = std::exchange(made_for_, now) == now;
        return !std::exchange(was_played_, false) || !is_same_setup;
    }

    bool keep(ConstAudioView audio) {
        if (length_ + audio.frames() > capacity_) {
            throw Error(
                ErrorCode::unit_failed,
                fmt::format("it makes over {} times its input, or over 1 GB; a flush must come to an end",
                            most_stretch));
        }
        interleave(audio, stored(length_, audio.frames()));
        length_ += audio.frames();
        return true;
    }

    void render(const RenderContext& context) override {
        silence(context.output());
        is_preflight() ? stretch(context) : play(context);
    }

    /// The part of a call that lies from frame 0 up to `end`, as its offset and its length.
    static std::pair<FrameCount, FrameCount> part_before(SampleTime end, const RenderContext& context) {
        const auto first = std::clamp<FrameCount>(SampleTime{0} - context.time(), 0, context.frames());
        return {first, std::clamp<FrameCount>(end - context.time(), first, context.frames()) - first};
    }

    void stretch(const RenderContext& context) {
        length_ = context.time() > SampleTime{0} ? length_ : 0;
        in_steady_slices(context, [&](const RenderContext& slice) {
            const auto [first, frames] = part_before(input_end_, slice);
            pusher_->push(object(), slice.input().slice(first, frames));
        });
        if (context.time() + context.frames() < preflight_end_) {
            return;
        }
        pusher_->can_flush() ? pusher_->flush(object()) : pusher_->push_silence(object(), tail());
        if (length_ == 0) {
            throw Error(
                ErrorCode::unit_failed,
                fmt::format("it makes nothing of {} frames; {}", input_end_.frame(),
                            pusher_->can_flush() ? "give it a longer input" : "give its adapter a `flush`"));
        }
    }

    void play(const RenderContext& context) {
        was_played_ |= !is_rehearsal();
        const auto [first, frames] = part_before(SampleTime{length_}, context);
        if (frames == 0) {
            return;
        }
        const FrameCount start = (context.time() + first).frame();
        if (start == 0) {
            notify(SampleTime{0}, "stretched", {{"frames", length_.count()}});
        }
        deinterleave(stored(start, frames), context.output().slice(first, frames));
    }

    std::optional<Pusher> pusher_;
    std::unique_ptr<float, void (*)(void*)> samples_{nullptr, std::free};
    FrameCount capacity_;
    FrameCount length_;
    SampleTime input_end_;
    SampleTime preflight_end_;
    std::tuple<Format, FrameCount, std::vector<double>> made_for_;
    bool was_played_ = false;
};

} // namespace

std::unique_ptr<Unit> make_stretcher(const SharedRecipe& recipe, const Settings& settings) {
    return std::make_unique<Stretcher>(recipe, settings);
}

} // namespace tapline::adapting
