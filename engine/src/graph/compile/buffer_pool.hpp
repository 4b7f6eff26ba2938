#pragma once

#include "graph/compile/program.hpp"

#include <unordered_map>

namespace tapline {

/// Hands out buffers in step order, and takes each back when nothing more will read it.
class BufferPool {
public:
    explicit BufferPool(BufferStore& buffers) : buffers_(buffers) {}

    BusBuffer* acquire(std::size_t channels, const Clock& clock) {
        // A branch runs in the middle of other steps, so it shares no buffer with them.
        std::vector<BusBuffer*>& free = free_[{channels, clock.max_frames, clock.root}];
        if (free.empty()) {
            free.push_back(buffers_.add(channels, clock.max_frames));
        }
        BusBuffer* buffer = free.back();
        free.pop_back();
        uses_[buffer] = {.readers = 1, .home = &free};
        return buffer;
    }

    void retain(BusBuffer* buffer) { ++uses_[buffer].readers; }

    void release(BusBuffer* buffer) {
        if (Use& use = uses_[buffer]; --use.readers == 0) {
            use.home->push_back(buffer);
        }
    }

private:
    struct Use {
        std::size_t readers = 0;
        std::vector<BusBuffer*>* home = nullptr;
    };

    BufferStore& buffers_;
    std::unordered_map<const BusBuffer*, Use> uses_;
    std::map<std::tuple<std::size_t, FrameCount, std::size_t>, std::vector<BusBuffer*>> free_;
};

} // namespace tapline
