#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <memory>

namespace tapline {

/// An array whose items never move, so that one thread can add to it while others use the items that it has.
/// It is made of chunks, each twice as large as the one before.
template <typename Item>
class StableArray {
public:
    /// [any thread]
    std::size_t size() const noexcept { return size_.load(std::memory_order_acquire); }
    /// [any thread] The index must be below a size that this thread has seen or been told of.
    Item& operator[](std::size_t index) const noexcept {
        const std::size_t chunk = chunk_of(index);
        return chunks_[chunk][index + first_size - (first_size << chunk)];
    }
    /// [any thread] Where the first few items lie, for prefetching.
    const void* front_memory() const noexcept { return chunks_.front().get(); }

    /// [any thread] Calls `visit` with each item in turn.
    void for_each(const auto& visit) const {
        for (std::size_t chunk = 0, left = size(); left > 0; ++chunk) {
            for (std::size_t place = 0; place < first_size << chunk && left > 0; ++place, --left) {
                visit(chunks_[chunk][place]);
            }
        }
    }

    /// [setup] Adds an item, which `fill` sets up before any other thread can see it.
    void add(const auto& fill) {
        const std::size_t index = size();
        if (Chunk& chunk = chunks_.at(chunk_of(index)); !chunk) {
            // NOLINTNEXTLINE(*-avoid-c-arrays): see `Chunk`.
            chunk = std::make_unique<Item[]>(first_size << chunk_of(index));
        }
        fill((*this)[index]);
        size_.store(index + 1, std::memory_order_release);
    }

private:
    // NOLINTNEXTLINE(*-avoid-c-arrays): a vector would triple the size of the table.
    using Chunk = std::unique_ptr<Item[]>;

    static constexpr std::size_t first_size = 4;

    static std::size_t chunk_of(std::size_t index) noexcept {
        return static_cast<std::size_t>(std::bit_width((index / first_size) + 1)) - 1;
    }

    std::atomic<std::size_t> size_ = 0;
    std::array<Chunk, 22> chunks_;
};

} // namespace tapline
