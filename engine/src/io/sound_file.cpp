#include "io/sound_file.hpp"

#include "io/containers/container.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <mutex>
#include <sstream>

namespace tapline {
namespace {

/// libsndfile keeps the reason for a failed open in a global.
std::mutex& opening() {
    static std::mutex mutex;
    return mutex;
}

ByteStream& stream_at(void* source) {
    return *static_cast<ByteStream*>(source);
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

SoundFile read_sound_file(const FileBytes& bytes, SF_INFO& info) {
    SF_VIRTUAL_IO callbacks{
        .get_filelen = [](void* source) { return static_cast<sf_count_t>(stream_at(source).bytes.size()); },
        .seek = [](sf_count_t offset, int from,
                   void* source) { return stream_at(source).seek(offset, from); },
        .read =
            [](void* memory, sf_count_t count, void* source) {
                return static_cast<sf_count_t>(
                    stream_at(source).read(memory, static_cast<std::size_t>(count)));
            },
        .tell = [](void* source) { return static_cast<sf_count_t>(stream_at(source).position); }};
    const auto source = std::make_shared<ByteStream>(ByteStream{bytes});
    const std::scoped_lock lock(opening());
    return {sf_open_virtual(&callbacks, SFM_READ, &info, source.get()), {source}};
}

SoundFile write_sound_file(const std::filesystem::path& path, SF_INFO& info) {
    const int descriptor = ::open(path.c_str(), O_CLOEXEC | O_WRONLY | O_CREAT | O_TRUNC, 0666);
    if (descriptor < 0) {
        throw_unwritable(path, std::generic_category().message(errno));
    }
    const std::scoped_lock lock(opening());
    SoundFile file(sf_open_fd(descriptor, SFM_WRITE, &info, SF_TRUE));
    if (!file) {
        const std::string_view reason = sf_strerror(nullptr);
        throw_unwritable(path, reason.substr(0, reason.find_last_not_of(". ") + 1));
    }
    return file;
}

bool is_cut_short(SNDFILE* file) {
    std::string log(16'384, '\0');
    log.resize(static_cast<std::size_t>(
        sf_command(file, SFC_GET_LOG_INFO, log.data(), static_cast<int>(log.size()))));
    // Only its log tells, in a line such as "BODY : 44100 (should be 19956)". These are the labels of AU with
    // its bytes swapped, and of Amiga's 8SVX.
    for (const std::string_view label : {" Data Size   : ", " BODY : "}) {
        const std::size_t line = log.find(label);
        std::istringstream words(line == std::string::npos ? "" : log.substr(line + label.size(), 64));
        std::uint64_t promised = 0;
        std::uint64_t held = 0;
        std::string should;
        std::string be;
        if (words >> promised >> should >> be >> held && should == "(should") {
            return !is_unknown_size(promised) && promised > held;
        }
    }
    return false;
}

bool stopped_early(const SoundFile& file) {
    constexpr std::uintmax_t room_for_tags = 2048;
    const ByteStream& source = *file.get_deleter().source;
    return source.position + room_for_tags < source.bytes.size();
}

void throw_unreadable(const std::filesystem::path& path, std::string_view reason) {
    throw Error(ErrorCode::file_unreadable, fmt::format("cannot read '{}': {}", path.string(), reason),
                "path");
}

void throw_unwritable(const std::filesystem::path& path, std::string_view reason) {
    throw Error(ErrorCode::file_unwritable, fmt::format("cannot write '{}': {}", path.string(), reason));
}

} // namespace tapline
