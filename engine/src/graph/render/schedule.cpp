#include "graph/render/schedule.hpp"

#include "graph/compile/tap_feeds.hpp"
#include "platform/float_environment.hpp"

#include <fmt/format.h>

#include <numeric>

namespace tapline {
namespace {

std::vector<ScheduledNode> scheduled_nodes(const Layout& layout) {
    std::vector<ScheduledNode> nodes(layout.nodes.size());
    for (const Node* node : layout.order()) {
        nodes[index_of(node)].unit = &node->unit();
        nodes[index_of(node)].run_id = state_of(*node).run_id;
    }
    return nodes;
}

} // namespace

template <typename Self, typename Visit>
void Schedule::visit_steps(Self& self, Visit visit) {
    const auto visit_stages = [&](auto& stages) {
        for (auto& stage : stages) {
            std::ranges::for_each(stage.steps, visit);
        }
    };
    visit_stages(self.program_.stages);
    for (auto& branch : std::views::values(self.program_.branches)) {
        visit_stages(branch.stages);
    }
}

Schedule::Schedule(const Layout& layout, InputUnit& input, FrameCount max_frames, Generation generation)
    : generation_(generation),
      input_(input),
      nodes_(scheduled_nodes(layout)),
      by_run_(nodes_.size()),
      clocks_(layout, max_frames),
      reached_(clocks_.size()),
      follower_(layout, nodes_),
      program_(compile(layout, clocks_, follower_, nodes_)),
      input_room_(input.formats().outputs.front().channels,
                  input.is_fed() ? clocks_.most_frames(clocks_.output_clock(input_index), max_frames) : 0),
      runner_(nodes_) {
    std::iota(by_run_.begin(), by_run_.end(), 0);
    std::ranges::sort(by_run_, {}, [this](std::size_t node) { return nodes_[node].run_id; });
    for (const Node* node : layout.order()) {
        const std::size_t index = index_of(node);
        input_node_ = index == input_index ? node : input_node_;
        if (layout.of(node).pulls) {
            BranchPuller& puller = pullers_.emplace_back(*this, clocks_.feed_clock(index).root);
            puller.input_clock = &clocks_.input_clock(index);
            program_.feeds.at(index).puller = &puller;
        }
    }
    follow_extents(layout);
}

void Schedule::follow_extents(const Layout& layout) {
    for (const Node* node : layout.order()) {
        if (const auto found = program_.feeds.find(index_of(node)); found != program_.feeds.end()) {
            TapFeed& feed = found->second;
            feed.end = layout.of(node).input_extent.end;
            feed.paced = paced_ends_of(layout, *node);
            feed.rings_on = layout.of(node).input_rings_on;
        }
    }
}

void Schedule::begin() noexcept {
    input_.restart(clocks_.output_clock(input_index).first);
    input_.gather_into(input_room_.view());
}

void Schedule::preflight(const Node& node, const std::function<SampleTime()>& end) {
    const FloatEnvironment environment;
    runner_.preflight = {.node = &node, .needed = node_and_its_sources(node, nodes_.size())};
    const bool needs_input = runner_.preflight->needed[input_index];
    const Clock& clock = clocks_.output_clock(index_of(&node));
    for (SampleTime time = clocks_.at(clock.root).first; clock.position() < end();) {
        time += clocks_.cycle_frames(clock.root);
        if ((needs_input && gather_input(time) != RenderStatus::success) || !run_cycle(time, clock.root)) {
            throw runner_.failure
                ? runner_.failure->to_error()
                : Error(ErrorCode::not_preflighted,
                        fmt::format("'{}' must see its whole input first, and the input callback fell short; "
                                    "have it give every frame that it is asked for",
                                    node.name()));
        }
    }
    runner_.preflight.reset();
    rewind();
}

void Schedule::rewind() noexcept {
    for (ScheduledNode& node : nodes_) {
        if (!node.is_off) {
            node.unit->rewind();
        }
        node.last_rendered = SampleTime::never();
    }
    std::ranges::for_each(program_.rings, &FrameRing::clear);
    std::ranges::for_each(program_.midi, &MidiBuffer::clear);
    std::ranges::for_each(program_.held_notes, &HeldNotes::clear);
    visit_steps(*this, [](Step& step) {
        if (auto* follow = std::get_if<FollowRing>(&step.action)) {
            follow->delay = follow->initial;
        }
    });
    clocks_.rewind();
    begin();
    runner_.failure.reset();
}

std::optional<std::size_t> Schedule::find(std::uint64_t run_id) const noexcept {
    const auto found = std::ranges::lower_bound(by_run_, run_id, {},
                                                [this](std::size_t node) { return nodes_[node].run_id; });
    return found != by_run_.end() && nodes_[*found].run_id == run_id ? std::optional{*found} : std::nullopt;
}

void Schedule::switch_off(std::uint64_t run_id) noexcept {
    if (const std::optional<std::size_t> node = find(run_id)) {
        nodes_[*node].is_off = true;
    }
}

std::optional<Timestamp> Schedule::last_render_time(std::uint64_t run_id) const {
    const std::optional<std::size_t> node = find(run_id);
    const SampleTime time =
        node ? nodes_[*node].last_rendered.load(std::memory_order_relaxed) : SampleTime::never();
    if (!node || time == SampleTime::never()) {
        return std::nullopt;
    }
    const StreamClock clock{.offset = last_offset_, .host_time = last_host_offset_};
    return clock.stamp(time, clocks_.output_clock(*node).rate, clocks_.at(Clocks::engine).rate);
}

std::optional<Format> Schedule::format_at(const TapSlot& slot) const {
    std::optional<Format> format;
    visit_steps(*this, [&](const Step& step) {
        if (const auto* feed = std::get_if<FeedTap>(&step.action); feed != nullptr && feed->slot == &slot) {
            format = feed->format;
        }
    });
    return format;
}

RenderStatus Schedule::gather_input(SampleTime end) noexcept {
    clocks_.set_goals(end);
    const Clock& clock = clocks_.output_clock(input_index);
    try {
        return input_.gather(clock.goal) ? RenderStatus::success : RenderStatus::insufficient_input;
    } catch (...) {
        runner_.failure = {.code = ErrorCode::callback_failed,
                           .node = input_node_,
                           .time = clock.position(),
                           .exception = std::current_exception()};
        return RenderStatus::error;
    }
}

RenderStatus Schedule::render(SampleTime time, AudioView output, const StreamClock& clock,
                              const Surroundings& around) noexcept {
    if (runner_.failure) {
        return RenderStatus::error;
    }
    runner_.clock = clock;
    const FloatEnvironment environment;
    follower_.tell_units(around.latency);
    if (around.end != clocks_.at(Clocks::engine).last) {
        clocks_.set_last(around.end);
    }
    if (output.frames() == 0) {
        return RenderStatus::success;
    }
    last_offset_.store(clock.offset, std::memory_order_relaxed);
    last_host_offset_.store(clock.host_time - elapsed_at(clock.frame, clocks_.at(Clocks::engine).rate),
                            std::memory_order_relaxed);
    if (const RenderStatus status = gather_input(time + output.frames()); status != RenderStatus::success) {
        return status;
    }
    while (output.frames() > 0) {
        const FrameCount frames = std::min(output.frames(), clocks_.cycle_frames());
        time += frames;
        if (!run_cycle(time)) {
            return RenderStatus::error;
        }
        copy(program_.output.first(frames), output);
        output = output.after(frames);
    }
    follower_.tell_units(around.latency);
    return RenderStatus::success;
}

bool Schedule::run_cycle(SampleTime end, std::size_t root) noexcept {
    clocks_.move_to(end, root);
    return runner_.run(root == Clocks::engine ? program_.stages
                                              : program_.branches.find(root)->second.stages);
}

ConstAudioView Schedule::BranchPuller::render(FrameCount most) noexcept {
    const FrameCount frames = std::min(most, schedule_.clocks_.cycle_frames(root_));
    const bool succeeded = !schedule_.runner_.failure && schedule_.run_cycle(position() + frames, root_);
    return branch_.result->audio.first(succeeded ? frames : 0);
}

AudioView Schedule::BranchPuller::bypass_input(SampleTime time, FrameCount frames) noexcept {
    return branch_.bypass_input->audio.slice(time - input_clock->span.time, frames);
}

} // namespace tapline
