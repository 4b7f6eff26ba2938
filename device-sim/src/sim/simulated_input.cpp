#include "sim/simulated_input.hpp"

#include "platform/float_environment.hpp"

#include <fmt/format.h>

namespace tapline {

SimulatedInput::SimulatedInput(const SimulatorSetup& setup)
    : setup_(setup), noise_(~setup.seed), loopback_(setup) {
    if (!setup.input_file.empty()) {
        file_.emplace(setup.input_file);
    }
}

void SimulatedInput::hear_sound(AudioView input, const auto& finish) {
    silence(input);
    if (file_) {
        hear_file(input);
    }
    for (std::size_t frame = 0; input.channels() > 0 && frame < input.frames().size(); ++frame) {
        for (std::size_t channel = 0; channel < input.channels(); ++channel) {
            float& sample = input.channel(channel)[frame];
            const std::span<const float> looped = loopback_.arrived(channel);
            sample = finish(looped.empty() ? double{sample} : double{sample} + looped[frame]);
        }
    }
    loopback_.take(input.frames());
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
    loopback_.follow(format);
    own_clock_.reset();
    if (setup_.input_drift_ppm != 0 && format.input_channels > 0) {
        // Wherever a cycle starts, the output of a period ago has been played.
        const auto lead = setup_.loopback ? std::optional{format.round_trip - format.period} : std::nullopt;
        own_clock_.emplace(setup_.input_drift_ppm, format, lead, [this](AudioView sound) {
            hear_sound(sound, [](double heard) { return static_cast<float>(heard); });
        });
    }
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
    const FloatEnvironment environment;
    // Noise is drawn frame by frame, so that it does not depend on the cycles' sizes.
    const auto capture = [this](double heard) {
        const double noise =
            setup_.input_noise == 0 ? 0 : static_cast<double>(static_cast<std::int64_t>(noise_())) * 0x1p-63;
        return quantized(static_cast<float>((heard * setup_.input_gain) + (noise * setup_.input_noise)),
                         format_.samples);
    };
    if (!own_clock_) {
        hear_sound(input, capture);
        return;
    }
    underruns_ += own_clock_->sample(input);
    for (std::size_t frame = 0; frame < input.frames().size(); ++frame) {
        for (std::size_t channel = 0; channel < input.channels(); ++channel) {
            input.channel(channel)[frame] = capture(input.channel(channel)[frame]);
        }
    }
}

} // namespace tapline
