#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <string>
#include <string_view>

namespace tapline::harness {

struct Character {
    char32_t code = 0;
    /// How many bytes it takes, or 0 if they are not UTF-8.
    std::size_t length = 0;
};

/// Decodes the first character of a text, which must not be empty.
Character first_character(std::string_view text);
std::string in_utf8(char32_t code);

/// The text with each control character, and each byte that is not UTF-8, spelt as `\xNN`.
/// What is left cannot steer a terminal or break an XML file.
std::string printable(std::string_view text);

/// The text as a string literal that JSON and YAML both read.
std::string in_quotes(std::string_view text);

std::string_view trimmed(std::string_view text);

/// The value of an environment variable, or empty if it is not set.
std::string_view environment(const char* name);

/// The absolute path with no `.`, no `..` and no slash at its end. Links are not followed.
std::filesystem::path whole_path(const std::filesystem::path& path);

/// The path for a message: relative to the working folder if it lies inside that.
std::string short_path(const std::filesystem::path& path);

/// An exception as a message for a user.
std::string explain(const std::exception& error);

/// Creates the file and its folders. Throws `file_unwritable` unless every byte was written.
void write_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write);

} // namespace tapline::harness
