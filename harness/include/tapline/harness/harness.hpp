#pragma once

/// Tapline's harness as a library: what the command line does, from C++, with any test framework or none.
///
///     using namespace tapline::harness;
///
///     const Result result = run(Scenario("lowpass")
///                                   .set({{"duration", "1s"}})
///                                   .node("hiss", "noise")
///                                   .node<MyFilter>("filter", {{"cutoff", "1kHz"}})
///                                   .connect("hiss -> filter -> output")
///                                   .expect({{"tap", "output"}, {"peak", {{"max", "-3dB"}}}}));
///     if (!result) {
///         std::cout << result;
///     }
///
/// Link the CMake target `tapline::harness`. Every function blocks until it is done, and none belongs on a
/// render thread. Any number of threads may call them at once, also with the same `const` objects, as long as
/// no two write to the same folder. The results do not depend on the caller's floating-point mode. What the
/// code under test does wrong comes back as a value, and a wrong call throws an exception that derives from
/// `std::runtime_error`.

#include <tapline/harness/compare.hpp>
#include <tapline/harness/conform.hpp>
#include <tapline/harness/run.hpp>
