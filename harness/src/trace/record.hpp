#pragma once

#include "scenario/build/prepared_scenario.hpp"
#include "trace/trace.hpp"

namespace tapline::harness {

/// What drives a render, and how it is cut into calls. None of it may change the audio.
struct RenderOptions {
    /// The scenario's own block size, unless set.
    std::optional<FrameCount> block_size;
    /// From 1 to 4096 frames, in the same order on every run.
    bool random_blocks = false;
    /// In place of the scenario's own.
    std::optional<DeviceChoice> device;
    /// In manual mode: render all of it unheard first, and then reset the engine.
    bool after_reset = false;
    /// In manual mode: a long render of built-in units may use two threads.
    bool second_core = false;
    /// How long a render in manual mode may take.
    std::optional<std::chrono::nanoseconds> timeout;
};

/// Receives a tap's audio in order, with the tap's place in `PreparedScenario::taps`.
using AudioSink = std::function<void(std::size_t tap, ConstAudioView)>;

/// What `record` throws when its time is up.
struct TimedOut : std::runtime_error {
    TimedOut(const std::string& message, std::int64_t reached)
        : std::runtime_error(message), frame(reached) {}

    std::int64_t frame;
};

/// Renders the prepared scenario from its start to its end. Throws `Error` if a unit or the sink fails.
Trace record(const PreparedScenario& prepared, const RenderOptions& rendering, const AudioSink& sink);

/// A golden has the taps that store their audio, and keeps their layouts in its manifest. Files for listening
/// are of every tap, and name their speakers.
enum class FilesFor : std::uint8_t { golden, listening };

/// As `record`, writing `<tap>.wav` into a folder.
Trace record_to_files(const PreparedScenario& prepared, const RenderOptions& rendering,
                      const std::filesystem::path& folder, FilesFor purpose, const AudioSink& sink = {});

std::filesystem::path tap_file(const std::filesystem::path& folder, const std::string& tap);

} // namespace tapline::harness
