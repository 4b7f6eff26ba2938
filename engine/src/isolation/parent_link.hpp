#pragma once

#include "isolation/shared_pipe.hpp"
#include "isolation/wire.hpp"

namespace tapline {

/// The side of `tapline-host` in its conversation with a `Child` object. Each function that returns a `bool`
/// waits as long as it takes, and returns false if the parent has gone.
class ParentLink {
public:
    bool receive(Wire& message);
    bool send(Wire& message);
    /// Takes the memory that the parent shares, and has all later messages go through that.
    bool share_memory();

    /// Whether the parent no longer wants the calls that it has sent ahead.
    bool is_dropping() const { return pipe_ && pipe_->is_dropping(); }

    /// The next message may come within microseconds, and so is worth a moment's wait without sleeping.
    bool expects_more_soon = false;

private:
    bool receive(void* memory, std::size_t size);
    bool wait_until(const std::function<bool()>& is_ready);
    void wake_parent();

    std::optional<SharedPipe> pipe_;
};

} // namespace tapline
