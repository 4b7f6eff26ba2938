#include "hosts/plugin_threads.hpp"

#include "platform/message_queue.hpp"
#include "platform/unsafe_calls.hpp"

namespace tapline {

void PluginThreads::begin_block() noexcept {
    is_holding_ = platform::has_message_queues();
    if (is_holding_) {
        const OffRealtime main_thread;
        platform::hold_messages();
    }
}

void PluginThreads::end_block() noexcept {
    if (std::exchange(is_holding_, false)) {
        const OffRealtime main_thread;
        platform::release_messages();
        settle();
    }
}

// A unit need not know that all plugins share the queues.
// NOLINTNEXTLINE(readability-convert-member-functions-to-static)
void PluginThreads::settle() noexcept {
    if (platform::has_message_queues()) {
        const OffRealtime main_thread;
        platform::wait_for_messages();
    }
}

} // namespace tapline
