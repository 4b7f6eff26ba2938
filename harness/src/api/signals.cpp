#include "api/signals.hpp"

#include "analysis/clip.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/wording.hpp>

#include <algorithm>
#include <ostream>

namespace tapline::harness {

AudioBuffer buffer_of(const Signal& signal) {
    require_valid({signal.rate, signal.channels.size()});
    AudioBuffer buffer(signal.channels.size(), signal.frames());
    for (std::size_t channel = 0; channel < buffer.channels(); ++channel) {
        if (signal.channels[channel].size() != signal.frames()) {
            throw Error(ErrorCode::buffer_mismatch,
                        "the audio's channels differ in length; make them the same");
        }
        std::ranges::copy(signal.channels[channel], buffer.channel(channel).begin());
    }
    return buffer;
}

void append(Signal& signal, ConstAudioView audio) {
    signal.channels.resize(audio.channels());
    for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
        const std::span<const float> samples = audio.channel(channel);
        signal.channels[channel].insert(signal.channels[channel].end(), samples.begin(), samples.end());
    }
}

Signal Signal::read(const std::filesystem::path& file) {
    const Clip clip(file);
    Signal signal{.rate = clip.rate()};
    append(signal, clip.read().view());
    return signal;
}

void Signal::write(const std::filesystem::path& file) const {
    const AudioBuffer buffer = buffer_of(*this);
    AudioFileWriter writer(file, {rate, channels.size()}, buffer.frames());
    writer.write(buffer.view());
    writer.close();
}

std::ostream& operator<<(std::ostream& out, const Signal& signal) {
    return out << counted(signal.frames(), "frame") << " at "
               << to_string(Format{signal.rate, signal.channels.size()});
}

} // namespace tapline::harness
