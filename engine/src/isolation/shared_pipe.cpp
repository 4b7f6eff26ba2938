#include "isolation/shared_pipe.hpp"

#include <algorithm>
#include <chrono>

namespace tapline {

const std::size_t SharedPipe::memory_bytes = 2 * sizeof(Half);

SharedPipe::SharedPipe(platform::SharedMemory memory, Side side) noexcept
    : memory_(std::move(memory)),
      ours_(static_cast<Half*>(memory_.data())[side == Side::parent ? 0 : 1]),
      theirs_(static_cast<Half*>(memory_.data())[side == Side::parent ? 1 : 0]) {}

std::size_t SharedPipe::incoming() const noexcept {
    return std::min<std::uint64_t>(theirs_.written.load(std::memory_order_acquire) - read_, ring_bytes);
}

std::size_t SharedPipe::outgoing() const noexcept {
    return std::min<std::uint64_t>(written_ - theirs_.read.load(std::memory_order_acquire), ring_bytes);
}

std::size_t SharedPipe::write(std::string_view bytes) noexcept {
    bytes = bytes.substr(0, room());
    const std::size_t start = written_ % ring_bytes;
    const std::size_t before_wrap = bytes.copy(&ours_.ring[start], ring_bytes - start);
    bytes.copy(ours_.ring.data(), bytes.size(), before_wrap);
    ours_.written.store(written_ += bytes.size(), std::memory_order_release);
    return bytes.size();
}

std::size_t SharedPipe::read(std::span<char> bytes) noexcept {
    // Looking at the other side's count takes its cache line away, so that is done as seldom as can be.
    known_incoming_ = known_incoming_ < bytes.size() ? incoming() : known_incoming_;
    const std::size_t count = std::min(bytes.size(), known_incoming_);
    const std::size_t start = read_ % ring_bytes;
    const std::size_t before_wrap = std::min(count, ring_bytes - start);
    std::copy_n(theirs_.ring.data(), count - before_wrap,
                std::copy_n(&theirs_.ring[start], before_wrap, bytes.data()));
    known_incoming_ -= count;
    ours_.read.store(read_ += count, std::memory_order_release);
    return count;
}

bool SharedPipe::spin_until(const std::function<bool()>& is_ready) {
    // This outlasts the waking of the other side, so that two sides that both sleep can come to both spin.
    constexpr std::chrono::microseconds longest_spin{100};
    constexpr unsigned most_skipped = 1023;
    if (spins_to_skip_ > 0) {
        --spins_to_skip_;
        return false;
    }
    for (const auto end = std::chrono::steady_clock::now() + longest_spin; !is_ready();) {
        if (std::chrono::steady_clock::now() > end) {
            spins_to_skip_ = last_skipped_ = std::min((2 * last_skipped_) + 1, most_skipped);
            return false;
        }
    }
    last_skipped_ /= 2;
    return true;
}

} // namespace tapline
