#pragma once

#include "bench/repetition.hpp"
#include "platform/signals.hpp"
#include "platform/usage.hpp"
#include "scenario/build/prepared_scenario.hpp"

#include <algorithm>
#include <chrono>

namespace tapline::harness {

using WallClock = std::chrono::steady_clock;

inline double nanoseconds_since(WallClock::time_point start) {
    return std::chrono::duration<double, std::nano>(WallClock::now() - start).count();
}

inline double processor_nanoseconds() {
    return static_cast<double>(platform::thread_processor_time().count());
}

/// Gives the next render its time limit, after which the system ends this process.
inline void restart_time_limit(const Repetition& repetition) {
    platform::set_time_limit(std::chrono::ceil<std::chrono::microseconds>(repetition.patience));
}

/// Renders a prepared scenario as a live host would: on one thread, a block a call, with nothing recorded.
class BenchPlayer {
public:
    /// Starts the engine.
    BenchPlayer(const PreparedScenario& prepared, const Repetition& repetition)
        : prepared_(prepared),
          repetition_(repetition),
          block_size_(repetition.block_size > 0 ? repetition.block_size : prepared.scenario.block_size),
          block_(prepared.format.channels, block_size_) {
        prepared.engine->enable_manual_rendering(prepared.format, block_size_);
        prepared.engine->start();
    }

    Engine& engine() const { return *prepared_.engine; }
    /// These return the real time, in nanoseconds, of the whole scenario and of one block.
    double duration() const { return nanoseconds_of(prepared_.length); }
    double deadline() const { return nanoseconds_of(std::min(block_size_, prepared_.length)); }

    /// Renders the whole scenario, and calls `after_block` after each block. Throws if a render fails.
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
        restart_time_limit(repetition_);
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
