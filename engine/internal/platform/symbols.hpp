#pragma once

#include <tapline/core/code_address.hpp>

#include <map>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace tapline::platform {

/// One function of a call stack, with as much as its library tells of it.
struct StackFrame {
    CodeAddress address;
    /// The whole name, with its types. It is empty if the library is stripped.
    std::string signature;
    /// These two come from debug information, and are empty and 0 without it.
    std::string file;
    int line = 0;

    /// The name without any types, such as `std::vector::resize`.
    std::string function() const;
    /// Whether the function is part of the C++ library, or inlined from the C library.
    bool is_standard() const;
    /// Whether it is part of the engine, of which a module has a copy.
    bool is_taplines() const;
    /// Such as `Echo::run (echo.cpp:12)`, `Echo::run (echo.so+0x1a2b)` or `echo.so+0x1a2b`.
    std::string text() const;
};

/// Gives names to the addresses of any process, by reading the libraries' files. Lines and inlined functions
/// need libdw. What cannot be read stays nameless, and is no error.
class Symbols {
public:
    Symbols();
    ~Symbols();

    /// The functions at these addresses, each after those that were inlined into it.
    std::vector<StackFrame> frames_of(std::span<const CodeAddress> stack);

private:
    class Library;
    Library& library_at(const std::string& path);

    std::map<std::string, std::unique_ptr<Library>> libraries_;
};

/// Whether a library's file has these bytes. Its strings outlast stripping.
bool library_holds(const std::string& path, std::string_view text);

} // namespace tapline::platform
