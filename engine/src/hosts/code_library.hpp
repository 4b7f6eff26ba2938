#pragma once

#include "platform/sanitizers.hpp"
#include "platform/shared_library.hpp"

#include <filesystem>
#include <functional>
#include <memory>

namespace tapline {

/// Says that a library cannot be loaded before the runtimes of its sanitizers are.
class SanitizersMissing : public Error {
public:
    SanitizersMissing(const std::string& message, std::vector<platform::SanitizerRuntime> missing)
        : Error(ErrorCode::load_failed, message, "path"), runtimes(std::move(missing)) {}

    std::vector<platform::SanitizerRuntime> runtimes;
};

/// The shared library of a user's plugin or module.
class CodeLibrary : public platform::SharedLibrary {
public:
    /// Loads the file. Throws `file_unreadable` or `load_failed`, which blame the field `path`, or
    /// `SanitizersMissing`.
    explicit CodeLibrary(const std::filesystem::path& file);

    /// For a process that its parent can start again with them: from now on, optional runtimes are needed
    /// too.
    static void need_every_sanitizer() noexcept;

    /// Keeps a library initialised for as long as a copy of it lives.
    using Entry = std::shared_ptr<void>;

    /// Calls `initialise`, unless an entry of this library lives. `finish` is called when the last entry
    /// ends. Returns null if `initialise` fails.
    Entry enter(const std::function<bool()>& initialise, std::function<void()> finish) const;
};

} // namespace tapline
