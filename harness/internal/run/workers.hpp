#pragma once

#include "run/result.hpp"

#include <functional>

namespace tapline::harness {

/// Runs `job` for each index, on up to `threads` threads. `report` gets the indexes one at a time and in
/// order, each as soon as those before it are done, so a log does not depend on the threads.
void work_in_order(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& job,
                   const std::function<void(std::size_t)>& report);

/// The same, for scenarios.
std::vector<Result> run_all(std::span<const Case> cases, std::size_t threads,
                            const std::function<Result(const Case&)>& job,
                            const std::function<void(const Result&)>& report);

} // namespace tapline::harness
