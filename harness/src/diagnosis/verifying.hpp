#pragma once

#include "diagnosis/model.hpp"

#include <tapline/harness/failure.hpp>

#include <set>

namespace tapline::harness {

inline constexpr std::int64_t longest_click = 32;

/// A click, a dropout or a repeat, from frame `start` up to `end`.
struct Blemish {
    std::int64_t start = 0;
    std::int64_t end = 0;
    /// The actual audio is silent throughout. A blemish that is neither this nor a copy is a click.
    bool is_dropout = false;
    /// The largest error in it.
    double size = 0;
    std::set<std::size_t> channels;
    /// The energy of the audio that should have been there.
    double energy = 0;
    /// For a repeat, how many frames earlier the audio that it copies lies. It is 0 for other blemishes.
    std::int64_t copied_from = 0;

    bool is_click() const { return !is_dropout && copied_from == 0; }
};

/// Puts the blemishes in order, and joins those of one kind that touch, as in several channels.
std::vector<Blemish> joined(std::vector<Blemish> blemishes);

/// A model, and what else it takes to get the actual audio from the golden.
struct Explanation {
    Model model;
    std::vector<Blemish> blemishes;
    std::int64_t clipped_samples = 0;
    double clip_level = 0;
    /// There is sound where the golden has no frames to compare it with.
    bool hides_sound = false;
    /// The causes that were estimated, and so cannot be read from the model.
    std::vector<Cause> estimated;
};

/// The frames from `first` up to `second`.
using Stretch = std::pair<std::int64_t, std::int64_t>;

/// Undoes the model on these stretches, which must be in order. Returns none if anything but clipping,
/// clicks, dropouts and rounding is left.
std::optional<Explanation> verify(const Survey& survey, const Model& model,
                                  std::span<const Stretch> stretches);

} // namespace tapline::harness
