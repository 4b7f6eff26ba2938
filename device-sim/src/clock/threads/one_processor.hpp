#pragma once

#include <cstddef>
#include <optional>

namespace tapline::programs {

/// Keeps the calling thread, and the children that it starts from now on, on the processor that the fewest
/// other runs of this process use. Only one of them runs at a time, and handing over within a processor is
/// twice as fast. A program also sees the same single processor on every machine.
class OneProcessor {
public:
    OneProcessor();
    OneProcessor(const OneProcessor&) = delete;
    OneProcessor& operator=(const OneProcessor&) = delete;
    ~OneProcessor();

private:
    std::optional<std::size_t> processor_;
};

} // namespace tapline::programs
