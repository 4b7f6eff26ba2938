#pragma once

#include <tapline/harness/result.hpp>
#include <tapline/harness/signal.hpp>
#include <tapline/unit/settings.hpp>

namespace tapline::harness {

/// How far two signals may differ. With no limit, they must have the same bits.
struct CompareOptions {
    /// The greatest error of a sample, as a level below full scale: "-90dB", or a linear number.
    std::optional<Value> max_error;
    /// The least ratio of the expected signal to the error, in decibels.
    std::optional<double> snr_db;
    /// What the messages call the expected signal.
    std::string reference = "reference";
    /// The least ratio of the expected signal's magnitude spectrum to the difference of the two, in decibels,
    /// in every stretch of 100 ms. Phase is free.
    std::optional<double> spectral_db;
};

/// Holds a signal to another, as a tap is held to its golden. The result has one failure, with its diagnosis,
/// if they differ in format, in length or beyond the limits, or if either is empty or not finite. A pass
/// has a margin for each limit. Throws `Error` for a limit that is not one.
Result compare(const Signal& expected, const Signal& actual, const CompareOptions& options = {});

/// What turns one signal into another.
struct [[nodiscard]] Diagnosis {
    /// Together they leave no difference; where none do, the one cause is `other`. There are none if the two
    /// signals have the same bits.
    std::vector<Cause> causes;
    /// What a file leaves open, such as the delay of its encoder.
    std::vector<std::string> warnings;
};

/// As `tapline diff`: says what has happened to the audio, such as "3 frames late, and 0.5 dB louder".
Diagnosis diagnose(const Signal& expected, const Signal& actual);
/// The same for two audio files, which are never held in memory whole. Throws `Error` if one is unreadable.
Diagnosis diagnose(const std::filesystem::path& expected, const std::filesystem::path& actual);

/// Prints the causes as one phrase, or "the audio is the same".
std::ostream& operator<<(std::ostream& out, const Diagnosis& diagnosis);

} // namespace tapline::harness
