#include "core/last_at.hpp"
#include "platform/float_environment.hpp"

#include <tapline/core/error.hpp>
#include <tapline/core/tempo_map.hpp>

#include <bit>
#include <cmath>

namespace tapline {
namespace {

/// Returns the change at `beat`, which is appended unless the last one is already there.
template <typename Change>
Change& change_at(std::vector<Change>& changes, double beat) {
    if (std::isnan(beat) || beat < changes.back().beat || beat > 1e9) {
        throw Error(ErrorCode::invalid_value,
                    "tempos and signatures must come in order, from beat 0 on; sort them", "at");
    }
    return beat == changes.back().beat ? changes.back() : changes.emplace_back(Change{.beat = beat});
}

double beats_in(Duration duration) {
    return static_cast<double>(duration.numerator()) / static_cast<double>(duration.denominator());
}

} // namespace

void TempoMap::set_tempo(double beat, double beats_a_minute) {
    if (std::isnan(beats_a_minute) || beats_a_minute < 1 || beats_a_minute > 1000) {
        throw Error(ErrorCode::invalid_value, "a tempo takes 1 to 1000 beats a minute", "tempo");
    }
    const FloatEnvironment environment;
    const Tempo last = tempos_.back();
    change_at(tempos_, beat) = {.beat = beat,
                                .seconds = last.seconds + ((beat - last.beat) * 60 / last.beats_a_minute),
                                .beats_a_minute = beats_a_minute};
}

void TempoMap::set_signature(double beat, TimeSignature signature) {
    if (signature.numerator < 1 || signature.numerator > 64 || signature.denominator > 64 ||
        !std::has_single_bit(static_cast<unsigned>(std::max(signature.denominator, 0)))) {
        throw Error(ErrorCode::invalid_value,
                    "a signature takes 1 to 64 over 1, 2, 4, 8, 16, 32 or 64, such as 6/8", "signature");
    }
    const Metre last = metres_.back();
    Metre& metre = change_at(metres_, beat);
    metre.signature = signature;
    metre.first_bar =
        last.first_bar + static_cast<std::int64_t>(std::ceil((beat - last.beat) / last.signature.bar()));
}

SampleTime TempoMap::frame_at(double beat, SampleRate rate) const noexcept {
    const FloatEnvironment environment;
    const Tempo& tempo = *last_at(tempos_, beat, &Tempo::beat);
    const double frame =
        (tempo.seconds + ((beat - tempo.beat) * 60 / tempo.beats_a_minute)) * rate.as_double();
    // Slightly more than a half is added, so that an exact half rounds up even if the arithmetic fell just
    // short of it.
    return SampleTime{static_cast<std::int64_t>(std::floor(frame + 0.5 + (std::abs(frame) * 0x1p-48)))};
}

double TempoMap::beat_at(SampleTime position, SampleRate rate) const noexcept {
    const FloatEnvironment environment;
    const double seconds = static_cast<double>(position.frame()) / rate.as_double();
    const Tempo& tempo = *last_at(tempos_, seconds, &Tempo::seconds);
    return tempo.beat + ((seconds - tempo.seconds) * tempo.beats_a_minute / 60);
}

FrameCount TempoMap::frames(Duration length, SampleRate rate, Duration from) const noexcept {
    if (!length.in_beats()) {
        return length.frames(rate);
    }
    const FloatEnvironment environment;
    const double start = from.in_beats() ? beats_in(from) : beat_at(SampleTime{from.frames(rate)}, rate);
    return frame_at(start + beats_in(length), rate) - frame_at(start, rate);
}

double TempoMap::last_on_grid(double origin, double step, SampleTime position,
                              SampleRate rate) const noexcept {
    // Start past the answer: a beat up to half a frame later still falls on this frame.
    double beat = origin + (std::floor(((beat_at(position + 1, rate) - origin) / step) + 1) * step);
    while (frame_at(beat, rate) > position) {
        beat -= step;
    }
    return beat;
}

MusicalContext TempoMap::at(SampleTime position, SampleRate rate) const noexcept {
    const auto frame_of = [&](const auto& change) { return frame_at(change.beat, rate); };
    const Metre& metre = *last_at(metres_, position, frame_of);
    const double downbeat = last_on_grid(metre.beat, metre.signature.bar(), position, rate);
    return {.tempo = last_at(tempos_, position, frame_of)->beats_a_minute,
            .signature = metre.signature,
            .beat = beat_at(position, rate),
            .to_next_beat = frame_at(last_on_grid(0, 1, position - 1, rate) + 1, rate) - position,
            .downbeat = downbeat,
            .bar = metre.first_bar + std::llround((downbeat - metre.beat) / metre.signature.bar())};
}

SampleTime TempoMap::next_change(SampleTime position, SampleRate rate) const noexcept {
    const auto frame_of = [&](const auto& change) { return frame_at(change.beat, rate); };
    const auto next_of = [&](const auto& changes) {
        const auto next = last_at(changes, position, frame_of) + 1;
        return next == changes.end() ? SampleTime::never() : frame_of(*next);
    };
    return std::min(next_of(tempos_), next_of(metres_));
}

} // namespace tapline
