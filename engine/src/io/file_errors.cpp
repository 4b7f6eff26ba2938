#include "io/file_errors.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <fstream>

namespace tapline {

void throw_unreadable(const std::filesystem::path& path, std::string_view reason) {
    throw Error(ErrorCode::file_unreadable, fmt::format("cannot read '{}': {}", path.string(), reason),
                "path");
}

void throw_unwritable(const std::filesystem::path& path, std::string_view reason) {
    throw Error(ErrorCode::file_unwritable, fmt::format("cannot write '{}': {}", path.string(), reason));
}

void require_file(const std::filesystem::path& path) {
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) {
        throw_unreadable(path, std::filesystem::exists(path, error)
                                   ? "it is not a file"
                                   : "there is no such file; check the path");
    }
    // A Git LFS pointer is only a few lines long, so a larger file need not be read.
    std::string line;
    if (std::error_code error; std::filesystem::file_size(path, error) < 1024 &&
                               std::getline(std::ifstream(path), line) &&
                               line.starts_with("version https://git-lfs")) {
        throw_unreadable(path, "it is a Git LFS pointer; run `git lfs pull`");
    }
}

void refuse_file(const std::string& reason) {
    throw Error(ErrorCode::file_unreadable, reason);
}

void require_whole(bool whole) {
    if (!whole) {
        refuse_file("it is cut short, with less audio than it should have; restore the file");
    }
}

void require_intact_audio(bool intact) {
    if (!intact) {
        refuse_file("its audio is damaged or cut short; restore the file");
    }
}

void require_one_format(bool unchanged) {
    if (!unchanged) {
        refuse_file("its rate or its channels change on the way; split it there");
    }
}

void require_one_stream(bool alone) {
    if (!alone) {
        refuse_file("it holds several streams one after another, as files that were joined do; save the one "
                    "that you want by itself");
    }
}

} // namespace tapline
