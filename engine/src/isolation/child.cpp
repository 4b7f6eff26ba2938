#include "isolation/child.hpp"

#include "isolation/protocol.hpp"
#include "platform/interruption.hpp"
#include "platform/spawn.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <thread>

namespace tapline {
namespace {

constexpr std::size_t most_output = 16U << 20U;
constexpr std::size_t kept_output = 400;
constexpr std::size_t output_piece = 4096;
constexpr std::uint64_t largest_message = 1U << 30U;

std::string host_program(const Isolation& isolation) {
    if (!isolation.host_program.empty()) {
        return isolation.host_program;
    }
    // NOLINTNEXTLINE(concurrency-mt-unsafe): nothing sets a variable.
    if (const char* named = std::getenv("TAPLINE_HOST"); named != nullptr && *named != '\0') {
        return named;
    }
    return companion_program("tapline-host");
}

/// Leaves the process to be waited for, so that its id stays its own.
bool has_ended(pid_t process) {
    siginfo_t info{};
    return ::waitid(P_PID, static_cast<id_t>(process), &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
           info.si_pid != 0;
}

} // namespace

Child::Child(const Isolation& isolation) : patience_(isolation.patience) {
    FileDescriptor far_socket;
    FileDescriptor far_output;
    const auto open_pair = [](int result, const std::array<int, 2>& ends, FileDescriptor& near,
                              FileDescriptor& far) {
        if (result != 0) {
            throw Error(ErrorCode::load_failed,
                        "too many files are open to start a unit's process; use fewer jobs");
        }
        near.reset(ends[0]);
        // Clear of the numbers that they take in the child.
        far.reset(::fcntl(ends[1], F_DUPFD_CLOEXEC, host_socket + 1));
        ::close(ends[1]);
    };
    std::array<int, 2> ends{};
    open_pair(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), ends, socket_, far_socket);
    open_pair(::pipe2(ends.data(), O_CLOEXEC), ends, output_, far_output);
    ::fcntl(output_.get(), F_SETFL, O_NONBLOCK);
    last_printed_.reserve(kept_output + output_piece);
    process_ = spawn({.argv = {host_program(isolation)},
                      .variable = "TMPDIR=" + folder().string(),
                      .descriptors = {{far_output.get(), STDOUT_FILENO},
                                      {far_output.get(), STDERR_FILENO},
                                      {far_socket.get(), host_socket}},
                      .own_group = true},
                     "it comes with tapline, so put it on the PATH or name it in TAPLINE_HOST");
}

Child::~Child() {
    end();
}

int Child::end() noexcept {
    if (process_ == 0) {
        return -1;
    }
    ::kill(-process_, SIGKILL);
    ::kill(process_, SIGKILL);
    return wait_for(std::exchange(process_, 0));
}

void Child::let_finish() noexcept {
    const Clock::time_point limit = Clock::now() + std::chrono::seconds{2};
    while (is_alive() && !has_ended(process_) && Clock::now() < limit) {
        if (!read_output()) {
            std::this_thread::sleep_for(std::chrono::microseconds{100});
        }
    }
}

bool Child::read_output() noexcept {
    std::array<char, output_piece> piece{};
    const ssize_t size = ::read(output_.get(), piece.data(), piece.size());
    if (size == 0) {
        output_.reset();
    }
    if (size <= 0) {
        return false;
    }
    printed_ += static_cast<std::size_t>(size);
    last_printed_.append(piece.data(), static_cast<std::size_t>(size));
    last_printed_.erase(0, last_printed_.size() - std::min(last_printed_.size(), kept_output));
    return true;
}

std::string Child::last_words() {
    for (int pieces = 0; pieces < 64 && read_output(); ++pieces) {
    }
    std::string words;
    std::string_view rest = last_printed_;
    // The first line may have lost its start.
    if (printed_ > rest.size() && rest.find('\n') + 1 < rest.size()) {
        rest.remove_prefix(rest.find('\n') + 1);
    }
    while (!rest.empty()) {
        const std::string_view line = rest.substr(0, rest.find_first_of("\r\n"));
        words += line.empty() ? "" : fmt::format("{}{}", words.empty() ? "; it last printed: " : " | ", line);
        rest.remove_prefix(std::min(rest.size(), line.size() + 1));
    }
    return words;
}

void Child::give_up(const std::string& reason) {
    end();
    obituary_ = reason + last_words();
    throw Error(ErrorCode::unit_crashed, obituary_);
}

void Child::await(short events) {
    while (true) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline_ - Clock::now()).count();
        if (left <= 0) {
            give_up(fmt::format("it hung: one call took over {} s",
                                std::chrono::duration<double>(patience_).count()));
        }
        if (interruption != 0) {
            give_up("it was interrupted");
        }
        std::array<pollfd, 2> watched{{{socket_.get(), events, 0}, {output_.get(), POLLIN, 0}}};
        const int ready =
            ::poll(watched.data(), watched.size(), static_cast<int>(std::min<std::int64_t>(left, 100)));
        if (watched[1].revents != 0 && read_output() && printed_ > most_output) {
            give_up(fmt::format("it flooded its output with over {} MB", most_output >> 20U));
        }
        if (watched[0].revents != 0) {
            return;
        }
        // A process that it forked may hold the socket open.
        if (ready == 0 && has_ended(process_)) {
            give_up("it " + describe_ending(end()));
        }
    }
}

bool Child::send(std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t sent = ::send(socket_.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
        if (sent >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(sent));
        } else if (errno == EAGAIN || errno == EINTR) {
            await(POLLOUT);
        } else {
            return false;
        }
    }
    return true;
}

bool Child::receive(void* memory, std::size_t size) {
    for (std::size_t done = 0; done < size;) {
        await(POLLIN);
        const ssize_t got =
            ::recv(socket_.get(), static_cast<char*>(memory) + done, size - done, MSG_DONTWAIT);
        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR)) {
            return false;
        }
        done += static_cast<std::size_t>(std::max<ssize_t>(got, 0));
    }
    return true;
}

void Child::exchange(Wire& message) {
    if (!is_alive()) {
        throw Error(ErrorCode::unit_crashed, obituary_);
    }
    deadline_ = Clock::now() + patience_;
    std::uint64_t size = 0;
    if (send(message.sealed()) && receive(&size, sizeof size)) {
        if (size > largest_message) {
            give_up("its process sent a garbled message, so it may have overwritten memory");
        }
        if (receive(message.room_for(size), size)) {
            return;
        }
    }
    let_finish();
    give_up("it " + describe_ending(end()));
}

} // namespace tapline
