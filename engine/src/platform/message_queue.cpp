#include "platform/message_queue.hpp"

#include "platform/code/loaded_image.hpp"
#include "platform/symbols.hpp"
#include "platform/unsafe_calls.hpp"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <set>

namespace tapline::platform {
namespace {

bool has_mail(int socket) {
    pollfd wanted{.fd = socket, .events = POLLIN};
    return ::poll(&wanted, 1, 0) > 0 && (wanted.revents & POLLIN) != 0;
}

/// The queues of all the watched libraries, each known by the socket that its thread reads.
class MessageQueues {
public:
    /// Whether there is any queue.
    static inline constinit std::atomic<bool> exist = false;

    /// It is never destroyed, since a plugin's threads may outlive static objects.
    static MessageQueues& all() {
        static auto& queues = *new MessageQueues;
        return queues;
    }

    void watch(const SharedLibrary& library);

    void add(int socket) {
        const std::scoped_lock lock(mutex_);
        sockets_.insert(socket);
        exist = true;
    }

    void remove(int socket) {
        const std::scoped_lock lock(mutex_);
        forget(socket);
    }

    /// A thread comes back to poll only when it has handled all that the last poll showed it.
    int poll(std::span<pollfd> files, int timeout) {
        std::unique_lock lock(mutex_);
        const auto queue =
            std::ranges::find_if(files, [&](const pollfd& file) { return sockets_.contains(file.fd); });
        if (queue == files.end() || timeout != 0) {
            lock.unlock();
            return ::poll(files.data(), files.size(), timeout);
        }
        const int socket = queue->fd;
        if (busy_.erase(socket) > 0) {
            changed_.notify_all();
            // An idle thread sleeps for a millisecond, which would slow a plugin that posts in every block.
            changed_.wait_for(lock, std::chrono::milliseconds{2}, [&] { return has_mail(socket); });
        }
        if (!changed_.wait_for(lock, patience, [&] { return holders_ == 0 || !has_mail(socket); })) {
            forget(socket);
        }
        const int ready = holders_ > 0 ? 0 : ::poll(files.data(), files.size(), 0);
        if (ready > 0) {
            busy_.insert(socket);
        }
        return ready;
    }

    /// Waits until all are idle, and then adds to the number of holders.
    void settle(int holders) {
        std::unique_lock lock(mutex_);
        const auto has_work = [this](int socket) { return busy_.contains(socket) || has_mail(socket); };
        changed_.notify_all();
        if (!changed_.wait_for(lock, patience, [&] { return std::ranges::none_of(sockets_, has_work); })) {
            std::erase_if(sockets_, has_work);
        }
        holders_ += holders;
    }

    void release() {
        const std::scoped_lock lock(mutex_);
        --holders_;
        changed_.notify_all();
    }

private:
    static constexpr std::chrono::seconds patience{5};

    void forget(int socket) {
        busy_.erase(socket);
        sockets_.erase(socket);
        exist = !sockets_.empty();
        changed_.notify_all();
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::set<void*> seen_libraries_;
    std::set<int> sockets_;
    /// Those whose thread is handling messages.
    std::set<int> busy_;
    int holders_ = 0;
};

int watched_socketpair(int domain, int type, int protocol, int* ends) {
    const int result = ::socketpair(domain, type, protocol, ends);
    if (result == 0 && type == SOCK_STREAM) {
        MessageQueues::all().add(ends[1]);
    }
    return result;
}

int watched_close(int file) {
    {
        const OffRealtime ours;
        MessageQueues::all().remove(file);
    }
    return ::close(file);
}

int watched_poll(pollfd* files, nfds_t count, int timeout) {
    // A thread whose calls are counted is rendering, and so is no message thread.
    return unsafe_calls.watched ? ::poll(files, count, timeout)
                                : MessageQueues::all().poll({files, count}, timeout);
}

void MessageQueues::watch(const SharedLibrary& library) {
    const std::scoped_lock lock(mutex_);
    if (!seen_libraries_.insert(library.handle()).second) {
        return;
    }
    if (const LoadedImage image(library); image.imports("socketpair") && image.imports("poll") &&
                                          library_holds(image.path(), "JUCE Plugin Message Thread")) {
        image.redirect("socketpair", watched_socketpair);
        image.redirect("close", watched_close);
        image.redirect("poll", watched_poll);
    }
}

} // namespace

void watch_message_queue(const SharedLibrary& library) {
    MessageQueues::all().watch(library);
}

bool has_message_queues() noexcept {
    return MessageQueues::exist;
}

void wait_for_messages() noexcept {
    MessageQueues::all().settle(0);
}

void hold_messages() noexcept {
    MessageQueues::all().settle(1);
}

void release_messages() noexcept {
    MessageQueues::all().release();
}

} // namespace tapline::platform
