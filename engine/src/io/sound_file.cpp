#include "io/sound_file.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <mutex>
#include <sstream>

namespace tapline {
namespace {

/// The file, or else the reason.
std::pair<SoundFile, std::string> open_descriptor(int descriptor, int mode, SF_INFO& info) {
    // libsndfile keeps the reason for a failed open in a global.
    static std::mutex opening;
    const std::scoped_lock lock(opening);
    SoundFile file(sf_open_fd(descriptor, mode, &info, SF_TRUE), {descriptor});
    std::string reason = file ? "" : sf_strerror(nullptr);
    reason.erase(reason.find_last_not_of(". ") + 1);
    return {std::move(file), reason};
}

} // namespace

void require_file(const std::filesystem::path& path) {
    if (std::error_code error; !std::filesystem::is_regular_file(path, error)) {
        throw_unreadable(path, std::filesystem::exists(path, error)
                                   ? "it is not a file"
                                   : "there is no such file; check the path");
    }
    // A pointer is a few lines long, which spares real audio one more read.
    std::string line;
    if (std::error_code error; std::filesystem::file_size(path, error) < 1024 &&
                               std::getline(std::ifstream(path), line) &&
                               line.starts_with("version https://git-lfs")) {
        throw_unreadable(path, "it is a Git LFS pointer; run `git lfs pull`");
    }
}

SoundFile read_sound_file(const std::filesystem::path& path, SF_INFO& info) {
    require_file(path);
    const int descriptor = ::open(path.c_str(), O_CLOEXEC | O_RDONLY);
    if (descriptor < 0) {
        throw_unreadable(path, std::generic_category().message(errno));
    }
    return open_descriptor(descriptor, SFM_READ, info = {}).first;
}

SoundFile read_raw_floats(int descriptor, SF_INFO& info) {
    info.format = SF_FORMAT_RAW | SF_FORMAT_FLOAT | SF_ENDIAN_CPU;
    auto [file, reason] = open_descriptor(descriptor, SFM_READ, info);
    if (!file) {
        throw Error(ErrorCode::file_unreadable, reason);
    }
    return std::move(file);
}

SoundFile write_sound_file(const std::filesystem::path& path, SF_INFO& info) {
    const int descriptor = ::open(path.c_str(), O_CLOEXEC | O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (descriptor < 0) {
        throw_unwritable(path, std::generic_category().message(errno));
    }
    auto [file, reason] = open_descriptor(descriptor, SFM_WRITE, info);
    if (!file) {
        throw_unwritable(path, reason);
    }
    return std::move(file);
}

bool is_cut_short(SNDFILE* file) {
    std::string log(16'384, '\0');
    log.resize(static_cast<std::size_t>(
        sf_command(file, SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size()))));
    // Only its log tells, in a line such as "data : 44100 (should be 19956)". These are the labels of WAV,
    // AIFF, AU, RF64 and W64.
    for (const std::string_view label :
         {"\ndata : ", " SSND : ", " Data Size   : ", " Riff size : ", "\nriff : "}) {
        const std::size_t line = log.find(label);
        std::istringstream words(line == std::string::npos ? "" : log.substr(line + label.size(), 64));
        std::uint64_t promised = 0;
        std::uint64_t held = 0;
        std::string should;
        std::string be;
        if (words >> promised >> should >> be >> held && should == "(should") {
            // A program that writes to a pipe cannot know the size, and puts down 2 or 4 GB.
            const bool unknown = promised >= 0x7F00'0000U && promised <= 0xFFFF'FFFFU;
            return !unknown && promised > held;
        }
    }
    return false;
}

bool stopped_early(const SoundFile& file, const std::filesystem::path& path) {
    constexpr std::uintmax_t room_for_tags = 2048;
    const auto position = static_cast<std::uintmax_t>(::lseek(file.get_deleter().descriptor, 0, SEEK_CUR));
    return position + room_for_tags < std::filesystem::file_size(path);
}

void throw_unreadable(const std::filesystem::path& path, std::string_view reason) {
    throw Error(ErrorCode::file_unreadable, fmt::format("cannot read '{}': {}", path.string(), reason),
                "path");
}

void throw_unwritable(const std::filesystem::path& path, std::string_view reason) {
    throw Error(ErrorCode::file_unwritable, fmt::format("cannot write '{}': {}", path.string(), reason));
}

} // namespace tapline
