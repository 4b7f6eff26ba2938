#include "run/interruptible.hpp"

#include "golden/failure_kinds.hpp"
#include "platform/interruption.hpp"
#include "platform/signals.hpp"

#include <cstdio>
#include <tuple>

namespace tapline::harness {

bool is_interrupted() {
    return interruption != 0;
}

void end_if_interrupted() {
    if (is_interrupted()) {
        std::ignore = std::fflush(nullptr);
        platform::end_by_interruption();
    }
}

Result unless_interrupted(const Case& scenario, const std::function<Result(const Case&)>& job) {
    if (!is_interrupted()) {
        Result result = job(scenario);
        if (!is_interrupted() || result.status == Status::created || result.status == Status::updated) {
            return result;
        }
    }
    return {.scenario = scenario,
            .status = Status::error,
            .failures = {{.kind = failure_kind::interrupted.name,
                          .message = "the run was interrupted before this had finished"}}};
}

bool was_interrupted(const Result& result) {
    return !result.failures.empty() && failure_kind::interrupted.matches(result.failures.front());
}

} // namespace tapline::harness
