#pragma once

#include <tapline/unit/unit.hpp>

#include <filesystem>

/// Units in a child process, where a crash, a hang, an `exit` or a flood of output is the error
/// `unit_crashed`. The child and its process group end with the unit, or with this process.
namespace tapline {

/// What the unit's own code did in one render call.
struct RenderReport {
    SampleTime time;
    FrameCount frames;
    std::chrono::nanoseconds cpu_time{0};
    /// Some result was too small for a normal float.
    bool underflowed = false;
    /// How often it allocated, freed, locked, waited, printed or used a file; and the first such function.
    std::int64_t unsafe_calls = 0;
    std::string_view first_unsafe_call;
};

struct Isolation {
    /// Their units can be made, beside the built-in ones and those of `add_hosts`.
    std::vector<std::filesystem::path> modules;
    /// A call that takes longer has hung.
    std::chrono::nanoseconds patience = std::chrono::seconds{60};
    /// What fresh heap memory holds, so that even a unit that reads it repeats itself.
    std::uint8_t heap_fill = 0;
    /// `tapline-host`. Unless set: `TAPLINE_HOST`, else beside this program, else on the `PATH`.
    std::filesystem::path host_program;
    /// Called on the render thread.
    std::function<void(const RenderReport&)> on_render;
    /// Hears of a crash while the unit is deallocated or destroyed, when nothing can throw.
    std::function<void(const Error&)> on_late_crash;
};

/// As `Registry::make`, with the same bits. Each render call waits for the child.
std::unique_ptr<Unit> make_isolated(std::string_view type, const Settings& settings = {},
                                    const Isolation& isolation = {});

/// The types that the isolation's modules add, as they describe themselves.
std::vector<UnitDescription> describe_modules(const Isolation& isolation);

} // namespace tapline
