#include "graph/schedule.hpp"

#include "core/float_environment.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace tapline {
namespace {

void move_audio(const MixBus& step, RenderContext::Span span) {
    if (step.add) {
        step.mix.add(step.from.first(span.frames), step.to.first(span.frames));
    } else {
        step.mix.replace(step.from.first(span.frames), step.to.first(span.frames));
    }
}

void move_audio(const SilenceBus& step, RenderContext::Span span) {
    silence(step.bus.first(span.frames));
}

void move_audio(const WriteRing& step, RenderContext::Span span) {
    step.ring->write(span.time, step.from.first(span.frames));
}

void move_audio(const ReadRing& step, RenderContext::Span span) {
    step.ring->read(span.time, step.to.first(span.frames));
}

std::string what_of(const std::exception_ptr& exception) {
    try {
        std::rethrow_exception(exception);
    } catch (const std::exception& error) {
        return error.what();
    } catch (...) {
        return "it threw something that is no std::exception";
    }
}

} // namespace

Error RenderFailure::to_error() const {
    const std::string why = exception ? what_of(exception) : std::string{reason};
    if (node == nullptr) {
        return {code, why};
    }
    return {code, fmt::format("{} '{}' failed in the block at frame {}: {}",
                              exception ? "the callback on" : "node", node->name(), time.frame(), why)};
}

Schedule::Schedule(const Layout& layout, InputUnit& input, FrameCount max_frames)
    : layout_(layout),
      input_(input),
      clocks_(layout, max_frames),
      program_(compile(layout, clocks_)),
      last_rendered_(layout.nodes.size()) {
    try {
        for (Node* node : layout.order) {
            allocate(*node);
            if (index_of(node) == input_index) {
                input_node_ = node;
                const Clock& clock = clocks_.output_clock(node);
                input.reserve(clock.first, clocks_.most_frames(clock, max_frames));
            }
        }
    } catch (...) {
        release();
        throw;
    }
}

Schedule::~Schedule() {
    release();
}

void Schedule::allocate(Node& node) {
    const Clock& in = clocks_.input_clock(&node);
    const Clock& out = clocks_.output_clock(&node);
    node.unit().allocate({.max_frames = out.max_frames,
                          .max_input_frames = in.max_frames,
                          .excerpt_end = rescale(in.excerpt_end, in.rate, out.rate, Rounding::up)});
    last_rendered_[index_of(&node)] = SampleTime::never();
    for (std::size_t bus = 0; bus < node.output_buses().size(); ++bus) {
        if (Tap* tap = output_bus({node, bus}).tap.get()) {
            tap->prepare(layout_.format_of({node, bus}));
        }
    }
}

void Schedule::release() noexcept {
    for (const Node* node : layout_.order) {
        node->unit().deallocate();
    }
}

void Schedule::rewind() noexcept {
    for (const Node* node : layout_.order) {
        node->unit().rewind();
        last_rendered_[index_of(node)] = SampleTime::never();
    }
    clocks_.rewind();
    input_.restart();
    failure_.reset();
}

std::optional<SampleTime> Schedule::last_render_time(const Node& node) const {
    const SampleTime time = last_rendered_[index_of(&node)].load(std::memory_order_relaxed);
    return time == SampleTime::never() ? std::nullopt : std::optional{time};
}

RenderStatus Schedule::gather_input(SampleTime end) noexcept {
    clocks_.aim(end);
    const Clock& clock = clocks_.output_clock(input_node_);
    try {
        return input_.gather(clock.goal) ? RenderStatus::success : RenderStatus::insufficient_input;
    } catch (...) {
        failure_ = {.code = ErrorCode::callback_failed,
                    .node = input_node_,
                    .time = clock.span.time + clock.span.frames,
                    .exception = std::current_exception()};
        return RenderStatus::error;
    }
}

RenderStatus Schedule::render(SampleTime time, AudioView output) noexcept {
    if (failure_) {
        return RenderStatus::error;
    }
    if (output.frames() == 0) {
        return RenderStatus::success;
    }
    const FloatEnvironment environment;
    if (const RenderStatus status = gather_input(time + output.frames()); status != RenderStatus::success) {
        return status;
    }
    while (output.frames() > 0) {
        const FrameCount frames = std::min(output.frames(), clocks_.cycle_frames());
        time += frames;
        clocks_.aim(time);
        clocks_.advance();
        if (!run_cycle()) {
            return RenderStatus::error;
        }
        copy(program_.output.first(frames), output);
        output = output.after(frames);
    }
    return RenderStatus::success;
}

// NOLINTNEXTLINE(bugprone-exception-escape): a step is never valueless.
bool Schedule::run_cycle() noexcept {
    return std::ranges::all_of(program_.steps, [this](const Step& step) {
        const RenderContext::Span span = step.clock->span;
        const auto act = [&](const auto& action) {
            if constexpr (requires { move_audio(action, span); }) {
                move_audio(action, span);
                return true;
            } else {
                return run(action, span);
            }
        };
        return span.frames == 0 || std::visit(act, step.action);
    });
}

bool Schedule::run(const RenderUnit& step, RenderContext::Span span) noexcept {
    if (step.unit->process({step.input_clock->span, step.inputs, span, step.outputs}) !=
        RenderStatus::success) {
        failure_ = {.code = ErrorCode::unit_failed,
                    .reason = step.unit->failure(),
                    .node = step.node,
                    .time = span.time};
        return false;
    }
    last_rendered_[index_of(step.node)].store(span.time, std::memory_order_relaxed);
    return true;
}

bool Schedule::run(const FeedTap& step, RenderContext::Span span) noexcept {
    try {
        if (Tap* tap = step.slot->get()) {
            const FloatEnvironment environment;
            tap->write(span.time, step.from.first(span.frames));
        }
        return true;
    } catch (...) {
        failure_ = {.code = ErrorCode::callback_failed,
                    .node = step.node,
                    .time = span.time,
                    .exception = std::current_exception()};
        return false;
    }
}

} // namespace tapline
