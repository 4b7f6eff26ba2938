#pragma once

#include "clock/threads/traced_thread.hpp"
#include "platform/process.hpp"

#include <list>
#include <map>

namespace tapline::programs {

/// All threads of a traced program and of the processes that it starts. It takes every report of the calling
/// thread's children, so that thread must have no others. The destructor kills whatever is left.
class ThreadSet {
public:
    static constexpr std::chrono::milliseconds tick_interval{50};

    /// Starts the program, or throws `load_failed`. `on_tick` is called every `tick_interval` of real time
    /// from within the waits, and may throw. `on_end` hears of each thread that ends, with its status.
    ThreadSet(const platform::Launch& launch, std::function<void()> on_tick,
              std::function<void(TracedThread&, int)> on_end);
    ThreadSet(const ThreadSet&) = delete;
    ThreadSet& operator=(const ThreadSet&) = delete;
    ~ThreadSet() { kill_all(); }

    /// In the order in which they were made, which is the same on every run, as their ids are not.
    std::list<TracedThread>& all() { return threads_; }
    /// Returns null if there is no such thread, or it has ended.
    TracedThread* find(int id);
    /// One living thread of each process.
    std::vector<int> one_of_each_process() const;
    /// The processor time that the living processes have used.
    Time processor_time() const;

    /// The first time at which a sleep or a nap ends.
    std::optional<Time> next_deadline() const;

    /// Takes in a thread that another has just made.
    TracedThread& adopt(int id);
    /// Forgets the threads that have ended. References to the others stay valid.
    void sweep();

    /// Waits until the thread stops or ends. With `or_sleeps`, it also returns once the thread sleeps.
    /// The report is left in the thread. Returns false if there is none because it sleeps.
    bool await(TracedThread& thread, bool or_sleeps);
    /// Waits until a first thread that has called `exit` by itself is gone as far as the others can tell.
    void await_finish(TracedThread& thread);
    /// Waits for the end of each thread that is being killed.
    void await_the_killed();
    /// Waits until each sleeper that has been woken has either stopped or gone back to sleep.
    void await_the_woken();
    /// Steps a thread that is stopped outside a call, and returns whether it comes back to the very same
    /// state. It then waits for memory to change. A stop of another kind is left in its report.
    bool is_in_closed_loop(TracedThread& thread);
    /// Takes the reports that have come, without waiting.
    void collect_waiting();
    /// A count that grows with every report.
    std::uint64_t reports() const { return reports_; }

private:
    /// Takes one report. Returns false if none has come and `waits` is false.
    bool collect(bool waits);
    /// Waits until `is_done`, for a change of which no report may come.
    void poll_until(const std::function<bool()>& is_done);
    void note_exec(int process);
    void kill_all() noexcept;

    std::function<void()> on_tick_;
    std::function<void(TracedThread&, int)> on_end_;
    std::list<TracedThread> threads_;
    /// A new thread may report before the one that made it does.
    std::map<int, int> early_reports_;
    std::uint64_t reports_ = 0;
    int ticker_ = 0;
};

} // namespace tapline::programs
