#include "graph/compile/clocks.hpp"

#include <algorithm>
#include <ranges>

namespace tapline {
namespace {

constexpr FrameCount roomy_block = 65'536;

/// The first frame of a clock that a reader needs, if that starts at `time`.
SampleTime start_for(const Clock& clock, const Clock& reader, SampleTime time) {
    return clock.priming.value_or(Priming{}).input_start(time, reader.rate, clock.rate);
}

/// How far a clock must have run for a reader to reach `time`.
SampleTime end_for(const Clock& clock, const Clock& reader, SampleTime time) {
    return clock.priming.value_or(Priming{}).input_end(time, reader.rate, clock.rate);
}

} // namespace

Clocks::Clocks(const Layout& layout, FrameCount max_frames)
    : clocks_{Clock{.rate = layout.rate, .origin = engine}},
      nodes_(layout.nodes.size()),
      is_resumed_(std::ranges::any_of(layout.order(),
                                      [](const Node* node) { return state_of(*node).run.has_value(); })) {
    for (const Group& group : std::views::reverse(layout.groups)) {
        const std::size_t clock = clock_serving(layout, group);
        for (const Node* node : group.nodes) {
            nodes_[tapline::index_of(node)] = {clock, clock, clock};
        }
        add_input_clocks(layout, *group.nodes.front());
    }
    cycle_frames_ = std::min(max_frames, at_engine_rate(roomy_block));
    for (Clock& clock : clocks_) {
        clock.max_frames = most_frames(clock, cycle_frames_);
    }
    rewind();
}

std::size_t Clocks::clock_serving(const Layout& layout, const Group& group) {
    std::vector<std::size_t> consumers;
    std::optional<ClockMark> before;
    for (const Node* node : group.nodes) {
        for (const Link* link : state_of(*node).links_out) {
            if (!layout.is_inside_loop(*link)) {
                const NodeClocks& target = nodes_[tapline::index_of(link->to.node)];
                consumers.push_back(link->is_midi() ? target.output : target.feed);
            }
        }
        if (const std::optional<NodeRun>& run = state_of(*node).run) {
            before = run->output_clock;
        }
    }
    std::ranges::sort(consumers);
    consumers.erase(std::ranges::unique(consumers).begin(), consumers.end());
    if (consumers.empty()) {
        consumers.push_back(engine);
    }
    const SampleRate rate = group.nodes.front()->unit().rate();
    const std::optional origin = before ? std::optional{before->index} : std::nullopt;
    if (const Clock& only = clocks_[consumers.front()];
        consumers.size() == 1 && only.rate == rate && (!origin || origin == only.origin)) {
        return consumers.front();
    }
    const auto [entry, is_new] = shared_.try_emplace({rate, consumers, origin}, clocks_.size());
    return is_new ? add({.rate = rate, .follows = consumers}, before) : entry->second;
}

void Clocks::add_input_clocks(const Layout& layout, const Node& node) {
    const Unit& unit = node.unit();
    const NodeLayout& own = layout.of(&node);
    const std::optional<NodeRun>& run = state_of(node).run;
    const std::optional before =
        run && run->pulls == own.pulls ? std::optional{run->feed_clock} : std::nullopt;
    NodeClocks& clocks = nodes_[tapline::index_of(&node)];
    const Priming priming = unit.priming().value_or(Priming{});
    const Clock input{.rate = input_rate(unit), .follows = {clocks.output}, .priming = priming};
    if (unit.priming() || unit.description().converts_rate) {
        clocks.input = clocks.feed = add(input, own.pulls ? std::nullopt : before);
        if (own.input_extent.excerpt && priming.pre_roll() > 0) {
            clocks_.back().excerpt_end = own.input_extent.end;
        }
    }
    if (own.pulls) {
        clocks.feed = add(input, before);
        clocks_.back().root = clocks.feed;
    }
}

std::size_t Clocks::add(Clock clock, const std::optional<ClockMark>& before) {
    for (const std::size_t index : clock.follows) {
        const Clock& other = clocks_[index];
        const auto scaled = [&](FrameCount frames) {
            return rescale(frames, other.rate, clock.rate, Rounding::up);
        };
        const bool rounds = other.rate != clock.rate;
        clock.root = other.root;
        clock.first = std::min(clock.first, start_for(clock, other, other.first));
        clock.lead = std::max(clock.lead, scaled(other.lead) + (rounds ? 1 : 0) +
                                              clock.priming.value_or(Priming{}).read_ahead());
        const bool is_off_grid = rounds && (is_resumed_ || clock.root != engine);
        clock.slack = std::max(clock.slack, scaled(other.slack) + (is_off_grid ? scaled(2) + 2 : 0));
    }
    if (before) {
        clock.origin = before->index;
        clock.lead = std::max(clock.lead, before->lead);
    }
    clocks_.push_back(std::move(clock));
    return clocks_.size() - 1;
}

FrameCount Clocks::cycle_frames(std::size_t root) const {
    return rescale(cycle_frames_, clocks_[engine].rate, clocks_[root].rate, Rounding::up);
}

FrameCount Clocks::at_engine_rate(FrameCount frames) const {
    const SampleRate fastest = std::ranges::max_element(clocks_, {}, &Clock::rate)->rate;
    return rescale(frames, fastest, clocks_[engine].rate, Rounding::up);
}

FrameCount Clocks::most_frames(const Clock& clock, FrameCount frames) const {
    return rescale(frames, clocks_[engine].rate, clock.rate, Rounding::up) + clock.lead +
           (SampleTime{0} - clock.first) + clock.slack + clock.slack;
}

void Clocks::set_goals(SampleTime time, std::size_t root) noexcept {
    clocks_[root].goal = time;
    for (Clock& clock : std::span{clocks_}.subspan(root + 1)) {
        if (clock.root == root) {
            clock.goal = clock.position();
            for (const std::size_t index : clock.follows) {
                if (const Clock& reader = clocks_[index]; reader.goal > reader.position()) {
                    clock.goal = std::max(clock.goal, end_for(clock, reader, reader.goal));
                }
            }
        }
    }
}

void Clocks::move_to(SampleTime time, std::size_t root) noexcept {
    set_goals(time, root);
    for (Clock& clock : std::span{clocks_}.subspan(root)) {
        if (clock.root == root) {
            clock.span = {.time = clock.position(), .frames = clock.goal - clock.position()};
        }
    }
}

void Clocks::set_last(SampleTime time, std::size_t root) noexcept {
    clocks_[root].last = time;
    for (Clock& clock : std::span{clocks_}.subspan(root + 1)) {
        if (clock.root == root) {
            clock.last = clock.first;
            for (const std::size_t index : clock.follows) {
                const Clock& reader = clocks_[index];
                clock.last =
                    std::max(clock.last, std::min(end_for(clock, reader, reader.last), SampleTime::never()));
            }
        }
    }
}

void Clocks::rewind() noexcept {
    for (Clock& clock : clocks_) {
        clock.span = {.time = clock.first, .frames = 0};
        clock.last = SampleTime::never();
    }
}

void Clocks::catch_up_with(const Clocks& copy) noexcept {
    for (std::size_t index = 0; index < clocks_.size(); ++index) {
        clocks_[index].span = copy.clocks_[index].span;
    }
}

bool Clocks::can_resume(const Clock& clock, const Reached& reached) const noexcept {
    if (!reached.position || clock.root == index_of(clock)) {
        return reached.position.has_value();
    }
    if (clock.priming) {
        return reached.output_position == clocks_[clock.follows.front()].position();
    }
    // Nodes that a tap has pulled at its own pace may be anywhere.
    const Clock& root = clocks_[clock.root];
    const FrameCount ahead =
        *reached.position - rescale(root.position(), root.rate, clock.rate, Rounding::down);
    return ahead >= clock.first.frame() - clock.slack.count() && ahead <= clock.lead + clock.slack;
}

void Clocks::resume(SampleTime time, std::span<const Reached> reached) noexcept {
    clocks_[engine].span = {.time = time, .frames = 0};
    for (Clock& clock : std::span{clocks_}.subspan(1)) {
        SampleTime start = SampleTime::never();
        for (const std::size_t index : clock.follows) {
            start = std::min(start, start_for(clock, clocks_[index], clocks_[index].position()));
        }
        const Reached& own = reached[index_of(clock)];
        clock.span = {.time = can_resume(clock, own) ? own.position.value_or(start) : start, .frames = 0};
    }
}

} // namespace tapline
