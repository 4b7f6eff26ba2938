#pragma once

#include "platform/shared_library.hpp"

#include <filesystem>
#include <functional>

namespace tapline {

/// The shared library of a user's plugin or module.
class CodeLibrary : public platform::SharedLibrary {
public:
    /// Loads the file. Throws `file_unreadable` or `load_failed`, which blame the field `path`.
    explicit CodeLibrary(const std::filesystem::path& file);

    /// Calls `enter` to initialise the library, unless that has already succeeded in this process. Returns
    /// whether the library is initialised.
    bool enter_once(const std::function<bool()>& enter) const;
};

} // namespace tapline
