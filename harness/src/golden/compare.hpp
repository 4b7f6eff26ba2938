#pragma once

#include "golden/actual_audio.hpp"
#include "golden/manifest.hpp"
#include "trace/record.hpp"

#include <tapline/harness/result.hpp>

namespace tapline::harness {

/// A failure for each tap that holds a NaN or an infinity.
std::vector<Failure> non_finite_failures(const Trace& trace);

/// The differences in everything but the samples: taps, formats, lengths, timestamps, MIDI, latency, priming
/// and the log.
std::vector<Failure> compare_traces(const Trace& golden, const Trace& actual);

/// As `compare_traces`, for a render on a real device, or on another than the golden's. Host times and the
/// device's latency are held to bounds. An xrun is a failure of its own kind, and timestamps are then not
/// compared.
std::vector<Failure> compare_across_devices(const Trace& golden, Trace actual, SampleRate rate,
                                            const DeviceChoice& device, const DeviceBounds& bounds);

struct Comparison {
    Trace trace;
    std::vector<Failure> failures;
    std::vector<Margin> margins;
};

/// Whether a render with these options has the timestamps that `update` would record.
bool is_as_recorded(const PreparedScenario& prepared, const RenderOptions& rendering);

/// Renders the prepared scenario and compares it, as it goes, with the golden in `folder`. Audio that differs
/// is diagnosed.
Comparison compare_with_golden(const PreparedScenario& prepared, const RenderOptions& rendering,
                               const std::filesystem::path& folder, const Manifest& golden,
                               ActualAudio& actual);

} // namespace tapline::harness
