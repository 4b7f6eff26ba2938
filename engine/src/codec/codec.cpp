#include "codec/codecs.hpp"

#include <fmt/format.h>

namespace tapline {
namespace {

void require_known(const StreamFormat& stream) {
    require_valid(stream.format);
    const auto refuse_unless = [&](bool known, std::string_view what) {
        if (!known) {
            throw Error(
                ErrorCode::invalid_format,
                fmt::format("{} takes {}", codec_names().at(static_cast<std::size_t>(stream.codec)), what));
        }
    };
    const std::size_t bits = stream.bits;
    if (stream.codec == Codec::pcm) {
        refuse_unless(stream.numbers == StreamFormat::Numbers::floats
                          ? bits == 32 || bits == 64
                          : bits % 8 == 0 && bits >= 8 && bits <= 32,
                      "integers of 8, 16, 24 or 32 bits, or floats of 32 or 64; choose one of those");
    } else if (stream.codec == Codec::alac || stream.codec == Codec::flac) {
        refuse_unless(bits == 16 || bits == 24, "16 or 24 bits; choose one of those");
    } else if (stream.codec == Codec::opus) {
        refuse_unless(stream.format.rate.hz() == 48000, "48000 Hz; convert the audio to that");
    }
}

template <typename Coder>
std::unique_ptr<Coder> make_registered(CodecDescription::Maker<Coder> CodecDescription::* maker,
                                       std::string_view kind, const StreamFormat& format,
                                       std::span<const std::byte> cookie) {
    const CodecDescription& codec = registered_codec(format.codec);
    std::unique_ptr<Coder> coder = codec.*maker ? (codec.*maker)(format, cookie) : nullptr;
    if (!coder) {
        throw Error(ErrorCode::codec_unavailable,
                    fmt::format("the codec '{}' gives no {}; register one that does", codec.name, kind));
    }
    return coder;
}

} // namespace

std::vector<std::string> codec_names() {
    return {"pcm", "ulaw", "alaw", "aac", "alac", "flac", "opus"};
}

std::size_t StreamFormat::bytes_per_frame() const noexcept {
    if (codec == Codec::pcm) {
        return bits / 8 * format.channels;
    }
    return codec == Codec::ulaw || codec == Codec::alaw ? format.channels : 0;
}

std::unique_ptr<Encoder> Encoder::make(const StreamFormat& format) {
    return make(format, {});
}

std::unique_ptr<Encoder> Encoder::make(const StreamFormat& format, std::span<const std::byte> cookie) {
    require_known(format);
    std::unique_ptr<Encoder> encoder;
    if (is_built_in(format.codec)) {
        encoder = format.bytes_per_frame() > 0 ? make_pcm_encoder(format) : make_libav_encoder(format);
    } else {
        encoder = make_registered(&CodecDescription::make_encoder, "encoder", format, cookie);
    }
    if (const std::vector<std::byte> own = encoder->cookie();
        !cookie.empty() && !own.empty() && !std::ranges::equal(own, cookie)) {
        throw Error(ErrorCode::invalid_format,
                    "the cookie is that of another stream; give one of this format, or none");
    }
    return encoder;
}

std::unique_ptr<Decoder> Decoder::make(const StreamFormat& format, std::span<const std::byte> cookie) {
    require_known(format);
    if (!is_built_in(format.codec)) {
        return make_registered(&CodecDescription::make_decoder, "decoder", format, cookie);
    }
    return format.bytes_per_frame() > 0 ? make_pcm_decoder(format) : make_libav_decoder(format, cookie);
}

} // namespace tapline
