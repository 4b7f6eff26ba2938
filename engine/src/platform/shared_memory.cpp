#include "platform/shared_memory.hpp"

#include "platform/channel_number.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstring>

namespace tapline::platform {
namespace {

/// One byte, with a file attached to it.
struct FileMessage {
    FileMessage() = default;
    FileMessage(const FileMessage&) = delete;
    FileMessage& operator=(const FileMessage&) = delete;
    ~FileMessage() = default;

    char byte = 0;
    iovec data{&byte, 1};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
    msghdr header{
        .msg_iov = &data, .msg_iovlen = 1, .msg_control = control.data(), .msg_controllen = control.size()};
};

bool send_file(const File& socket, const File& file) noexcept {
    FileMessage message;
    cmsghdr* attached = CMSG_FIRSTHDR(&message.header);
    attached->cmsg_len = CMSG_LEN(sizeof(int));
    attached->cmsg_level = SOL_SOCKET;
    attached->cmsg_type = SCM_RIGHTS;
    const int descriptor = file.descriptor();
    std::memcpy(CMSG_DATA(attached), &descriptor, sizeof descriptor);
    return ::sendmsg(socket.descriptor(), &message.header, MSG_NOSIGNAL | MSG_DONTWAIT) == 1;
}

File receive_file(int socket) noexcept {
    FileMessage message;
    ssize_t got = 0;
    while ((got = ::recvmsg(socket, &message.header, MSG_CMSG_CLOEXEC)) < 0 && errno == EINTR) {
    }
    int descriptor = -1;
    if (const cmsghdr* attached = CMSG_FIRSTHDR(&message.header); got == 1 && attached != nullptr) {
        std::memcpy(&descriptor, CMSG_DATA(attached), sizeof descriptor);
    }
    return File(descriptor);
}

} // namespace

SharedMemory::SharedMemory(const File& file, std::size_t bytes) noexcept {
    if (void* start = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file.descriptor(), 0);
        start != MAP_FAILED) {
        ::madvise(start, bytes, MADV_DONTFORK);
        bytes_ = {static_cast<std::byte*>(start), bytes};
    }
}

SharedMemory::~SharedMemory() {
    if (*this) {
        ::munmap(bytes_.data(), bytes_.size());
    }
}

SharedMemory SharedMemory::offer(const File& socket, std::size_t bytes) noexcept {
    const File file(::memfd_create("tapline-host", MFD_CLOEXEC | MFD_ALLOW_SEALING));
    // The seal keeps the child from cutting the memory short, which would crash this process.
    const bool is_sent = ::ftruncate(file.descriptor(), static_cast<off_t>(bytes)) == 0 &&
                         ::fcntl(file.descriptor(), F_ADD_SEALS, F_SEAL_SHRINK) == 0 &&
                         send_file(socket, file);
    return is_sent ? SharedMemory(file, bytes) : SharedMemory();
}

SharedMemory SharedMemory::take_from_parent(std::size_t bytes) noexcept {
    return {receive_file(channel_number), bytes};
}

} // namespace tapline::platform
