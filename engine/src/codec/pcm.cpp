// Linear PCM, and the two companding laws of ITU-T G.711.

#include "codec/codecs.hpp"

#include <bit>

namespace tapline {
namespace {

using Numbers = StreamFormat::Numbers;

/// A code of either law has a sign, 3 bits for a segment and 4 for a step in it. These four functions convert
/// from and to 16-bit samples.
std::uint64_t to_ulaw(std::int64_t sample) {
    const auto biased = static_cast<unsigned>(std::min<std::int64_t>(std::abs(sample), 32635) + 132);
    const auto segment = static_cast<unsigned>(std::bit_width(biased >> 8U));
    return ((sample < 0 ? 0x80U : 0U) | (segment << 4U) | ((biased >> (segment + 3)) & 15U)) ^ 0xFFU;
}

int from_ulaw(std::uint64_t code) {
    code ^= 0xFFU;
    const int size = static_cast<int>((((code & 15U) << 3U) + 132) << ((code >> 4U) & 7U)) - 132;
    return (code & 0x80U) != 0 ? -size : size;
}

std::uint64_t to_alaw(std::int64_t sample) {
    const auto size = static_cast<unsigned>(sample < 0 ? -sample - 1 : sample);
    const auto segment = static_cast<unsigned>(std::bit_width(size >> 8U));
    return ((sample < 0 ? 0U : 0x80U) | (segment << 4U) | ((size >> std::max(segment + 3, 4U)) & 15U)) ^
           0x55U;
}

int from_alaw(std::uint64_t code) {
    code ^= 0x55U;
    const std::uint64_t segment = (code >> 4U) & 7U;
    const std::uint64_t step = ((code & 15U) << 4U) + 8;
    const auto size = static_cast<int>(segment == 0 ? step : (step + 256) << (segment - 1));
    return (code & 0x80U) != 0 ? size : -size;
}

class PcmCodec final : public Encoder, public Decoder {
public:
    explicit PcmCodec(const StreamFormat& stream)
        : stream_(stream),
          width_(stream.bytes_per_frame() / stream.format.channels),
          sign_(std::uint64_t{1} << ((8 * width_) - 1)) {}

    std::size_t largest_packet() const override { return stream_.bytes_per_frame(); }

    void encode(ConstAudioView audio, Packets& packets) override {
        for (std::size_t frame = 0; frame < audio.frames().size(); ++frame) {
            for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
                const std::uint64_t word = word_of(audio.channel(channel)[frame]);
                for (std::size_t byte = 0; byte < width_; ++byte) {
                    packets.bytes.push_back(static_cast<std::byte>(word >> shift_of(byte)));
                }
            }
        }
    }

    AudioBuffer decode(std::span<const std::byte> bytes,
                       std::span<const PacketDescription> /*packets*/) override {
        if (bytes.size() % stream_.bytes_per_frame() != 0) {
            throw Error(ErrorCode::invalid_value, "the bytes end inside a frame; give whole frames");
        }
        AudioBuffer audio(stream_.format.channels, bytes.size() / stream_.bytes_per_frame());
        for (std::size_t index = 0; index * width_ < bytes.size(); ++index) {
            std::uint64_t word = 0;
            for (std::size_t byte = 0; byte < width_; ++byte) {
                word |= static_cast<std::uint64_t>(bytes[(index * width_) + byte]) << shift_of(byte);
            }
            audio.channel(index % audio.channels())[index / audio.channels()] = sample_of(word);
        }
        return audio;
    }

private:
    std::size_t shift_of(std::size_t byte) const {
        return 8 * (stream_.big_endian ? width_ - 1 - byte : byte);
    }

    std::uint64_t word_of(float sample) const {
        if (stream_.codec != Codec::pcm) {
            return (stream_.codec == Codec::ulaw ? to_ulaw : to_alaw)(to_integer(sample, 16));
        }
        if (stream_.numbers == Numbers::floats) {
            return width_ == 4 ? std::bit_cast<std::uint32_t>(sample)
                               : std::bit_cast<std::uint64_t>(double{sample});
        }
        return static_cast<std::uint64_t>(to_integer(sample, stream_.bits)) +
               (stream_.numbers == Numbers::integers ? 0 : sign_);
    }

    float sample_of(std::uint64_t word) const {
        if (stream_.codec != Codec::pcm) {
            return static_cast<float>((stream_.codec == Codec::ulaw ? from_ulaw : from_alaw)(word)) *
                   0x1p-15F;
        }
        if (stream_.numbers == Numbers::floats) {
            return width_ == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(word))
                               : static_cast<float>(std::bit_cast<double>(word));
        }
        const std::uint64_t from_lowest = stream_.numbers == Numbers::integers ? word ^ sign_ : word;
        return static_cast<float>((static_cast<double>(from_lowest) / static_cast<double>(sign_)) - 1);
    }

    StreamFormat stream_;
    std::size_t width_;
    std::uint64_t sign_;
};

} // namespace

std::unique_ptr<Encoder> make_pcm_encoder(const StreamFormat& format) {
    return std::make_unique<PcmCodec>(format);
}

std::unique_ptr<Decoder> make_pcm_decoder(const StreamFormat& format) {
    return std::make_unique<PcmCodec>(format);
}

} // namespace tapline
