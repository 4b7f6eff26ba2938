#pragma once

#include "program/program_take.hpp"
#include "scenario/build/prepared_scenario.hpp"

#include <tapline/harness/trace.hpp>

namespace tapline::harness {

/// What drives a render, and how it is cut into calls. None of it may change the audio.
struct RenderOptions {
    /// If set, it replaces the scenario's block size.
    std::optional<FrameCount> block_size;
    /// Renders in blocks of 1 to 4096 frames, whose sizes are the same on every run.
    bool random_blocks = false;
    /// If set, it replaces the scenario's device.
    std::optional<DeviceChoice> device;
    /// In manual mode, renders everything once without recording, and resets the engine before the real
    /// render.
    bool after_reset = false;
    /// That first render ends this many frames early.
    FrameCount reset_early;
    /// In manual mode, a long render may use two threads, unless a user's code runs in this process.
    bool second_core = false;
    /// How long a render in manual mode may take.
    std::optional<std::chrono::nanoseconds> timeout;
};

/// Receives a tap's audio in order, with the tap's index in `PreparedScenario::taps`.
using AudioSink = std::function<void(std::size_t tap, ConstAudioView)>;

/// What `record` throws when its time is up.
struct TimedOut : std::runtime_error {
    TimedOut(const std::string& message, std::int64_t reached)
        : std::runtime_error(message), frame(reached) {}

    /// The frame that the render had reached.
    std::int64_t frame;
};

/// What `record` throws for a program whose run has a flaw, once the sink has got all its audio.
struct ProgramFailed : std::runtime_error {
    ProgramFailed(std::shared_ptr<const ProgramTake> run, Trace whole)
        : std::runtime_error(run->flaw->message),
          take(std::move(run)),
          trace(std::make_shared<Trace>(std::move(whole))) {}

    std::shared_ptr<const ProgramTake> take;
    std::shared_ptr<const Trace> trace;
};

/// Renders the prepared scenario from its start to its end. Throws `Error` if a unit or the sink fails,
/// `TimedOut` after the time-out, `ProgramFailed`, and `std::runtime_error` if the program is interrupted.
Trace record(const PreparedScenario& prepared, const RenderOptions& rendering, const AudioSink& sink);

/// For a golden, only the taps that store more than a hash get a file, and the manifest keeps their layouts.
/// For listening, every tap gets a file, which names its speakers.
enum class FilesFor : std::uint8_t { golden, listening };

/// As `record`, and also writes `<tap>.wav` files into the folder.
Trace record_to_files(const PreparedScenario& prepared, const RenderOptions& rendering,
                      const std::filesystem::path& folder, FilesFor purpose, const AudioSink& sink = {});

std::filesystem::path tap_file(const std::filesystem::path& folder, const std::string& tap);

} // namespace tapline::harness
