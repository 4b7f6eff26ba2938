#include "clock/threads/thread_set.hpp"

#include "clock/calls/virtual_time.hpp"
#include "clock/threads/launch.hpp"

#include <tapline/core/error.hpp>

#include <sched.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <set>
#include <thread>

namespace tapline::programs {

using ThreadState = TracedThread::State;

ThreadSet::ThreadSet(const platform::Launch& launch, std::function<void()> on_tick,
                     std::function<void(TracedThread&, int)> on_end)
    : on_tick_(std::move(on_tick)), on_end_(std::move(on_end)) {
    // The pauses of `poll_until` are far shorter than the usual slack.
    ::prctl(PR_SET_TIMERSLACK, 1);
    try {
        ticker_ = launch_ticker(tick_interval);
        adopt(launch_traced(launch));
    } catch (...) {
        kill_all();
        throw;
    }
}

TracedThread* ThreadSet::find(int id) {
    const auto found = std::ranges::find_if(threads_, [&](const TracedThread& thread) {
        return thread.id == id && thread.state != ThreadState::ended;
    });
    return found == threads_.end() ? nullptr : &*found;
}

std::vector<int> ThreadSet::one_of_each_process() const {
    std::set<int> processes;
    std::vector<int> ids;
    for (const TracedThread& thread : threads_) {
        if (thread.state < ThreadState::finished && processes.insert(thread.process).second) {
            ids.push_back(thread.id);
        }
    }
    return ids;
}

Time ThreadSet::processor_time() const {
    Time sum{0};
    for (const TracedThread& thread : threads_) {
        clockid_t clock = 0;
        timespec used{};
        if (thread.id == thread.process && ::clock_getcpuclockid(thread.process, &clock) == 0 &&
            ::clock_gettime(clock, &used) == 0) {
            sum += time_of(used).value_or(Time{0});
        }
    }
    return sum;
}

std::optional<Time> ThreadSet::next_deadline() const {
    std::optional<Time> next;
    for (const TracedThread& thread : threads_) {
        if (thread.state == ThreadState::napping) {
            next = earlier(next, thread.nap_end);
        } else if (thread.state == ThreadState::asleep) {
            next = earlier(next, thread.call->deadline);
        }
    }
    return next;
}

TracedThread& ThreadSet::adopt(int id) {
    // Until it is listed with the others, this is how `kill_all` knows of it.
    const bool has_reported = !early_reports_.try_emplace(id, 0).second;
    TracedThread& thread = threads_.emplace_back(id);
    const int status = early_reports_.extract(id).mapped();
    if (has_reported) {
        thread.report = status;
    }
    await(thread, false);
    return thread;
}

void ThreadSet::sweep() {
    threads_.remove_if([](const TracedThread& thread) { return thread.state == ThreadState::ended; });
}

/// A thread other than the first that calls `exec` takes the first one's id, and that one ends unreported.
void ThreadSet::note_exec(int process) {
    unsigned long former_id = 0;
    ::ptrace(PTRACE_GETEVENTMSG, process, nullptr, &former_id);
    TracedThread* caller = find(static_cast<int>(former_id));
    TracedThread* first = find(process);
    if (caller != nullptr && first != nullptr && caller != first) {
        first->state = ThreadState::ended;
        *caller = TracedThread(process);
    }
}

bool ThreadSet::collect(bool waits) {
    int status = 0;
    const int id = ::waitpid(-1, &status, __WALL | __WNOTHREAD | (waits ? 0 : WNOHANG));
    if (id < 0 && errno != EINTR) {
        throw Error(ErrorCode::unit_failed, "lost track of the program; another thread waits for any child");
    }
    if (id <= 0) {
        return false;
    }
    if (id == ticker_) {
        ticker_ = WIFSTOPPED(status) ? ticker_ : 0;
        ::ptrace(PTRACE_CONT, id, nullptr, nullptr);
        on_tick_();
        return true;
    }
    ++reports_;
    if (WIFSTOPPED(status) && status >> 16 == PTRACE_EVENT_EXEC) {
        note_exec(id);
    }
    if (TracedThread* thread = find(id); thread == nullptr) {
        if (WIFSTOPPED(status)) {
            early_reports_[id] = status;
        } else {
            early_reports_.erase(id);
        }
    } else if (WIFSTOPPED(status)) {
        thread->report = status;
    } else {
        thread->state = ThreadState::ended;
        on_end_(*thread, status);
    }
    return true;
}

void ThreadSet::collect_waiting() {
    while (collect(false)) {
    }
}

void ThreadSet::poll_until(const std::function<bool()>& is_done) {
    // The thread needs this very processor. Yielding would give that to any busy process for a whole turn,
    // whereas a thread that has slept gets it back at once.
    constexpr std::chrono::microseconds longest_pause{500};
    std::chrono::microseconds pause{4};
    while (!is_done()) {
        if (!collect(false)) {
            std::this_thread::sleep_for(pause);
            pause = std::min(2 * pause, longest_pause);
        }
    }
}

bool ThreadSet::await(TracedThread& thread, bool or_sleeps) {
    const auto has_news = [&] { return thread.report || thread.state == ThreadState::ended; };
    if (or_sleeps) {
        poll_until([&] { return has_news() || thread.sleeps(); });
    }
    while (!or_sleeps && !has_news()) {
        collect(true);
    }
    return has_news();
}

void ThreadSet::await_finish(TracedThread& thread) {
    poll_until([&] { return thread.state == ThreadState::ended || thread.is_zombie(); });
    thread.state = std::max(thread.state, ThreadState::finished);
}

void ThreadSet::await_the_killed() {
    for (TracedThread& thread : threads_) {
        const auto is_living_sibling = [&](const TracedThread& other) {
            return other.process == thread.process && other.state < ThreadState::finished;
        };
        bool is_dying = false;
        if (thread.state == ThreadState::finished) {
            is_dying = std::ranges::none_of(threads_, is_living_sibling);
        } else if (thread.state != ThreadState::ended) {
            // One that sleeps has no stop to lose, and is seen to end when it is awaited.
            is_dying = (thread.state != ThreadState::asleep || thread.report) && !thread.is_stopped();
        }
        while (is_dying && thread.state != ThreadState::ended) {
            collect(true);
        }
    }
}

void ThreadSet::await_the_woken() {
    // A sleeper that moves data may wake one that was looked at before it, and go back to sleep.
    bool may_cascade = true;
    for (int pass = 0; may_cascade && pass < 2; ++pass) {
        may_cascade = false;
        for (TracedThread& thread : threads_) {
            if (thread.state == ThreadState::asleep) {
                may_cascade |= !thread.call->is_inert;
                await(thread, true);
            }
        }
    }
}

bool ThreadSet::is_in_closed_loop(TracedThread& thread) {
    constexpr int most_steps = 400;
    std::set<std::string> states;
    for (int steps = 0; steps < most_steps; ++steps) {
        std::optional<std::string> state = Registers(thread.id).state_before_step();
        if (!state || !states.insert(std::move(*state)).second) {
            return state.has_value();
        }
        thread.step();
        await(thread, false);
        if (thread.state == ThreadState::ended || *thread.report >> 8 != SIGTRAP) {
            return false;
        }
        thread.report.reset();
    }
    return false;
}

void ThreadSet::kill_all() noexcept {
    // An id is safe to use until its end has been collected.
    for (const TracedThread& thread : threads_) {
        if (thread.state != ThreadState::ended) {
            ::kill(thread.id, SIGKILL);
        }
    }
    for (const auto& [id, status] : early_reports_) {
        ::kill(id, SIGKILL);
    }
    if (ticker_ != 0) {
        ::kill(ticker_, SIGKILL);
    }
    int status = 0;
    for (int id = 0; id >= 0 || errno == EINTR; id = ::waitpid(-1, &status, __WALL | __WNOTHREAD)) {
        if (id > 0 && WIFSTOPPED(status)) {
            ::kill(id, SIGKILL);
        }
    }
}

} // namespace tapline::programs
