#include "queue/playlist.hpp"

#include <algorithm>
#include <utility>

namespace tapline {

FrameCount Playlist::frames_from(SampleTime now) const {
    FrameCount frames;
    for (const Piece& piece : pieces_) {
        frames += std::clamp<FrameCount>(piece.end() - now, 0, piece.kept.frames());
    }
    return frames;
}

SampleTime Playlist::next_change(SampleTime now) const {
    if (is_over()) {
        return SampleTime::never();
    }
    const Piece& next = pieces_[ended_];
    return next.start > now ? next.start : next.end();
}

void Playlist::add(Piece piece) {
    end_ = piece.end();
    pieces_.push_back(std::move(piece));
}

void Playlist::clear() {
    pieces_.clear();
    ended_ = 0;
    end_.reset();
}

void Playlist::set_volume(float volume) {
    volume_ = volume;
    for (std::size_t index = 0; index < ended_; ++index) {
        pieces_[index].volume = volume;
    }
}

void Playlist::pass(SampleTime now) {
    for (; !is_over() && pieces_[ended_].end() <= now; ++ended_) {
        volume_ = pieces_[ended_].volume.value_or(volume_);
        pieces_[ended_].volume = volume_;
    }
    for (; ended_ > 0 && pieces_.front().end() + memory_ <= now; --ended_) {
        pieces_.pop_front();
    }
}

void Playlist::begin(SampleTime now) {
    if (!is_over() && pieces_[ended_].start <= now) {
        volume_ = std::exchange(pieces_[ended_].volume, {}).value_or(volume_);
    }
}

void Playlist::read(SampleTime time, AudioView audio) const {
    const SampleTime until = time + audio.frames();
    auto index =
        static_cast<std::size_t>(std::ranges::upper_bound(pieces_, time, {}, &Piece::end) - pieces_.begin());
    float coming = volume_;
    for (index = std::min(index, ended_); index < pieces_.size() && pieces_[index].start < until; ++index) {
        const Piece& piece = pieces_[index];
        const float gain = piece.volume.value_or(coming);
        coming = index < ended_ ? coming : gain;
        const SampleTime first = std::max(piece.start, time);
        const FrameCount frames = std::min(piece.end(), until) - first;
        for (std::size_t channel = 0; frames > 0 && channel < audio.channels(); ++channel) {
            std::ranges::transform(piece.kept.slice(first - piece.start, frames).channel(channel),
                                   audio.after(first - time).channel(channel).begin(),
                                   [gain](float sample) { return sample * gain; });
        }
    }
}

} // namespace tapline
