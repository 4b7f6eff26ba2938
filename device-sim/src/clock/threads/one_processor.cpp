#include "clock/threads/one_processor.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <mutex>

namespace tapline::programs {
namespace {

struct ProcessorUse {
    std::mutex mutex;
    std::array<int, CPU_SETSIZE> runs{};
};

ProcessorUse& processor_use() {
    static ProcessorUse use;
    return use;
}

} // namespace

OneProcessor::OneProcessor() {
    cpu_set_t set;
    if (::sched_getaffinity(0, sizeof set, &set) != 0) {
        return;
    }
    ProcessorUse& use = processor_use();
    const std::scoped_lock lock(use.mutex);
    // The search begins where the system has put this thread, which is likely to be a quiet place.
    const auto current = static_cast<std::size_t>(std::max(::sched_getcpu(), 0));
    for (std::size_t step = 0; step < use.runs.size(); ++step) {
        const std::size_t candidate = (current + step) % use.runs.size();
        if (CPU_ISSET(candidate, &set) &&
            (!processor_ || use.runs.at(candidate) < use.runs.at(*processor_))) {
            processor_ = candidate;
        }
    }
    ++use.runs.at(processor_.value());
    CPU_ZERO(&set);
    CPU_SET(*processor_, &set);
    ::sched_setaffinity(0, sizeof set, &set);
}

OneProcessor::~OneProcessor() {
    if (processor_) {
        const std::scoped_lock lock(processor_use().mutex);
        --processor_use().runs[*processor_];
    }
}

} // namespace tapline::programs
