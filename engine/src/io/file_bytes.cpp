#include "io/file_bytes.hpp"

#include "io/file_errors.hpp"

#include <algorithm>
#include <cstdio>

namespace tapline {
namespace {

constexpr std::uint64_t search_piece = 4096;
constexpr std::size_t head_bytes = 512;

platform::File open_to_read(const std::filesystem::path& path) {
    std::error_code error;
    platform::File file = platform::File::open(path, platform::File::Access::read, error);
    if (error) {
        refuse_file(error.message());
    }
    return file;
}

} // namespace

FileBytes::FileBytes(const std::filesystem::path& path) : FileBytes(open_to_read(path)) {}

FileBytes::FileBytes(platform::File file) : size_(file.size()) {
    std::string head(head_bytes, '\0');
    std::error_code shows_as_short_read;
    head.resize(file.read_at(0, std::as_writable_bytes(std::span{head}), shows_as_short_read));
    file_ = std::make_shared<OpenFile>(OpenFile{std::move(file), std::move(head)});
}

FileBytes FileBytes::joined(std::span<const FileBytes> parts) {
    platform::File copy = platform::File::in_memory("joined");
    for (const FileBytes& part : parts) {
        if (const std::error_code error = copy.write(part.text(0, part.size())); error) {
            refuse_file("there is no memory to join its parts in; split it");
        }
    }
    return FileBytes(std::move(copy));
}

FileBytes FileBytes::part(std::uint64_t at, std::uint64_t count) const {
    FileBytes part = *this;
    at = std::min(at, size_);
    part.start_ += at;
    part.size_ = std::min(count, size_ - at);
    return part;
}

FileBytes FileBytes::to_end_of_file() const {
    FileBytes longer = *this;
    longer.size_ = std::max(file_->file.size(), start_) - start_;
    return longer;
}

std::size_t FileBytes::read(std::uint64_t at, void* memory, std::size_t count) const noexcept {
    count = at < size_ ? std::min<std::uint64_t>(count, size_ - at) : 0;
    if (count > 0 && start_ + at + count <= file_->head.size()) {
        return file_->head.copy(static_cast<char*>(memory), count, start_ + at);
    }
    std::error_code shows_as_short_read;
    return file_->file.read_at(start_ + at, {static_cast<std::byte*>(memory), count}, shows_as_short_read);
}

std::string FileBytes::text(std::uint64_t at, std::size_t count) const {
    std::string bytes(count, '\0');
    read(at, bytes.data(), count);
    return bytes;
}

std::uint64_t FileBytes::number(std::uint64_t at, std::size_t count, std::endian order) const {
    std::string bytes = text(at, count);
    if (order == std::endian::little) {
        std::ranges::reverse(bytes);
    }
    std::uint64_t value = 0;
    for (const char byte : bytes) {
        value = (value << 8U) | static_cast<unsigned char>(byte);
    }
    return value;
}

std::uint64_t FileBytes::find(std::string_view mark, std::uint64_t at) const {
    for (; at < size_; at += search_piece) {
        const std::size_t found = text(at, std::min(search_piece + mark.size(), size_ - at)).find(mark);
        if (found != std::string::npos) {
            return at + found;
        }
    }
    return size_;
}

std::uint64_t FileBytes::end_before_zeros() const {
    for (std::uint64_t end = size_; end > 0;) {
        const std::uint64_t start = end - std::min(end, search_piece);
        if (const std::size_t last = text(start, end - start).find_last_not_of('\0');
            last != std::string::npos) {
            return start + last + 1;
        }
        end = start;
    }
    return 0;
}

std::size_t ByteStream::read(void* memory, std::size_t count) noexcept {
    const std::size_t got = bytes.read(position, memory, count);
    position += got;
    return got;
}

std::int64_t ByteStream::seek(std::int64_t offset, int from) noexcept {
    const std::uint64_t origin = from == SEEK_END ? bytes.size() : position;
    const auto place =
        static_cast<std::int64_t>((from == SEEK_SET ? 0 : origin) + static_cast<std::uint64_t>(offset));
    if (place < 0) {
        return -1;
    }
    position = static_cast<std::uint64_t>(place);
    return place;
}

} // namespace tapline
