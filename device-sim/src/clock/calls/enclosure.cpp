#include "clock/calls/enclosure.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <linux/major.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/sysmacros.h>
#include <sys/un.h>

#include <algorithm>
#include <bit>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace tapline::programs {
namespace {

constexpr unsigned alsa_major = 116;

sockaddr_storage read_socket_address(const SystemCall& call, Address address, std::size_t size) {
    sockaddr_storage storage{};
    call.memory().read_bytes(
        address, std::as_writable_bytes(std::span{&storage, 1}).first(std::min(size, sizeof storage)));
    return storage;
}

template <typename Type>
Type address_as(const sockaddr_storage& storage) {
    Type address{};
    std::memcpy(&address, &storage, sizeof address);
    return address;
}

/// The socket's file without links in its path, or `@` and its name if it has no file.
std::string name_of_local_socket(const SystemCall& call, const sockaddr_storage& storage) {
    const auto local = address_as<sockaddr_un>(storage);
    const std::string_view whole{std::data(local.sun_path), sizeof local.sun_path};
    if (whole.front() == '\0') {
        return "@" + std::string{whole.substr(1, whole.find('\0', 1) - 1)};
    }
    const std::string path{whole.substr(0, whole.find('\0'))};
    std::error_code unreadable;
    const auto plain = std::filesystem::weakly_canonical(call.path_from_outside(AT_FDCWD, path), unreadable);
    return unreadable ? path : plain.string();
}

struct NetworkAddress {
    std::string host;
    unsigned port = 0;

    bool is_on_this_machine() const {
        return host.starts_with("127.") || host.starts_with("::ffff:127.") || host == "::1" ||
               host == "0.0.0.0" || host == "::";
    }
};

NetworkAddress network_address(const sockaddr_storage& storage) {
    const auto v4 = address_as<sockaddr_in>(storage);
    const auto v6 = address_as<sockaddr_in6>(storage);
    std::array<char, INET6_ADDRSTRLEN> host{};
    ::inet_ntop(storage.ss_family,
                storage.ss_family == AF_INET ? static_cast<const void*>(&v4.sin_addr) : &v6.sin6_addr,
                host.data(), host.size());
    return {host.data(), ntohs(v4.sin_port)};
}

} // namespace

void Enclosure::refuse(SystemCall& call, int error, const std::string& what) {
    constexpr std::size_t most_kept = 100;
    call.answer = -error;
    if (refusals_.size() < most_kept && std::ranges::count(refusals_, what) == 0) {
        refusals_.push_back(what);
    }
}

bool Enclosure::has_udp_port(unsigned port) {
    if (udp_ports_.contains(port)) {
        return true;
    }
    for (const char* table : {"/proc/net/udp", "/proc/net/udp6"}) {
        std::ifstream lines(table);
        for (std::string line; std::getline(lines, line);) {
            std::istringstream words(line);
            const std::vector<std::string> columns{std::istream_iterator<std::string>(words), {}};
            if (columns.size() > 9 && columns[1].ends_with(fmt::format(":{:04X}", port)) &&
                udp_sockets_.contains(std::stoull(columns[9]))) {
                udp_ports_.insert(port);
                return true;
            }
        }
    }
    return false;
}

void Enclosure::guard_address(SystemCall& call, Address address, std::size_t size) {
    if (address == 0 || size < sizeof(sa_family_t)) {
        return;
    }
    const sockaddr_storage target = read_socket_address(call, address, size);
    if (target.ss_family == AF_UNIX) {
        if (const std::string name = name_of_local_socket(call, target); !local_sockets_.contains(name)) {
            refuse(call, ECONNREFUSED, name);
        }
    } else if (target.ss_family == AF_INET || target.ss_family == AF_INET6) {
        // TCP is refused even between the program's own sockets, because its timers run in real time.
        const NetworkAddress peer = network_address(target);
        const std::optional<struct stat> socket = call.file(call.integer(0));
        const bool is_udp = socket && udp_sockets_.contains(socket->st_ino);
        if (!is_udp || !peer.is_on_this_machine() || !has_udp_port(peer.port)) {
            refuse(call, ECONNREFUSED,
                   fmt::format("{} port {} of {}", is_udp ? "UDP" : "TCP", peer.port, peer.host));
        }
    } else if (target.ss_family != AF_NETLINK && target.ss_family != AF_UNSPEC) {
        refuse(call, EAFNOSUPPORT, fmt::format("an address of the family {}", target.ss_family));
    }
}

