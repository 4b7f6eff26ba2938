#include "units/queues/replayed.hpp"

#include <algorithm>

namespace tapline::units {

UnitDescription Replayed::with_codec(UnitDescription description, const std::string& usual_codec) {
    description.fields.insert(
        description.fields.end(),
        {{.name = "codec",
          .kind = FieldKind::choice,
          .help = "pcm is 32-bit float; aac and opus are lossy",
          .required = usual_codec.empty(),
          .fallback = usual_codec,
          .choices = codec_names()},
         {.name = "bits",
          .kind = FieldKind::integer,
          .help = "For alac and flac: 16 or 24",
          .fallback = "24",
          .range = {.minimum = 16, .maximum = 24}},
         {.name = "bitrate",
          .kind = FieldKind::integer,
          .help = "For aac and opus, in bits a second; the encoder's choice, unless set",
          .range = {.minimum = 6000, .maximum = 1e7}}});
    return description;
}

Replayed::Replayed(const UnitDescription& description, const Settings& settings)
    : Unit(description, settings),
      stream{.codec = settings.choice<Codec>("codec", codec_names()),
             .bits = static_cast<std::size_t>(settings.integer("bits")),
             .bit_rate = settings.has("bitrate") ? settings.integer("bitrate") : 0} {
    if (stream.codec == Codec::pcm) {
        stream = {.bits = 32, .numbers = StreamFormat::Numbers::floats};
    }
}

std::unique_ptr<Encoder> Replayed::encoder_for(const Format& format) {
    stream.format = format;
    try {
        return Encoder::make(stream);
    } catch (const Error& error) {
        throw Error(error.code(), error.what(), "codec");
    }
}

void Replayed::require_room(FrameCount frames) const {
    if (frames.size() > (std::size_t{1} << 28U) / stream.format.channels) {
        throw Error(ErrorCode::too_many_frames,
                    "a " + type() + " holds all its audio in memory, up to 1 GB; make it shorter");
    }
}

void Replayed::begin(FrameCount frames) {
    require_room(frames);
    audio = AudioBuffer(stream.format.channels, frames);
    lines_.clear();
}

void Replayed::note(SampleTime at, std::string_view kind, Notice::Detail first, Notice::Detail second) {
    lines_.push_back({at, kind, first, second});
}

void Replayed::on_prepare(const RenderSetup& setup) {
    if (description().offline) {
        heard_until_ = setup.offline_end;
        begin(std::min(setup.input_end, setup.offline_end).frame());
    }
}

RenderStatus Replayed::on_render(const RenderContext& context) noexcept {
    const auto first = std::clamp<FrameCount>(SampleTime{0} - context.time(), 0, context.frames());
    const auto last =
        std::clamp<FrameCount>(SampleTime{audio.frames()} - context.time(), first, context.frames());
    const AudioView held =
        last > first ? audio.view().slice((context.time() + first).frame(), last - first) : AudioView{};
    silence(context.output());
    if (!is_preflight()) {
        if (held.frames() > 0) {
            copy(held, context.output().after(first));
        }
        for (; told_ < lines_.size() && lines_[told_].at <= context.time() + context.frames(); ++told_) {
            notify(lines_[told_].at, lines_[told_].kind, {lines_[told_].first, lines_[told_].second});
        }
        return RenderStatus::success;
    }
    if (held.frames() > 0) {
        copy(context.input().slice(first, held.frames()), held);
    }
    try {
        if (context.time() < heard_until_ && context.time() + context.frames() >= heard_until_) {
            on_heard();
        }
    } catch (const std::exception& error) {
        return fail(failure_ = error.what());
    }
    return RenderStatus::success;
}

} // namespace tapline::units
