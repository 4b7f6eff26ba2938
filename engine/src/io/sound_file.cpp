#include "io/sound_file.hpp"

#include "io/containers/container.hpp"
#include "io/file_errors.hpp"
#include "platform/file.hpp"

#include <mutex>
#include <sstream>

namespace tapline {
namespace {

/// Files are opened one at a time, because libsndfile keeps the reason for a failure in a global.
std::mutex& opening() {
    static std::mutex mutex;
    return mutex;
}

ByteStream& stream_at(void* source) {
    return *static_cast<ByteStream*>(source);
}

} // namespace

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
    std::error_code error;
    platform::File opened = platform::File::open(path, platform::File::Access::overwrite, error);
    if (error) {
        throw_unwritable(path, error.message());
    }
    const std::scoped_lock lock(opening());
    SoundFile file(sf_open_fd(opened.release(), SFM_WRITE, &info, SF_TRUE));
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
    // Only libsndfile's log shows this, in a line such as "BODY : 44100 (should be 19956)". The labels are
    // those of byte-swapped AU and of Amiga's 8SVX.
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

} // namespace tapline
