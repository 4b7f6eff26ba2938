#pragma once

#include <string>
#include <utility>
#include <vector>

namespace tapline::harness {

/// One thing that has happened to the audio.
struct Cause {
    /// A word that programs can rely on, such as "shift".
    std::string kind;
    /// The numbers that measure it, by name, such as `frames` and `db`.
    std::vector<std::pair<std::string, double>> figures;
    /// The same for people, such as "3 frames late".
    std::string words;
};

} // namespace tapline::harness
