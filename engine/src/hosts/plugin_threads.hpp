#pragma once

namespace tapline {

/// Keeps the work that a plugin posts to JUCE's message thread between blocks. In a process without such a
/// plugin it neither locks nor waits.
class PluginThreads {
public:
    /// These two stand around each call of `Plugin::process`.
    void begin_block() noexcept;
    /// Returns once the work that the block has posted is done.
    void end_block() noexcept;
    /// [setup] Returns once the work that earlier calls have posted is done.
    void settle() noexcept;

private:
    bool is_holding_ = false;
};

} // namespace tapline
