#pragma once

#include <filesystem>
#include <functional>

namespace tapline {

/// A user's shared library. It is never unloaded, since its threads and exit handlers may live on.
class CodeLibrary {
public:
    /// Throws `file_unreadable` or `load_failed`, for the field `path`.
    explicit CodeLibrary(const std::filesystem::path& file);

    /// Null if it has none.
    template <typename Type>
    Type* find(const char* name) const {
        return reinterpret_cast<Type*>(address_of(name));
    }

    void* handle() const { return handle_; }
    /// Calls the library's entry point, unless that has succeeded before. Returns whether it has now.
    bool enter_once(const std::function<bool()>& enter) const;

private:
    void* address_of(const char* name) const;

    void* handle_;
};

} // namespace tapline
