#pragma once

#include "adapters/adapted_unit.hpp"

namespace tapline::adapting {

/// What the two kinds of rate converter share: their priming, and where their streams start and end.
class AdaptedConverter : public AdaptedUnit {
public:
    std::optional<SampleRate> own_rate() const final { return output_rate_; }
    std::optional<Priming> priming() const final { return priming_; }

protected:
    /// Follows a converter that is run a frame at a time, to find how far ahead it needs its input.
    class LeadMeter {
    public:
        explicit LeadMeter(FrameCount most_steps) : most_steps_(most_steps) {}

        /// Notes a step after which it needed `lead` frames ahead, and in which it dealt with `burst` at
        /// once.
        void note(FrameCount lead, FrameCount burst);
        bool has_seen_enough() const;
        /// The largest lead, with a margin for the longer runs and the other block sizes that were not tried.
        FrameCount lead() const { return lead_ > 0 ? lead_ + std::max<FrameCount>(burst_, 1) : 0; }

    private:
        FrameCount most_steps_;
        FrameCount steps_;
        FrameCount lead_;
        FrameCount burst_;
    };

    AdaptedConverter(const SharedRecipe& recipe, const Settings& settings);

    /// [setup] Runs a spare object on silence, and returns the trailing frames that it needs.
    virtual FrameCount measure_lead(void* spare) = 0;
    /// [render] A stream begins, whose first frames have these times.
    virtual void start_stream(SampleTime input, SampleTime output) noexcept = 0;
    /// [render] Takes the next frames of the stream, and fills the output from `time` on.
    virtual void convert(ConstAudioView input, SampleTime time, AudioView output) = 0;

    /// [setup] Each kind calls this from `allocate_buffers`.
    void note_ends(const RenderSetup& setup);
    /// Where the object is told that its input ends, or never.
    SampleTime input_end() const { return input_end_; }
    FrameCount in_output_frames(FrameCount input) const;
    FrameCount in_input_frames(FrameCount output) const;
    /// The error for a converter that needs its input further ahead than it was given it.
    Error lack_of_lead(std::string_view symptom) const;

private:
    void examine(const Instance& spare) final;
    void clear_buffers() noexcept final { stream_start_.reset(); }
    void render(const RenderContext& context) final;

    SampleRate output_rate_;
    Priming priming_;
    /// What the priming was measured for. A graph is laid out several times before it runs.
    std::optional<std::pair<Format, std::vector<double>>> measured_for_;
    SampleTime input_end_;
    SampleTime excerpt_end_;
    /// The first input frame and the first output frame since the last reset.
    std::optional<std::pair<SampleTime, SampleTime>> stream_start_;
};

} // namespace tapline::adapting
