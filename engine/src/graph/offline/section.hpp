#pragma once

#include "graph/offline/batch.hpp"

namespace tapline {

class RemoteUnit;

/// The steps between two cuts, on clocks and buffers of their own.
class Section {
public:
    Section(Clocks clocks, StepRunner runner) : clocks_(std::move(clocks)), runner_(std::move(runner)) {}
    Section(const Section&) = delete;
    Section& operator=(const Section&) = delete;
    ~Section() = default;

    // Each cycle of each batch must be passed to one of the next two, in order.

    /// Renders a cycle, for which it needs a `FloatEnvironment`. If that fails, it notes the failure in the
    /// batch, and returns false.
    bool render(Batch& batch, std::size_t cycle);
    /// For a section whose one step is that of `unit`: sends it the cycle ahead. If this returns false, the
    /// cycle may be passed again.
    bool send_ahead(RemoteUnit& unit, Batch& batch, std::size_t cycle) noexcept;

    /// For the last section, once it has rendered the batch: if an earlier section has failed, gives that
    /// cycle to the taps that come before the failure, as one thread would have.
    void feed_taps_before_failure(Batch& batch) noexcept;

    const Clocks& clocks() const { return clocks_; }

private:
    friend class SectionBuilder;

    /// A buffer that has no memory of its own, and shows the present cycle of one of a batch's tracks.
    struct Window {
        std::size_t track;
        const Clock* clock;
        std::vector<float*> channels;
        BusBuffer buffer;
        /// The clock's frame at the start of the batch.
        SampleTime start;
    };
    /// One end of a MIDI link that crosses a cut.
    struct MidiEnd {
        /// The link's index in a batch.
        std::size_t link;
        MidiBuffer* buffer;
        const Node* target;
        const Clock* clock;
    };

    void move_to(Batch& batch, std::size_t cycle) noexcept;
    bool receive_midi(const Batch& batch, std::size_t cycle) noexcept;
    void hand_over(Batch& batch, std::size_t cycle);

    Clocks clocks_;
    StepRunner runner_;
    std::vector<Stage> stages_;
    BufferStore buffers_;
    std::deque<Window> windows_;
    std::deque<MidiBuffer> midi_;
    std::vector<MidiEnd> midi_in_;
    std::vector<MidiEnd> midi_out_;
};

} // namespace tapline
