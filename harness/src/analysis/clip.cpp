#include "analysis/clip.hpp"

#include <tapline/convert/converter.hpp>
#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline::harness {

Clip::Clip(const std::filesystem::path& file)
    : file_(file), reader_(std::make_shared<AudioFileReader>(file)), frames_(reader_->length()) {}

Clip Clip::part(FrameCount start, FrameCount frames) const {
    Clip clip = *this;
    clip.start_ += start;
    clip.frames_ = frames;
    return clip;
}

Clip Clip::channel(std::size_t index) const {
    Clip clip = *this;
    clip.channel_ = channel_.value_or(index);
    return clip;
}

Clip Clip::widened(FrameCount frames) const {
    const FrameCount before = std::min(frames, start_);
    return part(FrameCount{0} - before, before + std::min(frames_ + frames, reader_->length() - start_));
}

AudioBuffer Clip::read(FrameCount from, FrameCount frames) const {
    AudioBuffer all(reader_->format().channels, frames);
    if (!reader_->read(SampleTime{start_ + from}, all.view())) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("'{}' is damaged or cut short; restore it", file_.string()));
    }
    if (!channel_) {
        return all;
    }
    AudioBuffer one(1, frames);
    std::ranges::copy(all.channel(*channel_), one.channel(0).begin());
    return one;
}

void Clip::for_each_piece(const std::function<void(ConstAudioView, FrameCount)>& take) const {
    constexpr FrameCount piece = 8192;
    for (FrameCount done = 0; done < frames_; done += piece) {
        take(read(done, std::min(piece, frames_ - done)).view(), done);
    }
}

std::vector<Clip> Clip::split(FrameCount most) const {
    const std::int64_t count = (frames_ + most - 1).count() / most.count();
    std::vector<Clip> parts;
    for (std::int64_t index = 0; index < count; ++index) {
        const std::int64_t from = frames_.count() * index / count;
        parts.push_back(part(from, (frames_.count() * (index + 1) / count) - from));
    }
    return parts;
}

Clip Clip::converted(SampleRate to, const std::filesystem::path& file) const {
    Converter converter(
        {.from = rate(), .to = to, .channels = channels()}, [&](SampleTime time, AudioView wanted) {
            const auto left = std::clamp<FrameCount>(SampleTime{frames()} - time, 0, wanted.frames());
            copy(read(time.frame(), left).view(), wanted);
            return left;
        });
    const FrameCount length = rescale(frames(), rate(), to, Rounding::up);
    AudioFileWriter writer(file, {to, channels()}, length);
    AudioBuffer piece(channels(), 8192);
    for (FrameCount left = length; left > 0; left -= piece.frames()) {
        const AudioView audio = piece.view().first(std::min(left, piece.frames()));
        converter.convert(audio);
        writer.write(audio);
    }
    writer.close();
    return Clip(file);
}

} // namespace tapline::harness
