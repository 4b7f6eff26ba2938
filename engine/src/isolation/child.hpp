#pragma once

#include "isolation/wire.hpp"
#include "platform/file_descriptor.hpp"

#include <tapline/hosts/isolation.hpp>
#include <tapline/io/scratch_folder.hpp>

namespace tapline {

/// A running `tapline-host`, and all that it starts. They end with this object.
class Child {
public:
    /// Throws `load_failed`.
    explicit Child(const Isolation& isolation);
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child();

    /// Sends the message and puts the reply in its place. Throws `unit_crashed`, then and ever after.
    void exchange(Wire& message);
    /// Gives a child that is on its way out a moment to finish, as for writing coverage data.
    void let_finish() noexcept;

    bool is_alive() const { return process_ != 0; }
    const std::filesystem::path& folder() const { return folder_.path(); }
    /// To end a message with: what it printed last, if anything.
    std::string last_words();

private:
    using Clock = std::chrono::steady_clock;

    /// Each is false if the child has gone.
    bool send(std::string_view bytes);
    bool receive(void* memory, std::size_t size);
    void await(short events);
    /// False once there is nothing more for now.
    bool read_output() noexcept;
    int end() noexcept;
    [[noreturn]] void give_up(const std::string& reason);

    ScratchFolder folder_;
    std::chrono::nanoseconds patience_;
    Clock::time_point deadline_;
    FileDescriptor socket_;
    FileDescriptor output_;
    pid_t process_ = 0;
    std::size_t printed_ = 0;
    std::string last_printed_;
    std::string obituary_;
};

} // namespace tapline
