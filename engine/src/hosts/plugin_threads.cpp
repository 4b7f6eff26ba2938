#include "hosts/plugin_threads.hpp"

namespace tapline {

PluginThreads::PluginThreads() = default;
void PluginThreads::begin_block() noexcept {}
void PluginThreads::end_block() noexcept {}
void PluginThreads::settle() noexcept {}

} // namespace tapline
