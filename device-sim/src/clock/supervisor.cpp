#include "clock/supervisor.hpp"

#include "clock/abandoned.hpp"
#include "clock/stand_in_kernel.hpp"
#include "clock/threads/cycle_counter.hpp"
#include "clock/threads/one_processor.hpp"
#include "clock/threads/thread_set.hpp"
#include "clock/threads/watchdog.hpp"
#include "platform/interruption.hpp"

#include <fmt/format.h>
#include <sys/wait.h>

#include <cerrno>
#include <csignal>
#include <deque>
#include <utility>

namespace tapline::programs {
namespace {

using Cause = ProgramEnd::Cause;

bool is_crash(int signal) {
    return signal == SIGSEGV || signal == SIGBUS || signal == SIGFPE || signal == SIGILL ||
           signal == SIGABRT || signal == SIGTRAP;
}

class Supervisor {
public:
    Supervisor(const platform::Launch& launch, const Supervision& supervision, VirtualTime& time,
               Hardware& hardware)
        : launch_(launch),
          time_(time),
          hardware_(hardware),
          kernel_(time, hardware, supervision.seed),
          watchdog_(supervision.patience, supervision.timeout) {}

    ProgramEnd run() {
        threads_.emplace(launch_, [this] { on_tick(); }, [this](auto&&... ended) { on_end(ended...); });
        first_process_ = threads_->all().front().process;
        ready_.push_back(first_process_);
        try {
            while (!has_ended_) {
                ready_.empty() ? pass_time() : run_next();
                settle();
                threads_->sweep();
                wake_the_due();
            }
        } catch (const Abandoned& abandoned) {
            end_.cause = abandoned.cause;
            end_.circumstances = abandoned.circumstances;
            end_.location = abandoned.location;
            end_.was_polling = abandoned.was_polling;
        }
        end_.has_killed_others = has_ended_ && !threads_->one_of_each_process().empty();
        threads_.reset();
        if (const std::optional<std::string> pipe = kernel_.enclosure.pipe_to_outside()) {
            end_.cause = Cause::escaped;
            end_.circumstances =
                fmt::format("it uses the named pipe '{}', whose other end is outside it", *pipe);
        }
        end_.at = time_.now();
        end_.refusals = kernel_.enclosure.refusals();
        return end_;
    }

private:
    using State = TracedThread::State;

    /// A thread that never sleeps lets the others run after this many calls.
    static constexpr int longest_turn = 10'000;

    void run_next() {
        running_ = threads_->find(ready_.front());
        ready_.pop_front();
        calls_in_turn_ = 0;
        may_have_changed_memory_ = true;
        while (running_ != nullptr && !has_ended_ && step(*running_)) {
        }
        running_ = nullptr;
    }

    /// Runs the thread to its next stop, and acts on that. Returns whether its turn goes on.
    bool step(TracedThread& thread) {
        if (thread.state != State::ready) {
            return false;
        }
        if (!thread.report && !resume(thread)) {
            return false;
        }
        const Stop stop = thread.take_report();
        if (!stop.is_native) {
            throw Abandoned{Cause::escaped,
                            fmt::format("'{}' is built for another architecture", thread.name())};
        }
        const bool was_interrupted = std::exchange(is_looking_for_loop_, false);
        if (was_interrupted && stop.kind == Stop::Kind::call_entry) {
            StandInKernel::postpone(thread, stop);
            return true;
        }
        if (was_interrupted && stop.kind == Stop::Kind::trap && threads_->is_in_closed_loop(thread)) {
            thread.state = State::looping;
        }
        switch (stop.kind) {
        case Stop::Kind::call_entry:
            cycle_counter_.restore(thread);
            kernel_.enter(thread, stop);
            return true;
        case Stop::Kind::call_exit: return !thread.call || leave_call(thread, stop.value);
        case Stop::Kind::clone:
        case Stop::Kind::vfork: adopt_child(thread, stop); return true;
        case Stop::Kind::exec: begin_image(thread, stop.stack); return true;
        case Stop::Kind::signal: return pass_signal(thread, static_cast<int>(stop.value));
        case Stop::Kind::group_stop:
            throw Abandoned{Cause::hung, fmt::format("'{}' was stopped by SIG{}", thread.name(),
                                                     ::sigabbrev_np(static_cast<int>(stop.value)))};
        default: return true;
        }
    }

    /// Returns true if the thread has stopped again, and false if it sleeps or has ended.
    bool resume(TracedThread& thread) {
        const SystemCall* call = thread.call.get();
        is_unsettled_ |=
            call == nullptr ? thread.signal_to_pass != 0 : call->waits_for != nullptr && !call->is_inert;
        thread.resume();
        is_computing_ = call == nullptr;
        if (call != nullptr && call->number == SYS_exit && thread.id == thread.process) {
            threads_->await_finish(thread);
            is_unsettled_ = may_have_killed_ = true;
        } else if (!threads_->await(thread, call != nullptr && call->waits_for != nullptr)) {
            thread.state = State::asleep;
        }
        is_computing_ = false;
        return thread.state == State::ready;
    }

