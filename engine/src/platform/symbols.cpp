#include "platform/symbols.hpp"

#include "platform/debug_information.hpp"

#include <cxxabi.h>
#include <fmt/core.h>
#include <link.h>
#include <sys/mman.h>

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

/// All of a file's bytes, or none if it cannot be read.
class MappedFile {
public:
    explicit MappedFile(const std::string& path) {
        std::error_code ignored;
        file_ = File::open(path, File::Access::read, ignored);
        const std::size_t size = file_.size();
        if (void* start = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file_.descriptor(), 0);
            start != MAP_FAILED) {
            mapping_.reset(start, [size](void* memory) { ::munmap(memory, size); });
            bytes_ = {static_cast<const char*>(start), size};
        }
    }

    const File& file() const { return file_; }
    std::string_view bytes() const { return bytes_; }

private:
    File file_;
    std::shared_ptr<void> mapping_;
    std::string_view bytes_;
};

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

std::string StackFrame::text() const {
    const auto base = [](const std::string& path) { return path.substr(path.rfind('/') + 1); };
    const std::string place = line > 0 ? fmt::format("{}:{}", base(file), line)
                                       : fmt::format("{}+{:#x}", base(address.library), address.offset);
    return signature.empty() ? place : fmt::format("{} ({})", function(), place);
}

/// The symbol tables are read here rather than by libdw, so that names never depend on an optional library.
class Symbols::Library {
public:
    explicit Library(const std::string& path) : mapped_(path) { read_functions(); }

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

    std::string_view bytes_from(std::uint64_t at) const { return bytes_.substr(std::min(at, bytes_.size())); }

    /// What lies past the file's end reads as zeros.
    template <typename Record>
    Record record_at(std::uint64_t at) const {
        Record record{};
        bytes_from(at).copy(reinterpret_cast<char*>(&record), sizeof record);
        return record;
    }

    void read_functions() {
        const auto header = record_at<Elf64_Ehdr>(0);
        const auto section = [&](std::size_t index) {
            return record_at<Elf64_Shdr>(header.e_shoff + (index * sizeof(Elf64_Shdr)));
        };
        for (std::size_t index = 0; bytes_.starts_with(ELFMAG) && index < header.e_shnum; ++index) {
            const Elf64_Shdr table = section(index);
            if (table.sh_type != SHT_SYMTAB && table.sh_type != SHT_DYNSYM) {
                continue;
            }
            const std::uint64_t names = section(table.sh_link).sh_offset;
            for (std::uint64_t at = 0; at < std::min(table.sh_size, bytes_.size()); at += sizeof(Elf64_Sym)) {
                if (const auto symbol = record_at<Elf64_Sym>(table.sh_offset + at);
                    ELF64_ST_TYPE(symbol.st_info) == STT_FUNC) {
                    functions_.push_back({symbol.st_value, symbol.st_size, names + symbol.st_name});
                }
            }
        }
    }

    std::string_view name_at(std::uint64_t offset) const {
        const auto found = std::ranges::find_if(
            functions_, [&](const Function& function) { return offset - function.start < function.size; });
        const std::string_view names = found == functions_.end() ? "" : bytes_from(found->name);
        return names.substr(0, names.find('\0'));
    }

    MappedFile mapped_;
    std::string_view bytes_ = mapped_.bytes();
    DebugInformation debug_{mapped_.file()};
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
    const MappedFile mapped(path);
    const std::string_view bytes = mapped.bytes();
    return !bytes.empty() && ::memmem(bytes.data(), bytes.size(), text.data(), text.size()) != nullptr;
}

} // namespace tapline::platform
