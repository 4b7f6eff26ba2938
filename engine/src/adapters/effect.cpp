#include "adapters/adapted_unit.hpp"

#include <fmt/format.h>

#include <array>

namespace tapline::adapting {
namespace {

/// An effect, a source or an instrument, which makes a frame for each frame that it is given.
class AdaptedEffect final : public AdaptedUnit {
public:
    AdaptedEffect(const SharedRecipe& recipe, const Settings& settings) : AdaptedUnit(recipe, settings) {}

private:
    FrameCount frames_per_call(FrameCount host_frames) const override {
        constexpr FrameCount longest = 1 << 20;
        const FrameCount frames = recipe().frame_size ? recipe().frame_size->frames(rate()) : host_frames;
        if (recipe().frame_size && (frames < 1 || frames > longest)) {
            throw Error(ErrorCode::invalid_value, fmt::format("its frame size is {} frames; make it 1 to {}",
                                                              frames.count(), longest.count()));
        }
        return frames;
    }

    FrameCount own_latency() const override { return frames_per_call(0); }

    bool allocate_buffers(const RenderSetup& setup) override {
        const FrameCount frames = frames_per_call(setup.max_frames);
        BusFormats given = formats();
        if (recipe().process.is_per_channel) {
            given = {.inputs = std::vector(given.inputs.size(), Format{rate()}), .outputs = {Format{rate()}}};
        }
        caller_.emplace(recipe().process, given, frames, frames, common_facts());
        inputs_.resize(formats().inputs.size());
        collected_.clear();
        for (const Format& format : formats().inputs) {
            collected_.emplace_back(format.channels, own_latency());
        }
        processed_ = AudioBuffer(formats().outputs.front().channels, own_latency());
        return true;
    }

    void clear_buffers() noexcept override {
        std::ranges::for_each(collected_, [](AudioBuffer& buffer) { silence(buffer.view()); });
        silence(processed_.view());
    }

    void render(const RenderContext& context) override {
        if (recipe().frame_size) {
            render_in_frames(context);
            return;
        }
        in_steady_slices(context, [&](const RenderContext& slice) {
            for (std::size_t bus = 0; bus < inputs_.size(); ++bus) {
                inputs_[bus] = slice.input(bus);
            }
            process(slice.output());
        });
    }

    /// The frames lie on a grid of absolute frame numbers, and each gets the parameters of its last sample.
    void render_in_frames(RenderContext context) {
        const std::int64_t size = processed_.frames().count();
        while (context.frames() > 0) {
            const FrameCount filled = ((context.time().frame() % size) + size) % size;
            const FrameCount frames = std::min(context.frames(), processed_.frames() - filled);
            const RenderContext part = context.take(frames, frames);
            for (std::size_t bus = 0; bus < inputs_.size(); ++bus) {
                copy(part.input(bus), collected_[bus].view().after(filled));
                inputs_[bus] = collected_[bus].view();
            }
            copy(processed_.view().slice(filled, frames), part.output());
            if (filled + frames == size) {
                send_parameters(context.time() - 1);
                process(processed_.view());
            }
        }
    }

    void process(AudioView output) {
        if (!recipe().process.is_per_channel) {
            caller_->process(object(), inputs_, output);
            return;
        }
        for (std::size_t channel = 0; channel < objects(); ++channel) {
            const float* in = inputs_.empty() ? nullptr : inputs_.front().channel(channel).data();
            const std::array out{output.channel(channel).data()};
            const ConstAudioView input{&in, 1, output.frames()};
            caller_->process(object(channel), {&input, inputs_.size()}, {out.data(), 1, output.frames()});
        }
    }

    std::optional<BlockCaller> caller_;
    std::vector<ConstAudioView> inputs_;
    /// With a frame size, these hold the frame that is coming in and the one that is going out.
    std::vector<AudioBuffer> collected_;
    AudioBuffer processed_;
};

} // namespace

std::unique_ptr<Unit> make_effect(const SharedRecipe& recipe, const Settings& settings) {
    return std::make_unique<AdaptedEffect>(recipe, settings);
}

} // namespace tapline::adapting
