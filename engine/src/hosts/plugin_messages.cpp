#include "hosts/plugin_messages.hpp"

#include "platform/unsafe_calls.hpp"

#include <cstdio>
#include <utility>

namespace tapline {

void PluginMessages::add(Severity severity, std::string_view text) noexcept {
    const OffRealtime hosts_work;
    const std::scoped_lock lock(mutex_);
    if (kept_ == most_kept) {
        return;
    }
    ++kept_;
    waiting_.push_back({severity, std::string{text.substr(0, text.find_last_not_of("\r\n") + 1)}});
    any_waiting_ = true;
    if (is_from_plugin(severity)) {
        std::ignore = std::fputs((waiting_.back().text + '\n').c_str(), stderr);
    }
}

std::vector<PluginMessages::Message> PluginMessages::take() noexcept {
    if (!any_waiting_.exchange(false)) {
        return {};
    }
    const std::scoped_lock lock(mutex_);
    return std::exchange(waiting_, {});
}

} // namespace tapline
