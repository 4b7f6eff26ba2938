#include "platform/signals.hpp"

#include "platform/interruption.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <csignal>
#include <tuple>

namespace tapline::platform {
namespace {

constexpr unsigned seconds_to_stop = 10;

void end_by_signal(int number) {
    std::ignore = std::signal(number, SIG_DFL);
    std::ignore = std::raise(number);
}

void on_interruption(int number) {
    // Code that hangs never polls the flag, so an alarm ends it. `timeout` sends its signal twice in quick
    // succession, so a second signal counts only once the alarm has run down a little.
    const unsigned left = ::alarm(seconds_to_stop);
    if (interruption.exchange(number) != 0 && left < seconds_to_stop) {
        end_by_signal(number);
    }
}

} // namespace

void catch_interruptions() noexcept {
    struct sigaction action{};
    action.sa_handler = on_interruption;
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
        if (struct sigaction earlier{}; ::sigaction(number, &action, &earlier) == 0 && number == SIGHUP &&
                                        earlier.sa_handler == SIG_IGN) {
            ::sigaction(number, &earlier, nullptr);
        }
    }
}

void end_by_interruption() noexcept {
    end_by_signal(interruption);
}

void set_time_limit(std::chrono::microseconds limit) noexcept {
    const itimerval timer{
        .it_value = {.tv_sec = limit.count() / std::micro::den, .tv_usec = limit.count() % std::micro::den}};
    ::setitimer(ITIMER_REAL, &timer, nullptr);
}

void lift_time_limit() noexcept {
    const itimerval none{};
    ::setitimer(ITIMER_REAL, &none, nullptr);
}

void survive_broken_pipes_on_this_thread() noexcept {
    sigset_t signals;
    ::sigemptyset(&signals);
    ::sigaddset(&signals, SIGPIPE);
    ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

} // namespace tapline::platform
