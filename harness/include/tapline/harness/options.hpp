#pragma once

#include <tapline/core/time.hpp>
#include <tapline/harness/result.hpp>

#include <chrono>
#include <functional>

// The CMake target defines this as the `tapline-host` of its own build or installation.
#ifndef TAPLINE_HOST_PROGRAM
#define TAPLINE_HOST_PROGRAM ""
#endif

namespace tapline::harness {

/// How a scenario is rendered. Most members are options of `tapline run`.
struct Options {
    static constexpr FrameCount largest_block_size = 1 << 20;

    /// A device in place of the scenario's own, such as "manual", "sim:usb" or "jack".
    std::string device;
    /// The capture side of a real device.
    std::string device_input;
    /// From 1 to `largest_block_size`, in place of the scenario's own block size.
    std::optional<FrameCount> block_size;
    /// Renders in blocks of 1 to 4096 frames, in the same order on every run.
    bool random_blocks = false;
    /// Runs plugins and modules in this process, where a crash ends the program.
    bool in_process = false;
    /// How long a render may take, and one call into a plugin or a module. Unless set, only such a call has a
    /// limit, of 60 s.
    std::optional<std::chrono::milliseconds> timeout;
    /// Lets a long render use two threads, unless it has a unit that is part of your program. The bits are
    /// the same.
    bool second_core = false;
    /// Where a failing `run` leaves its audio. Unless set, it leaves none.
    std::filesystem::path artifacts;
    /// The program that plugins and modules run in. The variable `TAPLINE_HOST` overrides it. If it is empty,
    /// the program is looked for beside this one and then on the `PATH`.
    std::filesystem::path host_program = TAPLINE_HOST_PROGRAM;
};

/// What `update` may do.
struct UpdateOptions {
    /// Says what would change, and writes nothing.
    bool dry_run = false;
    /// The artifacts of a failing run, whose audio is then taken in place of a render.
    std::filesystem::path from;
    /// Is shown each change before it is written, on the calling thread, and returns whether to write it.
    std::function<bool(const Result&)> approve;
};

} // namespace tapline::harness
