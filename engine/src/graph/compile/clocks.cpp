#include "graph/compile/clocks.hpp"

#include <algorithm>
#include <ranges>

namespace tapline {
namespace {

constexpr std::size_t engine_clock = 0;
constexpr FrameCount roomy_block = 65'536;

} // namespace

Clocks::Clocks(const Layout& layout, FrameCount max_frames)
    : clocks_{Clock{.rate = layout.rate}}, outputs_(layout.nodes.size()), inputs_(layout.nodes.size()) {
    for (const Group& group : std::views::reverse(layout.groups)) {
        const std::size_t clock = clock_serving(layout, group);
        for (const Node* node : group.nodes) {
            inputs_[index_of(node)] = outputs_[index_of(node)] = clock;
        }
        const Node* node = group.nodes.front();
        if (const Unit& unit = node->unit(); unit.priming() || unit.description().converts_rate) {
            const Priming priming = unit.priming().value_or(Priming{});
            inputs_[index_of(node)] = add(input_rate(unit), {clock}, priming);
            if (const Extent& input = layout.of(node).input_extent; input.excerpt && priming.pre_roll() > 0) {
                clocks_.back().excerpt_end = input.end;
            }
        }
    }
    cycle_frames_ = std::min(max_frames, at_engine_rate(roomy_block));
    for (Clock& clock : clocks_) {
        clock.max_frames = most_frames(clock, cycle_frames_);
    }
    rewind();
}

std::size_t Clocks::clock_serving(const Layout& layout, const Group& group) {
    std::vector<std::size_t> consumers;
    for (const Node* node : group.nodes) {
        for (const Link* link : state_of(*node).links_out) {
            if (!layout.is_inside_loop(*link)) {
                consumers.push_back((link->is_midi() ? outputs_ : inputs_)[index_of(link->to.node)]);
            }
        }
    }
    std::ranges::sort(consumers);
    consumers.erase(std::ranges::unique(consumers).begin(), consumers.end());
    if (consumers.empty()) {
        consumers.push_back(engine_clock);
    }
    const SampleRate rate = group.nodes.front()->unit().rate();
    if (consumers.size() == 1 && clocks_[consumers.front()].rate == rate) {
        return consumers.front();
    }
    const auto [entry, is_new] = shared_.try_emplace({rate, consumers}, clocks_.size());
    return is_new ? add(rate, consumers) : entry->second;
}

std::size_t Clocks::add(SampleRate rate, std::vector<std::size_t> follows, const Priming& priming) {
    Clock clock{.rate = rate, .follows = std::move(follows), .priming = priming};
    for (const std::size_t index : clock.follows) {
        const Clock& other = clocks_[index];
        clock.first = std::min(clock.first, priming.input_start(other.first, other.rate, rate));
        const FrameCount rounding = other.rate == rate ? 0 : 1;
        clock.lead = std::max(clock.lead, rescale(other.lead, other.rate, rate, Rounding::up) + rounding +
                                              priming.read_ahead());
    }
    clocks_.push_back(std::move(clock));
    return clocks_.size() - 1;
}

FrameCount Clocks::at_engine_rate(FrameCount frames) const {
    const SampleRate fastest = std::ranges::max_element(clocks_, {}, &Clock::rate)->rate;
    return rescale(frames, fastest, clocks_[engine_clock].rate, Rounding::up);
}

FrameCount Clocks::most_frames(const Clock& clock, FrameCount frames) const {
    return rescale(frames, clocks_[engine_clock].rate, clock.rate, Rounding::up) + clock.lead +
           (SampleTime{0} - clock.first);
}

void Clocks::set_goals(SampleTime time) noexcept {
    clocks_[engine_clock].goal = time;
    for (Clock& clock : std::span{clocks_}.subspan(1)) {
        clock.goal = clock.first;
        for (const std::size_t index : clock.follows) {
            const Clock& other = clocks_[index];
            clock.goal = std::max(clock.goal, clock.priming.input_end(other.goal, other.rate, clock.rate));
        }
    }
}

void Clocks::move_to(SampleTime time) noexcept {
    set_goals(time);
    for (Clock& clock : clocks_) {
        const SampleTime reached = clock.span.time + clock.span.frames;
        clock.span = {.time = reached, .frames = clock.goal - reached};
    }
}

void Clocks::rewind() noexcept {
    for (Clock& clock : clocks_) {
        clock.span = {.time = clock.first, .frames = 0};
    }
}

} // namespace tapline
