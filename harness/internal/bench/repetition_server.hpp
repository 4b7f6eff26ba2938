#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <span>
#include <string>

/// The work of the `tapline-bench` program. That program adds only Google Benchmark, which is optional and so
/// stays out of this library, and the calibration workload, which has compiler flags of its own.
namespace tapline::harness {

/// A scenario that is ready to be timed. Call `begin`, then `render` and `rewind` in turn `count` times, and
/// then `finish`. Only `render` belongs on the clock. Any of them may throw if the code under test fails.
class TimedRenders {
public:
    TimedRenders() = default;
    TimedRenders(const TimedRenders&) = delete;
    TimedRenders& operator=(const TimedRenders&) = delete;
    virtual ~TimedRenders() = default;

    virtual std::int64_t count() const = 0;
    virtual void begin() = 0;
    virtual void render() = 0;
    virtual void rewind() = 0;
    /// Profiles the scenario in further renders, and returns every figure by its name in the JSON.
    virtual std::map<std::string, double, std::less<>> finish() = 0;
};

struct TimingTools {
    /// Times the renders, and returns Google Benchmark's JSON with their figures as its counters.
    std::string (*time_renders)(TimedRenders&);
    /// Does a fixed piece of work, whose time shows how fast the machine is at the moment.
    void (*run_calibration_workload)();
};

/// Times the repetition that the arguments describe, and answers the `tapline bench` that started this
/// process. `arguments` leaves out the program's name. Returns the exit status.
int serve_repetition(std::span<const std::string> arguments, const TimingTools& tools);

} // namespace tapline::harness
