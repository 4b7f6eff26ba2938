#pragma once

#include <cstdint>

namespace tapline {

/// Holds the thread to IEEE 754 arithmetic for a scope: round to nearest, denormals kept, no traps.
/// Flushing is not an option, because x86 and ARM flush at slightly different values.
class FloatEnvironment {
public:
    FloatEnvironment() noexcept;
    FloatEnvironment(const FloatEnvironment&) = delete;
    FloatEnvironment& operator=(const FloatEnvironment&) = delete;
    ~FloatEnvironment();

private:
    std::uint64_t callers_;
};

} // namespace tapline
