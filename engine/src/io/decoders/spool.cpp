#include "io/decoders/spool.hpp"

#include "io/file_errors.hpp"

namespace tapline {
namespace {

void require_room(bool has_room) {
    if (!has_room) {
        refuse_file("there is no room to decode it in the temporary folder; free some, or set TMPDIR");
    }
}

} // namespace

Spool::Spool() {
    require_room(static_cast<bool>(file_));
}

void Spool::append(std::span<const float> interleaved) const {
    const std::error_code error = file_.write(std::as_bytes(interleaved));
    require_room(!error);
}

SoundFile Spool::open(const Format& format, SF_INFO& info) const {
    require_valid(format);
    info = {.samplerate = static_cast<int>(format.rate.hz()),
            .channels = static_cast<int>(format.channels),
            .format = SF_FORMAT_RAW | SF_FORMAT_FLOAT | SF_ENDIAN_CPU};
    platform::File samples = file_.duplicate();
    SoundFile file = samples ? read_sound_file(FileBytes(std::move(samples)), info) : nullptr;
    require_room(file != nullptr);
    return file;
}

} // namespace tapline
