#pragma once

#include "units/builtin_unit.hpp"

#include <tapline/codec/codec.hpp>

namespace tapline::units {

/// A unit that does its work while the engine starts, because codecs and queues allocate, and then only plays
/// back the audio and the notices.
class Prerendered : public Unit {
public:
    bool is_lossy() const override { return stream.codec == Codec::aac || stream.codec == Codec::opus; }

protected:
    /// Adds the fields `codec`, `bits` and `bitrate`. If `usual_codec` is empty, `codec` is required.
    static UnitDescription with_codec(UnitDescription description, const std::string& usual_codec);

    Prerendered(const UnitDescription& description, const Settings& settings);

    /// Throws for a format that the codec does not take.
    std::unique_ptr<Encoder> encoder_for(const Format& format);
    /// Throws `too_many_frames` if this much audio would take over 1 GB.
    void require_room(FrameCount frames) const;
    /// Empties the log, and makes `audio` this many frames of silence.
    void start_over(FrameCount frames);
    /// Keeps a notice to give when playback reaches `at`. Call it in time order, with texts that outlive the
    /// unit.
    void log(SampleTime at, std::string_view kind, Notice::Detail first, Notice::Detail second);
    /// Is called at the end of an offline unit's preflight, to replace the input in `audio` with the output.
    virtual void on_input_complete() {}

    StreamFormat stream;
    AudioBuffer audio;

private:
    struct LogEntry {
        SampleTime at;
        std::string_view kind;
        Notice::Detail first;
        Notice::Detail second;
    };

    void on_prepare(const RenderSetup& setup) final;
    void on_rewind() noexcept final { logged_ = 0; }
    RenderStatus on_render(const RenderContext& context) noexcept final;

    std::vector<LogEntry> log_;
    std::size_t logged_ = 0;
    SampleTime preflight_end_;
    std::string failure_;
};

} // namespace tapline::units
