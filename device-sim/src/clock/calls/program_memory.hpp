#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <type_traits>

namespace tapline::programs {

/// An address in a traced program.
using Address = std::uint64_t;

/// Thrown for an address that the program has not mapped. Its system call then fails with `EFAULT`.
struct BadAddress {};

/// The memory of a traced thread. Every access may throw `BadAddress`.
class ProgramMemory {
public:
    explicit ProgramMemory(int thread) : thread_(thread) {}

    void read_bytes(Address address, std::span<std::byte> bytes) const;
    void write_bytes(Address address, std::span<const std::byte> bytes) const;
    /// Reads up to the terminating zero.
    std::string read_path(Address address) const;

    template <typename Type>
        requires std::is_trivially_copyable_v<Type>
    Type read(Address address) const {
        Type value{};
        read_bytes(address, std::as_writable_bytes(std::span{&value, 1}));
        return value;
    }

    template <typename Type>
        requires std::is_trivially_copyable_v<Type>
    void write(Address address, const Type& value) const {
        write_bytes(address, std::as_bytes(std::span{&value, 1}));
    }

    /// For a result that the program need not ask for.
    template <typename Type>
    void write_unless_null(Address address, const Type& value) const {
        if (address != 0) {
            write(address, value);
        }
    }

private:
    int thread_;
};

} // namespace tapline::programs
