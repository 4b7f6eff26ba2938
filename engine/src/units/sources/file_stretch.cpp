#include "units/sources/file_stretch.hpp"

#include "dsp/channel_mix.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

namespace tapline::units {
namespace {

std::string damage_of(const std::string& path) {
    return fmt::format("'{}' is damaged or cut short; restore the file", path);
}

} // namespace

std::vector<Field> FileStretch::fields() {
    return {{.name = "path", .kind = FieldKind::path, .help = "The audio file to play", .required = true},
            {.name = "offset",
             .kind = FieldKind::time,
             .help = "The position in the file to start playing from",
             .fallback = "0"},
            {.name = "frames",
             .kind = FieldKind::time,
             .help = "How much of the file to play. The default is the rest of the file"}};
}

FileStretch::FileStretch(const Settings& settings, std::shared_ptr<AudioFileReader> reader)
    : reader_(std::move(reader)),
      stated_offset_(settings.time("offset")),
      stated_frames_(settings.optional_time("frames")),
      damage_(damage_of(settings.text("path"))) {}

void FileStretch::resolve_times(const Unit& unit) {
    offset_ = SampleTime{unit.frames_of(stated_offset_)};
    const FrameCount available = SampleTime{reader_->length()} - offset_;
    if (available < 1) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("'offset' is past the end of the file, which has {}; make it smaller",
                                counted(reader_->length(), "frame")),
                    "offset");
    }
    const FrameCount frames = stated_frames_ ? unit.frames_of(*stated_frames_, stated_offset_) : available;
    if (frames < 1 || frames > available) {
        throw Error(
            ErrorCode::invalid_value,
            fmt::format("'frames' is {}, but the file has {} from 'offset' on; make it 1 to that many",
                        frames.count(), available.count()),
            "frames");
    }
    frames_ = frames;
}

std::shared_ptr<AudioFileReader> open_audio(const std::string& path) {
    auto reader = std::make_shared<AudioFileReader>(path);
    if (reader->length() == 0) {
        throw Error(ErrorCode::file_unreadable, fmt::format("'{}' holds no audio; restore the file", path),
                    "path");
    }
    return reader;
}

bool can_follow(const Format& first, const Format& next) {
    return first.rate == next.rate && !ChannelMix::is_needed(next, first);
}

AudioBuffer load_audio(AudioFileReader& reader, const std::string& path) {
    AudioBuffer audio(reader.format().channels, reader.length());
    if (!reader.read(SampleTime{0}, audio.view())) {
        throw Error(ErrorCode::file_unreadable, damage_of(path), "path");
    }
    return audio;
}

} // namespace tapline::units
