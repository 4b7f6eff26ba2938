#include "alsa/pcm_stream.hpp"

#include <algorithm>
#include <functional>

namespace tapline::programs {

void PcmStream::configure(const Configuration& chosen) {
    configuration = chosen;
    thresholds = {.avail_min = setup().period, .stop = setup().buffer};
    ring_ = AudioBuffer(setup().channels, setup().buffer);
    state = PcmState::setup;
    was_configured = true;
    restart();
}

void PcmStream::restart() {
    application = hardware = reported = SampleTime{0};
    is_behind = owes_start_error = false;
}

FrameCount PcmStream::queued_sound() const {
    FrameCount frames = std::clamp<FrameCount>(queued(), 0, setup().buffer);
    const auto is_silent = [&](SampleTime frame) {
        for (std::size_t channel = 0; channel < ring_.channels(); ++channel) {
            if (ring_.channel(channel)[place_of(frame).size()] != 0) {
                return false;
            }
        }
        return true;
    };
    while (frames > 0 && is_silent(hardware + frames - 1)) {
        frames -= 1;
    }
    return frames;
}

FrameCount PcmStream::frames_until_stop() const {
    return state == PcmState::draining ? queued() : thresholds.stop - available_at(hardware);
}

FrameCount PcmStream::frames_until_period() const {
    return setup().period - (hardware.frame() % setup().period.count());
}

void PcmStream::play(AudioView audio, bool mixes) {
    for_each_piece(hardware, audio.frames(), [&](FrameCount done, AudioView piece) {
        for (std::size_t channel = 0; channel < piece.channels(); ++channel) {
            const std::span<float> samples = piece.channel(channel);
            const std::span<float> out = audio.after(done).channel(channel);
            if (mixes) {
                std::ranges::transform(samples, out, out.begin(), std::plus{});
            } else {
                std::ranges::copy(samples, out.begin());
            }
        }
        if (thresholds.silences) {
            silence(piece);
        }
    });
    hardware += audio.frames();
}

void PcmStream::capture(ConstAudioView audio) {
    for_each_piece(hardware, audio.frames(),
                   [&](FrameCount done, AudioView piece) { copy(audio.slice(done, piece.frames()), piece); });
    hardware += audio.frames();
}

} // namespace tapline::programs
