#include "platform/semaphore.hpp"

#include <semaphore.h>

#include <ctime>

namespace tapline::platform {

struct Semaphore::Native {
    sem_t semaphore;
};

Semaphore::Semaphore() : native_(std::make_unique<Native>()) {
    ::sem_init(&native_->semaphore, 0, 0);
}

Semaphore::~Semaphore() {
    ::sem_destroy(&native_->semaphore);
}

void Semaphore::post() noexcept {
    ::sem_post(&native_->semaphore);
}

bool Semaphore::wait_for(std::chrono::nanoseconds limit) noexcept {
    timespec until{};
    ::clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += limit.count();
    until.tv_sec += until.tv_nsec / std::nano::den;
    until.tv_nsec %= std::nano::den;
    return ::sem_timedwait(&native_->semaphore, &until) == 0;
}

} // namespace tapline::platform
