#include "graph/compile/latency_follower.hpp"

#include "unit/hosted_plugin.hpp"

namespace tapline {

LatencyFollower::LatencyFollower(const Layout& layout) : layout_(layout) {
    std::vector<bool> varies(layout.nodes.size());
    for (const Node* node : layout.order()) {
        const std::vector<std::unique_ptr<Link>>& links = state_of(*node).links_in;
        const bool is_after_plugin = std::ranges::any_of(
            links, [&](const auto& link) -> bool { return varies[index_of(link->from.node)]; });
        const HostedPlugin* plugin = as_plugin(node->unit());
        varies[index_of(node)] = is_after_plugin || plugin != nullptr;
        if (plugin != nullptr) {
            plugins_.emplace_back(node, &plugin->latencies);
            followed_.resize(layout.nodes.size());
        }
        if (is_after_plugin) {
            followed_[index_of(node)] = links.size() > 1 && node->unit().compensates_latency();
        }
    }
    lateness_ = plugins_.empty() ? std::vector<Lateness>{} : present_lateness(layout);
}

bool LatencyFollower::follows(const Link& link) const {
    return follows(*link.to.node) && !link.is_midi() && !layout_.is_inside_loop(link);
}

bool LatencyFollower::has_changed() const noexcept {
    return std::ranges::any_of(std::views::values(plugins_), [](const LatencyHistory* history) {
        return history->latest() != history->initial();
    });
}

std::pair<FrameCount, SampleTime> LatencyFollower::compensation_at(const Link& link,
                                                                   SampleTime time) noexcept {
    const SampleRate rate = input_rate(link.to.node->unit());
    SampleTime until = SampleTime::never();
    bool is_stale = false;
    for (const auto& [node, history] : plugins_) {
        const SampleRate own_rate = node->unit().rate();
        const auto [frames, next] = history->at(rescale(time, rate, own_rate, Rounding::down));
        is_stale |= std::exchange(lateness_[index_of(node)].own, frames) != frames;
        until = std::min(until, rescale(next, own_rate, rate, Rounding::up));
    }
    if (is_stale) {
        add_up_lateness(layout_, lateness_);
    }
    return {compensation_of(layout_, lateness_, link), until};
}

} // namespace tapline
