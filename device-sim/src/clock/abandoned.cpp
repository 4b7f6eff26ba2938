#include "clock/abandoned.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <vector>

namespace tapline::programs {
namespace {

using enum ProgramEnd::Cause;

std::string in_seconds(Time time) {
    return fmt::format("{:.3f} s", std::chrono::duration<double>(time).count());
}

std::string what_threads_wait_for(const std::list<TracedThread>& threads) {
    constexpr std::size_t most_shown = 4;
    std::vector<std::string> clauses;
    for (const TracedThread& thread : threads) {
        if (thread.state == TracedThread::State::asleep && clauses.size() < most_shown) {
            clauses.push_back(fmt::format("thread '{}' waits for {}", thread.name(), thread.call->waits_for));
        }
    }
    return fmt::format("{}", fmt::join(clauses, ", "));
}

std::string words_on_loop(const TracedThread& thread) {
    return fmt::format("thread '{}' is in a loop that makes no system call", thread.name());
}

} // namespace

Abandoned Abandoned::for_good(const std::list<TracedThread>& threads) {
    const auto looping = std::ranges::find(threads, TracedThread::State::looping, &TracedThread::state);
    if (looping != threads.end()) {
        return {spun, words_on_loop(*looping) + " and that nothing will end", looping->location()};
    }
    return {hung, what_threads_wait_for(threads)};
}

Abandoned Abandoned::at_time_limit(const std::list<TracedThread>& threads, Time now) {
    constexpr std::chrono::milliseconds long_busy{250};
    for (const TracedThread& thread : threads) {
        if (thread.state == TracedThread::State::looping) {
            return {.cause = outlived, .circumstances = words_on_loop(thread), .was_polling = true};
        }
        if (const std::optional<Time> since = thread.busy.busy_since();
            since && thread.state == TracedThread::State::napping && now - *since >= long_busy) {
            return {.cause = outlived,
                    .circumstances = fmt::format("thread '{}' has polled without sleeping since {}",
                                                 thread.name(), in_seconds(*since)),
                    .was_polling = true};
        }
    }
    return {outlived, what_threads_wait_for(threads)};
}

Abandoned Abandoned::spinning_on_errors(const TracedThread& thread, Time since) {
    return {spun, fmt::format("since {}, thread '{}' has asked the device again and again without sleeping, "
                              "and has got an error each time",
                              in_seconds(since), thread.name())};
}

Abandoned Abandoned::computing(const TracedThread* thread, Time processor_time) {
    return {spun,
            fmt::format("{} has used {:.1f} s of processor time without letting any time pass",
                        thread == nullptr ? "it" : "thread '" + thread->name() + "'",
                        std::chrono::duration<double>(processor_time).count()),
            thread == nullptr || thread->call ? CodeAddress{} : thread->location()};
}

Abandoned Abandoned::woken_from_outside(const TracedThread& thread) {
    return {escaped, fmt::format("something outside it woke thread '{}', which waited for {}", thread.name(),
                                 thread.call->waits_for)};
}

Abandoned Abandoned::in_unknown_wait(const TracedThread& thread) {
    return {escaped,
            fmt::format("thread '{}' waits in system call {}, which the virtual clock does not cover",
                        thread.name(), thread.call->number)};
}

} // namespace tapline::programs
