#include "platform/symbols.hpp"

#include "platform/code/debug_information.hpp"
#include "platform/code/elf_file.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <cstring>

namespace tapline::platform {
namespace {

std::string demangled(const std::string& name) {
    const std::unique_ptr<char, void (*)(void*)> text{
        name.starts_with("_Z") ? abi::__cxa_demangle(name.c_str(), nullptr, nullptr, nullptr) : nullptr,
        std::free};
    return text ? text.get() : name;
}

/// Whether the text starts with this word, and not merely with its letters.
bool starts_with_word(std::string_view text, std::string_view word) {
    return text.starts_with(word) &&
           (text.size() == word.size() ||
            (std::isalnum(static_cast<unsigned char>(text[word.size()])) == 0 && text[word.size()] != '_'));
}

} // namespace

std::string StackFrame::function() const {
    std::string name;
    int depth = 0;
    for (std::string_view rest = signature; !rest.empty();) {
        std::size_t length = 1;
        if (const std::string_view nameless = "(anonymous namespace)::"; rest.starts_with(nameless)) {
            length = nameless.size();
        } else if (starts_with_word(rest, " const")) {
            length = std::string_view{" const"}.size();
        } else if (rest.starts_with(" [") || rest.starts_with(" &")) {
            length = rest.find_first_not_of('&', 1);
        } else if (depth == 0 && (name.empty() || name.ends_with(':')) &&
                   starts_with_word(rest, "operator")) {
            // Its name may hold a space or a bracket, and runs up to its parameters.
            length = rest.find('(', std::string_view{"operator("}.size());
            name += rest.substr(0, length);
        } else if (std::string_view{"(<["}.find(rest.front()) != std::string_view::npos) {
            ++depth;
        } else if (std::string_view{")>]"}.find(rest.front()) != std::string_view::npos) {
            depth = std::max(depth - 1, 0);
        } else if (depth == 0 && rest.front() == ' ') {
            // What came before is the type of the result.
            name.clear();
        } else if (depth == 0) {
            name += rest.front();
        }
        rest.remove_prefix(std::min(length, rest.size()));
    }
    return name;
}

bool StackFrame::is_standard() const {
    const std::string name = function();
    const auto prefixes = {"std::", "__", "operator new", "operator delete"};
    return file.find("/c++/") != std::string::npos || file.find("/bits/") != std::string::npos ||
           std::ranges::any_of(prefixes, [&](const char* prefix) { return name.starts_with(prefix); });
}

bool StackFrame::is_taplines() const {
    // Debug information may give an inlined function without its scope, so the file counts too.
    return function().starts_with("tapline::") || file.find("include/tapline/") != std::string::npos;
}

std::string StackFrame::text() const {
    const auto base = [](const std::string& path) { return path.substr(path.rfind('/') + 1); };
    const std::string place = line > 0 ? fmt::format("{}:{}", base(file), line)
                                       : fmt::format("{}+{:#x}", base(address.library), address.offset);
    return signature.empty() ? place : fmt::format("{} ({})", function(), place);
}

/// The symbol tables are read here rather than by libdw, so that names never depend on an optional library.
class Symbols::Library {
public:
    explicit Library(const std::string& path) : elf_(path) {
        for (const std::uint32_t table : {std::uint32_t{SHT_DYNSYM}, std::uint32_t{SHT_SYMTAB}}) {
            elf_.for_each_symbol(table, [&](const Elf64_Sym& symbol, std::uint64_t name) {
                if (ELF64_ST_TYPE(symbol.st_info) == STT_FUNC) {
                    functions_.push_back({symbol.st_value, symbol.st_size, name});
                }
            });
        }
    }

    const std::vector<StackFrame>& frames_at(const CodeAddress& address) {
        std::vector<StackFrame>& frames = known_[address.offset];
        if (frames.empty()) {
            frames = debug_.frames_at(address);
            frames.back().signature = name_at(address.offset);
            for (StackFrame& frame : frames) {
                frame.signature = demangled(frame.signature);
            }
        }
        return frames;
    }

private:
    struct Function {
        std::uint64_t start;
        std::uint64_t size;
        /// Where its name is in the file.
        std::uint64_t name;
    };

    std::string_view name_at(std::uint64_t offset) const {
        const auto found = std::ranges::find_if(
            functions_, [&](const Function& function) { return offset - function.start < function.size; });
        return found == functions_.end() ? "" : elf_.text_at(found->name);
    }

    ElfFile elf_;
    DebugInformation debug_{elf_.file()};
    std::vector<Function> functions_;
    std::map<std::uint64_t, std::vector<StackFrame>> known_;
};

Symbols::Symbols() = default;
Symbols::~Symbols() = default;

Symbols::Library& Symbols::library_at(const std::string& path) {
    std::unique_ptr<Library>& library = libraries_[path];
    if (!library) {
        library = std::make_unique<Library>(path);
    }
    return *library;
}

std::vector<StackFrame> Symbols::frames_of(std::span<const CodeAddress> stack) {
    std::vector<StackFrame> frames;
    for (const CodeAddress& address : stack) {
        std::ranges::copy(library_at(address.library).frames_at(address), std::back_inserter(frames));
    }
    return frames;
}

bool library_holds(const std::string& path, std::string_view text) {
    const ElfFile library(path);
    const std::string_view bytes = library.bytes();
    return !bytes.empty() && ::memmem(bytes.data(), bytes.size(), text.data(), text.size()) != nullptr;
}

} // namespace tapline::platform
