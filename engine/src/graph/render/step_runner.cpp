#include "graph/render/step_runner.hpp"

#include "platform/float_environment.hpp"
#include "unit/hosting/renderer_access.hpp"

#include <fmt/format.h>

#include <array>

namespace tapline {
namespace {

std::string what_of(const std::exception_ptr& exception) {
    try {
        std::rethrow_exception(exception);
    } catch (const std::exception& error) {
        return error.what();
    } catch (...) {
        return "it threw something that is no std::exception";
    }
}

[[gnu::always_inline]] inline void prefetch_lines(const void* start, std::size_t lines) {
    for (std::size_t line = 0; start != nullptr && line < lines; ++line) {
        __builtin_prefetch(static_cast<const char*>(start) + (64 * line));
    }
}

/// Prefetches for the units that are about to render. A unit points to its hosting state, and that to its
/// ramps, so each is fetched four steps after the one that points to it.
[[gnu::always_inline]] inline void prefetch(std::span<const Step> coming) {
    const auto render_at = [&](std::size_t index) {
        return index < coming.size() ? std::get_if<RenderUnit>(&coming[index].action) : nullptr;
    };
    if (const RenderUnit* far = render_at(12)) {
        prefetch_lines(far->unit, 4);
    }
    if (const RenderUnit* nearer = render_at(8)) {
        prefetch_lines(RendererAccess::hosting_state(*nearer->unit), 5);
    }
    if (const RenderUnit* near = render_at(4)) {
        prefetch_lines(RendererAccess::ramps(*near->unit), 4);
    }
}

} // namespace

RenderFailure RenderFailure::too_much_midi(const Node& node, SampleTime time) noexcept {
    return {.code = ErrorCode::event_queue_full,
            .reason = "more MIDI came than it has room for; render smaller blocks",
            .node = &node,
            .time = time};
}

Error RenderFailure::to_error() const {
    if (kept) {
        return *kept;
    }
    const std::string why = exception ? what_of(exception) : std::string{reason};
    if (node == nullptr) {
        return {code, why};
    }
    const Error error(code,
                      fmt::format("{} '{}' failed in the block at frame {}: {}",
                                  exception ? "the callback on" : "node", node->name(), time.frame(), why));
    return exception ? error : error.in_node(node->name(), time.frame());
}

bool StepRunner::run(std::span<Stage> stages) noexcept {
    const FloatEnvironment environment;
    return std::ranges::all_of(stages, [this](Stage& stage) { return run(stage); });
}

bool StepRunner::run(Stage& stage) noexcept {
    if (!stage.is_feedback &&
        (stage.loop_frames == 0 || stage.steps.front().clock->span.frames <= stage.loop_frames)) {
        const bool outgrows_cache = stage.steps.size() > 1000;
        for (std::span<Step> rest = stage.steps; !rest.empty(); rest = rest.subspan(1)) {
            if (outgrows_cache) {
                prefetch(rest);
            }
            if (!run(rest.front(), {.clock = rest.front().clock})) {
                return false;
            }
        }
        return true;
    }
    const Clock& own_clock = *stage.steps.front().clock;
    const RenderContext::Span whole = own_clock.span;
    for (FrameCount done = 0; done < whole.frames; done += stage.loop_frames) {
        const Slice slice{
            .clock = &own_clock,
            .span = {.time = whole.time + done, .frames = std::min(stage.loop_frames, whole.frames - done)},
            .offset = done,
            .is_part = true};
        if (!std::ranges::all_of(stage.steps, [&](Step& step) { return run(step, slice); })) {
            return false;
        }
    }
    return true;
}

// NOLINTNEXTLINE(bugprone-exception-escape): a step is never valueless.
bool StepRunner::run(Step& step, const Slice& slice) noexcept {
    if (slice.span.frames == 0 || (preflight && !preflight->needed[step.owner_index])) {
        return true;
    }
    const auto act = [&](auto& action) {
        if constexpr (requires { move_audio(action, slice); }) {
            move_audio(action, slice);
            return true;
        } else {
            return run(action, step, slice);
        }
    };
    if (!std::visit(act, step.action)) {
        failed_place = step.place;
        return false;
    }
    return true;
}

bool StepRunner::run(RenderUnit& step, const Step& whole, const Slice& slice) noexcept {
    ScheduledNode& node = nodes_[whole.owner_index];
    if (node.is_off) {
        render_nothing(step, slice);
        return true;
    }
    const bool shown = preflight && preflight->node == whole.owner;
    RenderCycle cycle{.flags = shown ? ActionFlags::offline_preflight : ActionFlags::none,
                      .rehearsal = preflight.has_value()};
    const RenderStatus status = render_unit(step, slice, cycle);
    // A node that a processing tap has pulled from may have failed meanwhile.
    if (step.tap != nullptr && failure) {
        return false;
    }
    if (status != RenderStatus::success) {
        failure = {.code = step.unit->failure_code(),
                   .reason = step.unit->failure(),
                   .node = whole.owner,
                   .time = slice.span.time};
        return false;
    }
    node.last_rendered.store(slice.span.time - slice.offset, std::memory_order_relaxed);
    return true;
}

bool StepRunner::run(RenderPart& step, const Step& whole, const Slice& slice) noexcept {
    if (!is_off(whole)) {
        render_part(step, slice);
    }
    return true;
}

bool StepRunner::run(FollowRing& step, const Step& whole, const Slice& slice) noexcept {
    for (FrameCount done = 0; done < slice.span.frames && !is_off(whole);) {
        const SampleTime time = slice.span.time + done;
        const auto [delay, until] = step.follower->compensation_at(step.link, time, slice.clock->rate);
        if (delay > step.longest) {
            failure = {.code = ErrorCode::unsupported,
                       .reason =
                           "the latency of its inputs has grown by more than it can follow; start the units "
                           "with their larger latencies",
                       .node = whole.owner,
                       .time = time};
            return false;
        }
        if (std::exchange(step.delay, delay) != delay && !preflight) {
            const FloatEnvironment environment;
            RendererAccess::notify(
                whole.owner->unit(),
                {time, "compensation",
                 std::array{Notice::Detail{"from", *step.source}, Notice::Detail{"frames", delay.count()}}});
        }
        const FrameCount frames = std::min(slice.span.frames - done, until - time);
        step.ring->read(time - delay, slice.of(step.to).slice(done, frames));
        done += frames;
    }
    step.to->silent = false;
    return true;
}

bool StepRunner::run(const FeedTap& step, const Step& whole, const Slice& slice) noexcept {
    if (preflight || is_off(whole)) {
        return true;
    }
    try {
        if (Tap* tap = step.slot->get()) {
            const FloatEnvironment environment;
            tap->write(step.format, slice.span.time, slice.of(step.from), clock);
        }
        return true;
    } catch (...) {
        failure = {.code = ErrorCode::callback_failed,
                   .node = whole.owner,
                   .time = slice.span.time,
                   .exception = std::current_exception()};
        return false;
    }
}

bool StepRunner::run(const PassMidi& step, const Step& whole, const Slice& slice) noexcept {
    if (step.from->is_off || is_off(whole) || pass_midi(step, slice)) {
        return true;
    }
    failure = RenderFailure::too_much_midi(*whole.owner, slice.span.time);
    return false;
}

} // namespace tapline
