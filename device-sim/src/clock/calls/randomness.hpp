#pragma once

#include "clock/calls/system_call.hpp"

#include <random>

namespace tapline::programs {

/// Gives a program seeded bytes wherever it asks the system for random ones.
class Randomness {
public:
    explicit Randomness(std::uint64_t seed) : bits_(seed) {}

    void serve(SystemCall& call);
    void fill(const ProgramMemory& memory, Address address, std::size_t size);

private:
    /// Only its raw output is used, which is the same in every standard library.
    std::mt19937_64 bits_;
};

} // namespace tapline::programs
