#pragma once

#include "expect/kinds.hpp"
#include "workspace.hpp"

#include <algorithm>
#include <functional>

namespace tapline::test {

inline constexpr std::size_t trial_frames = 24000;

/// One scenario, in which the file `wet` is a copy of `dry` until it is spoiled.
struct FaultTrial {
    Channels wet;
    std::size_t channel = 0;
    std::size_t at = 0;
    /// These go into the scenario, for a fault that is not in the audio.
    std::string events;
    std::string converter = "{type: converter, sample_rate: 44100, prime: none}";
    std::string program_flaw = "none";

    Signal& samples() { return wet[channel]; }
    /// Replaces this many frames from `at` on, or the last ones if those would not fit.
    void spoil(std::size_t frames, const std::function<float(std::size_t)>& sample_at) {
        for (std::size_t frame = std::min(at, trial_frames - frames); frames > 0; --frames, ++frame) {
            samples()[frame] = sample_at(frame);
        }
    }
};

/// An entry of `expect` that holds for a sound, and a fault that must fail it. The fault should be as small
/// as the measure is documented to see.
struct FaultKind {
    /// Makes a channel of `dry`.
    std::function<Signal(unsigned)> sound;
    std::string entry;
    std::function<void(FaultTrial&)> spoil;
    /// Gives the sections that stand in place of the usual graph, if it is set.
    std::function<std::string(const FaultTrial&)> sections;
};

inline Signal quiet_tone(unsigned /*channel*/) {
    return to_floats(tabulate(trial_frames, [](double frame) { return 0.01 * tone(1000, frame / 48000); }));
}

inline Signal quiet_noise(unsigned channel) {
    Signal noise = random_signal(trial_frames, channel + 1);
    std::ranges::for_each(noise, [](float& sample) { sample /= 100; });
    return noise;
}

inline Signal last_frame_only(unsigned /*channel*/) {
    Signal silence(trial_frames);
    silence.back() = 0.5;
    return silence;
}

inline auto spike(float level) {
    return [level](FaultTrial& trial) { trial.samples()[trial.at] += level; };
}

inline auto other_tone(std::size_t frames, double level) {
    return [=](FaultTrial& trial) {
        trial.spoil(frames, [&](std::size_t frame) {
            return static_cast<float>(level * tone(1500, static_cast<double>(frame) / 48000));
        });
    };
}

// Every kind of expectation must have a `fault_for_<kind>()` in some test file, or the tests do not link.
// `EachKind/AnyFault` then tries that fault in any channel and at any place.
#define TAPLINE_DECLARE_FAULT(name) FaultKind fault_for_##name();
TAPLINE_EXPECTATION_KINDS(TAPLINE_DECLARE_FAULT)
#undef TAPLINE_DECLARE_FAULT

} // namespace tapline::test
