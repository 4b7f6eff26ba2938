#pragma once

#include "bench/repetition.hpp"
#include "scenario/build/prepared_scenario.hpp"

namespace tapline::harness {

using Clock = std::chrono::steady_clock;

inline double nanoseconds_since(Clock::time_point start) {
    return std::chrono::duration<double, std::nano>(Clock::now() - start).count();
}

/// This thread's, in nanoseconds.
inline double processor_time() {
    timespec now{};
    ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (1e9 * static_cast<double>(now.tv_sec)) + static_cast<double>(now.tv_nsec);
}

/// Ends this process with SIGALRM, unless it is called again in time.
void allow_time(const Repetition& repetition);

/// Renders a prepared scenario as a live host would: on one thread, a block a call, with nothing recorded.
class Player {
public:
    /// Starts the engine.
    Player(const PreparedScenario& prepared, const Repetition& repetition)
        : prepared_(prepared),
          repetition_(repetition),
          block_size_(repetition.block_size > 0 ? repetition.block_size : prepared.scenario.block_size),
          block_(prepared.format.channels, block_size_) {
        prepared.engine->enable_manual_rendering(prepared.format, block_size_);
        prepared.engine->start();
    }

    Engine& engine() const { return *prepared_.engine; }
    double duration() const { return nanoseconds_of(prepared_.length); }
    double deadline() const { return nanoseconds_of(std::min(block_size_, prepared_.length)); }

    /// From the start to the end, with a call after each block.
    template <typename Callback>
    void play(const Callback& after_block) {
        for (FrameCount left = prepared_.length; left > 0; left -= block_size_) {
            if (engine().render(block_.view().first(std::min(left, block_size_))) != RenderStatus::success) {
                throw Error(engine().last_render_error().value_or(
                    Error(ErrorCode::unit_failed, "the render stalled")));
            }
            after_block();
        }
    }

    void play() {
        play([] {});
    }

    void rewind() const {
        allow_time(repetition_);
        engine().reset();
    }

private:
    double nanoseconds_of(FrameCount frames) const {
        return 1e9 * static_cast<double>(frames.count()) / prepared_.format.rate.as_double();
    }

    const PreparedScenario& prepared_;
    const Repetition& repetition_;
    FrameCount block_size_;
    AudioBuffer block_;
};

} // namespace tapline::harness
