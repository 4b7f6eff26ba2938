#include "platform/parent.hpp"

#include "platform/channel_number.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <iterator>

namespace tapline::platform {

bool adopt_parent_channel() noexcept {
    return ::fcntl(channel_number, F_SETFD, FD_CLOEXEC) == 0;
}

bool adopt_parent_socket() noexcept {
    int type = 0;
    socklen_t size = sizeof type;
    return ::getsockopt(channel_number, SOL_SOCKET, SO_TYPE, &type, &size) == 0 &&
           ::getpgrp() == ::getpid() && adopt_parent_channel();
}

bool write_to_parent(std::string_view bytes) noexcept {
    return ::write(channel_number, bytes.data(), bytes.size()) == std::ssize(bytes);
}

bool send_to_parent(std::string_view bytes) noexcept {
    while (!bytes.empty()) {
        const ssize_t sent = ::send(channel_number, bytes.data(), bytes.size(), MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            return false;
        }
        bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(sent, 0)));
    }
    return true;
}

bool receive_from_parent(void* memory, std::size_t size) noexcept {
    for (std::size_t done = 0; done < size;) {
        const ssize_t got = ::recv(channel_number, static_cast<char*>(memory) + done, size - done, 0);
        if (got == 0 || (got < 0 && errno != EINTR)) {
            return false;
        }
        done += static_cast<std::size_t>(std::max<ssize_t>(got, 0));
    }
    return true;
}

void wait_for_parent_to_hang_up() noexcept {
    pollfd socket{channel_number, POLLRDHUP, 0};
    while (::poll(&socket, 1, -1) < 0) {
    }
}

void kill_own_group() noexcept {
    ::kill(0, SIGKILL);
}

void die_with_parent() noexcept {
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
}

} // namespace tapline::platform
