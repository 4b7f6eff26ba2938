#pragma once

#include <tapline/core/audio_buffer.hpp>
#include <tapline/core/error.hpp>
#include <tapline/core/format.hpp>

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace tapline {

/// The codecs that are built in. `register_codec` gives further values.
enum class Codec : std::uint8_t { pcm, ulaw, alaw, aac, alac, flac, opus };

/// Returns the name of each built-in codec, in the order of `Codec`. Any thread may call it.
std::vector<std::string> codec_names();

/// How a stream of audio is stored as bytes. Channels are interleaved.
struct StreamFormat {
    enum class Numbers : std::uint8_t { integers, unsigned_integers, floats };

    Codec codec = Codec::pcm;
    Format format;
    /// The bits in a sample. PCM takes integers of 8, 16, 24 or 32 bits, and floats of 32 or 64. ALAC and
    /// FLAC take 16 or 24.
    std::size_t bits = 16;
    /// These two apply to PCM only.
    Numbers numbers = Numbers::integers;
    bool big_endian = false;
    /// The bits a second at which to encode AAC or Opus, or 0 to let the encoder choose.
    std::int64_t bit_rate = 0;

    /// Returns the size of one frame, or 0 for a codec that has packets of many frames or is not built in.
    std::size_t bytes_per_frame() const noexcept;

    friend bool operator==(const StreamFormat&, const StreamFormat&) = default;
};

/// Where one packet lies among the bytes of a stream.
struct PacketDescription {
    std::size_t offset = 0;
    std::size_t bytes = 0;
    /// How many frames it decodes to, priming and padding included.
    FrameCount frames;
};

struct Packets {
    std::vector<std::byte> bytes;
    /// One for each packet. It is empty if the format has a fixed `bytes_per_frame`.
    std::vector<PacketDescription> descriptions;
};

/// Turns one stream of audio into packets. It allocates, so it is not for a render path. One thread may use
/// it at a time.
class Encoder {
public:
    /// [setup] Throws `invalid_format` for a format that the codec does not have. Throws `codec_unavailable`
    /// without FFmpeg's libraries, which all codecs but PCM, mu-law and A-law need.
    static std::unique_ptr<Encoder> make(const StreamFormat& format);
    /// [setup] Makes an encoder whose stream suits this cookie, unless that is empty. Also throws
    /// `invalid_format` if the encoder's own cookie would be another.
    static std::unique_ptr<Encoder> make(const StreamFormat& format, std::span<const std::byte> cookie);

    Encoder() = default;
    Encoder(const Encoder&) = delete;
    Encoder& operator=(const Encoder&) = delete;
    virtual ~Encoder() = default;

    /// Returns the setup data to give to `Decoder::make`. It is empty if the codec needs none.
    virtual std::vector<std::byte> cookie() const { return {}; }
    /// Returns the most bytes that one packet can have.
    virtual std::size_t largest_packet() const = 0;
    /// Returns how many frames of priming a decoder gives before the audio.
    virtual FrameCount leading() const { return 0; }
    /// Returns how many frames of padding a decoder gives after the audio. It is known only after `finish`.
    virtual FrameCount trailing() const { return 0; }

    /// Takes audio with the format's channels, and appends the packets that it completes. Samples that become
    /// integers are rounded and clipped. Throws `invalid_value` if the codec refuses the audio, as AAC does
    /// samples that are not finite.
    virtual void encode(ConstAudioView audio, Packets& packets) = 0;
    /// Appends the last packets and ends the stream, after which nothing more may be encoded. Throws as
    /// `encode` does.
    virtual void finish(Packets& /*packets*/) {}
};

/// Turns one stream of packets back into audio. It allocates, so it is not for a render path. One thread may
/// use it at a time.
class Decoder {
public:
    /// [setup] `cookie` is the encoder's. Throws as `Encoder::make` does, and `invalid_format` if the codec
    /// refuses the cookie.
    static std::unique_ptr<Decoder> make(const StreamFormat& format, std::span<const std::byte> cookie = {});

    Decoder() = default;
    Decoder(const Decoder&) = delete;
    Decoder& operator=(const Decoder&) = delete;
    virtual ~Decoder() = default;

    /// Decodes the stream's next packets, and returns all their frames, priming and padding included. A
    /// format with a fixed `bytes_per_frame` ignores `packets`, and needs whole frames. Throws
    /// `invalid_value` if the packets are damaged, or not as described.
    virtual AudioBuffer decode(std::span<const std::byte> bytes,
                               std::span<const PacketDescription> packets) = 0;
};

/// A codec of your own. Leave out one of the makers if it only plays or only records.
///
/// Its encoder describes every packet. Its decoder gets the descriptions that the caller gives, which may be
/// none if the packets have one size. A maker throws `invalid_format` to refuse a format or a cookie. The
/// cookie is empty unless one was given.
struct CodecDescription {
    template <typename Coder>
    using Maker =
        std::function<std::unique_ptr<Coder>(const StreamFormat&, std::span<const std::byte> cookie)>;

    std::string name;
    Maker<Encoder> make_encoder;
    Maker<Decoder> make_decoder;
};

/// Adds a codec for the rest of the process, and returns the value that stands for it in a `StreamFormat`.
/// Any thread may call it. Throws `duplicate_name`, or `invalid_value` without a name or a maker and after
/// 128 codecs.
Codec register_codec(CodecDescription description);
/// Returns the codec that has this name, built in or registered. Any thread may call it.
std::optional<Codec> find_codec(std::string_view name);

} // namespace tapline
