#include "golden/stored/tap_files.hpp"

#include "golden/failure_kinds.hpp"
#include "golden/stored/compact.hpp"
#include "golden/stored/summary.hpp"
#include "text/text.hpp"
#include "trace/hash.hpp"
#include "trace/record.hpp"

#include <fmt/format.h>

#include <fstream>

namespace tapline::harness {

std::filesystem::path stored_file(const std::filesystem::path& folder, const std::string& tap, Store store) {
    switch (store) {
    case Store::audio: return tap_file(folder, tap);
    case Store::compact: return folder / (tap + ".flac");
    case Store::summary: return folder / (tap + ".summary");
    case Store::hash: break;
    }
    return {};
}

void pack_taps(const std::filesystem::path& folder, Manifest& manifest) {
    for (const auto& [tap, store] : manifest.stores) {
        if (store == Store::compact || store == Store::summary) {
            const std::filesystem::path wav = tap_file(folder, tap);
            const std::filesystem::path file = stored_file(folder, tap, store);
            store == Store::compact ? write_compact(Clip(wav), file) : write_summary(Clip(wav), file);
            std::filesystem::remove(wav);
            manifest.file_hashes[tap] = hash_of_file(file);
        }
    }
}

std::string why_unreadable(const std::filesystem::path& file, std::string_view otherwise) {
    std::ifstream in(file);
    std::string start(23, '\0');
    in.read(start.data(), std::ssize(start));
    if (start == "version https://git-lfs") {
        return "is a Git LFS pointer, which `git lfs pull` replaces";
    }
    std::error_code error;
    return std::string{std::filesystem::exists(file, error) ? otherwise : "is missing"};
}

Failure damaged_file(const std::filesystem::path& file, const std::string& damage) {
    return {.kind = failure_kind::damaged_golden.name,
            .message = fmt::format(
                "the golden is damaged: {} {}; restore it, or record it again with `tapline update`",
                short_path(file), damage),
            .is_unchecked = true};
}

} // namespace tapline::harness
