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
        : segments_(std::move(segments)), ring_(capacity + 1) {}

    std::optional<std::size_t> playing() const noexcept {
        return count_ == 0 ? std::nullopt : std::optional{ring_[first_]};
    }
    FrameCount position() const noexcept { return position_; }
    /// Returns nothing if no segment is playing, or if it loops with nothing to end it.
    std::optional<FrameCount> frames_to_completion() const noexcept {
        return count_ == 0 || (current().loop && !ends_at_seam_)
                   ? std::nullopt
                   : std::optional{current().frames - position_};
    }

    /// Whether that segment would end the playing one part way through, if it arrived now.
    bool is_cut_off_by(std::size_t index) const noexcept {
        return count_ > 0 && segments_[index].mode == SegmentMode::interrupt;
    }

    /// Hands a segment over, which waits or interrupts as its mode says. Returns false if there is no room
    /// for it to wait.
    template <typename Done>
    bool arrive(std::size_t index, Done done) noexcept {
        const SegmentMode mode = segments_[index].mode;
        if (mode != SegmentMode::queue && count_ > 0) {
            // A loop at its seam has just played a whole round, so it can end here without being cut short.
            const bool at_seam = mode == SegmentMode::interrupt_at_loop && position_ == 0 && looped_;
            const bool keeps_current = mode == SegmentMode::interrupt_at_loop && !at_seam;
            for (std::size_t place = keeps_current ? 1 : 0; place < count_; ++place) {
                done(ring_[(first_ + place) % ring_.size()], place > 0 || !at_seam);
            }
            count_ = 1;
            ends_at_seam_ = true;
            if (!keeps_current) {
                move_on();
            }
        }
        if (count_ == ring_.size()) {
            return false;
        }
        ring_[(first_ + count_++) % ring_.size()] = index;
        return true;
    }

    /// Moves on by this many frames, which must be no more than `frames_to_completion`.
    template <typename Done>
    void advance(FrameCount frames, Done done) noexcept {
        if (frames_to_completion() == frames) {
            done(ring_[first_], false);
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
    const Segment& current() const noexcept { return segments_[ring_[first_]]; }

    void move_on() noexcept {
        first_ = (first_ + 1) % ring_.size();
        --count_;
        position_ = 0;
        ends_at_seam_ = looped_ = false;
    }

    std::vector<Segment> segments_;
    /// A ring: the segment that is playing, then those that wait.
    std::vector<std::size_t> ring_{0};
    std::size_t first_ = 0;
    std::size_t count_ = 0;
    FrameCount position_;
    bool ends_at_seam_ = false;
    bool looped_ = false;
};

} // namespace tapline::units
