#pragma once

#include "diagnosis/estimate/excerpt.hpp"

/// Finds clipping, dropouts, repeats and clicks where other errors lie all around them.
namespace tapline::harness {

/// Takes the samples that may be clipped out of the excerpt's weights.
void leave_out_limits(const Survey& survey, Excerpt& excerpt);

/// The stretches that look like dropouts. It needs no model, but a prediction must confirm them.
std::vector<Blemish> find_dropouts(const Excerpt& excerpt);

/// Those of the dropouts in which the prediction has sound, and the repeats. Clears them from the error.
std::vector<Blemish> take_lost_stretches(const Excerpt& excerpt, std::span<const Blemish> dropouts,
                                         const AudioBuffer& prediction, AudioBuffer& error);

/// The short errors that stand far above all around them, and reach the share `least` of the sound there.
std::vector<Blemish> find_clicks(const Excerpt& excerpt, const AudioBuffer& prediction,
                                 const AudioBuffer& error, double least);

/// Adds the samples that are cut off below the prediction to the explanation, and clears them from the error.
void take_clipping(const Survey& survey, const Excerpt& excerpt, AudioBuffer& error,
                   Explanation& explanation);

void clear_blemishes(const Excerpt& excerpt, std::span<const Blemish> blemishes, AudioBuffer& error);

/// The stretches of one channel that are a copy of the audio before them. Defined in `causes/repeat.cpp`.
std::vector<Blemish> find_repeats(const Excerpt& excerpt, std::size_t channel, std::span<const float> error);

} // namespace tapline::harness
