#pragma once

#include <tapline/hosts/wrapper.hpp>
#include <tapline/version.hpp>

#if defined(_LIBCPP_VERSION)
#define TAPLINE_STANDARD_LIBRARY "libc++"
#elif defined(_GLIBCXX_DEBUG) || !_GLIBCXX_USE_CXX11_ABI
#define TAPLINE_STANDARD_LIBRARY "libstdc++ in debug or old-ABI mode"
#else
#define TAPLINE_STANDARD_LIBRARY "libstdc++"
#endif

/// A module and its host share C++ objects, so `add_module` refuses a module in which this text differs.
#define TAPLINE_MODULE_ABI "Tapline " TAPLINE_VERSION " with " TAPLINE_STANDARD_LIBRARY

/// Begins the function that adds a shared library's units:
///
///     TAPLINE_MODULE(registry) { registry.add<MyUnit>(); }
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define TAPLINE_MODULE(registry)                                                                             \
    extern "C" [[gnu::visibility("default")]] const char* tapline_module_abi() {                             \
        return TAPLINE_MODULE_ABI;                                                                           \
    }                                                                                                        \
    extern "C" [[gnu::visibility("default")]] void tapline_module_add(::tapline::Registry& registry)
// NOLINTEND(bugprone-macro-parentheses)
