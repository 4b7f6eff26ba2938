// The engine's calls that start, stop and render.

#include "graph/engine/live_edit.hpp"
#include "graph/offline/offline_run.hpp"
#include "graph/render/allocation.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

constexpr FrameCount largest_block = 1 << 24;

std::optional<RenderFailure> find_misuse(const EngineState& engine, AudioView output) {
    if (!engine.format) {
        return {
            {ErrorCode::not_in_manual_mode, "cannot render outside manual rendering mode; enable it first"}};
    }
    if (!engine.running) {
        return {{ErrorCode::engine_not_running,
                 "cannot render while the engine is stopped or paused; start it first"}};
    }
    if (output.frames() > engine.max_frames) {
        return {{ErrorCode::too_many_frames,
                 "cannot render more frames than the maximum; render fewer, or enable a larger maximum"}};
    }
    if (output.channels() != engine.format->channels || output.frames() < 0) {
        return {{ErrorCode::buffer_mismatch,
                 "the buffer does not fit; give it the channels of the engine's format"}};
    }
    return std::nullopt;
}

/// Gives the taps that a callback removed their partial buffers.
RenderStatus flush_removed_taps(EngineState& engine, RenderStatus status) noexcept {
    try {
        engine.flush_retired_taps();
        return status;
    } catch (...) {
        engine.last_failure = {.code = ErrorCode::callback_failed, .exception = std::current_exception()};
        return RenderStatus::error;
    }
}

/// Takes the render lock for a call that starts or ends a run.
std::unique_lock<RenderLock> lock_between_changes(EngineState& engine, std::string_view action) {
    std::unique_lock lock = engine.lock_for(action);
    if (engine.edit != nullptr) {
        throw Error(
            ErrorCode::called_from_callback,
            fmt::format("cannot {} in the middle of a change to the graph; do it after `change` returns",
                        action));
    }
    engine.keep_failure();
    return lock;
}

void note_failure(EngineState& engine, Schedule& schedule) noexcept {
    engine.last_failure = schedule.failure();
    engine.has_failed = true;
}

RenderStatus run_ahead(EngineState& engine, Schedule& schedule, const Engine::BlockSource& next_block,
                       const AheadOptions& options) {
    engine.heard = schedule.generation();
    try {
        OfflineRun(schedule, engine.time, next_block, options).run();
    } catch (...) {
        // Some units may have run ahead of the others, so nothing can be rendered until a reset.
        schedule.failure() = {.code = ErrorCode::callback_failed, .exception = std::current_exception()};
        throw;
    }
    schedule.follow_latencies(engine.device_latency());
    if (schedule.failure()) {
        note_failure(engine, schedule);
    }
    return schedule.failure() ? RenderStatus::error : RenderStatus::success;
}

/// Delivers the partial buffers, then calls `finish` even if a callback threw.
template <typename Finish>
void end_run(EngineState& engine, Finish finish) {
    try {
        engine.flush_all_taps();
    } catch (...) {
        finish();
        throw;
    }
    finish();
}

RenderStatus render_blocks(Engine& engine, EngineState& state, const Engine::BlockSource& next_block,
                           const std::optional<AheadOptions>& ahead) {
    AudioBuffer block(state.format ? state.format->channels : 0, state.max_frames);
    const Engine::BlockSource checked = [&] {
        const FrameCount frames = next_block();
        if (frames < 0 || frames > block.frames()) {
            throw Error(ErrorCode::too_many_frames,
                        fmt::format("cannot render a block of {} frames; give 0 to the maximum, {}",
                                    frames.count(), block.frames().count()));
        }
        return frames;
    };
    // A render of no frames finds any misuse, and puts the taps on the engine's own clock.
    RenderStatus status = engine.render(block.view().first(0));
    if (status == RenderStatus::success && ahead && !state.input->is_fed()) {
        const auto lock = state.lock_for("render");
        if (!state.running) {
            return RenderStatus::cannot_do_in_context;
        }
        if (Schedule& schedule = state.schedules.newest(state.time); OfflineRun::may_help(schedule, *ahead)) {
            return flush_removed_taps(state, run_ahead(state, schedule, checked, *ahead));
        }
    }
    for (FrameCount frames; status == RenderStatus::success && (frames = checked()) > 0;) {
        status = engine.render(block.view().first(frames));
    }
    return status;
}

} // namespace

