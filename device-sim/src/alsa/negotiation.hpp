#pragma once

#include "alsa/card_report.hpp"
#include "alsa/sample_area.hpp"

namespace tapline::programs {

/// What the card insists on. The program chooses the rest.
struct CardLimits {
    std::optional<SampleRate> rate;
    std::optional<std::size_t> channels;
    std::optional<SampleFormat> samples;
    std::optional<FrameCount> period;
    FrameCount shortest_buffer = 1;
};

/// One of the configurations that the card allows.
struct Configuration {
    StreamSetup setup;
    SampleCoding coding;
    bool is_mapped = false;
    bool is_interleaved = false;
};

/// Narrows a space of configurations to those that the card allows, as a driver does. Returns false if none
/// is left.
bool refine(snd_pcm_hw_params& space, const CardLimits& limits);

/// Narrows the space to one configuration, if it has any.
std::optional<Configuration> choose(snd_pcm_hw_params& space, const CardLimits& limits);

} // namespace tapline::programs
