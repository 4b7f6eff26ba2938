#pragma once

#include <tapline/core/error.hpp>

#include <string>

namespace tapline::platform {

/// A shared library in this process. It is never unloaded, since its threads and exit handlers may live on.
class SharedLibrary {
public:
    /// Loads the file, which is looked for in the system's folders unless its name has a slash. If that
    /// fails, the object converts to false.
    explicit SharedLibrary(const char* file);

    explicit operator bool() const noexcept { return handle_ != nullptr; }
    /// Returns the loader's reason for a failure, which names the file.
    const std::string& failure() const noexcept { return failure_; }
    /// Returns the system's handle, which is the same each time that one file is loaded.
    void* handle() const noexcept { return handle_; }

    /// Returns the function or the object that a loaded library exports by this name, or null.
    template <typename Type>
    Type* find(const char* name) const noexcept {
        return reinterpret_cast<Type*>(address_of(name));
    }

private:
    void* address_of(const char* name) const noexcept;

    void* handle_;
    std::string failure_;
};

/// An optional dependency. It is loaded on first use, so that Tapline starts where it is not installed.
class SystemLibrary {
public:
    /// Throws `code`, naming the Debian package to install, if the file cannot be loaded.
    SystemLibrary(const char* file, const char* package, ErrorCode code);

    /// Throws the constructor's `code` if the library lacks the function.
    template <typename Function>
    Function* find(const char* name) const {
        return reinterpret_cast<Function*>(address_of(name));
    }

private:
    void* address_of(const char* name) const;

    SharedLibrary library_;
    ErrorCode code_;
};

/// Declares a member that points at the function of the same name, in a class that has a `SystemLibrary`
/// named `library`.
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name.
#define TAPLINE_BIND(name) decltype(::name)* name = library.find<decltype(::name)>(#name)

} // namespace tapline::platform
