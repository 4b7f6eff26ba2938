#include "graph/compile/latency_follower.hpp"

#include "unit/hosting/renderer_access.hpp"

namespace tapline {

LatencyFollower::LatencyFollower(const Layout& layout, std::span<const ScheduledNode> nodes)
    : nodes_(nodes), followed_(nodes.size()), latest_(layout.latencies) {
    std::vector<bool> varies(nodes.size());
    for (const Node* node : layout.order()) {
        const auto& links = state_of(*node).links_in;
        const bool input_varies = std::ranges::any_of(
            links, [&](const auto& link) -> bool { return varies[index_of(link->from.node)]; });
        const LatencyHistory* history = RendererAccess::latency_history(node->unit());
        if (history != nullptr) {
            variables_.push_back({index_of(node), node->unit().rate(), history});
        }
        varies[index_of(node)] = input_varies || history != nullptr;
        followed_[index_of(node)] = input_varies && links.size() > 1 && node->unit().compensates_latency();
    }
    if (follows_any()) {
        at_frame_ = layout.latencies;
    }
}

std::pair<FrameCount, SampleTime> LatencyFollower::compensation_at(LatencyMap::LinkId link, SampleTime time,
                                                                   SampleRate rate) noexcept {
    SampleTime until = SampleTime::never();
    bool is_stale = false;
    for (const auto& [node, own_rate, history] : variables_) {
        if (!nodes_[node].is_off) {
            const auto [frames, next] = history->at(rescale(time, rate, own_rate, Rounding::down));
            is_stale |= at_frame_.set_latency(node, frames);
            until = std::min(until, rescale(next, own_rate, rate, Rounding::up));
        }
    }
    if (is_stale) {
        at_frame_.settle();
    }
    return {at_frame_.compensation(link), until};
}

void LatencyFollower::tell_units(const DeviceLatency& device) noexcept {
    bool is_stale = latest_.set_device_latency(device);
    for (const Variable& variable : variables_) {
        is_stale |=
            !nodes_[variable.node].is_off && latest_.set_latency(variable.node, variable.history->latest());
    }
    if (is_stale) {
        latest_.settle();
    } else if (has_told_) {
        return;
    }
    has_told_ = true;
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
        if (!nodes_[node].is_off) {
            latest_.tell(node, *nodes_[node].unit);
        }
    }
}

} // namespace tapline
