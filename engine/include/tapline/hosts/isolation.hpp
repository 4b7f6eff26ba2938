#pragma once

#include <tapline/core/code_address.hpp>
#include <tapline/unit/registry.hpp>

#include <chrono>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

/// Units in a child process. A crash, a hang, an `exit` or a flood of output there becomes the error
/// `unit_crashed` here. The child and all that it starts end with the unit, or with this process.
namespace tapline {

/// A call that a real-time thread must not make.
struct UnsafeCall {
    /// The C library's function, such as `malloc`.
    std::string function;
    /// The calls that led to it, from the innermost. Those in `tapline-host` itself are left out.
    std::vector<CodeAddress> stack;
    /// The address of the recursive mutex that the call locks, or 0 for any other call.
    std::uint64_t recursive_mutex = 0;
    /// The recursive mutexes that the unit held at the time, in the order in which it locked them.
    std::vector<std::uint64_t> held_mutexes;
};

/// What the unit's own code did in one render call.
struct RenderReport {
    SampleTime time;
    FrameCount frames;
    /// The processor time that the call took in the child, without the cost of reaching it.
    std::chrono::nanoseconds cpu_time{0};
    /// Whether some result was too small for a normal float.
    bool underflowed = false;
    /// How many calls it made that allocate, free, lock, wait, print or use a file.
    std::int64_t unsafe_calls = 0;
    /// The name of the first such function, or empty. It is valid only during `Isolation::on_render`.
    std::string_view first_unsafe_call;
    /// Those with a function or a stack that no earlier report had. They too are valid only during that call.
    std::span<const UnsafeCall> new_unsafe_calls;
};

/// How to run a child process.
struct Isolation {
    /// The modules that the child loads. It can make their units, the built-in ones and those of `add_hosts`.
    std::vector<std::filesystem::path> modules;
    /// How long one call into the child may take before it counts as a hang.
    std::chrono::nanoseconds patience = std::chrono::seconds{60};
    /// The byte that fills fresh heap memory, so that even a unit that reads unset memory is repeatable.
    std::uint8_t heap_fill = 0;
    /// The path of `tapline-host`. If it is empty, the variable `TAPLINE_HOST` is tried, then the folder of
    /// this program, and then the `PATH`.
    std::filesystem::path host_program;
    /// If set, it is called after each render call of the unit, on the thread that renders it.
    std::function<void(const RenderReport&)> on_render;
    /// If set, it is told of a crash while the unit is deallocated or destroyed, when no error can be thrown.
    std::function<void(const Error&)> on_late_crash;
};

/// [setup] Starts a child process and makes a unit in it, which gives the same bits as it would here. Every
/// call of the result waits for the child, so it is not for a real-time thread. Throws what `Registry::make`
/// and `add_module` do, `load_failed` if the child cannot be started, and `unit_crashed`.
std::unique_ptr<Unit> make_isolated(std::string_view type, const Settings& settings = {},
                                    const Isolation& isolation = {});

/// The option to have `Registry::make` or `make_async` make a unit in a child, as `make_isolated` does. The
/// child loads the type's own module beside those of the isolation. Making throws `unsupported` for a type
/// whose code only this program has.
Loading out_of_process(Isolation isolation = {});

/// [setup] Adds a module's types as `add_module` does, but asks a child for them. The library is loaded into
/// this process only if one of its units is made in process. Throws what `describe_modules` and
/// `Registry::add` do.
void add_module_unloaded(Registry& registry, const std::filesystem::path& library, Isolation isolation = {});

/// [setup] Returns the descriptions of the types that the isolation's modules add, without loading them into
/// this process. Throws what `add_module` does, `load_failed` if the child cannot be started, and
/// `unit_crashed`.
std::vector<UnitDescription> describe_modules(const Isolation& isolation);

} // namespace tapline
