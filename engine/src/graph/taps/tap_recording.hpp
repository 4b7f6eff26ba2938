#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <algorithm>
#include <deque>

namespace tapline {

/// What a processing tap gave during a preflight. It is played again in place of the processor, which must
/// never see a frame twice. A preflight is part of starting, so recording may allocate.
class TapRecording {
public:
    enum class Mark : std::uint8_t { start, jump, end };

    bool empty() const noexcept { return pieces_.empty(); }
    /// The frame after its last.
    SampleTime end() const noexcept { return end_; }

    /// The audio must follow on from what it has.
    void add(SampleTime time, ConstAudioView audio) {
        copy(audio, pieces_.emplace_back(time, AudioBuffer(audio.channels(), audio.frames())).second.view());
        end_ = time + audio.frames();
    }

    void add(SampleTime at, Mark mark) { marks_.emplace_back(at, mark); }

    /// [render] Goes back to the first mark.
    void rewind() noexcept { played_marks_ = 0; }

    /// [render] Fills the view with frames that it has, and calls `on_mark` with each mark up to their end.
    void play(SampleTime time, AudioView audio, const auto& on_mark) noexcept {
        const SampleTime until = time + audio.frames();
        auto piece = std::ranges::upper_bound(pieces_, time, {}, &Piece::first) - 1;
        for (SampleTime now = time; now < until; ++piece) {
            const ConstAudioView rest = piece->second.view().after(now - piece->first);
            const FrameCount frames = std::min(rest.frames(), until - now);
            copy(rest.first(frames), audio.after(now - time));
            now += frames;
        }
        for (; played_marks_ < marks_.size(); ++played_marks_) {
            const auto [at, mark] = marks_[played_marks_];
            if (at > until || (at == until && mark != Mark::end)) {
                break;
            }
            on_mark(at, mark);
        }
    }

private:
    using Piece = std::pair<SampleTime, AudioBuffer>;

    std::deque<Piece> pieces_;
    SampleTime end_;
    std::vector<std::pair<SampleTime, Mark>> marks_;
    std::size_t played_marks_ = 0;
};

} // namespace tapline
