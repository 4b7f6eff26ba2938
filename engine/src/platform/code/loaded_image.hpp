#pragma once

#include "platform/shared_library.hpp"

#include <link.h>

#include <span>
#include <string_view>
#include <vector>

namespace tapline::platform {

/// A shared library as it lies in this process's memory.
class LoadedImage {
public:
    /// The library must have been loaded.
    explicit LoadedImage(const SharedLibrary& library);

    std::string path() const { return map_->l_name; }
    bool imports(std::string_view name) const;

    /// Makes this library, and no other, call `replacement` wherever it calls the imported function `name`.
    template <typename Function>
    void redirect(std::string_view name, Function* replacement) const {
        for (const std::uintptr_t slot : slots_of(name)) {
            overwrite(slot, reinterpret_cast<void*>(replacement));
        }
    }

private:
    /// Where the loader has put the address of an imported function.
    std::vector<std::uintptr_t> slots_of(std::string_view name) const;
    void overwrite(std::uintptr_t slot, void* address) const noexcept;
    /// The value of an entry in the dynamic section, or 0.
    std::uintptr_t dynamic(std::int64_t tag) const noexcept;

    link_map* map_ = nullptr;
    std::span<const Elf64_Phdr> segments_;
};

} // namespace tapline::platform
