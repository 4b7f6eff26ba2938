#include "platform/code/loaded_image.hpp"

#include <dlfcn.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

namespace tapline::platform {

// NOLINTBEGIN(performance-no-int-to-ptr): ELF gives addresses as numbers.

LoadedImage::LoadedImage(const SharedLibrary& library) {
    ::dlinfo(library.handle(), RTLD_DI_LINKMAP, static_cast<void*>(&map_));
    ::dl_iterate_phdr(
        [](dl_phdr_info* loaded, std::size_t /*size*/, void* self) {
            auto& image = *static_cast<LoadedImage*>(self);
            if (loaded->dlpi_addr == image.map_->l_addr) {
                image.segments_ = {loaded->dlpi_phdr, loaded->dlpi_phnum};
            }
            return image.segments_.empty() ? 0 : 1;
        },
        this);
}

bool LoadedImage::imports(std::string_view name) const {
    return !slots_of(name).empty();
}

std::uintptr_t LoadedImage::dynamic(std::int64_t tag) const noexcept {
    const Elf64_Dyn* entry = map_->l_ld;
    while (entry->d_tag != tag && entry->d_tag != DT_NULL) {
        ++entry;
    }
    return entry->d_tag == tag ? entry->d_un.d_val : 0;
}

std::vector<std::uintptr_t> LoadedImage::slots_of(std::string_view name) const {
    std::vector<std::uintptr_t> slots;
    // The loader has already turned the addresses in the dynamic section into this process's.
    const auto* symbols = reinterpret_cast<const Elf64_Sym*>(dynamic(DT_SYMTAB));
    const auto* names = reinterpret_cast<const char*>(dynamic(DT_STRTAB));
    for (const auto& [table, size] : {std::pair{DT_JMPREL, DT_PLTRELSZ}, {DT_RELA, DT_RELASZ}}) {
        for (const Elf64_Rela& relocation : std::span{reinterpret_cast<const Elf64_Rela*>(dynamic(table)),
                                                      dynamic(size) / sizeof(Elf64_Rela)}) {
            if (name == names + symbols[ELF64_R_SYM(relocation.r_info)].st_name) {
                slots.push_back(map_->l_addr + relocation.r_offset);
            }
        }
    }
    return slots;
}

void LoadedImage::overwrite(std::uintptr_t slot, void* address) const noexcept {
    const auto page_size = static_cast<std::uintptr_t>(::getpagesize());
    const auto page_of = [&](std::uintptr_t place) { return place - (place % page_size); };
    const bool is_sealed = std::ranges::any_of(segments_, [&](const Elf64_Phdr& segment) {
        const std::uintptr_t start = map_->l_addr + segment.p_vaddr;
        return segment.p_type == PT_GNU_RELRO && slot >= page_of(start) &&
               slot < page_of(start + segment.p_memsz);
    });
    void* page = reinterpret_cast<void*>(page_of(slot));
    if (is_sealed && ::mprotect(page, page_size, PROT_READ | PROT_WRITE) != 0) {
        return;
    }
    *reinterpret_cast<void**>(slot) = address;
    if (is_sealed) {
        ::mprotect(page, page_size, PROT_READ);
    }
}

// NOLINTEND(performance-no-int-to-ptr)

} // namespace tapline::platform
