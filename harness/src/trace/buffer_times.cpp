#include "trace/buffer_times.hpp"

namespace tapline::harness {

BufferTime BufferRun::at(std::int64_t index, SampleRate rate) const {
    const SampleTime time = first.time.sample_time + (index * first.frames.count());
    // Each host time is computed from frame 0 and rounded once, because a sum of rounded steps would drift.
    const auto offset = first.time.host_time - elapsed_at(first.time.sample_time, rate);
    return {.time = {.sample_time = time, .host_time = elapsed_at(time, rate) + offset},
            .frames = first.frames};
}

void append(std::vector<BufferRun>& runs, const BufferTime& buffer, SampleRate rate) {
    if (!runs.empty() && runs.back().at(runs.back().count, rate) == buffer) {
        ++runs.back().count;
    } else {
        runs.push_back({.first = buffer});
    }
}

std::optional<BufferTime> BufferCursor::next() {
    if (at_end()) {
        return std::nullopt;
    }
    const BufferTime buffer = runs_.front().at(index_, rate_);
    if (++index_ == runs_.front().count) {
        runs_ = runs_.subspan(1);
        index_ = 0;
    }
    return buffer;
}

} // namespace tapline::harness
