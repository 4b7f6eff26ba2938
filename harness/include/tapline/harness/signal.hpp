#pragma once

#include <tapline/core/format.hpp>

#include <filesystem>
#include <iosfwd>
#include <vector>

namespace tapline::harness {

/// Audio in memory. A function that takes one throws `Error` unless it has at least one channel, and all of
/// its channels have one length.
struct Signal {
    std::vector<std::vector<float>> channels;
    /// 48000 Hz unless set.
    SampleRate rate;

    /// Reads a whole file of any kind that a `file` node plays. Throws `Error` if it cannot.
    static Signal read(const std::filesystem::path& file);
    /// Writes a 32-bit float WAV, in place of any file of that name. Throws `Error` if it cannot.
    void write(const std::filesystem::path& file) const;

    /// The length of each channel.
    std::size_t frames() const { return channels.empty() ? 0 : channels.front().size(); }
};

/// Prints the length and the format, and no samples.
std::ostream& operator<<(std::ostream& out, const Signal& signal);

} // namespace tapline::harness
