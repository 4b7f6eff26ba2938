#include "hosts/code_library.hpp"

#include "platform/message_queue.hpp"

#include <tapline/core/error.hpp>

#include <fmt/core.h>

#include <map>
#include <mutex>

namespace tapline {

CodeLibrary::CodeLibrary(const std::filesystem::path& file)
    : SharedLibrary(std::filesystem::absolute(file).c_str()) {
    if (handle() != nullptr) {
        platform::watch_message_queue(*this);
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

CodeLibrary::Entry CodeLibrary::enter(const std::function<bool()>& initialise,
                                      std::function<void()> finish) const {
    // These are never destroyed, since a unit in a static object may outlive them.
    static auto& mutex = *new std::mutex;
    static auto& entries = *new std::map<void*, std::size_t>;
    const std::scoped_lock lock(mutex);
    if (entries[handle()] == 0 && !initialise()) {
        return nullptr;
    }
    ++entries[handle()];
    return {handle(), [finish = std::move(finish)](void* library) {
                const std::scoped_lock leaving(mutex);
                if (--entries[library] == 0) {
                    finish();
                }
            }};
}

} // namespace tapline
