#pragma once

#include "platform/shared_library.hpp"

#include <filesystem>
#include <functional>
#include <memory>

namespace tapline {

/// The shared library of a user's plugin or module.
class CodeLibrary : public platform::SharedLibrary {
public:
    /// Loads the file. Throws `file_unreadable` or `load_failed`, which blame the field `path`.
    explicit CodeLibrary(const std::filesystem::path& file);

    /// Keeps a library initialised for as long as a copy of it lives.
    using Entry = std::shared_ptr<void>;

    /// Calls `initialise`, unless an entry of this library lives. `finish` is called when the last entry
    /// ends. Returns null if `initialise` fails.
    Entry enter(const std::function<bool()>& initialise, std::function<void()> finish) const;
};

} // namespace tapline