    bool leave_call(TracedThread& thread, long kernel_result) {
        const auto [call, result] = StandInKernel::leave(thread, kernel_result);
        if (call->answer == restart_always) {
            return true;
        }
        is_unsettled_ |= !call->is_inert;
        may_have_killed_ |= call->number == SYS_kill || call->number == SYS_tgkill ||
                            call->number == SYS_tkill || call->number == SYS_pidfd_send_signal;
        settle();
        if (time_.now() > thread.called_at) {
            thread.busy.note_sleep();
            return true;
        }
        const bool is_in_vain = result == -EAGAIN || call->has_timed_out;
        if (!note_effort(thread, is_in_vain ? std::max(call->effort, Effort::poll) : call->effort)) {
            return false;
        }
        if (call->number == SYS_sched_yield || ++calls_in_turn_ == longest_turn) {
            ready_.push_back(thread.id);
            return false;
        }
        return true;
    }

    /// Returns false if the thread has been made to nap.
    bool note_effort(TracedThread& thread, Effort effort) {
        const Time nap = thread.busy.note(effort, time_.now());
        if (const std::optional<Time> since = thread.busy.spinning_since()) {
            throw Abandoned::spinning_on_errors(thread, *since);
        }
        if (nap > Time{0} && thread.state == State::ready) {
            thread.state = State::napping;
            thread.nap_end = time_.now() + nap;
        }
        return thread.state == State::ready;
    }

    void adopt_child(TracedThread& parent, const Stop& stop) {
        TracedThread& child = threads_->adopt(static_cast<int>(stop.value));
        ready_.push_back(child.id);
        if (stop.kind == Stop::Kind::vfork && child.state != State::ended) {
            parent.state = State::lent;
            child.lender = parent.id;
        }
    }

    void release_lender(TracedThread& thread) {
        if (TracedThread* lender = threads_->find(std::exchange(thread.lender, 0))) {
            make_ready(*lender);
        }
    }

    void begin_image(TracedThread& thread, Address stack) {
        try {
            if (kernel_.prepare_image(thread, stack)) {
                end_.static_program = thread.name();
            }
        } catch (const BadAddress&) {
            throw Abandoned{Cause::escaped,
                            fmt::format("the memory of '{}' cannot be read, as with a program "
                                        "that is set-user-ID or unreadable",
                                        thread.name())};
        }
        thread.call.reset();
        thread.busy = {};
        is_unsettled_ = true;
        release_lender(thread);
    }

    bool pass_signal(TracedThread& thread, int signal) {
        if (signal == SIGSEGV && cycle_counter_.answer(thread, time_.origin(CLOCK_MONOTONIC) + time_.now())) {
            return note_effort(thread, Effort::poll);
        }
        if (is_crash(signal)) {
            last_signalled_ = thread.name();
            // An abort always happens inside the C library, so its place says nothing.
            end_.location = signal == SIGABRT ? CodeAddress{} : thread.location();
        }
        thread.signal_to_pass = signal;
        return true;
    }

    void on_end(TracedThread& thread, int status) {
        is_unsettled_ = may_have_killed_ = true;
        release_lender(thread);
        if (thread.id == thread.process) {
            kernel_.timers.forget(thread.process);
            kernel_.files.suspect_closing();
        }
        // A script may hide the crash of the program that it runs, so that ends the run too.
        const bool has_crashed =
            thread.id == thread.process && WIFSIGNALED(status) && is_crash(WTERMSIG(status));
        if (!has_ended_ && (thread.id == first_process_ || has_crashed)) {
            end_.ending = platform::Ending(status);
            end_.crashed_child = thread.id == first_process_ ? "" : last_signalled_;
            has_ended_ = true;
        }
    }

    void make_ready(TracedThread& thread) {
        thread.state = State::ready;
        ready_.push_back(thread.id);
    }

    /// Waits until every thread that was woken has either stopped or gone back to sleep. Those that have
    /// stopped then get their turns in a fixed order, whichever of them the kernel ran first.
    void settle() {
        const auto processes = [this] { return threads_->one_of_each_process(); };
        while (is_unsettled_) {
            is_unsettled_ = false;
            if (std::exchange(may_have_killed_, false)) {
                threads_->await_the_killed();
            }
            threads_->await_the_woken();
        }
        if (kernel_.files.update(processes)) {
            threads_->await_the_woken();
        }
        for (TracedThread& thread : threads_->all()) {
            if (thread.state == State::asleep && thread.report) {
                make_ready(thread);
            }
        }
    }

