#pragma once

#include <tapline/core/error.hpp>

namespace tapline {

/// A system library that is loaded when it is first needed, and never unloaded.
class SystemLibrary {
public:
    /// Throws `code`, naming the Debian package.
    SystemLibrary(const char* file, const char* package, ErrorCode code);

    template <typename Function>
    Function* find(const char* name) const {
        return reinterpret_cast<Function*>(address_of(name));
    }

private:
    void* address_of(const char* name) const;

    void* handle_;
    ErrorCode code_;
};

/// Declares a member that points at the function of that name in the member `library`.
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name.
#define TAPLINE_BIND(name) decltype(::name)* name = library.find<decltype(::name)>(#name)

} // namespace tapline
