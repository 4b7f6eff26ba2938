#include "adapters/adapted_converter.hpp"
#include "core/frame_ring.hpp"

#include <fmt/format.h>

namespace tapline::adapting {
namespace {

/// The input that has arrived for a converter and that it has not read yet. A read may come from C code, so
/// it never throws: it gives silence for what has not arrived, and leaves `shortfall` to tell.
class WaitingInput final : public Source, private BlockMemory {
public:
    /// `facts` are those of every block that it gives.
    void allocate(SampleLayout layout, FrameCount capacity, const BlockFacts& facts) {
        facts_ = facts;
        capacity_ = capacity;
        waiting_ = FrameRing(static_cast<std::size_t>(facts.channels), capacity);
        make_buffers(layout, capacity);
        start(SampleTime{0}, SampleTime::never());
    }

    void start(SampleTime first, SampleTime end) noexcept {
        read_until_ = arrived_until_ = first;
        end_ = end;
    }

    /// Returns false if the converter has left too much unread.
    bool add(ConstAudioView audio) noexcept {
        const auto frames = std::clamp<FrameCount>(end_ - arrived_until_, 0, audio.frames());
        waiting_.write(arrived_until_, audio.first(frames));
        arrived_until_ += frames;
        return arrived_until_ - read_until_ <= capacity_;
    }

    /// How far the converter has read past what has arrived.
    FrameCount shortfall() const { return read_until_ - arrived_until_; }
    bool has_ended() const { return read_until_ >= end_; }

private:
    void make_buffers(SampleLayout layout, FrameCount frames) {
        const auto channels = static_cast<std::size_t>(facts_.channels);
        layout_ = layout;
        read_ = AudioBuffer(channels, frames);
        given_ = SampleBuffer::make(layout, channels, frames);
    }

    BlockFacts advance(SampleLayout layout, int frames, bool is_exact) override {
        const FrameCount ready = std::max<FrameCount>(arrived_until_ - read_until_, 0);
        const FrameCount asked = std::max(frames, 0);
        const FrameCount size = is_exact ? asked : std::min(asked, std::max<FrameCount>(ready, 1));
        if (layout != layout_ || size > read_.frames()) {
            make_buffers(layout, std::max(size, read_.frames()));
        }
        const AudioView audio = read_.view().first(std::min(size, ready));
        waiting_.read(read_until_, audio);
        given_->resize(size);
        given_->load(audio);
        const auto of_stream = std::clamp<FrameCount>(end_ - read_until_, 0, size);
        read_until_ += of_stream;
        facts_.frames = static_cast<int>(of_stream.count());
        return facts_;
    }

    BlockMemory& memory() override { return *this; }
    void* input(std::size_t /*bus*/) override { return given_->pointer(); }
    void* output() override { return nullptr; }
    void copy_input_to_output() override {}
    void clear_output() override {}

    BlockFacts facts_;
    SampleLayout layout_;
    FrameCount capacity_;
    FrameRing waiting_;
    AudioBuffer read_;
    std::unique_ptr<SampleBuffer> given_;
    SampleTime read_until_;
    SampleTime arrived_until_;
    SampleTime end_;
};

/// A converter that is asked for each block of output, and reads the input that it needs for that.
class PullingConverter final : public AdaptedConverter {
public:
    PullingConverter(const SharedRecipe& recipe, const Settings& settings)
        : AdaptedConverter(recipe, settings) {}
    PullingConverter(const PullingConverter&) = delete;
    PullingConverter& operator=(const PullingConverter&) = delete;
    ~PullingConverter() override { destroy_objects(); }

private:
    Source* source() const override { return input_.get(); }

    void allocate_for(FrameCount input_frames, FrameCount output_frames) {
        input_->allocate(recipe().process.layout, input_frames + input_frames + 8192, common_facts());
        caller_.emplace(recipe().process, BusFormats{.outputs = formats().outputs}, 0, output_frames,
                        common_facts());
    }

    FrameCount measure_lead(void* spare) override {
        allocate_for(1, 1);
        AudioBuffer frame(formats().outputs.front().channels, 1);
        LeadMeter meter(2 * rate().hz());
        // Nothing arrives, so the shortfall is all that it has read.
        for (FrameCount made = 1; !meter.has_seen_enough(); made += 1) {
            const FrameCount before = input_->shortfall();
            fill(spare, frame.view());
            meter.note(input_->shortfall() - in_input_frames(made),
                       made > 1 ? input_->shortfall() - before - in_input_frames(1) : 0);
        }
        return meter.lead();
    }

    bool allocate_buffers(const RenderSetup& setup) override {
        note_ends(setup);
        allocate_for(setup.max_input_frames, setup.max_frames);
        return true;
    }

    void start_stream(SampleTime input, SampleTime /*output*/) noexcept override {
        input_->start(input, input_end());
    }

    void fill(void* converter, AudioView output) {
        while (output.frames() > 0) {
            const FrameCount before = input_->shortfall();
            const FrameCount made = caller_->ask(converter, output);
            if (made == 0 && input_->has_ended()) {
                return;
            }
            if (made == 0 && (input_->shortfall() == before || input_->shortfall() > 4 * input_rate().hz())) {
                throw Error(ErrorCode::unit_failed, "it is asked for output, and makes none");
            }
            output = output.after(made);
        }
    }

    void convert(ConstAudioView input, SampleTime /*time*/, AudioView output) override {
        if (!input_->add(input)) {
            throw Error(ErrorCode::unit_failed,
                        "it reads less of its input than the rates call for; check which "
                        "rates it was given");
        }
        fill(object(), output);
        if (input_->shortfall() > 0) {
            throw lack_of_lead(fmt::format("it reads {} frames too many", input_->shortfall().count()));
        }
    }

    std::unique_ptr<WaitingInput> input_ = std::make_unique<WaitingInput>();
    std::optional<BlockCaller> caller_;
};

} // namespace

std::unique_ptr<Unit> make_pulling_converter(const SharedRecipe& recipe, const Settings& settings) {
    return std::make_unique<PullingConverter>(recipe, settings);
}

} // namespace tapline::adapting