    /// Ends the naps and the sleeps whose time has come, or whose wish can now be met.
    void wake_the_due() {
        for (TracedThread& thread : threads_->all()) {
            if (thread.state == State::napping && thread.nap_end <= time_.now()) {
                make_ready(thread);
            } else if (thread.state == State::asleep && kernel_.is_due(*thread.call)) {
                thread.interrupt();
                if (threads_->await(thread, false) && thread.state == State::asleep) {
                    make_ready(thread);
                }
            }
        }
        settle();
    }

    /// Lets each thread that loops go round again, until one does something else. Returns whether one has.
    bool wake_the_looping() {
        for (TracedThread& thread : threads_->all()) {
            if (thread.state != State::looping) {
                continue;
            }
            const std::optional<std::string> before = Registers(thread.id).state_before_step();
            const bool loops = threads_->is_in_closed_loop(thread);
            if (!loops && thread.state == State::looping) {
                make_ready(thread);
            }
            if (!loops || Registers(thread.id).state_before_step() != before) {
                may_have_changed_memory_ = true;
                return true;
            }
        }
        return false;
    }

    void pass_time() {
        if (std::exchange(may_have_changed_memory_, false) && wake_the_looping()) {
            return;
        }
        // No thread of the program has run since they all were seen to sleep, so whatever wakes one is
        // outside.
        threads_->collect_waiting();
        for (const TracedThread& thread : threads_->all()) {
            if (thread.state == State::asleep && thread.report) {
                throw Abandoned::woken_from_outside(thread);
            }
        }
        const std::optional<Time> deadline = earlier(kernel_.timers.next_expiry(), threads_->next_deadline());
        if (!deadline && !hardware_.is_active()) {
            throw Abandoned::for_good(threads_->all());
        }
        if (hardware_.is_out_of_time() && (!deadline || *deadline > time_.now())) {
            throw Abandoned::at_time_limit(threads_->all(), time_.now());
        }
        time_.advance_to(std::max(time_.now(), *earlier(deadline, hardware_.next_event())));
        hardware_.advance();
        if (kernel_.timers.expire()) {
            is_unsettled_ = may_have_changed_memory_ = true;
        }
    }

    void on_tick() {
        if (interruption != 0) {
            throw std::runtime_error("it was interrupted");
        }
        keep_short(*launch_.output);
        keep_short(*launch_.errors);
        if (!threads_) {
            return;
        }
        const bool is_in_kernel = running_ != nullptr && running_->call != nullptr;
        switch (watchdog_.check(time_.now(), threads_->processor_time(), threads_->reports(),
                                is_in_kernel && running_->sleeps())) {
        case Watchdog::Finding::none: break;
        case Watchdog::Finding::quiet: look_for_loop(); break;
        case Watchdog::Finding::timed_out: throw Abandoned{Cause::timed_out};
        case Watchdog::Finding::stuck: throw Abandoned::in_unknown_wait(*running_);
        case Watchdog::Finding::spinning:
            if (is_computing_) {
                running_->interrupt();
                threads_->await(*running_, false);
            }
            throw Abandoned::computing(running_, watchdog_.used());
        }
    }

    /// When this happens depends on the machine. That cannot show, since a thread is set aside only if it
    /// would have stayed in its loop for ever.
    void look_for_loop() {
        if (is_computing_ && !std::exchange(is_looking_for_loop_, true)) {
            running_->interrupt();
        }
    }

    /// Only the end of what a program prints is wanted, and one that floods must not fill the disk.
    static void keep_short(const platform::File& file) {
        constexpr std::uint64_t most_bytes = 64 << 20;
        if (file.size() > most_bytes) {
            file.truncate(0);
        }
    }

    const platform::Launch& launch_;
    VirtualTime& time_;
    Hardware& hardware_;
    StandInKernel kernel_;
    Watchdog watchdog_;
    CycleCounter cycle_counter_;
    ProgramEnd end_;
    std::optional<ThreadSet> threads_;
    /// The ids of the threads that wait for their turn.
    std::deque<int> ready_;
    TracedThread* running_ = nullptr;
    /// The name of the last thread that has got the signal of a crash.
    std::string last_signalled_;
    int calls_in_turn_ = 0;
    int first_process_ = 0;
    bool has_ended_ = false;
    /// The running thread is outside any call, and has been interrupted there.
    bool is_computing_ = false;
    bool is_looking_for_loop_ = false;
    /// A thread has run, or a signal has been sent, since the looping ones were last tried.
    bool may_have_changed_memory_ = false;
    /// Something has happened that may have woken a sleeping thread, or may have killed a stopped one.
    bool is_unsettled_ = false;
    bool may_have_killed_ = false;
};

} // namespace

ProgramEnd supervise(const platform::Launch& launch, const Supervision& supervision, VirtualTime& time,
                     Hardware& hardware) {
    const OneProcessor processor;
    return Supervisor(launch, supervision, time, hardware).run();
}

} // namespace tapline::programs
