#include "clock/calls/randomness.hpp"

#include <sys/sysmacros.h>
#include <sys/uio.h>

#include <algorithm>
#include <vector>

namespace tapline::programs {
namespace {

/// Whether it is `/dev/random` or `/dev/urandom`.
bool is_random_device(const std::optional<struct stat>& file) {
    return file && S_ISCHR(file->st_mode) &&
           (file->st_rdev == makedev(1, 8) || file->st_rdev == makedev(1, 9));
}

} // namespace

void Randomness::fill(const ProgramMemory& memory, Address address, std::size_t size) {
    std::vector<std::uint64_t> words((size + 7) / 8);
    std::ranges::generate(words, std::ref(bits_));
    memory.write_bytes(address, std::as_bytes(std::span{words}).first(size));
}

void Randomness::serve(SystemCall& call) {
    const bool reads = call.number == SYS_read || call.number == SYS_pread64 || call.number == SYS_readv;
    if (call.number != SYS_getrandom && !(reads && is_random_device(call.file(call.integer(0))))) {
        return;
    }
    // The kernel checks the arguments, and its bytes are replaced.
    call.then([this, &call](long result) {
        auto left = static_cast<std::size_t>(std::max(result, 0L));
        if (call.number != SYS_readv) {
            fill(call.memory(), call.arguments[call.number == SYS_getrandom ? 0 : 1], left);
            return result;
        }
        for (Address next = call.arguments[1]; left > 0; next += sizeof(iovec)) {
            const auto [address, size] = call.memory().read<std::array<std::uint64_t, 2>>(next);
            fill(call.memory(), address, std::min(size, left));
            left -= std::min(size, left);
        }
        return result;
    });
}

} // namespace tapline::programs
