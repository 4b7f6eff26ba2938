#include "hosts/code_library.hpp"

#include <tapline/core/error.hpp>

#include <fmt/core.h>

#include <mutex>
#include <set>

namespace tapline {

CodeLibrary::CodeLibrary(const std::filesystem::path& file)
    : SharedLibrary(std::filesystem::absolute(file).c_str()) {
    if (handle() != nullptr) {
        return;
    }
    if (std::error_code error; !std::filesystem::exists(file, error)) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("'{}' does not exist; build it, or correct the path", file.string()), "path");
    }
    throw Error(
        ErrorCode::load_failed,
        fmt::format("cannot load {}; it must be a shared library for this machine, linked with all it uses",
                    failure()),
        "path");
}

bool CodeLibrary::enter_once(const std::function<bool()>& enter) const {
    static std::mutex mutex;
    static std::set<void*> entered;
    const std::scoped_lock lock(mutex);
    return entered.contains(handle()) || (enter() && entered.insert(handle()).second);
}

} // namespace tapline
