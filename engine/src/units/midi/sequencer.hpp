#pragma once

#include "core/held_notes.hpp"

#include <tapline/unit/unit.hpp>

namespace tapline::units {

/// Plays MIDI that lies at the transport's positions. When the transport stops or jumps, it releases the
/// notes and the sustain pedals that are down.
class Sequencer : public Unit {
public:
    Extent extent() const override { return {.end = timeline().time_when_past(end_, rate())}; }
    std::size_t own_midi_bytes() const override;

protected:
    struct Message {
        SampleTime position;
        std::uint8_t cable = 0;
        std::vector<std::uint8_t> bytes;
    };

    static UnitDescription describe(std::string type, Identity identity, std::string help,
                                    std::vector<Field> fields);
    using Unit::Unit;

    /// [setup] Takes the messages, which must be in order. The sequence lasts until `end`, or until just
    /// after its last message if that is later.
    void load(std::vector<Message> messages, SampleTime end);

private:
    void on_prepare(const RenderSetup& setup) final;
    void on_rewind() noexcept final { held_.clear(); }
    void on_reset() noexcept final { expected_ = SampleTime::never(); }
    RenderStatus on_render(const RenderContext& context) noexcept final;

    std::vector<Message> messages_;
    SampleTime end_;
    std::size_t next_ = 0;
    /// The position that the next call will have, unless the transport jumps.
    SampleTime expected_;
    HeldNotes held_;
};

} // namespace tapline::units
