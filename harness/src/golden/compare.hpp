#pragma once

#include "golden/failure.hpp"
#include "golden/manifest.hpp"
#include "trace/record.hpp"

namespace tapline {

/// A failure for each tap that holds a NaN or an infinity.
std::vector<Failure> non_finite_failures(const Trace& trace);

/// The differences in everything but the samples: taps, formats, lengths, timestamps, MIDI, latency, priming
/// and the log.
std::vector<Failure> compare_traces(const Trace& golden, const Trace& actual);

struct Comparison {
    Trace trace;
    std::vector<Failure> failures;
};

/// Renders the rig and compares it, as it goes, with the golden in `folder`.
Comparison compare_with_golden(const Rig& rig, const BlockSize& blocks, const std::filesystem::path& folder,
                               const Manifest& golden);

} // namespace tapline
