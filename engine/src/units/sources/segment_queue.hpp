#pragma once

#include <tapline/core/time.hpp>

#include <optional>
#include <vector>

namespace tapline::units {

enum class SegmentMode : std::uint8_t { queue, interrupt, interrupt_at_loop };

/// Which of a player's segments is playing, and how far it has got. It knows no audio.
/// Calls that end a segment report it with `done(index, interrupted)`.
class SegmentQueue {
public:
    struct Segment {
        FrameCount frames;
        bool loop = false;
        SegmentMode mode = SegmentMode::queue;
    };

    SegmentQueue() = default;
    /// `capacity` is how many may wait at once.
    SegmentQueue(std::vector<Segment> segments, std::size_t capacity)
        : segments_(std::move(segments)), line_(capacity + 1) {}

    std::optional<std::size_t> playing() const noexcept {
        return count_ == 0 ? std::nullopt : std::optional{line_[first_]};
    }
    FrameCount position() const noexcept { return position_; }
    /// None if nothing is playing, or it loops with nothing to end it.
    std::optional<FrameCount> frames_to_completion() const noexcept {
        return count_ == 0 || (current().loop && !leaving_) ? std::nullopt
                                                            : std::optional{current().frames - position_};
    }

    /// False if there is no room for it to wait.
    template <typename Done>
    bool arrive(std::size_t index, Done done) noexcept {
        const SegmentMode mode = segments_[index].mode;
        if (mode != SegmentMode::queue && count_ > 0) {
            // A loop that is at its seam has just played a whole round.
            const bool at_seam = mode == SegmentMode::interrupt_at_loop && position_ == 0 && looped_;
            const bool keeps_current = mode == SegmentMode::interrupt_at_loop && !at_seam;
            for (std::size_t place = keeps_current ? 1 : 0; place < count_; ++place) {
                done(line_[(first_ + place) % line_.size()], place > 0 || !at_seam);
            }
            count_ = 1;
            leaving_ = true;
            if (!keeps_current) {
                move_on();
            }
        }
        if (count_ == line_.size()) {
            return false;
        }
        line_[(first_ + count_++) % line_.size()] = index;
        return true;
    }

    /// By no more than `frames_to_completion`.
    template <typename Done>
    void advance(FrameCount frames, Done done) noexcept {
        if (frames_to_completion() == frames) {
            done(line_[first_], false);
            move_on();
        } else if (count_ > 0) {
            looped_ |= position_ + frames >= current().frames;
            position_ = (position_ + frames).count() % current().frames.count();
        }
    }

    void clear() noexcept {
        count_ = 1;
        move_on();
    }

private:
    const Segment& current() const noexcept { return segments_[line_[first_]]; }

    void move_on() noexcept {
        first_ = (first_ + 1) % line_.size();
        --count_;
        position_ = 0;
        leaving_ = looped_ = false;
    }

    std::vector<Segment> segments_;
    /// A ring: the segment that is playing, then those that wait.
    std::vector<std::size_t> line_{0};
    std::size_t first_ = 0;
    std::size_t count_ = 0;
    FrameCount position_;
    bool leaving_ = false;
    bool looped_ = false;
};

} // namespace tapline::units
