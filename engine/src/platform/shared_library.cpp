#include "platform/shared_library.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

namespace tapline::platform {

SharedLibrary::SharedLibrary(const char* file)
    : handle_(::dlopen(file, RTLD_NOW | RTLD_LOCAL)),
      // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps one reason for each thread.
      failure_(handle_ == nullptr ? ::dlerror() : "") {}

void* SharedLibrary::address_of(const char* name) const noexcept {
    return ::dlsym(handle_, name);
}

SystemLibrary::SystemLibrary(const char* file, const char* package, ErrorCode code)
    : library_(file), code_(code) {
    if (!library_) {
        throw Error(code, fmt::format("{} cannot be loaded; install the package {}", file, package));
    }
}

void* SystemLibrary::address_of(const char* name) const {
    void* address = library_.find<void>(name);
    if (address == nullptr) {
        throw Error(code_, fmt::format("a system library has no {}; upgrade it", name));
    }
    return address;
}

} // namespace tapline::platform
