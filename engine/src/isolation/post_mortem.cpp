#include "isolation/post_mortem.hpp"

#include "platform/sanitizers.hpp"
#include "platform/symbols.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <ranges>
#include <sstream>
#include <utility>

namespace tapline {
namespace {

using platform::StackFrame;

/// Whether the library is one of the language's, or is Tapline's own program.
bool is_runtime(std::string_view library) {
    const std::string_view name = library.substr(library.rfind('/') + 1);
    const auto prefixes = {"libc.so",  "libm.so",    "libstdc++.so", "libgcc_s.so",
                           "ld-linux", "linux-vdso", "tapline-host"};
    return platform::is_sanitizer(library) ||
           std::ranges::any_of(prefixes, [&](const char* prefix) { return name.starts_with(prefix); });
}

/// The function of the C library that the user's code has called, such as `abort`, or empty.
std::string runtime_call(std::span<const StackFrame> inner) {
    for (const StackFrame& frame : std::views::reverse(inner)) {
        if (is_runtime(frame.address.library) && !frame.address.library.ends_with("tapline-host")) {
            const std::string name = frame.function();
            return name.starts_with("__libc_") ? name.substr(std::string_view{"__libc_"}.size()) : name;
        }
    }
    return {};
}

/// `advice` goes with a stack that has none of the user's functions.
std::vector<std::string> calls_in(std::span<const StackFrame> frames, std::string_view advice) {
    const auto is_in_user_code = [](const StackFrame& frame) { return !is_runtime(frame.address.library); };
    const auto first = std::ranges::find_if(frames, is_in_user_code);
    if (first == frames.end()) {
        return {};
    }
    std::vector<std::string> calls;
    for (const StackFrame& frame : frames) {
        if (is_in_user_code(frame) && !frame.is_standard() && !frame.is_taplines()) {
            calls.push_back(frame.text());
        }
    }
    // A function that calls itself is listed once.
    calls.erase(std::ranges::unique(calls).begin(), calls.end());
    if (calls.empty()) {
        calls.push_back(first->text() + std::string{advice});
    }
    if (std::string called = runtime_call({frames.begin(), first}); !called.empty()) {
        calls.insert(calls.begin(), std::move(called));
    }
    return calls;
}

std::string stack_lines(platform::Symbols& symbols, std::span<const CodeAddress> stack,
                        std::string_view advice = {}) {
    constexpr std::size_t most_shown = 16;
    const std::vector<std::string> calls = calls_in(symbols.frames_of(stack), advice);
    std::string lines;
    for (std::size_t index = 0; index < std::min(calls.size(), most_shown); ++index) {
        lines += fmt::format(" | {} {}", index == 0 ? "in" : "from", calls[index]);
    }
    return calls.size() > most_shown ? fmt::format("{} | and {} more", lines, calls.size() - most_shown)
                                     : lines;
}

/// Reads a line such as `#0 0x7f3a1c (/path/echo.so+0x1a2b)`.
std::optional<CodeAddress> call_on(std::string_view line) {
    const std::size_t plus = line.rfind("+0x");
    const std::size_t open = line.find('(');
    if (!line.starts_with('#') || plus == std::string_view::npos || open > plus || line.find(" in ") < open) {
        return std::nullopt;
    }
    CodeAddress call{.library = std::string{line.substr(open + 1, plus - open - 1)}};
    std::from_chars(&line[plus + 3], std::to_address(line.end()), call.offset, 16);
    return call;
}

/// The line without its margin, the number of the process and the registers.
std::string_view essence_of(std::string_view line) {
    line.remove_prefix(std::min(line.find_first_not_of(' '), line.size()));
    if (const std::size_t end = line.find("==", 2); line.starts_with("==") && end != std::string_view::npos) {
        line.remove_prefix(end + 2);
    }
    line.remove_prefix(line.starts_with("ERROR: ") ? std::string_view{"ERROR: "}.size() : 0);
    return line.substr(0, std::min(line.find(" at pc 0x"), line.find(" (pc 0x")));
}

/// Where the first line of a report begins, or `npos`.
std::size_t start_of_report(std::string_view output) {
    std::size_t at = output.find(": runtime error: ");
    for (const char* name : {"AddressSanitizer", "LeakSanitizer", "UndefinedBehaviorSanitizer"}) {
        at = std::min(at, output.find(fmt::format("==ERROR: {}: ", name)));
    }
    return at == std::string_view::npos ? at : output.rfind('\n', at) + 1;
}

} // namespace

std::string describe_stack(const platform::LastStack& stack) {
    platform::Symbols symbols;
    return (stack.cause.empty() ? "" : " | " + stack.cause) +
           stack_lines(symbols, stack.calls,
                       " | that is no function of yours: build with -g to see what is inlined there, and "
                       "with -fsanitize=address to find what may have overwritten memory");
}

std::string sanitizer_report_in(std::string_view output) {
    constexpr int most_lines = 40;
    const std::size_t start = start_of_report(output);
    if (start == std::string_view::npos) {
        return {};
    }
    platform::Symbols symbols;
    std::string report;
    std::vector<CodeAddress> stack;
    std::istringstream lines{std::string{output.substr(start)}};
    int kept = 0;
    // What comes after the summary is a map of the sanitizer's own memory.
    for (std::string line;
         kept < most_lines && std::getline(lines, line) && !line.starts_with("SUMMARY: ");) {
        const std::string_view essence = essence_of(line);
        if (std::optional<CodeAddress> call = call_on(essence)) {
            stack.push_back(std::move(*call));
        } else if (!essence.empty() && !essence.starts_with("HINT: ") && !essence.starts_with("(longjmp")) {
            report += stack_lines(symbols, std::exchange(stack, {}));
            report += fmt::format("{}{}", kept++ == 0 ? "" : " | ", essence);
        }
    }
    report += stack_lines(symbols, stack);
    return report.substr(0, report.find(" | ")).find("Sanitizer: ") == std::string::npos
               ? "UndefinedBehaviorSanitizer: " + report
               : report;
}

} // namespace tapline