void Engine::enable_manual_rendering(const Format& format, FrameCount max_frames) {
    const auto lock = state_->lock_while_stopped("enable manual rendering");
    require_valid(format);
    if (max_frames < 1 || max_frames > largest_block) {
        throw Error(ErrorCode::invalid_value, fmt::format("the maximum frame count cannot be {}; use 1 to {}",
                                                          max_frames.count(), largest_block.count()));
    }
    state_->format = format;
    state_->max_frames = max_frames;
}

void Engine::disable_manual_rendering() {
    const auto lock = state_->lock_while_stopped("disable manual rendering");
    state_->format.reset();
    state_->max_frames = 0;
}

std::optional<Format> Engine::format() const {
    return state_->format;
}

FrameCount Engine::max_frames() const {
    return state_->max_frames;
}

void Engine::set_input(const Format& format, InputCallback callback) {
    const auto lock = state_->lock_while_stopped("set the input");
    require_valid(format);
    state_->input->feed(format, std::move(callback));
}

void Engine::set_offline_length(FrameCount frames) {
    const auto lock = state_->lock_while_stopped("set the offline length");
    state_->offline_length = frames;
}

void Engine::start() {
    EngineState& state = *state_;
    const auto lock = lock_between_changes(state, "start");
    if (!state.format) {
        throw Error(ErrorCode::not_in_manual_mode,
                    "the engine has nothing to drive it; enable manual rendering first");
    }
    if (!state.schedules) {
        if (const std::vector<GraphProblem> found = problems(); !found.empty()) {
            throw error_of(found.front());
        }
        try {
            std::unique_ptr<Schedule> schedule = state.next_schedule();
            allocate_graph(state.layout(), *schedule, state.offline_length);
            state.offer(std::move(schedule));
        } catch (...) {
            state.release();
            throw;
        }
        state.time = SampleTime{0};
    }
    state.running = true;
}

void Engine::pause() {
    const auto lock = state_->lock_for("pause");
    state_->running = false;
}

void Engine::stop() {
    const auto lock = lock_between_changes(*state_, "stop");
    state_->running = false;
    end_run(*state_, [&] { state_->release(); });
}

void Engine::reset() {
    const auto lock = lock_between_changes(*state_, "reset");
    end_run(*state_, [&] {
        if (state_->schedules) {
            state_->schedules.newest(state_->time).rewind();
        }
        state_->time = SampleTime{0};
    });
}

bool Engine::is_running() const {
    return state_->running;
}

RenderStatus Engine::render(AudioView output, const StreamClock& clock) noexcept {
    EngineState& state = *state_;
    const std::unique_lock lock(state.render_lock, std::try_to_lock);
    if (!lock) {
        return RenderStatus::cannot_do_in_context;
    }
    if (const std::optional<RenderFailure> wrong = find_misuse(state, output)) {
        state.last_failure = wrong;
        return RenderStatus::error;
    }
    const SampleTime time = state.time.load(std::memory_order_relaxed);
    Schedule& schedule = state.schedules.newest(time);
    const RenderStatus status =
        schedule.render(time, output, clock, {state.device_latency(), state.output_end});
    if (status == RenderStatus::success && output.frames() > 0) {
        state.time.store(time + output.frames(), std::memory_order_relaxed);
        state.heard.store(schedule.generation(), std::memory_order_relaxed);
    } else if (status == RenderStatus::error) {
        note_failure(state, schedule);
    }
    return flush_removed_taps(state, status);
}

RenderStatus Engine::render_offline(const BlockSource& next_block, bool second_core) {
    return render_blocks(*this, *state_, next_block,
                         second_core ? std::optional{AheadOptions{.second_core = true}} : std::nullopt);
}

RenderStatus Engine::render_ahead(const BlockSource& next_block, const AheadOptions& options) {
    return render_blocks(*this, *state_, next_block, options);
}

void Engine::set_output_latency(double frames) noexcept {
    state_->output_latency = frames;
}

void Engine::set_input_latency(double frames) noexcept {
    state_->input_latency = frames;
}

void Engine::set_output_end(SampleTime end) noexcept {
    state_->output_end = end;
}

void Engine::mark_input_jump(SampleTime at) noexcept {
    state_->input->mark_jump(at);
}

FrameCount Engine::input_lead() const noexcept {
    return state_->input_lead;
}

SampleTime Engine::sample_time() const noexcept {
    return state_->time.load(std::memory_order_relaxed);
}

std::optional<Error> Engine::last_render_error() const {
    const auto lock = state_->lock_for("read the last error");
    return state_->last_failure ? std::optional{state_->last_failure->to_error()} : std::nullopt;
}

} // namespace tapline
