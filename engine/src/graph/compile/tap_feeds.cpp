// What a graph's shape means for its processing taps.

#include "graph/compile/tap_feeds.hpp"

#include "graph/taps/tap_unit.hpp"

#include <cmath>
#include <map>

namespace tapline {
namespace {

/// Whether nothing but the tap hears its sources, so that they may run at its pace. The engine's input comes
/// when it comes.
bool has_sources_to_itself(const Layout& layout, const Node& tap) {
    const std::vector<bool> is_upstream = node_and_its_sources(tap, layout.nodes.size());
    const auto stays_upstream = [&](const Link* link) -> bool {
        return is_upstream[index_of(link->to.node)];
    };
    return !is_upstream[input_index] && std::ranges::all_of(layout.order(), [&](const Node* node) {
        return node == &tap || !is_upstream[index_of(node)] ||
               std::ranges::all_of(state_of(*node).links_out, stays_upstream);
    });
}

bool has_audio_input(const Node& node) {
    return !std::ranges::all_of(state_of(node).links_in, &Link::is_midi);
}

/// An effect may follow the transport for its tempo, but only a source's audio jumps with it.
bool jumps_with_transport(const Node& node) {
    return node.unit().description().follows_transport && !has_audio_input(node);
}

/// The latencies of the quickest and of the slowest way from a node's output to the tap, in the tap's frames.
struct Delays {
    double least = 0;
    double most = 0;
};

} // namespace

void find_pulling_taps(Layout& layout) {
    for (const Group& group : layout.groups) {
        const Node& node = *group.nodes.front();
        layout.of(&node).pulls = as_pacing_tap(node.unit()) != nullptr && !group.is_loop &&
                                 has_audio_input(node) && layout.problems.empty() &&
                                 has_sources_to_itself(layout, node);
    }
}

std::vector<JumpSource> jump_sources_of(const Layout& layout, const Node& tap) {
    const SampleRate rate = tap.unit().rate();
    const auto in_tap_frames = [&](double frames, SampleRate from) {
        return frames * rate.as_double() / from.as_double();
    };
    // Going by the order of rendering, backwards, settles each node before any that feeds it.
    using Place = std::pair<std::size_t, std::ptrdiff_t>;
    const auto place_of = [&](const Node* node) {
        const std::vector<Node*>& group = layout.groups[layout.of(node).group].nodes;
        return Place{layout.of(node).group, std::ranges::find(group, node) - group.begin()};
    };
    std::map<Place, Delays, std::greater<>> ahead;
    const auto look_behind = [&](const Node& node, Delays from_input) {
        for (const auto& link : state_of(node).links_in) {
            if (!link->is_midi() && place_of(link->from.node) < place_of(&node)) {
                const double wait =
                    in_tap_frames(static_cast<double>(link->compensation.count()), input_rate(node.unit()));
                const Delays way{from_input.least + wait, from_input.most + wait};
                Delays& known = ahead.try_emplace(place_of(link->from.node), way).first->second;
                known = {std::min(known.least, way.least), std::max(known.most, way.most)};
            }
        }
    };

    std::vector<JumpSource> sources;
    const auto add = [&](JumpSource source, Delays delays) {
        for (const double delay : {delays.least, delays.most}) {
            source.delay = std::llround(delay);
            if (std::ranges::count(sources, source) == 0) {
                sources.push_back(source);
            }
        }
    };
    look_behind(tap, {});
    while (!ahead.empty()) {
        const auto [place, delays] = *ahead.begin();
        ahead.erase(ahead.begin());
        const Node& node = *layout.groups[place.first].nodes[static_cast<std::size_t>(place.second)];
        const Unit& unit = node.unit();
        if (const auto log = jump_log_of(unit)) {
            // That may be another tap, which says when the jumps of its own sources come out.
            add({.log = log, .rate = unit.rate()}, delays);
        } else if (jumps_with_transport(node)) {
            add({}, delays);
        } else {
            const double latency = in_tap_frames(unit.latency(), unit.rate());
            look_behind(node, {delays.least + latency, delays.most + latency});
        }
    }
    // A tap that is told to follow the transport does so by itself, unless some source does it for it.
    if (tap.unit().description().follows_transport) {
        const std::vector<bool> is_upstream = node_and_its_sources(tap, layout.nodes.size());
        if (std::ranges::none_of(layout.order(), [&](const Node* node) {
                return node != &tap && is_upstream[index_of(node)] && jumps_with_transport(*node) &&
                       !node->unit().output_buses().empty();
            })) {
            add({}, {});
        }
    }
    return sources;
}

PacedEnds paced_ends_of(const Layout& layout, const Node& tap) {
    PacedEnds ends;
    if (!layout.of(&tap).input_is_paced || layout.of(&tap).input_extent.end == SampleTime::never()) {
        return ends;
    }
    const auto in_tap_frames = [&](auto frames, SampleRate from) {
        return rescale(frames, from, tap.unit().rate(), Rounding::up);
    };
    // The longest tails from a node's output to the tap. A loop never ends, so each group has one node.
    std::map<std::size_t, FrameCount, std::greater<>> ahead;
    const auto look_behind = [&](const Node& node, FrameCount tails) {
        for (const auto& link : state_of(node).links_in) {
            FrameCount& known = ahead[layout.of(link->from.node).group];
            known = std::max(known, tails + in_tap_frames(link->compensation, input_rate(node.unit())));
        }
    };
    look_behind(tap, 0);
    while (!ahead.empty()) {
        const auto [group, tails] = *ahead.begin();
        ahead.erase(ahead.begin());
        const Node& node = *layout.groups[group].nodes.front();
        const Unit& unit = node.unit();
        SampleTime end = layout.of(&node).extent.end;
        if (end == SampleTime::never()) {
            continue; // Its connection is switched off in the end.
        }
        if (const TapUnit* pacing = as_pacing_tap(unit)) {
            ends.sources.push_back({pacing->moved_end(), end, unit.rate(), tails});
            continue;
        }
        if (is_paced(layout, node)) {
            look_behind(node, tails + in_tap_frames(unit.tail(), unit.rate()));
            end = unit.extent().end;
        }
        ends.steady_end = std::max(ends.steady_end, in_tap_frames(end, unit.rate()) + tails);
    }
    return ends;
}

} // namespace tapline
