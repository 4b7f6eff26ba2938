#pragma once

#include "analysis/expecting.hpp"

#include <fmt/format.h>

#include <cmath>

namespace tapline::test {

/// The fixture for measures of audio that a test works out by itself.
class Measuring : public Expecting {
protected:
    /// A graph whose tap `output` plays these channels.
    std::string playing(const Channels& channels) const {
        write_wav(path("scenarios/played.wav"), channels);
        return "nodes: {played: {type: file, path: played.wav}}\nconnect: [played -> output]";
    }

    /// Each entry must be an error on its own line, with the words that it is paired with.
    void check_errors(const std::vector<std::pair<std::string, std::string>>& entries) const {
        for (const auto& [entry, words] : entries) {
            EXPECT_THAT(complaints("duration: 1s\nnodes: {a: {type: noise}}\nconnect: [a -> output]\n"
                                   "taps: {a: , output: }\nexpect:\n  - {tap: output, " +
                                   entry + "}"),
                        AllOf(HasSubstr("a.yaml:7:"), HasSubstr(words)));
        }
    }
};

/// Samples a function of the time in seconds, at 48000 Hz.
inline Signal sampled(double seconds, const std::function<double(double)>& function) {
    return to_floats(tabulate(static_cast<std::size_t>(std::lround(seconds * 48000)),
                              [&](double frame) { return function(frame / 48000); }));
}

/// An entry that holds a measure of `output` to a level, give or take some decibels.
inline std::string level_entry(std::string_view key, double level, double margin) {
    return fmt::format("tap: output, {}: {{min: {}dB, max: {}dB}}", key, decibels(level) - margin,
                       decibels(level) + margin);
}

} // namespace tapline::test
