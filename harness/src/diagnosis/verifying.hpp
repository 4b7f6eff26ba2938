#pragma once

#include "diagnosis/model.hpp"

#include <set>

namespace tapline::harness {

/// A click or a dropout, from frame `start` up to `end`.
struct Blemish {
    std::int64_t start = 0;
    std::int64_t end = 0;
    /// The actual audio is silent throughout. Any other blemish is a click.
    bool is_dropout = false;
    /// The largest error in it.
    double size = 0;
    std::set<std::size_t> channels;
    /// The energy of the audio that should have been there.
    double energy = 0;
};

/// A model, and what else it takes to get the actual audio from the golden.
struct Explanation {
    Model model;
    std::vector<Blemish> blemishes;
    std::int64_t clipped_samples = 0;
    double clip_level = 0;
    /// There is sound where the golden has no frames to compare it with.
    bool hides_sound = false;
};

/// The frames from `first` up to `second`.
using Stretch = std::pair<std::int64_t, std::int64_t>;

/// Undoes the model on these stretches, which must be in order. Returns none if anything but clipping,
/// clicks, dropouts and rounding is left.
std::optional<Explanation> verify(const Survey& survey, const Model& model,
                                  std::span<const Stretch> stretches);

} // namespace tapline::harness
