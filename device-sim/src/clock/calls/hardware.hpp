#pragma once

#include "clock/calls/virtual_files.hpp"
#include "clock/calls/virtual_time.hpp"

namespace tapline::programs {

/// The simulated hardware of a traced program.
class Hardware {
public:
    /// Serves the call and returns true, if it opens one of the hardware's files.
    virtual bool serve_opening(SystemCall& call, const Opening& opening, VirtualFiles& files) = 0;
    /// The next time at which it may wake a thread, or runs out of time.
    virtual Time next_event() const = 0;
    /// Catches up with the virtual time.
    virtual void advance() = 0;
    /// Whether it may still wake a thread without being asked for anything.
    virtual bool is_active() const = 0;
    virtual bool is_out_of_time() const = 0;

protected:
    ~Hardware() = default;
};

} // namespace tapline::programs
