#include "adapters/adapted_converter.hpp"
#include "adapters/pusher.hpp"
#include "core/frame_ring.hpp"

#include <fmt/format.h>

namespace tapline::adapting {
namespace {

/// A converter that is given each block of input, and whose output waits in a ring until it is due.
class PushedConverter final : public AdaptedConverter {
public:
    PushedConverter(const SharedRecipe& recipe, const Settings& settings)
        : AdaptedConverter(recipe, settings) {}

private:
    /// Room for the output of a block, and for what a converter that works in large pieces has saved up.
    FrameCount room_for(FrameCount input) const { return in_output_frames(input + 8192); }

    FrameCount measure_lead(void* spare) override {
        FrameCount made = 0;
        Pusher pusher(recipe(), formats(), 1, room_for(1), common_facts(), [&](ConstAudioView audio) {
            made += audio.frames();
            return made < 4 * rate().hz();
        });
        LeadMeter meter(2 * input_rate().hz());
        for (FrameCount given = 1; !meter.has_seen_enough(); given += 1) {
            const FrameCount before = made;
            pusher.push_silence(spare, 1);
            // The next output frame needs at least one more input frame than it has had.
            meter.note(given + 1 - in_input_frames(made + 1),
                       rescale(made - before - 1, rate(), input_rate(), Rounding::down));
        }
        return meter.lead();
    }

    bool allocate_buffers(const RenderSetup& setup) override {
        note_ends(setup);
        const FrameCount room = room_for(setup.max_input_frames);
        capacity_ = room + room + tail();
        waiting_ = FrameRing(formats().outputs.front().channels, capacity_);
        pusher_.emplace(recipe(), formats(), setup.max_input_frames, room, common_facts(),
                        [this](ConstAudioView audio) { return keep(audio); });
        return true;
    }

    void start_stream(SampleTime input, SampleTime output) noexcept override {
        input_start_ = given_until_ = input;
        output_start_ = made_until_ = played_until_ = output;
        is_flushed_ = false;
    }

    bool keep(ConstAudioView audio) {
        const FrameCount fitting = std::min(audio.frames(), played_until_ + capacity_ - made_until_);
        waiting_.write(made_until_, audio.first(fitting));
        made_until_ += audio.frames();
        // A flush may add any amount of silence.
        if (fitting < audio.frames() && !is_flushed_) {
            throw Error(ErrorCode::unit_failed, tally() + "; check which rates it was given");
        }
        made_until_ = std::min(made_until_, played_until_ + capacity_);
        return fitting == audio.frames();
    }

    std::string tally() const {
        const FrameCount given = given_until_ - input_start_;
        return fmt::format("from {} frames it has made {}, where the rates call for {}", given.count(),
                           (made_until_ - output_start_).count(), in_output_frames(given).count());
    }

    void convert(ConstAudioView input, SampleTime time, AudioView output) override {
        const SampleTime end = pusher_->can_flush() ? input_end() : SampleTime::never();
        if (!is_flushed_) {
            const auto frames = std::clamp<FrameCount>(end - given_until_, 0, input.frames());
            given_until_ += frames;
            pusher_->push(object(), input.first(frames));
            is_flushed_ = given_until_ >= end;
            if (is_flushed_) {
                pusher_->flush(object());
            }
        }
        const auto ready = std::clamp<FrameCount>(made_until_ - time, 0, output.frames());
        if (ready < output.frames() && !is_flushed_) {
            throw lack_of_lead(tally());
        }
        waiting_.read(time, output.first(ready));
        played_until_ = std::max(played_until_, time + output.frames());
    }

    std::optional<Pusher> pusher_;
    FrameRing waiting_;
    FrameCount capacity_;
    SampleTime input_start_;
    SampleTime given_until_;
    SampleTime output_start_;
    SampleTime made_until_;
    SampleTime played_until_;
    bool is_flushed_ = false;
};

} // namespace

std::unique_ptr<Unit> make_pushed_converter(const SharedRecipe& recipe, const Settings& settings) {
    return std::make_unique<PushedConverter>(recipe, settings);
}

} // namespace tapline::adapting
