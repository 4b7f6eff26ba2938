#include "hosts/code_library.hpp"

#include "platform/message_queue.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <atomic>
#include <map>
#include <mutex>

namespace tapline {
namespace {

std::atomic<bool> needs_every_sanitizer = false; // NOLINT(*-non-const-global-variables): it is the process's.

/// AddressSanitizer would end the process, if it were loaded as late as the library that needs it.
std::filesystem::path once_loadable(const std::filesystem::path& file) {
    std::filesystem::path path = std::filesystem::absolute(file);
    std::vector<platform::SanitizerRuntime> missing = platform::missing_sanitizers(path);
    if (!missing.empty() && (needs_every_sanitizer || !missing.front().is_optional)) {
        const std::string message = fmt::format(
            "'{}' was built with a sanitizer; run it isolated, or start this program with LD_PRELOAD={}",
            file.string(), missing.front().library);
        throw SanitizersMissing(message, std::move(missing));
    }
    return path;
}

} // namespace

void CodeLibrary::need_every_sanitizer() noexcept {
    needs_every_sanitizer = true;
}

CodeLibrary::CodeLibrary(const std::filesystem::path& file) : SharedLibrary(once_loadable(file).c_str()) {
    if (handle() != nullptr) {
        platform::watch_message_queue(*this);
        return;
    }
    if (std::error_code error; !std::filesystem::exists(file, error)) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("'{}' does not exist; build it, or correct the path, or give a bare name and "
                                "put its folder in TAPLINE_PATH",
                                file.string()),
                    "path");
    }
    // The loader names only the file that it stopped at, which may be one that this library needs.
    const bool names_it = failure().find(file.filename().string()) != std::string::npos;
    throw Error(
        ErrorCode::load_failed,
        fmt::format("cannot load {}{}; it must be a shared library for this machine, linked with all it uses",
                    names_it ? "" : file.string() + ", which needs ", failure()),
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
