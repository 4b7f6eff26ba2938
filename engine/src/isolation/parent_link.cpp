#include "isolation/parent_link.hpp"

#include "platform/parent.hpp"

namespace tapline {

bool ParentLink::share_memory() {
    if (platform::SharedMemory memory = platform::SharedMemory::take_from_parent(SharedPipe::memory_bytes)) {
        pipe_.emplace(std::move(memory), SharedPipe::Side::child);
    }
    return pipe_.has_value();
}

void ParentLink::wake_parent() {
    if (pipe_->must_wake_other()) {
        platform::send_to_parent("!");
    }
}

bool ParentLink::wait_until(const std::function<bool()>& is_ready) {
    wake_parent();
    if (expects_more_soon && pipe_->spin_until(is_ready)) {
        return true;
    }
    for (pipe_->set_sleeping(true); !is_ready(); pipe_->set_sleeping(true)) {
        if (char waking = 0; !platform::receive_from_parent(&waking, 1)) {
            return false;
        }
    }
    pipe_->set_sleeping(false);
    return true;
}

bool ParentLink::receive(void* memory, std::size_t size) {
    if (!pipe_) {
        return platform::receive_from_parent(memory, size);
    }
    for (std::span rest{static_cast<char*>(memory), size}; !rest.empty();) {
        const std::size_t got = pipe_->read(rest);
        if (got == 0 && !wait_until([this] { return pipe_->incoming() > 0; })) {
            return false;
        }
        rest = rest.subspan(got);
    }
    return true;
}

bool ParentLink::receive(Wire& message) {
    std::uint64_t size = 0;
    return receive(&size, sizeof size) && receive(message.room_for(size), size);
}

bool ParentLink::send(Wire& message) {
    if (!pipe_) {
        return platform::send_to_parent(message.sealed());
    }
    for (std::string_view rest = message.sealed(); !rest.empty();) {
        const std::size_t sent = pipe_->write(rest);
        if (sent == 0 && !wait_until([this] { return pipe_->room() > 0; })) {
            return false;
        }
        rest.remove_prefix(sent);
    }
    // Half way through what was sent ahead, the parent has plenty to do, and time to send more.
    if (pipe_->incoming() <= pipe_->outgoing()) {
        wake_parent();
    }
    return true;
}

} // namespace tapline
