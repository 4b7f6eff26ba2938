#include "sim/simulated_input.hpp"

#include <fmt/core.h>

namespace tapline {

SimulatedInput::SimulatedInput(const SimulatorSetup& setup) : setup_(setup), noise_(~setup.seed) {
    if (!setup.input_file.empty()) {
        file_.emplace(setup.input_file);
    }
}

void SimulatedInput::follow(const DeviceFormat& format) {
    if (file_) {
        const Format own = file_->format();
        const auto in_file = [&](FrameCount frames, SampleRate rate) {
            return rescale(frames, rate, own.rate, Rounding::nearest);
        };
        file_start_ = file_start_ ? *file_start_ + in_file(heard_, format_.rate)
                                  : SampleTime{0} - in_file(format.input_latency, format.rate);
        heard_ = 0;
        from_file_ = AudioBuffer(own.channels, format.period);
        const auto source = [this](SampleTime time, AudioView audio) {
            damaged_ |= !file_->read(*file_start_ + time.frame(), audio);
            return audio.frames();
        };
        converter_.emplace(
            Conversion{
                .from = own.rate, .to = format.rate, .channels = own.channels, .prime = PrimeMethod::pre},
            source);
    }
    format_ = format;
    loopback_ = AudioBuffer(setup_.loopback ? format.output_channels : 0, format.round_trip);
    loopback_position_ = 0;
}

void SimulatedInput::hear_file(AudioView input) {
    const AudioView audio = from_file_.view().first(input.frames());
    converter_->convert(audio);
    heard_ += input.frames();
    if (damaged_) {
        throw Error(ErrorCode::file_unreadable, fmt::format("'{}' is damaged or cut short; restore the file",
                                                            setup_.input_file.string()));
    }
    for (std::size_t channel = 0; channel < input.channels(); ++channel) {
        std::ranges::copy(audio.channel(channel % audio.channels()), input.channel(channel).begin());
    }
}

void SimulatedInput::hear(AudioView input) {
    silence(input);
    if (file_) {
        hear_file(input);
    }
    // Noise is drawn frame by frame, so that it does not depend on the cycles' sizes.
    for (std::size_t frame = 0; input.channels() > 0 && frame < input.frames().size(); ++frame) {
        for (std::size_t channel = 0; channel < input.channels(); ++channel) {
            float& sample = input.channel(channel)[frame];
            double heard = sample;
            if (loopback_.channels() > 0) {
                heard += loopback_.channel(
                    channel % loopback_.channels())[(loopback_position_ + frame) % loopback_.frames().size()];
            }
            const double noise = setup_.input_noise == 0
                                     ? 0
                                     : static_cast<double>(static_cast<std::int64_t>(noise_())) * 0x1p-63;
            sample = quantized(static_cast<float>((heard * setup_.input_gain) + (noise * setup_.input_noise)),
                               format_.samples);
        }
    }
}

void SimulatedInput::play(ConstAudioView output) {
    for (std::size_t channel = 0; channel < loopback_.channels(); ++channel) {
        for (std::size_t place = loopback_position_; const float sample : output.channel(channel)) {
            loopback_.channel(channel)[place++ % loopback_.frames().size()] = sample;
        }
    }
    loopback_position_ += output.frames().size();
}

} // namespace tapline
