#include "run/interruptible.hpp"

#include "platform/interruption.hpp"

#include <unistd.h>

#include <csignal>
#include <cstdio>

namespace tapline::harness {
namespace {

constexpr unsigned seconds_to_stop = 10;

void end_by(int number) {
    std::ignore = std::signal(number, SIG_DFL);
    std::ignore = std::raise(number);
}

void on_interruption(int number) {
    // Code that hangs in this process never looks. A second signal ends it at once, unless it is an echo of
    // the first, as `timeout` sends.
    const unsigned left = ::alarm(seconds_to_stop);
    if (interruption.exchange(number) != 0 && left < seconds_to_stop) {
        end_by(number);
    }
}

} // namespace

void catch_interruptions() {
    struct sigaction action{};
    action.sa_handler = on_interruption;
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        // `nohup` has its way.
        if (struct sigaction earlier{}; ::sigaction(number, &action, &earlier) == 0 && number == SIGHUP &&
                                        earlier.sa_handler == SIG_IGN) {
            ::sigaction(number, &earlier, nullptr);
        }
    }
}

bool is_interrupted() {
    return interruption != 0;
}

void end_if_interrupted() {
    if (is_interrupted()) {
        std::ignore = std::fflush(nullptr);
        end_by(interruption);
    }
}

Result unless_interrupted(const Case& scenario, const std::function<Result(const Case&)>& job) {
    if (!is_interrupted()) {
        Result result = job(scenario);
        if (!is_interrupted() || result.status == Status::created || result.status == Status::updated) {
            return result;
        }
    }
    return {
        .scenario = scenario,
        .status = Status::error,
        .failures = {{.kind = "interrupted", .message = "the run was interrupted before this had finished"}}};
}

bool was_interrupted(const Result& result) {
    return !result.failures.empty() && result.failures.front().kind == "interrupted";
}

} // namespace tapline::harness
