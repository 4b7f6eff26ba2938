#pragma once

#include "platform/file.hpp"

#include <elf.h>

#include <functional>
#include <memory>
#include <string_view>
#include <vector>

namespace tapline::platform {

/// Reads a library's file without loading it. One that cannot be read, or is no library, is empty.
class ElfFile {
public:
    explicit ElfFile(const std::string& path);

    const File& file() const { return file_; }
    std::string_view bytes() const { return bytes_; }

    /// Calls `visit` with each symbol in the tables of this type, such as `SHT_DYNSYM`, and with its name's
    /// place.
    void for_each_symbol(std::uint32_t table_type,
                         const std::function<void(const Elf64_Sym&, std::uint64_t)>& visit) const;
    /// The text that starts at this place in the file.
    std::string_view text_at(std::uint64_t place) const;
    /// The texts of the dynamic section's entries with this tag, such as `DT_NEEDED`.
    std::vector<std::string_view> dynamic_texts(std::int64_t tag) const;

private:
    /// Calls `visit` with each record in the sections of this type, and with the place of their texts.
    template <typename Record>
    void for_each_record(std::uint32_t section_type, const auto& visit) const;
    template <typename Record>
    Record record_at(std::uint64_t place) const;

    File file_;
    std::shared_ptr<void> mapping_;
    std::string_view bytes_;
};

} // namespace tapline::platform
