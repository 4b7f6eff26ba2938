#include "platform/code/elf_file.hpp"

#include <sys/mman.h>

#include <algorithm>

namespace tapline::platform {

ElfFile::ElfFile(const std::string& path) {
    std::error_code ignored;
    file_ = File::open(path, File::Access::read, ignored);
    const std::size_t size = file_.size();
    if (void* start = ::mmap(nullptr, size, PROT_READ, MAP_PRIVATE, file_.descriptor(), 0);
        start != MAP_FAILED) {
        mapping_.reset(start, [size](void* memory) { ::munmap(memory, size); });
        bytes_ = {static_cast<const char*>(start), size};
    }
}

/// What lies past the file's end reads as zeros.
template <typename Record>
Record ElfFile::record_at(std::uint64_t place) const {
    Record record{};
    bytes_.substr(std::min(place, bytes_.size())).copy(reinterpret_cast<char*>(&record), sizeof record);
    return record;
}

template <typename Record>
void ElfFile::for_each_record(std::uint32_t section_type, const auto& visit) const {
    const auto header = record_at<Elf64_Ehdr>(0);
    const auto section = [&](std::size_t index) {
        return record_at<Elf64_Shdr>(header.e_shoff + (index * sizeof(Elf64_Shdr)));
    };
    for (std::size_t index = 0; bytes_.starts_with(ELFMAG) && index < header.e_shnum; ++index) {
        const Elf64_Shdr table = section(index);
        const std::uint64_t size = table.sh_type == section_type ? std::min(table.sh_size, bytes_.size()) : 0;
        const std::uint64_t texts = section(table.sh_link).sh_offset;
        for (std::uint64_t at = 0; at < size; at += sizeof(Record)) {
            visit(record_at<Record>(table.sh_offset + at), texts);
        }
    }
}

void ElfFile::for_each_symbol(std::uint32_t table_type,
                              const std::function<void(const Elf64_Sym&, std::uint64_t)>& visit) const {
    for_each_record<Elf64_Sym>(table_type, [&](const Elf64_Sym& symbol, std::uint64_t texts) {
        visit(symbol, texts + symbol.st_name);
    });
}

std::string_view ElfFile::text_at(std::uint64_t place) const {
    const std::string_view rest = bytes_.substr(std::min(place, bytes_.size()));
    return rest.substr(0, rest.find('\0'));
}

std::vector<std::string_view> ElfFile::dynamic_texts(std::int64_t tag) const {
    std::vector<std::string_view> found;
    for_each_record<Elf64_Dyn>(SHT_DYNAMIC, [&](const Elf64_Dyn& entry, std::uint64_t texts) {
        if (entry.d_tag == tag) {
            found.push_back(text_at(texts + entry.d_un.d_val));
        }
    });
    return found;
}

} // namespace tapline::platform