void Enclosure::note_binding(SystemCall& call) {
    call.then([this, &call](long result) {
        if (result == 0) {
            const sockaddr_storage own = read_socket_address(call, call.arguments[1], call.arguments[2]);
            if (own.ss_family == AF_UNIX) {
                local_sockets_.insert(name_of_local_socket(call, own));
            }
        }
        return result;
    });
}

void Enclosure::serve(SystemCall& call) {
    switch (call.number) {
    case SYS_socket:
        if ((call.integer(1) & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) == SOCK_DGRAM) {
            call.then([this, &call](long result) {
                if (const std::optional<struct stat> socket = call.file(static_cast<int>(result))) {
                    udp_sockets_.insert(socket->st_ino);
                }
                return result;
            });
        }
        break;
    case SYS_bind: note_binding(call); break;
    case SYS_connect: guard_address(call, call.arguments[1], call.arguments[2]); break;
    case SYS_sendto: guard_address(call, call.arguments[4], call.arguments[5]); break;
    case SYS_sendmsg:
    case SYS_sendmmsg:
        for (std::size_t index = 0; index < (call.number == SYS_sendmsg ? 1 : call.arguments[2]); ++index) {
            const auto message = call.memory().read<msghdr>(call.arguments[1] + (index * sizeof(mmsghdr)));
            guard_address(call, std::bit_cast<Address>(message.msg_name), message.msg_namelen);
        }
        break;
    // With these the kernel works and waits in the background. Libraries do without them where they must.
    case SYS_io_uring_setup: refuse(call, ENOSYS, "io_uring"); break;
    case SYS_io_setup: refuse(call, ENOSYS, "asynchronous I/O"); break;
    // Whether these are allowed depends on the user, and a thread with a high priority could hold up Tapline.
    case SYS_sched_setscheduler:
    case SYS_sched_setparam:
    case SYS_sched_setattr:
    case SYS_sched_setaffinity:
    case SYS_setpriority:
    case SYS_mlock:
    case SYS_mlockall: call.answer = 0; break;
    case SYS_prctl:
        // The first would hide the process's files and memory, and the second would show it the real time.
        if (call.integer(0) == PR_SET_DUMPABLE || call.integer(0) == PR_SET_TSC) {
            call.answer = 0;
        }
        break;
    default: break;
    }
}

void Enclosure::serve_opening(SystemCall& call, const Opening& opening) {
    struct stat file{};
    const bool exists = ::stat(opening.path_from_outside.c_str(), &file) == 0;
    if (exists && S_ISCHR(file.st_mode) &&
        (major(file.st_rdev) == alsa_major || major(file.st_rdev) == SOUND_MAJOR)) {
        refuse(call, ENOENT, opening.path);
    } else if (exists && S_ISFIFO(file.st_mode) && (opening.flags & O_PATH) == 0) {
        call.waits_for = "the other end of a named pipe";
        // These paths lead to a pipe that the program has already.
        if (opening.path.starts_with("/dev/fd/") || opening.path.starts_with("/dev/std") ||
            opening.path.starts_with("/proc/")) {
            return;
        }
        NamedPipe& pipe = named_pipes_[{file.st_dev, file.st_ino}];
        pipe.path = opening.path;
        pipe.is_read |= (opening.flags & O_ACCMODE) != O_WRONLY;
        pipe.is_written |= (opening.flags & O_ACCMODE) != O_RDONLY;
    } else {
        call.is_inert = (opening.flags & O_CREAT) == 0;
    }
}

std::optional<std::string> Enclosure::pipe_to_outside() const {
    for (const auto& [identity, pipe] : named_pipes_) {
        if (pipe.is_read != pipe.is_written) {
            return pipe.path;
        }
    }
    return std::nullopt;
}

} // namespace tapline::programs
