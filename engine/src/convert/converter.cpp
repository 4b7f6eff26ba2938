#include "convert/resampler.hpp"
#include "convert/sinc_filter.hpp"
#include "platform/float_environment.hpp"

#include <tapline/convert/converter.hpp>
#include <tapline/core/format.hpp>
#include <tapline/dsp/simd.hpp>

#include <algorithm>

namespace tapline {

Priming Conversion::priming() const {
    const FrameCount frames = from == to ? 0 : SincFilter(*this).half_length();
    return {.leading = frames, .trailing = frames, .method = prime};
}

double Conversion::latency() const {
    const Priming needs = priming();
    return static_cast<double>((needs.trailing - needs.read_ahead()).count() * to.hz()) / from.as_double();
}

struct Converter::State {
    Conversion conversion;
    Priming priming;
    Source source;
    FrameCount max_frames;
    AudioBuffer input;
    Resampler resampler;
    SampleTime input_time;
    SampleTime time;
    SampleTime end;

    void convert(AudioView output) noexcept {
        const SampleTime input_end =
            priming.input_end(time + output.frames(), conversion.to, conversion.from);
        const AudioView request = input.view().first(input_end - input_time);
        FrameCount given = 0;
        if (end == SampleTime::never() && request.frames() > 0) {
            given = std::clamp<FrameCount>(source(input_time, request), 0, request.frames());
            if (given < request.frames()) {
                end = rescale(input_time + given, conversion.from, conversion.to, Rounding::up);
            }
        }
        silence(request.after(given));
        const FloatEnvironment environment;
        resampler.process(input_time, request, time, output);
        input_time = input_end;
        time += output.frames();
    }
};

Converter::Converter(const Conversion& conversion, Source source, FrameCount max_frames) {
    require_valid({conversion.from, conversion.channels});
    require_valid({conversion.to, conversion.channels});
    if (!source || max_frames < 1) {
        throw Error(ErrorCode::invalid_value,
                    "a converter needs a source, and a maximum of at least 1 frame");
    }
    simd_path();
    const FloatEnvironment environment;
    const Priming priming = conversion.priming();
    const FrameCount max_input =
        rescale(max_frames, conversion.to, conversion.from, Rounding::up) + priming.extra_frames();
    state_ = std::make_unique<State>(State{.conversion = conversion,
                                           .priming = priming,
                                           .source = std::move(source),
                                           .max_frames = max_frames,
                                           .input = AudioBuffer(conversion.channels, max_input),
                                           .resampler = Resampler(conversion, max_input)});
    reset();
}

Converter::Converter(Converter&&) noexcept = default;
Converter& Converter::operator=(Converter&&) noexcept = default;
Converter::~Converter() = default;

FrameCount Converter::convert(AudioView output) noexcept {
    const SampleTime start = state_->time;
    for (AudioView rest = output; rest.frames() > 0;) {
        const FrameCount frames = std::min(rest.frames(), state_->max_frames);
        state_->convert(rest.first(frames));
        rest = rest.after(frames);
    }
    const FrameCount within = std::clamp<FrameCount>(state_->end - start, 0, output.frames());
    silence(output.after(within));
    return within;
}

void Converter::reset() noexcept {
    state_->time = SampleTime{0};
    state_->input_time = SampleTime{0} - state_->priming.pre_roll();
    state_->end = SampleTime::never();
}

} // namespace tapline
