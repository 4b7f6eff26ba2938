#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tapline {

/// A place in a text file, counted from 1.
struct Place {
    int line = 1;
    int column = 1;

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

} // namespace tapline
