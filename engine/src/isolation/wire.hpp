#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>

#include <cstring>
#include <filesystem>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <variant>

namespace tapline {

template <typename Type, template <typename...> typename Template>
constexpr bool is_a = false;
template <typename... Arguments, template <typename...> typename Template>
constexpr bool is_a<Template<Arguments...>, Template> = true;

/// Whether a type can be sent as its bytes. One with padding cannot, since padding holds whatever was in
/// memory before.
template <typename Type>
constexpr bool is_plain_bytes =
    std::has_unique_object_representations_v<Type> || std::is_floating_point_v<Type>;

/// One message between two builds of the same version. A type that is not plain bytes crosses as the tuple of
/// references that `parts(value)` gives.
class Wire {
public:
    /// Sets memory aside, so that messages up to this size do not allocate.
    void reserve(std::size_t size) { bytes_.reserve(size); }
    /// Begins a message to send.
    void begin() { bytes_.assign(sizeof(std::uint64_t), '\0'); }

    /// Returns the bytes to send: the message's size as a `std::uint64_t`, and then the message.
    std::string_view sealed() {
        const std::uint64_t size = bytes_.size() - sizeof size;
        std::memcpy(bytes_.data(), &size, sizeof size);
        return bytes_;
    }

    /// Where to receive a message of this size.
    char* room_for(std::size_t size) {
        read_ = 0;
        bytes_.resize(size);
        return bytes_.data();
    }

    /// Appends the values to the message.
    template <typename... Types>
    void put(const Types&... values) {
        (put_one(values), ...);
    }

    /// Reads the next values. A string view points into the message. Throws `unit_crashed` if the message is
    /// garbled.
    template <typename... Types>
    void get(Types&&... values) {
        (get_one(values), ...);
    }

    template <typename Type>
    Type take() {
        Type value{};
        get(value);
        return value;
    }

private:
    template <typename Type>
    void put_one(const Type& value) {
        if constexpr (std::is_convertible_v<Type, std::string_view>) {
            put(std::string_view{value}.size());
            bytes_ += value;
        } else if constexpr (std::is_same_v<Type, std::filesystem::path>) {
            put(value.native());
        } else if constexpr (std::is_convertible_v<Type, ConstAudioView>) {
            for (std::size_t channel = 0; channel < value.channels(); ++channel) {
                bytes_.append(reinterpret_cast<const char*>(value.channel(channel).data()),
                              value.channel(channel).size_bytes());
            }
        } else if constexpr (is_a<Type, std::vector> || is_a<Type, std::map>) {
            put(value.size());
            // The type is named, because a vector of bool gives stand-ins for its items.
            for (const typename Type::value_type& item : value) {
                put(item);
            }
        } else if constexpr (is_a<Type, std::optional>) {
            put(value.has_value(), value.value_or(typename Type::value_type{}));
        } else if constexpr (is_a<Type, std::variant>) {
            put(value.index());
            std::visit([&](const auto& held) { put(held); }, value);
        } else if constexpr (is_a<Type, std::tuple> || is_a<Type, std::pair>) {
            std::apply([&](const auto&... items) { put(items...); }, value);
        } else if constexpr (is_plain_bytes<Type>) {
            bytes_.append(reinterpret_cast<const char*>(&value), sizeof value);
        } else {
            put(parts(const_cast<Type&>(value)));
        }
    }

    template <typename Type>
    void get_one(Type& value) {
        if constexpr (std::is_assignable_v<Type&, std::string_view> && !is_a<Type, std::variant> &&
                      !is_a<Type, std::optional>) {
            value = next(take<std::size_t>());
        } else if constexpr (std::is_same_v<std::remove_const_t<Type>, AudioView>) {
            for (std::size_t channel = 0; channel < value.channels(); ++channel) {
                fill(value.channel(channel).data(), value.channel(channel).size_bytes());
            }
        } else if constexpr (is_a<Type, std::vector>) {
            value.clear();
            for (auto left = take<std::size_t>(); left > 0; --left) {
                value.push_back(take<typename Type::value_type>());
            }
        } else if constexpr (is_a<Type, std::map>) {
            for (auto left = take<std::size_t>(); left > 0; --left) {
                get(value[take<typename Type::key_type>()]);
            }
        } else if constexpr (is_a<Type, std::optional>) {
            const auto [is_there, held] = take<std::pair<bool, typename Type::value_type>>();
            value = is_there ? Type{held} : std::nullopt;
        } else if constexpr (is_a<Type, std::variant>) {
            get_alternative(value, take<std::size_t>());
        } else if constexpr (is_a<Type, std::tuple> || is_a<Type, std::pair>) {
            std::apply([&](auto&... items) { get(items...); }, value);
        } else if constexpr (is_plain_bytes<Type>) {
            fill(&value, sizeof value);
        } else {
            get(parts(value));
        }
    }

    template <std::size_t Index = 0, typename Variant>
    void get_alternative(Variant& value, std::size_t index) {
        if constexpr (Index == std::variant_size_v<Variant>) {
            garbled();
        } else if (index == Index) {
            get(value.template emplace<Index>());
        } else {
            get_alternative<Index + 1>(value, index);
        }
    }

    void fill(void* memory, std::size_t size) { std::memcpy(memory, next(size).data(), size); }

    std::string_view next(std::size_t size) {
        if (size > bytes_.size() - read_) {
            garbled();
        }
        read_ += size;
        return std::string_view{bytes_}.substr(read_ - size, size);
    }

    [[noreturn]] static void garbled() {
        throw Error(ErrorCode::unit_crashed,
                    "its process sent a garbled message, so it may have overwritten memory");
    }

    std::string bytes_;
    std::size_t read_ = 0;
};

} // namespace tapline
