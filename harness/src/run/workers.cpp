#include "run/workers.hpp"

#include "run/interruptible.hpp"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

namespace tapline::harness {

void work_in_order(std::size_t count, std::size_t threads, const std::function<void(std::size_t)>& job,
                   const std::function<void(std::size_t)>& report) {
    std::vector<bool> done(count);
    std::atomic<std::size_t> next = 0;
    std::size_t reported = 0;
    std::mutex reporting;
    const auto work = [&] {
        for (std::size_t index = next++; index < count; index = next++) {
            job(index);
            const std::scoped_lock lock(reporting);
            for (done[index] = true; reported < count && done[reported]; ++reported) {
                report(reported);
            }
        }
    };
    std::vector<std::jthread> other_threads;
    for (std::size_t started = 1; started < std::min(threads, count); ++started) {
        other_threads.emplace_back(work);
    }
    work();
    other_threads.clear();
}

std::vector<Result> run_all(std::span<const Case> cases, std::size_t threads,
                            const std::function<Result(const Case&)>& job,
                            const std::function<void(const Result&)>& report) {
    std::vector<Result> results(cases.size());
    work_in_order(
        cases.size(), threads,
        [&](std::size_t index) { results[index] = unless_interrupted(cases[index], job); },
        [&](std::size_t index) { report(results[index]); });
    return results;
}

} // namespace tapline::harness
