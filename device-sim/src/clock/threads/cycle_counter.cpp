#include "clock/threads/cycle_counter.hpp"

#include <fmt/format.h>
#include <sys/ptrace.h>

#include <utility>

namespace tapline::programs {

bool CycleCounter::answer(const TracedThread& thread, Time time) {
    // Each of the few instructions in such a loop is met within this range.
    constexpr int first_blanked = 100;
    constexpr int last_blanked = 110;
    Registers registers(thread.id);
    const Address instruction = registers.instruction();
    const std::optional<std::uint64_t> blank = registers.answer_cycle_counter(time);
    if (!blank) {
        return false;
    }
    if (std::exchange(reader_, thread.id) != thread.id) {
        reads_in_a_row_ = 0;
        blanked_.clear();
    }
    ++reads_in_a_row_;
    if (std::error_code gone;
        reads_in_a_row_ >= first_blanked && reads_in_a_row_ <= last_blanked &&
        thread.location().library !=
            std::filesystem::read_symlink(fmt::format("/proc/{}/exe", thread.id), gone)) {
        blanked_.emplace(blanked_.begin(), instruction,
                         ::ptrace(PTRACE_PEEKTEXT, thread.id, instruction, nullptr));
        ::ptrace(PTRACE_POKETEXT, thread.id, instruction, *blank);
    }
    return true;
}

void CycleCounter::restore(const TracedThread& thread) {
    if (std::exchange(reader_, 0) == thread.id) {
        for (const auto& [address, code] : blanked_) {
            ::ptrace(PTRACE_POKETEXT, thread.id, address, code);
        }
    }
}

} // namespace tapline::programs
