#include "run/workers.hpp"

#include "run/interruptible.hpp"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <mutex>
#include <thread>

namespace tapline::harness {

std::size_t available_cores() {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0
               ? static_cast<std::size_t>(CPU_COUNT(&allowed))
               : 1;
}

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
    std::vector<std::jthread> helpers;
    for (std::size_t started = 1; started < std::min(threads, count); ++started) {
        helpers.emplace_back(work);
    }
    work();
    helpers.clear();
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
