#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>
#include <tapline/core/format.hpp>

#include <memory>

namespace tapline {

enum class Codec : std::uint8_t { pcm, ulaw, alaw, aac, alac, flac, opus };

/// By `Codec`.
std::vector<std::string> codec_names();

/// How a stream lies in bytes. Channels are interleaved.
struct StreamFormat {
    enum class Numbers : std::uint8_t { integers, unsigned_integers, floats };

    Codec codec = Codec::pcm;
    Format format;
    /// PCM has integers of 8, 16, 24 or 32, and floats of 32 or 64. ALAC and FLAC have 16 or 24.
    std::size_t bits = 16;
    Numbers numbers = Numbers::integers;
    bool big_endian = false;
    /// For encoding AAC and Opus, in bits a second; 0 for the encoder's own choice.
    std::int64_t bit_rate = 0;

    /// 0 for a codec whose packets vary in size, and so need descriptions.
    std::size_t bytes_per_frame() const noexcept;

    friend bool operator==(const StreamFormat&, const StreamFormat&) = default;
};

struct PacketDescription {
    std::size_t offset = 0;
    std::size_t bytes = 0;
    /// That it decodes to, priming and padding included.
    FrameCount frames;
};

struct Packets {
    std::vector<std::byte> bytes;
    /// None if the format has `bytes_per_frame`.
    std::vector<PacketDescription> descriptions;
};

/// Encoders and decoders allocate, so they are not for a render path. They throw `invalid_format` for a
/// format that the codec does not have, and `codec_unavailable` without FFmpeg's libraries, which all but
/// PCM, mu-law and A-law need.
class Encoder {
public:
    static std::unique_ptr<Encoder> make(const StreamFormat& format);

    Encoder() = default;
    Encoder(const Encoder&) = delete;
    Encoder& operator=(const Encoder&) = delete;
    virtual ~Encoder() = default;

    /// What a decoder must be given first.
    virtual std::vector<std::byte> cookie() const { return {}; }
    virtual std::size_t largest_packet() const = 0;
    /// The frames that a decoder gives before the audio and, once finished, after it.
    virtual FrameCount leading() const { return 0; }
    virtual FrameCount trailing() const { return 0; }

    /// Adds the packets that this audio completes. Integers are rounded and clipped.
    virtual void encode(ConstAudioView audio, Packets& packets) = 0;
    /// Adds the rest, and ends the stream.
    virtual void finish(Packets& /*packets*/) {}
};

class Decoder {
public:
    static std::unique_ptr<Decoder> make(const StreamFormat& format, std::span<const std::byte> cookie = {});

    Decoder() = default;
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    virtual ~Decoder() = default;

    /// Every frame of the packets, priming and padding included. Throws `invalid_value` if they are damaged,
    /// or not as described.
    virtual AudioBuffer decode(std::span<const std::byte> bytes,
                               std::span<const PacketDescription> packets) = 0;
};

} // namespace tapline
