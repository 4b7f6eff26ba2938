#pragma once

#include "isolation/shared_pipe.hpp"
#include "isolation/wire.hpp"
#include "platform/channel.hpp"
#include "platform/process.hpp"
#include "platform/sanitizers.hpp"

#include <tapline/hosts/isolation.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <chrono>
#include <optional>
#include <string>

namespace tapline {

/// A running `tapline-host`. It is killed with this object, and so is every process that it has started.
class Child {
public:
    /// Starts the process, with these sanitizers loaded first. Throws `load_failed`.
    Child(const Isolation& isolation, std::span<const platform::SanitizerRuntime> sanitizers);

    /// Sends the message and replaces it with the reply. No other reply may be owed. If the child crashes,
    /// hangs or floods its output, this call and every later one throw `unit_crashed`. `is_quick` says that
    /// the reply may come within microseconds, and so is worth a moment's wait without sleeping.
    void exchange(Wire& message, bool is_quick);
    /// Has all later messages go through shared memory, which the child must be expecting. Throws
    /// `load_failed`.
    void share_memory();

    // With shared memory, messages can be sent ahead, and their replies collected in the same order.
    bool has_room_for(std::size_t bytes) const { return is_alive() && pipe_->room() >= bytes; }
    /// There must be room for it. The child may sleep on until `wake`.
    void send_ahead(Wire& message) { pipe_->write(message.sealed()); }
    void wake() noexcept;
    /// Throws as `exchange` does.
    void collect(Wire& reply, bool is_quick);
    /// While this is on, the child skips the calls that were sent ahead.
    void set_dropping(bool drops) noexcept { pipe_->set_dropping(drops); }

    /// Waits up to two seconds for a child that is exiting, so that it can write its coverage data.
    void let_finish() noexcept;

    bool is_alive() const { return process_.has_value(); }
    /// Returns the child's own temporary folder.
    const std::filesystem::path& folder() const { return folder_.path(); }
    /// Returns "; it last printed: ..." for the end of an error message, or nothing if it printed nothing.
    std::string last_words();
    /// Returns the report of a sanitizer among what it has printed, or nothing.
    std::string sanitizer_report();

private:
    using Clock = std::chrono::steady_clock;

    /// Throws if the child is gone.
    void begin_call(bool is_quick);
    // These four return false if the child has closed its socket.
    bool send(std::string_view bytes);
    bool receive(void* memory, std::size_t size);
    bool receive(Wire& message);
    /// Waits until the transfer is worth another try.
    bool await(platform::Transfer transfer);

    /// Waits a while for the socket, and returns whether it is ready. It reads the child's output meanwhile,
    /// so that the child never blocks on that.
    bool look(platform::Transfer transfer);
    /// Reads one piece of the child's output. Returns false if none was waiting.
    bool read_output() noexcept;
    void read_all_output() noexcept;
    platform::Ending kill() noexcept;
    [[noreturn]] void give_up(const std::string& reason);
    /// Throws the reason for which the child has ended by itself.
    [[noreturn]] void report_end();

    ScratchFolder folder_;
    std::chrono::nanoseconds patience_;
    /// It is set when a call first has to wait.
    std::optional<Clock::time_point> deadline_;
    platform::File socket_;
    platform::File output_;
    std::optional<SharedPipe> pipe_;
    bool is_quick_ = false;
    /// It comes after the folder and the socket, so that it is killed before they go.
    std::optional<platform::Process> process_;
    std::size_t bytes_printed_ = 0;
    std::string last_printed_;
    std::string crash_message_;
};

} // namespace tapline
