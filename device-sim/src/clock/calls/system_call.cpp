#include "clock/calls/system_call.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <fstream>

namespace tapline::programs {

std::optional<struct stat> SystemCall::file(int descriptor) const {
    struct stat status{};
    return descriptor >= 0 && ::stat(fmt::format("/proc/{}/fd/{}", thread, descriptor).c_str(), &status) == 0
               ? std::optional{status}
               : std::nullopt;
}

bool SystemCall::is_non_blocking(int descriptor) const {
    std::ifstream info(fmt::format("/proc/{}/fdinfo/{}", thread, descriptor));
    for (std::string word; info >> word && word != "flags:";) {
    }
    int flags = 0;
    info >> std::oct >> flags;
    return (flags & O_NONBLOCK) != 0;
}

std::string SystemCall::path_from_outside(int folder, const std::string& path) const {
    if (path.starts_with('/')) {
        return path;
    }
    return folder == AT_FDCWD ? fmt::format("/proc/{}/cwd/{}", thread, path)
                              : fmt::format("/proc/{}/fd/{}/{}", thread, folder, path);
}

void SystemCall::then(std::function<long(long)> step) {
    finish = [first = std::move(finish), second = std::move(step)](long result) {
        return second(first ? first(result) : result);
    };
}

std::optional<Opening> opening_of(const SystemCall& call) {
    if (call.number != old_call::open && call.number != SYS_openat && call.number != SYS_openat2) {
        return std::nullopt;
    }
    const std::size_t path_index = call.number == old_call::open ? 0 : 1;
    const std::string path = call.memory().read_path(call.arguments[path_index]);
    return Opening{.path = path,
                   .path_from_outside =
                       call.path_from_outside(path_index == 0 ? AT_FDCWD : call.integer(0), path),
                   .flags = call.number == SYS_openat2
                                ? static_cast<int>(call.memory().read<std::uint64_t>(call.arguments[2]))
                                : call.integer(path_index + 1)};
}

} // namespace tapline::programs
