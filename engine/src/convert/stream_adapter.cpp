#include "convert/resampler.hpp"
#include "dsp/channel_mix.hpp"
#include "platform/float_environment.hpp"

#include <tapline/convert/stream_adapter.hpp>

#include <algorithm>

namespace tapline {

struct StreamAdapter::Parts {
    Conversion conversion;
    FrameCount read_ahead;
    ChannelMix mix;
    Resampler resampler;
    AudioBuffer mixed;
    AudioBuffer converted;
    SampleTime taken;
    SampleTime given;

    ConstAudioView convert(ConstAudioView input, SampleTime until) noexcept {
        const AudioView output = converted.view().first(std::max<FrameCount>(until - given, 0));
        resampler.process(taken, input, given, output);
        taken += input.frames();
        given += output.frames();
        return output;
    }
};

StreamAdapter::StreamAdapter(const Format& from, const Format& to, PrimeMethod prime, FrameCount max_frames) {
    require_valid(from);
    require_valid(to);
    const FloatEnvironment environment;
    const Conversion conversion{.from = from.rate, .to = to.rate, .channels = to.channels, .prime = prime};
    const FrameCount read_ahead = conversion.priming().read_ahead();
    // The buffers must also hold the silence that `finish` feeds in: the read-ahead, and the input of one
    // more output frame.
    const FrameCount most =
        std::max(max_frames, read_ahead + rescale(FrameCount{1}, to.rate, from.rate, Rounding::up));
    parts_ = std::make_unique<Parts>(
        Parts{.conversion = conversion,
              .read_ahead = read_ahead,
              .mix = ChannelMix(from, to),
              .resampler = Resampler(conversion, most),
              .mixed = AudioBuffer(to.channels, most),
              .converted = AudioBuffer(to.channels, rescale(most, from.rate, to.rate, Rounding::up) + 2)});
}

StreamAdapter::StreamAdapter(StreamAdapter&&) noexcept = default;
StreamAdapter& StreamAdapter::operator=(StreamAdapter&&) noexcept = default;
StreamAdapter::~StreamAdapter() = default;

ConstAudioView StreamAdapter::push(ConstAudioView audio) noexcept {
    const FloatEnvironment environment;
    Parts& parts = *parts_;
    if (audio.channels() != parts.mixed.channels()) {
        parts.mix.replace(audio, parts.mixed.view().first(audio.frames()));
        audio = parts.mixed.view().first(audio.frames());
    }
    const auto& [from, to, channels, quality, prime] = parts.conversion;
    return from == to ? audio
                      : parts.convert(audio, rescale(parts.taken + audio.frames() - parts.read_ahead, from,
                                                     to, Rounding::down));
}

ConstAudioView StreamAdapter::finish() noexcept {
    const FloatEnvironment environment;
    Parts& parts = *parts_;
    const auto& [from, to, channels, quality, prime] = parts.conversion;
    const SampleTime end = rescale(parts.taken, from, to, Rounding::up);
    const AudioView zeros =
        parts.mixed.view().first(rescale(end, to, from, Rounding::up) + parts.read_ahead - parts.taken);
    silence(zeros);
    return parts.convert(zeros, end);
}

} // namespace tapline
