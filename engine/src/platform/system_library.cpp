#include "platform/system_library.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

namespace tapline {

SystemLibrary::SystemLibrary(const char* file, const char* package, ErrorCode code)
    : handle_(::dlopen(file, RTLD_NOW | RTLD_LOCAL)), code_(code) {
    if (handle_ == nullptr) {
        throw Error(code, fmt::format("{} cannot be loaded; install the package {}", file, package));
    }
}

void* SystemLibrary::address_of(const char* name) const {
    void* address = ::dlsym(handle_, name);
    if (address == nullptr) {
        throw Error(code_, fmt::format("a system library has no {}; upgrade it", name));
    }
    return address;
}

} // namespace tapline
