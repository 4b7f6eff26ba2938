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
        // The loader's reason begins with the file that it could not open, which may be one that this one
        // needs.
        const bool is_absent = library_.failure().starts_with(std::string{file} + ":");
        throw Error(code, fmt::format("{} cannot be loaded{}; install the package {}", file,
                                      is_absent ? "" : " (" + library_.failure() + ")", package));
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
