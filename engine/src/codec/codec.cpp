#include "codec/codecs.hpp"

#include <fmt/core.h>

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
    require_known(format);
    return format.bytes_per_frame() > 0 ? make_pcm_encoder(format) : make_libav_encoder(format);
}

std::unique_ptr<Decoder> Decoder::make(const StreamFormat& format, std::span<const std::byte> cookie) {
    require_known(format);
    return format.bytes_per_frame() > 0 ? make_pcm_decoder(format) : make_libav_decoder(format, cookie);
}

} // namespace tapline
