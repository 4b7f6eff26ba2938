#pragma once

#include "platform/shared_memory.hpp"

#include <array>
#include <atomic>
#include <functional>

namespace tapline {

/// One end of a stream of bytes in both directions, through memory that a process shares with its child.
/// Moving bytes takes no system call, and what a child has written outlasts its crash. No call here blocks: a
/// side that must wait sleeps on the socket between the two, and the other wakes it with a byte.
///
/// A faulty unit may overwrite the memory. The parent then reads wrong bytes, but never outside it.
class SharedPipe {
public:
    enum class Side : std::uint8_t { parent, child };

    static const std::size_t memory_bytes;

    SharedPipe(platform::SharedMemory memory, Side side) noexcept;

    /// These two move what they can at once, and return how many bytes that was.
    std::size_t write(std::string_view bytes) noexcept;
    std::size_t read(std::span<char> bytes) noexcept;
    /// How many bytes wait for this side, and how many wait for the other.
    std::size_t incoming() const noexcept;
    std::size_t outgoing() const noexcept;
    std::size_t room() const noexcept { return ring_bytes - outgoing(); }

    /// Waits a moment without sleeping, unless that has lately been in vain. Returns whether it is ready.
    bool spin_until(const std::function<bool()>& is_ready);
    /// Say so before a last look at the pipe, and again after each waking.
    void set_sleeping(bool sleeps) noexcept { ours_.sleeps.exchange(sleeps ? 1 : 0); }
    /// Returns true once for each sleep of the other side, which must then be woken.
    bool must_wake_other() noexcept { return theirs_.sleeps.exchange(0) != 0; }

    /// The parent asks the child to skip the calls that it has sent ahead.
    void set_dropping(bool drops) noexcept { ours_.drops = drops ? 1 : 0; }
    bool is_dropping() const noexcept { return theirs_.drops != 0; }

private:
    static constexpr std::size_t ring_bytes = std::size_t{1} << 18U;

    /// What one side writes. The counts are of all bytes so far.
    struct Half {
        alignas(64) std::atomic<std::uint64_t> written;
        std::atomic<std::uint64_t> read;
        alignas(64) std::atomic<std::uint8_t> sleeps;
        alignas(64) std::atomic<std::uint8_t> drops;
        alignas(64) std::array<char, ring_bytes> ring;
    };

    platform::SharedMemory memory_;
    Half& ours_;
    Half& theirs_;
    /// This side's counts, out of a faulty unit's reach, and the bytes that it knows to be waiting.
    std::uint64_t written_ = 0;
    std::uint64_t read_ = 0;
    std::size_t known_incoming_ = 0;
    /// After a spin in vain, this many waits go without one. The number doubles each time.
    unsigned spins_to_skip_ = 0;
    unsigned last_skipped_ = 0;
};

} // namespace tapline
