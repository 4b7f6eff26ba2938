#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace tapline::harness {

class Clip;

/// One thing that has happened to the audio.
struct Cause {
    /// A word that programs can rely on, such as "shift".
    std::string kind;
    /// Such as `frames` and `db`.
    std::vector<std::pair<std::string, double>> figures;
    /// "3 frames late"
    std::string words;
};

/// Says what turns the golden into the actual audio: causes that together leave no difference, or `other`.
/// Empty if their bits are the same.
std::vector<Cause> diagnose(const Clip& golden, const Clip& actual);

/// The causes' words, as one phrase.
std::string in_words(const std::vector<Cause>& causes);

} // namespace tapline::harness
