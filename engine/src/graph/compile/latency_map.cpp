#include "graph/compile/latency_map.hpp"

#include "graph/compile/layout.hpp"
#include "unit/hosting/renderer_access.hpp"

#include <cmath>

namespace tapline {
namespace {

double ratio(SampleRate to, SampleRate from) {
    return to.as_double() / from.as_double();
}

} // namespace

LatencyMap::LatencyMap(const Layout& layout) : nodes_(layout.nodes.size()) {
    for (const Group& group : layout.groups) {
        std::ranges::transform(group.nodes, std::back_inserter(groups_.emplace_back()), index_of);
    }
    for (const Node* node : layout.order()) {
        const Unit& unit = node->unit();
        Entry& entry = nodes_[index_of(node)];
        entry.closes_loop = layout.of(node).closes_loop;
        entry.through = ratio(unit.rate(), input_rate(unit));
        entry.to_engine = ratio(layout.rate, unit.rate());
        entry.from_engine = ratio(unit.rate(), layout.rate);
        entry.input_ages.resize(unit.input_buses().size());
        entry.output_ways.resize(unit.output_buses().size());
        for (const auto& link : state_of(*node).links_in) {
            const std::size_t source = index_of(link->from.node);
            const bool is_inside_loop = layout.is_inside_loop(*link);
            nodes_[source].edges_out.push_back({index_of(node), entry.edges_in.size()});
            entry.edges_in.push_back(
                {.source = source,
                 .buses = link->is_midi() ? std::nullopt
                                          : std::optional{std::pair{link->from.index, link->to.index}},
                 .ratio = ratio(input_rate(unit), link->from.node->unit().rate()),
                 .is_inside_loop = is_inside_loop,
                 .is_compensated = unit.compensates_latency() && !link->is_midi() && !is_inside_loop});
        }
    }
}

LatencyMap::LinkId LatencyMap::id_of(const Link& link) {
    const auto& links = state_of(*link.to.node).links_in;
    const auto found = std::ranges::find(links, &link, &std::shared_ptr<Link>::get);
    return {index_of(link.to.node), static_cast<std::size_t>(found - links.begin())};
}

bool LatencyMap::set_latency(std::size_t node, double frames) noexcept {
    return std::exchange(nodes_[node].own, frames) != frames;
}

bool LatencyMap::set_device_latency(const DeviceLatency& device) noexcept {
    return std::exchange(device_, device) != device;
}

void LatencyMap::settle() noexcept {
    for (Entry& entry : nodes_) {
        entry.latest_input = entry.late = entry.age = 0;
        entry.onward = {};
    }
    for (const std::size_t node : std::views::join(groups_)) {
        settle_upstream(node);
    }
    for (const std::vector<std::size_t>& group : std::views::reverse(groups_)) {
        // Some of a loop's nodes reach the output only through others, so this repeats until no more are
        // found. Each is settled once, so that no latency is counted round the loop twice.
        for (bool found = true; found;) {
            found = false;
            for (const std::size_t node : std::views::reverse(group)) {
                found |= !reaches_output(node) && settle_downstream(node);
            }
        }
    }
}

double LatencyMap::arrival(LinkId link, double Entry::* measure) const noexcept {
    const Edge& edge = edge_at(link);
    // Audio that comes round a loop is an echo, so its delay is not latency.
    const bool is_echo = nodes_[link.target].closes_loop && edge.is_inside_loop;
    return is_echo ? 0 : nodes_[edge.source].*measure * edge.ratio;
}

void LatencyMap::settle_upstream(std::size_t node) noexcept {
    Entry& entry = nodes_[node];
    double latest = 0;
    for (LinkId link{node, 0}; link.place < entry.edges_in.size(); ++link.place) {
        const double late = arrival(link, &Entry::late);
        entry.latest_input = std::max(entry.latest_input, edge_at(link).is_inside_loop ? 0 : late);
        latest = std::max(latest, late);
    }
    double oldest = node == input_index ? device_.input * entry.from_engine : 0;
    std::ranges::fill(entry.input_ages, 0);
    for (LinkId link{node, 0}; link.place < entry.edges_in.size(); ++link.place) {
        const double age = arrival(link, &Entry::age);
        if (const auto& buses = edge_at(link).buses) {
            double& bus = entry.input_ages[buses->second];
            bus = std::max(bus, age + static_cast<double>(compensation(link).count()));
            oldest = std::max(oldest, bus);
        }
        oldest = std::max(oldest, age);
    }
    entry.late = (latest * entry.through) + entry.own;
    entry.age = (oldest * entry.through) + entry.own;
}

/// Returns whether the node is known to reach the engine's output.
bool LatencyMap::settle_downstream(std::size_t node) noexcept {
    Entry& entry = nodes_[node];
    Way slowest{node == output_index, 0};
    std::ranges::fill(entry.output_ways, slowest);
    for (const LinkId link : entry.edges_out) {
        const Entry& next = nodes_[link.target];
        const double frames = next.own + static_cast<double>(compensation(link).count());
        const Way way{next.onward.first, next.onward.second + (frames * next.to_engine)};
        slowest = std::max(slowest, way);
        if (const auto& buses = edge_at(link).buses) {
            entry.output_ways[buses->first] = std::max(entry.output_ways[buses->first], way);
        }
    }
    entry.onward = slowest;
    return slowest.first;
}

FrameCount LatencyMap::compensation(LinkId link) const noexcept {
    return edge_at(link).is_compensated
               ? std::llround(nodes_[link.target].latest_input - arrival(link, &Entry::late))
               : 0;
}

double LatencyMap::lateness(LinkId link) const noexcept {
    return arrival(link, &Entry::late) + static_cast<double>(compensation(link).count());
}

double LatencyMap::presentation_latency(std::size_t node) const noexcept {
    const auto [is_heard, latency] = nodes_[node].onward;
    return latency + (is_heard ? device_.output : 0);
}

void LatencyMap::tell(std::size_t node, Unit& unit) const noexcept {
    const Entry& entry = nodes_[node];
    for (std::size_t bus = 0; bus < entry.input_ages.size(); ++bus) {
        RendererAccess::set_context_latency(unit, Side::input, bus, entry.input_ages[bus]);
    }
    for (std::size_t bus = 0; bus < entry.output_ways.size(); ++bus) {
        const auto [is_heard, latency] = entry.output_ways[bus];
        RendererAccess::set_context_latency(unit, Side::output, bus,
                                            (latency + (is_heard ? device_.output : 0)) * entry.from_engine);
    }
}

} // namespace tapline
