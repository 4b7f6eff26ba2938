#include "clock/calls/virtual_files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <set>
#include <utility>

namespace tapline::programs {
namespace {

/// Which argument of the call is a descriptor that a virtual file must serve, if any is.
std::optional<std::size_t> descriptor_index(const SystemCall& call) {
    switch (call.number) {
    case SYS_read:
    case SYS_readv:
    case SYS_write:
    case SYS_writev:
    case SYS_timerfd_settime:
    case SYS_timerfd_gettime: return 0;
    case SYS_ioctl: {
        const int request = call.integer(1);
        const bool is_for_any_file = request == FIONBIO || request == FIOCLEX || request == FIONCLEX;
        return is_for_any_file ? std::nullopt : std::optional<std::size_t>{0};
    }
    case SYS_mmap:
        return (call.integer(3) & MAP_ANONYMOUS) == 0 ? std::optional<std::size_t>{4} : std::nullopt;
    default: return std::nullopt;
    }
}

} // namespace

void VirtualFiles::open(SystemCall& call, std::shared_ptr<VirtualFile> file, Direction direction, int flags) {
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC | O_NONBLOCK) != 0) {
        call.answer = -ENFILE;
        return;
    }
    Entry entry{std::move(file), direction, platform::File(ends[0]), platform::File(ends[1])};
    // One byte then takes the pipe's only page, so that it is readable and not writable.
    ::fcntl(ends[0], F_SETPIPE_SZ, 1);
    ::fstat(ends[0], &entry.identity);

    // The path is lent a place on the thread's stack, below the part that code may use without claiming it.
    using Path = std::array<char, 48>;
    const Address place = call.stack - 128 - sizeof(Path);
    const auto borrowed = call.memory().read<Path>(place);
    Path path{};
    fmt::format_to_n(path.data(), path.size() - 1, "/proc/{}/fd/{}", ::getpid(), ends[0]);
    call.memory().write(place, path);
    const int access = direction == Direction::to_program ? O_RDONLY : O_WRONLY;
    call.kernel_number = SYS_openat;
    call.kernel_arguments = {static_cast<std::uint64_t>(AT_FDCWD), place,
                             static_cast<std::uint64_t>(access | (flags & (O_NONBLOCK | O_CLOEXEC)))};
    call.then([this, &call, place, borrowed](long result) {
        may_have_closed_ |= result < 0;
        call.memory().write(place, borrowed);
        return result;
    });
    entries_.push_back(std::move(entry));
}

std::shared_ptr<VirtualFile> VirtualFiles::find(const SystemCall& call, int descriptor) const {
    const std::optional<struct stat> found = entries_.empty() ? std::nullopt : call.file(descriptor);
    for (const Entry& entry : entries_) {
        if (found && entry.identity.st_ino == found->st_ino && entry.identity.st_dev == found->st_dev) {
            return entry.file;
        }
    }
    return nullptr;
}

void VirtualFiles::serve(SystemCall& call) {
    if (const std::optional<std::size_t> index = descriptor_index(call)) {
        if (const std::shared_ptr<VirtualFile> file = find(call, call.integer(*index))) {
            file->serve(call);
            if (!call.answer && !call.attempt && call.kernel_arguments == call.arguments) {
                call.answer = call.number == SYS_ioctl ? -ENOTTY : -EINVAL;
            }
            // The file must outlast a call that sleeps on it.
            call.then([file](long result) { return result; });
        }
    } else if (call.number == old_call::poll || call.number == SYS_ppoll) {
        call.then([this, &call](long result) {
            if (result > 0) {
                report_errors_of_poll(call);
            }
            return result;
        });
    } else if (call.number == SYS_close ? find(call, call.integer(0)) != nullptr
                                        : call.number == old_call::dup2 || call.number == SYS_dup3 ||
                                              call.number == SYS_close_range) {
        call.then([this](long result) {
            suspect_closing();
            return result;
        });
    }
}

void VirtualFiles::report_errors_of_poll(SystemCall& call) const {
    if (std::ranges::all_of(entries_, [](const Entry& entry) { return entry.file->poll_errors() == 0; })) {
        return;
    }
    for (std::size_t index = 0; index < call.arguments[1]; ++index) {
        const Address place = call.arguments[0] + (index * sizeof(pollfd));
        auto polled = call.memory().read<pollfd>(place);
        if (const std::shared_ptr<VirtualFile> file = polled.revents != 0 ? find(call, polled.fd) : nullptr;
            file && file->poll_errors() != 0) {
            polled.revents = static_cast<short>(file->poll_errors() & (polled.events | POLLERR | POLLNVAL));
            call.memory().write(place, polled);
            call.effort = Effort::device_error;
        }
    }
}

void VirtualFiles::close_unused(const std::vector<int>& threads) {
    std::set<std::string> held;
    for (const int thread : threads) {
        std::error_code gone;
        for (std::filesystem::directory_iterator link(fmt::format("/proc/{}/fd", thread), gone), end;
             link != end; link.increment(gone)) {
            held.insert(std::filesystem::read_symlink(link->path(), gone).string());
        }
    }
    std::erase_if(entries_, [&](const Entry& entry) {
        const bool is_closed = !held.contains(fmt::format("pipe:[{}]", entry.identity.st_ino));
        if (is_closed) {
            entry.file->on_close();
        }
        return is_closed;
    });
}

bool VirtualFiles::update(const std::function<std::vector<int>()>& threads) {
    if (std::exchange(may_have_closed_, false) && !entries_.empty()) {
        close_unused(threads());
    }
    bool has_readied_any = false;
    for (Entry& entry : entries_) {
        const bool is_ready = entry.file->is_ready();
        if (const bool is_full = is_ready == (entry.direction == Direction::to_program);
            std::exchange(entry.is_full, is_full) != is_full) {
            char byte = 0;
            const ssize_t moved = is_full ? ::write(entry.writing_end.descriptor(), &byte, 1)
                                          : ::read(entry.reading_end.descriptor(), &byte, 1);
            has_readied_any |= is_ready && moved == 1;
        }
    }
    return has_readied_any;
}

} // namespace tapline::programs
