#pragma once

#include <tapline/harness/result.hpp>

#include <filesystem>
#include <string>
#include <vector>

namespace tapline::harness {

/// A file that a scenario includes, or the source file of a program that adds to one.
struct IncludedFile {
    std::string name;
    /// Its folder, as a path in the scenario would name it.
    std::filesystem::path folder;
    bool is_source_code = false;

    /// Returns the one object with these values. It lasts as long as the program.
    static const IncludedFile* named(const std::string& name, const std::filesystem::path& folder,
                                     bool is_source_code = false);
};

/// A place in a text file, counted from 1.
struct Place {
    int line = 1;
    int column = 1;
    /// Null in the file that is being read.
    const IncludedFile* file = nullptr;

    friend auto operator<=>(Place, Place) = default;
};

/// Gathers what is wrong with one file, so that all of it is told at once.
class Diagnostics {
public:
    explicit Diagnostics(const std::filesystem::path& file) : file_(file.string()) {}

    void error(Place place, std::string message);
    void warning(Place place, std::string message);

    void add(const Diagnostic& diagnostic);

    std::size_t error_count() const { return errors_; }
    /// Throws the first error, if there is one, as an `Error` with the code `invalid_value` and no place.
    void throw_first_error() const;
    /// In file order, each once.
    std::vector<Diagnostic> sorted() const;

private:
    void add(Place place, bool is_error, std::string message);

    std::string file_;
    std::vector<Diagnostic> all_;
    std::size_t errors_ = 0;
};

} // namespace tapline::harness
