#include "units/queues/prerendered.hpp"

#include <algorithm>

namespace tapline::units {

UnitDescription Prerendered::with_codec(UnitDescription description, const std::string& usual_codec) {
    description.fields.insert(
        description.fields.end(),
        {{.name = "codec",
          .kind = FieldKind::choice,
          .help = "The codec to encode with. `pcm` is 32-bit float, and `aac` and `opus` are lossy",
          .required = usual_codec.empty(),
          .fallback = usual_codec,
          .choices = codec_names()},
         {.name = "bits",
          .kind = FieldKind::integer,
          .help = "The bit depth for `alac` and `flac`, which must be 16 or 24",
          .fallback = "24",
          .range = {.minimum = 16, .maximum = 24}},
         {.name = "bitrate",
          .kind = FieldKind::integer,
          .help = "The bit rate for `aac` and `opus`, in bits per second. By default, the encoder chooses it",
          .range = {.minimum = 6000, .maximum = 1e7}}});
    return description;
}

Prerendered::Prerendered(const UnitDescription& description, const Settings& settings)
    : Unit(description, settings),
      stream{.codec = settings.choice<Codec>("codec", codec_names()),
             .bits = static_cast<std::size_t>(settings.integer("bits")),
             .bit_rate = settings.has("bitrate") ? settings.integer("bitrate") : 0} {
    if (stream.codec == Codec::pcm) {
        stream = {.bits = 32, .numbers = StreamFormat::Numbers::floats};
    }
}

std::unique_ptr<Encoder> Prerendered::encoder_for(const Format& format) {
    stream.format = format;
    try {
        return Encoder::make(stream);
    } catch (const Error& error) {
        throw Error(error.code(), error.what(), "codec");
    }
}

void Prerendered::require_room(FrameCount frames) const {
    if (frames.size() > (std::size_t{1} << 28U) / stream.format.channels) {
        throw Error(ErrorCode::too_many_frames,
                    "a " + type() + " holds all its audio in memory, up to 1 GB; make it shorter");
    }
}

void Prerendered::start_over(FrameCount frames) {
    require_room(frames);
    audio = AudioBuffer(stream.format.channels, frames);
    log_.clear();
}

void Prerendered::log(SampleTime at, std::string_view kind, Notice::Detail first, Notice::Detail second) {
    log_.push_back({at, kind, first, second});
}

void Prerendered::on_prepare(const RenderSetup& setup) {
    if (description().offline) {
        preflight_end_ = setup.offline_end;
        start_over(std::min(setup.input_end, setup.offline_end).frame());
    }
}

RenderStatus Prerendered::on_render(const RenderContext& context) noexcept {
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
        for (; logged_ < log_.size() && log_[logged_].at <= context.time() + context.frames(); ++logged_) {
            notify(log_[logged_].at, log_[logged_].kind, {log_[logged_].first, log_[logged_].second});
        }
        return RenderStatus::success;
    }
    if (held.frames() > 0) {
        copy(context.input().slice(first, held.frames()), held);
    }
    try {
        if (context.time() < preflight_end_ && context.time() + context.frames() >= preflight_end_) {
            on_input_complete();
        }
    } catch (const std::exception& error) {
        return fail(failure_ = error.what());
    }
    return RenderStatus::success;
}

} // namespace tapline::units
