#include "platform/channel.hpp"

#include "platform/channel_number.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>

namespace tapline::platform {
namespace {

/// Moves the child's end above the numbers that files take in the child, so that placing one closes no other.
ChannelEnds channel_ends(const std::array<int, 2>& descriptors) noexcept {
    const File theirs(descriptors[1]);
    return {.ours = File(descriptors[0]),
            .theirs = File(::fcntl(theirs.descriptor(), F_DUPFD_CLOEXEC, channel_number + 1))};
}

std::optional<std::size_t> bytes_moved(ssize_t result) noexcept {
    if (result < 0 && errno != EAGAIN && errno != EINTR) {
        return std::nullopt;
    }
    return static_cast<std::size_t>(std::max<ssize_t>(result, 0));
}

} // namespace

std::optional<ChannelEnds> open_socket_pair() noexcept {
    std::array<int, 2> descriptors{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, descriptors.data()) != 0) {
        return std::nullopt;
    }
    return channel_ends(descriptors);
}

std::optional<ChannelEnds> open_output_pipe() noexcept {
    std::array<int, 2> descriptors{};
    if (::pipe2(descriptors.data(), O_CLOEXEC) != 0) {
        return std::nullopt;
    }
    ::fcntl(descriptors[0], F_SETFL, O_NONBLOCK);
    return channel_ends(descriptors);
}

std::optional<std::size_t> try_send(const File& socket, std::string_view bytes) noexcept {
    return bytes_moved(::send(socket.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT));
}

std::optional<std::size_t> try_receive(const File& socket, std::span<char> bytes) noexcept {
    const ssize_t got = ::recv(socket.descriptor(), bytes.data(), bytes.size(), MSG_DONTWAIT);
    return got == 0 ? std::nullopt : bytes_moved(got);
}

std::optional<std::size_t> try_read(const File& pipe, std::span<char> bytes) noexcept {
    const ssize_t got = ::read(pipe.descriptor(), bytes.data(), bytes.size());
    return got == 0 ? std::nullopt : bytes_moved(got);
}

Readiness wait_for_child(const File& socket, Transfer transfer, const File& pipe,
                         std::chrono::milliseconds limit) noexcept {
    const short wanted = transfer == Transfer::send ? POLLOUT : POLLIN;
    std::array<pollfd, 2> watched{{{socket.descriptor(), wanted, 0}, {pipe.descriptor(), POLLIN, 0}}};
    const int ready = ::poll(watched.data(), watched.size(), static_cast<int>(limit.count()));
    return {.socket = watched[0].revents != 0, .pipe = watched[1].revents != 0, .timed_out = ready == 0};
}

} // namespace tapline::platform
