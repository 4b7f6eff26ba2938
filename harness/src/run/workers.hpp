#pragma once

#include "run/result.hpp"

#include <functional>

namespace tapline {

/// How many jobs the process can run at once.
std::size_t available_cores();

/// Runs `job` on each case, on up to `threads` threads. `report` gets the results one at a time and in
/// the cases' order, each as soon as those before it are in, so a log does not depend on the threads.
std::vector<Result> run_all(std::span<const Case> cases, std::size_t threads,
                            const std::function<Result(const Case&)>& job,
                            const std::function<void(const Result&)>& report);

} // namespace tapline
