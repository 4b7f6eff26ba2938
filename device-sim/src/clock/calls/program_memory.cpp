#include "clock/calls/program_memory.hpp"

#include <sys/uio.h>

#include <array>
#include <bit>
#include <climits>
#include <string_view>

namespace tapline::programs {
namespace {

void move_bytes(auto move, int thread, Address address, const std::byte* bytes, std::size_t size) {
    const iovec ours{const_cast<std::byte*>(bytes), size};
    const iovec theirs{std::bit_cast<void*>(address), size};
    if (size > 0 && move(thread, &ours, 1, &theirs, 1, 0) != static_cast<ssize_t>(size)) {
        throw BadAddress{};
    }
}

} // namespace

void ProgramMemory::read_bytes(Address address, std::span<std::byte> bytes) const {
    move_bytes(::process_vm_readv, thread_, address, bytes.data(), bytes.size());
}

void ProgramMemory::write_bytes(Address address, std::span<const std::byte> bytes) const {
    move_bytes(::process_vm_writev, thread_, address, bytes.data(), bytes.size());
}

std::string ProgramMemory::read_path(Address address) const {
    // An aligned piece never reaches into the next page, which may not be mapped.
    std::array<char, 256> piece{};
    std::string path;
    while (path.size() < PATH_MAX) {
        const Address next = address + path.size();
        const std::span<char> part = std::span{piece}.first(piece.size() - (next % piece.size()));
        read_bytes(next, std::as_writable_bytes(part));
        const std::string_view text{part.data(), part.size()};
        path += text.substr(0, text.find('\0'));
        if (text.find('\0') != std::string_view::npos) {
            break;
        }
    }
    return path;
}

} // namespace tapline::programs
