#pragma once

#include "hosts/severity.hpp"

#include <atomic>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace tapline {

/// The lines that a plugin has written to its host's log, and that the unit has not yet passed on.
class PluginMessages {
public:
    struct Message {
        Severity severity;
        std::string text;
    };

    /// [any thread] Also prints a line of the plugin's own to the standard error, where it outlives a crash.
    /// Lines after the first `most_kept` of an instance are dropped.
    void add(Severity severity, std::string_view text) noexcept;
    /// Returns the waiting lines. It neither locks nor allocates if there are none.
    std::vector<Message> take() noexcept;

    static constexpr std::size_t most_kept = 1000;

private:
    std::mutex mutex_;
    std::atomic<bool> any_waiting_ = false;
    std::vector<Message> waiting_;
    std::size_t kept_ = 0;
};

} // namespace tapline
