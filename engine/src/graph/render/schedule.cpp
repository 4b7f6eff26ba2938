#include "graph/render/schedule.hpp"

#include "platform/float_environment.hpp"

#include <fmt/core.h>

namespace tapline {
namespace {

std::vector<bool> node_and_its_sources(const Node& node, std::size_t nodes) {
    std::vector<bool> found(nodes);
    for (std::vector<const Node*> ahead{&node}; !ahead.empty();) {
        const NodeState& next = state_of(*ahead.back());
        ahead.pop_back();
        if (!found[next.index]) {
            found[next.index] = true;
            std::ranges::transform(next.links_in, std::back_inserter(ahead),
                                   [](const auto& link) { return link->from.node; });
        }
    }
    return found;
}

} // namespace

Schedule::Schedule(Layout& layout, InputUnit& input, FrameCount max_frames, FrameCount offline_length)
    : layout_(layout),
      input_(input),
      offline_length_(offline_length),
      clocks_(layout, max_frames),
      follower_(layout),
      program_(compile(layout, clocks_, follower_)),
      last_rendered_(layout.nodes.size()),
      runner_(last_rendered_) {
    std::vector<const Node*> waiting;
    const auto preflight_waiting = [&] {
        std::ranges::for_each(std::exchange(waiting, {}), [&](const Node* node) { preflight(*node); });
    };
    try {
        for (Node* node : layout.order()) {
            allocate(*node);
            if (node->unit().description().offline) {
                waiting.push_back(node);
            }
            if (index_of(node) == input_index) {
                input_node_ = node;
                const Clock& clock = clocks_.output_clock(node);
                input.reserve(clock.first, clocks_.most_frames(clock, max_frames));
            }
            // The nodes after it must know its length when they are allocated.
            if (node->unit().has_own_length()) {
                preflight_waiting();
                settle_extents(layout);
            }
        }
        preflight_waiting();
    } catch (...) {
        release();
        throw;
    }
}

Schedule::~Schedule() {
    release();
}

SampleTime Schedule::input_end(const Node& node) const {
    const NodeLayout& own = layout_.of(&node);
    if (!node.unit().has_own_length()) {
        return own.input_rings_on ? SampleTime::never() : own.input_extent.end;
    }
    // Its length follows from its input's, so that may not depend on how long the render is, if it can end.
    return own.input_extent.end != SampleTime::never()
               ? own.input_extent.end
               : SampleTime{rescale(offline_length_, layout_.rate, input_rate(node.unit()), Rounding::up)};
}

SampleTime Schedule::offline_end(const Node& node) const {
    const Unit& unit = node.unit();
    if (!unit.description().offline) {
        return SampleTime::never();
    }
    const SampleTime end = layout_.of(&node).input_extent.end;
    const SampleTime stated{rescale(offline_length_, layout_.rate, unit.rate(), Rounding::up)};
    if (end == SampleTime::never() && offline_length_ < 1) {
        throw Error(
            ErrorCode::not_preflighted,
            fmt::format("'{}' must see its whole input, which never ends; set the engine's offline length",
                        node.name()));
    }
    if (unit.has_own_length()) {
        return std::max(rescale(input_end(node), input_rate(unit), unit.rate(), Rounding::up), SampleTime{1});
    }
    return std::max({end == SampleTime::never() ? stated : end, stated, SampleTime{1}});
}

void Schedule::allocate(Node& node) {
    const Clock& in = clocks_.input_clock(&node);
    const Clock& out = clocks_.output_clock(&node);
    const NodeLayout& own = layout_.of(&node);
    try {
        node.unit().allocate({.max_frames = out.max_frames,
                              .max_input_frames = in.max_frames,
                              .input_end = input_end(node),
                              .excerpt_end = rescale(in.excerpt_end, in.rate, out.rate, Rounding::up),
                              .offline_end = offline_end(node),
                              .closes_loop = own.closes_loop,
                              .midi_input_bytes = own.midi_input_bytes});
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("node '{}': {}", node.name(), error.what()), error.field())
            .in_node(node.name());
    }
    last_rendered_[index_of(&node)] = SampleTime::never();
    for (std::size_t bus = 0; bus < node.output_buses().size(); ++bus) {
        if (Tap* tap = output_bus({node, bus}).tap.get()) {
            tap->prepare(layout_.format_of({node, bus}), layout_.rate);
        }
    }
}

void Schedule::release() noexcept {
    for (const Node* node : layout_.order()) {
        node->unit().deallocate();
    }
}

void Schedule::preflight(const Node& node) {
    const FloatEnvironment environment;
    runner_.preflight = {.node = &node, .needed = node_and_its_sources(node, layout_.nodes.size())};
    const bool needs_input = runner_.preflight->needed[input_index];
    const RenderContext::Span& span = clocks_.output_clock(&node).span;
    const SampleTime end = offline_end(node);
    for (SampleTime time{0}; span.time + span.frames < end;) {
        time += clocks_.cycle_frames();
        if ((needs_input && gather_input(time) != RenderStatus::success) || !run_cycle(time)) {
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
    for (const Node* node : layout_.order()) {
        node->unit().rewind();
        last_rendered_[index_of(node)] = SampleTime::never();
    }
    std::ranges::for_each(program_.rings, &FrameRing::clear);
    std::ranges::for_each(program_.midi, &MidiBuffer::clear);
    std::ranges::for_each(program_.held_notes, &HeldNotes::clear);
    for (Step& step : program_.stages | std::views::transform(&Stage::steps) | std::views::join) {
        if (auto* follow = std::get_if<FollowRing>(&step.action)) {
            follow->delay = follow->link->compensation;
        }
    }
    clocks_.rewind();
    input_.restart();
    runner_.failure.reset();
}

std::optional<Timestamp> Schedule::last_render_time(const Node& node) const {
    const SampleTime time = last_rendered_[index_of(&node)].load(std::memory_order_relaxed);
    const StreamClock clock{.offset = last_offset_, .host_time = last_host_offset_};
    return time == SampleTime::never() ? std::nullopt
                                       : std::optional{clock.stamp(time, node.unit().rate(), layout_.rate)};
}

RenderStatus Schedule::gather_input(SampleTime end) noexcept {
    clocks_.set_goals(end);
    const Clock& clock = clocks_.output_clock(input_node_);
    try {
        return input_.gather(clock.goal) ? RenderStatus::success : RenderStatus::insufficient_input;
    } catch (...) {
        runner_.failure = {.code = ErrorCode::callback_failed,
                           .node = input_node_,
                           .time = clock.span.time + clock.span.frames,
                           .exception = std::current_exception()};
        return RenderStatus::error;
    }
}

RenderStatus Schedule::render(SampleTime time, AudioView output, const StreamClock& clock) noexcept {
    if (runner_.failure) {
        return RenderStatus::error;
    }
    runner_.clock = clock;
    if (output.frames() == 0) {
        return RenderStatus::success;
    }
    const FloatEnvironment environment;
    last_offset_.store(clock.offset, std::memory_order_relaxed);
    last_host_offset_.store(clock.host_time - elapsed_at(clock.frame, layout_.rate),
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
    return RenderStatus::success;
}

bool Schedule::run_cycle(SampleTime end) noexcept {
    clocks_.move_to(end);
    return runner_.run(program_.stages);
}

} // namespace tapline
