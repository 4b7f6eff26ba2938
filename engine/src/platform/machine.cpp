#include "platform/machine.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <fstream>

namespace tapline::platform {
namespace {

/// Returns the value in a line of the form "key : value", without the spaces around it.
std::string value_after_colon(const std::string& line) {
    constexpr const char* spaces = " \t";
    std::string value = line.substr(line.find(':') + 1);
    value.erase(value.find_last_not_of(spaces) + 1);
    return value.erase(0, value.find_first_not_of(spaces));
}

} // namespace

std::string architecture() {
    utsname system{};
    ::uname(&system);
    return std::data(system.machine);
}

std::string cpu_model() {
    std::ifstream info("/proc/cpuinfo");
    for (std::string line; std::getline(info, line);) {
        if (line.starts_with("model name")) {
            return value_after_colon(line);
        }
        // ARM processors have a part number and no name.
        if (line.starts_with("CPU part")) {
            return architecture() + " " + value_after_colon(line);
        }
    }
    return architecture();
}

std::size_t available_cores() noexcept {
    cpu_set_t allowed;
    return ::sched_getaffinity(0, sizeof allowed, &allowed) == 0
               ? static_cast<std::size_t>(CPU_COUNT(&allowed))
               : 1;
}

void allow_many_open_files() noexcept {
    if (rlimit limit{}; ::getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        ::setrlimit(RLIMIT_NOFILE, &limit);
    }
}

bool is_terminal(StandardStream stream) noexcept {
    return ::isatty(stream == StandardStream::output ? STDOUT_FILENO : STDERR_FILENO) == 1;
}

} // namespace tapline::platform
