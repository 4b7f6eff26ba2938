#include "platform/sanitizers.hpp"

#include "platform/code/elf_file.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <glob.h>
#include <sys/utsname.h>

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <set>
#include <sstream>

namespace tapline::platform {
namespace {

namespace fs = std::filesystem;

struct Sanitizer {
    /// What instrumented code imports, and one such function that every runtime has.
    std::string_view prefix;
    const char* function;
    /// GCC's library with its usual version, and the name that Clang's has in the middle.
    std::string_view gcc_name;
    std::string_view gcc_version;
    std::string_view clang_name;
};

constexpr Sanitizer address_sanitizer{"__asan_", "__asan_init", "libasan", "8", "asan"};
constexpr Sanitizer undefined_sanitizer{"__ubsan_handle_", "__ubsan_handle_add_overflow", "libubsan", "1",
                                        "ubsan_standalone"};

std::vector<std::string> folders_in(std::string_view list) {
    std::vector<std::string> folders;
    std::istringstream entries{std::string{list}};
    for (std::string entry; std::getline(entries, entry, ':');) {
        folders.push_back(entry);
    }
    return folders;
}

std::vector<std::string> folders_in_variable(const char* name) {
    const char* list = std::getenv(name); // NOLINT(concurrency-mt-unsafe): nothing sets a variable.
    return folders_in(list == nullptr ? "" : list);
}

/// Finds a library that another needs, unless that is left to the system's own folders.
std::optional<fs::path> find_dependency(const fs::path& path, const ElfFile& file, std::string_view name) {
    std::vector<std::string> folders = folders_in_variable("LD_LIBRARY_PATH");
    for (const std::int64_t tag : {DT_RUNPATH, DT_RPATH}) {
        for (const std::string_view list : file.dynamic_texts(tag)) {
            std::ranges::copy(folders_in(list), std::back_inserter(folders));
        }
    }
    if (name.find('/') != std::string_view::npos) {
        folders = {""};
    }
    for (std::string& folder : folders) {
        for (const std::string_view origin : {"$ORIGIN", "${ORIGIN}"}) {
            if (folder.starts_with(origin)) {
                folder.replace(0, origin.size(), path.parent_path().string());
            }
        }
        if (std::error_code error; fs::exists(fs::path{folder} / name, error)) {
            return fs::weakly_canonical(fs::path{folder} / name, error);
        }
    }
    return std::nullopt;
}

bool is_instrumented(const ElfFile& file, const Sanitizer& sanitizer) {
    bool found = false;
    // Code that merely cooperates with a sanitizer imports its functions weakly.
    file.for_each_symbol(SHT_DYNSYM, [&](const Elf64_Sym& symbol, std::uint64_t name) {
        found |= symbol.st_shndx == SHN_UNDEF && ELF64_ST_BIND(symbol.st_info) == STB_GLOBAL &&
                 file.text_at(name).starts_with(sanitizer.prefix);
    });
    return found;
}

/// The major version of the Clang that built the file, or empty if none did.
std::string clang_version_of(const ElfFile& file) {
    constexpr std::string_view mark = "clang version ";
    const std::size_t at = file.bytes().find(mark);
    const std::string_view version = at == std::string_view::npos ? "" : file.text_at(at + mark.size());
    return std::string{version.substr(0, version.find_first_not_of("0123456789"))};
}

std::string first_match(const std::string& pattern) {
    glob_t found{};
    // NOLINTNEXTLINE(concurrency-mt-unsafe): only the expansion of `~` is not.
    std::string first = ::glob(pattern.c_str(), 0, nullptr, &found) == 0 ? found.gl_pathv[0] : "";
    ::globfree(&found);
    return first;
}

/// Clang links no runtime into a library, so this looks where that compiler is installed.
std::string find_clang_runtime(const std::string& version, const Sanitizer& sanitizer) {
    std::vector<fs::path> prefixes{"/usr/lib/llvm-" + version, "/usr"};
    for (const fs::path folder : folders_in_variable("PATH")) {
        for (const std::string& name : {"clang-" + version, std::string{"clang"}}) {
            if (std::error_code error; fs::exists(folder / name, error)) {
                prefixes.push_back(fs::canonical(folder / name, error).parent_path().parent_path());
            }
        }
    }
    utsname system{};
    ::uname(&system);
    for (const fs::path& prefix : prefixes) {
        for (const std::string& file :
             {fmt::format("linux/libclang_rt.{}-{}.so", sanitizer.clang_name, system.machine),
              fmt::format("{}-*/libclang_rt.{}.so", system.machine, sanitizer.clang_name)}) {
            if (std::string found =
                    first_match(fmt::format("{}/lib*/clang/{}*/lib/{}", prefix.string(), version, file));
                !found.empty()) {
                return found;
            }
        }
    }
    return {};
}

SanitizerRuntime runtime_for(const fs::path& path, const ElfFile& file, const Sanitizer& sanitizer) {
    const std::string version = clang_version_of(file);
    const std::string clang_package = fmt::format("libclang-rt-{}-dev", version);
    for (const std::string_view name : file.dynamic_texts(DT_NEEDED)) {
        const std::optional<fs::path> found = find_dependency(path, file, name);
        const bool is_optional = &sanitizer == &undefined_sanitizer;
        if (name.starts_with(sanitizer.gcc_name)) {
            return {found.value_or(name),
                    fmt::format("{}{}", sanitizer.gcc_name, name.substr(name.rfind('.') + 1)), is_optional};
        }
        if (found && name.starts_with(fmt::format("libclang_rt.{}", sanitizer.clang_name))) {
            return {*found, clang_package, is_optional};
        }
    }
    if (const std::string found = version.empty() ? "" : find_clang_runtime(version, sanitizer);
        !found.empty()) {
        return {found, clang_package};
    }
    // The two compilers' runtimes have nearly the same functions.
    return {fmt::format("{}.so.{}", sanitizer.gcc_name, sanitizer.gcc_version),
            version.empty() ? fmt::format("{}{}", sanitizer.gcc_name, sanitizer.gcc_version) : clang_package};
}

std::optional<SanitizerRuntime> missing_runtime(const fs::path& library, const Sanitizer& sanitizer) {
    if (::dlsym(RTLD_DEFAULT, sanitizer.function) != nullptr) {
        return std::nullopt;
    }
    std::set<fs::path> seen{library};
    for (std::vector ahead{library}; !ahead.empty();) {
        const fs::path path = std::move(ahead.back());
        ahead.pop_back();
        const ElfFile file(path);
        if (is_instrumented(file, sanitizer)) {
            return runtime_for(path, file, sanitizer);
        }
        for (const std::string_view name : file.dynamic_texts(DT_NEEDED)) {
            if (const auto found = find_dependency(path, file, name); found && seen.insert(*found).second) {
                ahead.push_back(*found);
            }
        }
    }
    return std::nullopt;
}

} // namespace

std::vector<SanitizerRuntime> missing_sanitizers(const fs::path& library) {
    std::vector<SanitizerRuntime> runtimes;
    for (const Sanitizer* sanitizer : {&address_sanitizer, &undefined_sanitizer}) {
        // Clang's AddressSanitizer has UBSan inside it.
        if (!runtimes.empty() && runtimes.front().library.find("libclang_rt.") != std::string::npos) {
            break;
        }
        if (std::optional<SanitizerRuntime> runtime = missing_runtime(library, *sanitizer)) {
            runtimes.push_back(std::move(*runtime));
        }
    }
    return runtimes;
}

bool is_sanitizer(std::string_view library) {
    const std::string_view name = library.substr(library.rfind('/') + 1);
    return name.starts_with("libasan.") || name.starts_with("libubsan.") || name.starts_with("libclang_rt.");
}

} // namespace tapline::platform
