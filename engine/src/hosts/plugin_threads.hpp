#pragma once

namespace tapline {

/// Keeps the work that a plugin posts to threads of its own, such as JUCE's message thread, between blocks.
class PluginThreads {
public:
    /// [setup] It is made before the plugin's code is loaded, and lives for as long as the plugin.
    PluginThreads();

    /// These two stand around each call of `Plugin::process`.
    void begin_block() noexcept;
    /// Returns once the work that the block has posted is done.
    void end_block() noexcept;
    /// [setup] Returns once the work that earlier calls have posted is done.
    void settle() noexcept;
};

} // namespace tapline
