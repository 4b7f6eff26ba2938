#include "isolation/child.hpp"

#include "isolation/post_mortem.hpp"
#include "isolation/protocol.hpp"
#include "platform/interruption.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <thread>

namespace tapline {
namespace {

constexpr std::size_t most_output = 16U << 20U;
constexpr std::size_t shown_output = 400;
/// A sanitizer's report fits into this.
constexpr std::size_t kept_output = 1U << 16U;
constexpr std::size_t output_piece = 4096;
constexpr std::uint64_t largest_message = 1U << 30U;
/// How often a wait looks whether the child has ended or this program has been interrupted.
constexpr std::chrono::milliseconds time_between_looks{100};

std::string variable_value(const char* name) {
    const char* value = std::getenv(name); // NOLINT(concurrency-mt-unsafe): nothing sets a variable.
    return value == nullptr ? "" : value;
}

std::string host_program(const Isolation& isolation) {
    if (!isolation.host_program.empty()) {
        return isolation.host_program;
    }
    const std::string named = variable_value("TAPLINE_HOST");
    return named.empty() ? platform::companion_program("tapline-host") : named;
}

/// The user's own options come between the defaults and those without which a fault would go unseen.
std::vector<std::string> variables_for(std::span<const platform::SanitizerRuntime> sanitizers,
                                       std::uint8_t heap_fill) {
    if (sanitizers.empty()) {
        return {};
    }
    std::string preload = "LD_PRELOAD=";
    for (const platform::SanitizerRuntime& runtime : sanitizers) {
        preload += runtime.library + ":";
    }
    constexpr std::string_view needed = "halt_on_error=1:log_path=stderr:color=never";
    return {preload + variable_value("LD_PRELOAD"),
            fmt::format("ASAN_OPTIONS=symbolize=0:detect_leaks=0:fast_unwind_on_malloc=0:{}:{}:malloc_fill_"
                        "byte={}:max_malloc_fill_size={}",
                        variable_value("ASAN_OPTIONS"), needed, heap_fill, 1U << 30U),
            fmt::format("UBSAN_OPTIONS=symbolize=0:print_stacktrace=1:{}:{}", variable_value("UBSAN_OPTIONS"),
                        needed)};
}

platform::ChannelEnds require_opened(std::optional<platform::ChannelEnds> ends) {
    if (!ends) {
        throw Error(ErrorCode::load_failed,
                    "too many files are open to start a unit's process; use fewer jobs");
    }
    return std::move(*ends);
}

} // namespace

Child::Child(const Isolation& isolation, std::span<const platform::SanitizerRuntime> sanitizers)
    : patience_(isolation.patience) {
    platform::ChannelEnds socket = require_opened(platform::open_socket_pair());
    platform::ChannelEnds output = require_opened(platform::open_output_pipe());
    socket_ = std::move(socket.ours);
    output_ = std::move(output.ours);
    last_printed_.reserve((2 * kept_output) + output_piece);
    std::vector<std::string> variables = variables_for(sanitizers, isolation.heap_fill);
    variables.push_back("TMPDIR=" + folder().string());
    // Older sanitizers cannot cope with the address randomisation of newer kernels.
    process_.emplace(platform::Launch{.argv = {host_program(isolation)},
                                      .variables = std::move(variables),
                                      .output = &output.theirs,
                                      .errors = &output.theirs,
                                      .channel = &socket.theirs,
                                      .own_group = true,
                                      .fixed_addresses = !sanitizers.empty()},
                     "it comes with tapline, so put it on the PATH or name it in TAPLINE_HOST");
}

platform::Ending Child::kill() noexcept {
    const platform::Ending ending = process_ ? process_->kill() : platform::Ending();
    process_.reset();
    return ending;
}

void Child::let_finish() noexcept {
    const Clock::time_point limit = Clock::now() + std::chrono::seconds{2};
    while (is_alive() && !process_->has_ended() && Clock::now() < limit) {
        if (!read_output()) {
            std::this_thread::sleep_for(std::chrono::microseconds{100});
        }
    }
}

bool Child::read_output() noexcept {
    std::array<char, output_piece> piece{};
    const std::optional<std::size_t> size = platform::try_read(output_, piece);
    if (!size) {
        // A closed pipe would end every wait at once.
        output_ = {};
    }
    if (size.value_or(0) == 0) {
        return false;
    }
    bytes_printed_ += *size;
    last_printed_.append(piece.data(), *size);
    last_printed_.erase(0, last_printed_.size() > 2 * kept_output ? kept_output : 0);
    return true;
}

void Child::read_all_output() noexcept {
    for (int pieces = 0; pieces < 64 && read_output(); ++pieces) {
    }
}

std::string Child::sanitizer_report() {
    read_all_output();
    return sanitizer_report_in(last_printed_);
}

std::string Child::last_words() {
    if (const std::string report = sanitizer_report(); !report.empty()) {
        return " | " + report;
    }
    std::string words;
    std::string_view rest = last_printed_;
    rest.remove_prefix(rest.size() - std::min(rest.size(), shown_output));
    // The first line may have lost its start.
    if (bytes_printed_ > rest.size() && rest.find('\n') + 1 < rest.size()) {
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
    kill();
    crash_message_ =
        reason + last_words() + describe_stack(platform::read_last_stack(folder() / last_stack_file));
    throw Error(ErrorCode::unit_crashed, crash_message_);
}

void Child::report_end() {
    const platform::Ending ending = kill();
    crash_message_ = sanitizer_report();
    if (crash_message_.empty()) {
        give_up("it " + ending.description());
    }
    throw Error(ErrorCode::unit_crashed, crash_message_);
}

bool Child::look(platform::Transfer transfer) {
    deadline_ = deadline_.value_or(Clock::now() + patience_);
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(*deadline_ - Clock::now());
    if (left.count() <= 0) {
        process_->signal(platform::stack_request_signal());
        let_finish();
        give_up(fmt::format("it hung: one call took over {} s",
                            std::chrono::duration<double>(patience_).count()));
    }
    if (interruption != 0) {
        give_up("it was interrupted");
    }
    const platform::Readiness ready =
        platform::wait_for_child(socket_, transfer, output_, std::min(left, time_between_looks));
    if (ready.pipe && read_output() && bytes_printed_ > most_output) {
        give_up(fmt::format("it flooded its output with over {} MB", most_output >> 20U));
    }
    // The socket can outlive the child, if a process that it forked holds it open.
    if (ready.timed_out && process_->has_ended() && (!pipe_ || pipe_->incoming() == 0)) {
        report_end();
    }
    return ready.socket;
}

bool Child::await(platform::Transfer transfer) {
    if (!pipe_) {
        look(transfer);
        return true;
    }
    const auto is_ready = [this, transfer] {
        return (transfer == platform::Transfer::send ? pipe_->room() : pipe_->incoming()) > 0;
    };
    wake();
    if (is_quick_ && pipe_->spin_until(is_ready)) {
        return true;
    }
    bool is_open = true;
    for (pipe_->set_sleeping(true); is_open && !is_ready(); pipe_->set_sleeping(true)) {
        std::array<char, 64> wakings{};
        is_open = !look(platform::Transfer::receive) || platform::try_receive(socket_, wakings);
    }
    pipe_->set_sleeping(false);
    return is_ready();
}

void Child::wake() noexcept {
    if (pipe_->must_wake_other()) {
        std::ignore = platform::try_send(socket_, "!");
    }
}

bool Child::send(std::string_view bytes) {
    while (!bytes.empty()) {
        const std::optional<std::size_t> sent =
            pipe_ ? pipe_->write(bytes) : platform::try_send(socket_, bytes);
        if (!sent || (*sent == 0 && !await(platform::Transfer::send))) {
            return false;
        }
        bytes.remove_prefix(*sent);
    }
    return true;
}

bool Child::receive(void* memory, std::size_t size) {
    for (std::span rest{static_cast<char*>(memory), size}; !rest.empty();) {
        const std::optional<std::size_t> got =
            pipe_ ? pipe_->read(rest) : platform::try_receive(socket_, rest);
        if (!got || (*got == 0 && !await(platform::Transfer::receive))) {
            return false;
        }
        rest = rest.subspan(*got);
    }
    return true;
}

bool Child::receive(Wire& message) {
    std::uint64_t size = 0;
    if (!receive(&size, sizeof size)) {
        return false;
    }
    if (size > largest_message) {
        give_up("its process sent a garbled message, so it may have overwritten memory");
    }
    return receive(message.room_for(size), size);
}

void Child::begin_call(bool is_quick) {
    if (!is_alive()) {
        throw Error(ErrorCode::unit_crashed, crash_message_);
    }
    deadline_.reset();
    is_quick_ = is_quick;
}

void Child::exchange(Wire& message, bool is_quick) {
    begin_call(is_quick);
    if (!send(message.sealed()) || !receive(message)) {
        let_finish();
        report_end();
    }
}

void Child::collect(Wire& reply, bool is_quick) {
    begin_call(is_quick);
    if (!receive(reply)) {
        let_finish();
        report_end();
    }
}

void Child::share_memory() {
    platform::SharedMemory memory = platform::SharedMemory::offer(socket_, SharedPipe::memory_bytes);
    if (!memory) {
        throw Error(ErrorCode::load_failed, "cannot share memory with a unit's process; use fewer jobs");
    }
    pipe_.emplace(std::move(memory), SharedPipe::Side::parent);
}

} // namespace tapline
