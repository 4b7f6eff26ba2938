#pragma once

#include "units/registrations.hpp"

#include <tapline/codec/codec.hpp>

namespace tapline::units {

/// A unit that does its work while the engine starts, because codecs and queues allocate, and then only plays
/// back the audio and the notices.
class Replayed : public Unit {
public:
    bool is_lossy() const override { return stream.codec == Codec::aac || stream.codec == Codec::opus; }

protected:
    /// Adds `codec`, `bits` and `bitrate`.
    static UnitDescription with_codec(UnitDescription description, const std::string& usual_codec);

    Replayed(const UnitDescription& description, const Settings& settings);

    /// Throws for a format that the codec does not take.
    std::unique_ptr<Encoder> encoder_for(const Format& format);
    /// Throws if this is too much to hold.
    void require_room(FrameCount frames) const;
    /// Forgets the last work.
    void begin(FrameCount frames);
    /// In time order. The text must outlive the unit.
    void note(SampleTime at, std::string_view kind, Notice::Detail first, Notice::Detail second);
    /// For an offline unit: `audio` holds its input.
    virtual void on_heard() {}

    StreamFormat stream;
    AudioBuffer audio;

private:
    struct Line {
        SampleTime at;
        std::string_view kind;
        Notice::Detail first;
        Notice::Detail second;
    };

    void on_prepare(const RenderSetup& setup) final;
    void on_rewind() noexcept final { told_ = 0; }
    RenderStatus on_render(const RenderContext& context) noexcept final;

    std::vector<Line> lines_;
    std::size_t told_ = 0;
    SampleTime heard_until_;
    std::string failure_;
};

} // namespace tapline::units
