#pragma once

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

    /// Sends the message and replaces it with the reply. If the child crashes, hangs or floods its output,
    /// this call and every later one throw `unit_crashed`.
    void exchange(Wire& message);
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

    // These two return false if the child has closed its socket.
    bool send(std::string_view bytes);
    bool receive(void* memory, std::size_t size);

    /// Waits for the socket, and reads the child's output meanwhile so that it never blocks on a full pipe.
    void await(platform::Transfer transfer);
    /// Reads one piece of the child's output. Returns false if none was waiting.
    bool read_output() noexcept;
    void read_all_output() noexcept;
    platform::Ending kill() noexcept;
    [[noreturn]] void give_up(const std::string& reason);
    /// Throws the reason for which the child has ended by itself.
    [[noreturn]] void report_end();

    ScratchFolder folder_;
    std::chrono::nanoseconds patience_;
    Clock::time_point deadline_;
    platform::File socket_;
    platform::File output_;
    /// It comes after the folder and the socket, so that it is killed before they go.
    std::optional<platform::Process> process_;
    std::size_t bytes_printed_ = 0;
    std::string last_printed_;
    std::string crash_message_;
};

} // namespace tapline
