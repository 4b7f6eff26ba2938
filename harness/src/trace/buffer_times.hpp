#pragma once

#include <tapline/harness/trace.hpp>

#include <optional>
#include <span>
#include <vector>

namespace tapline::harness {

/// Adds a buffer to the last run if it continues it exactly, so that a steady stream takes no memory.
void append(std::vector<BufferRun>& runs, const BufferTime& buffer, SampleRate rate);

/// Yields the buffers of a list of runs, one at a time.
class BufferCursor {
public:
    BufferCursor(std::span<const BufferRun> runs, SampleRate rate) : runs_(runs), rate_(rate) {}

    std::optional<BufferTime> next();
    bool at_end() const { return runs_.empty(); }

private:
    std::span<const BufferRun> runs_;
    SampleRate rate_;
    std::int64_t index_ = 0;
};

} // namespace tapline::harness
