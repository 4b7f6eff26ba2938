#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tapline::harness {

/// A file that a scenario includes.
struct IncludedFile {
    std::string name;
    /// Its folder, as a path in the scenario would name it.
    std::filesystem::path folder;

    /// The one such object, which lasts as long as the program.
    static const IncludedFile* named(const std::string& name, const std::filesystem::path& folder);
};

/// A place in a text file, counted from 1.
struct Place {
    int line = 1;
    int column = 1;
    /// Null in the file that is being read.
    const IncludedFile* file = nullptr;

    friend auto operator<=>(Place, Place) = default;
};

struct Diagnostic {
    std::string file;
    Place place;
    bool is_error = true;
    std::string message;

    /// `file:line:column: error: message`
    std::string text() const;

    friend auto operator<=>(const Diagnostic&, const Diagnostic&) = default;
};

/// Gathers what is wrong with one file, so that all of it is told at once.
class Diagnostics {
public:
    explicit Diagnostics(const std::filesystem::path& file) : file_(file.string()) {}

    void error(Place place, std::string message);
    void warning(Place place, std::string message);

    void add(const Diagnostic& diagnostic);

    std::size_t error_count() const { return errors_; }
    /// As `invalid_value`, without its place, if there is one.
    void throw_first_error() const;
    /// In file order, each once.
    std::vector<Diagnostic> sorted() const;

private:
    std::string file_;
    std::vector<Diagnostic> all_;
    std::size_t errors_ = 0;
};

} // namespace tapline::harness
