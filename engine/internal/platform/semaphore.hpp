#pragma once

#include <chrono>
#include <memory>

namespace tapline::platform {

/// A counting semaphore that starts at 0, by which a real-time thread can wake an ordinary one.
class Semaphore {
public:
    Semaphore();
    Semaphore(const Semaphore&) = delete;
    Semaphore& operator=(const Semaphore&) = delete;
    ~Semaphore();

    /// Adds one to the count. It never blocks or allocates.
    void post() noexcept;
    /// Takes one from the count. Returns false if `limit` passes, or a signal comes, before it can.
    bool wait_for(std::chrono::nanoseconds limit) noexcept;

private:
    struct Native;
    std::unique_ptr<Native> native_;
};

} // namespace tapline::platform
