#pragma once

#include "clock/calls/system_call.hpp"
#include "platform/file.hpp"

#include <memory>
#include <vector>

namespace tapline::programs {

/// A file that a program has open and that the kernel knows nothing of, such as a simulated device.
class VirtualFile {
public:
    VirtualFile() = default;
    VirtualFile(const VirtualFile&) = delete;
    VirtualFile& operator=(const VirtualFile&) = delete;
    virtual ~VirtualFile() = default;

    /// Serves a read, a write, an `ioctl`, an `mmap` or a call for timers. One that it leaves alone fails.
    virtual void serve(SystemCall& call) = 0;
    /// Whether `poll` would report it.
    virtual bool is_ready() const = 0;
    /// What `poll` reports in that case, if the file is in a state of error, and otherwise 0.
    virtual short poll_errors() const { return 0; }
    /// The program has closed its last descriptor of the file, or has ended.
    virtual void on_close() {}
};

/// Gives a program descriptors for virtual files. Each is really a pipe of one page, which is kept full or
/// empty. So `poll`, `select`, `epoll`, `dup`, `fork` and `O_NONBLOCK` work on it as on any file.
class VirtualFiles {
public:
    enum class Direction : std::uint8_t { to_program, from_program };

    /// Turns the call into one that opens the file. Of `flags`, `O_NONBLOCK` and `O_CLOEXEC` count.
    void open(SystemCall& call, std::shared_ptr<VirtualFile> file, Direction direction, int flags);
    /// The file that the calling thread has under this number, or null.
    std::shared_ptr<VirtualFile> find(const SystemCall& call, int descriptor) const;

    /// Passes a call on a virtual file to that file.
    void serve(SystemCall& call);
    /// Has the next `update` look for files that were closed, as after a process has ended.
    void suspect_closing() { may_have_closed_ = true; }
    /// Closes the files that none of the threads has any more, and shows the others' readiness in their
    /// pipes. Returns whether that may have woken a thread.
    bool update(const std::function<std::vector<int>()>& threads);

private:
    struct Entry {
        std::shared_ptr<VirtualFile> file;
        Direction direction;
        platform::File reading_end;
        platform::File writing_end;
        struct stat identity{};
        bool is_full = false;
    };

    void report_errors_of_poll(SystemCall& call) const;
    void close_unused(const std::vector<int>& threads);

    std::vector<Entry> entries_;
    bool may_have_closed_ = false;
};

} // namespace tapline::programs
