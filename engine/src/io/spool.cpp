#include "io/spool.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <unistd.h>

namespace tapline {
namespace {

void require_room(bool sound) {
    if (!sound) {
        throw Error(ErrorCode::file_unreadable,
                    "there is no room to decode it in the temporary folder; free some, or set TMPDIR");
    }
}

} // namespace

Spool::Spool() {
    std::error_code missing;
    std::string name = std::filesystem::temp_directory_path(missing) / "tapline-XXXXXX";
    require_room(!missing);
    descriptor_ = ::mkostemp(name.data(), O_CLOEXEC);
    require_room(descriptor_ >= 0 && ::unlink(name.c_str()) == 0);
}

Spool::~Spool() {
    ::close(descriptor_);
}

void Spool::append(std::span<const float> interleaved) const {
    require_room(::write(descriptor_, interleaved.data(), interleaved.size_bytes()) ==
                 std::ssize(std::as_bytes(interleaved)));
}

SoundFile Spool::open(const Format& format, SF_INFO& info) const {
    require_valid(format);
    info = {.samplerate = static_cast<int>(format.rate.hz()),
            .channels = static_cast<int>(format.channels),
            .format = SF_FORMAT_RAW | SF_FORMAT_FLOAT | SF_ENDIAN_CPU};
    const int descriptor = ::fcntl(descriptor_, F_DUPFD_CLOEXEC, 0);
    SoundFile file = descriptor < 0 ? nullptr : read_sound_file(FileBytes(descriptor), info);
    require_room(file != nullptr);
    return file;
}

} // namespace tapline
