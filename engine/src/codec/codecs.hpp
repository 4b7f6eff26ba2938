#pragma once

#include <tapline/codec/codec.hpp>

#include <algorithm>
#include <cmath>

namespace tapline {

inline bool is_built_in(Codec codec) noexcept {
    return codec <= Codec::opus;
}

/// Throws `codec_unavailable` unless `register_codec` has returned this value.
const CodecDescription& registered_codec(Codec codec);

std::unique_ptr<Encoder> make_pcm_encoder(const StreamFormat& format);
std::unique_ptr<Decoder> make_pcm_decoder(const StreamFormat& format);
std::unique_ptr<Encoder> make_libav_encoder(const StreamFormat& format);
std::unique_ptr<Decoder> make_libav_decoder(const StreamFormat& format, std::span<const std::byte> cookie);

/// Scales a sample to an integer of this many bits. It rounds halves up and clips, and a NaN becomes 0.
inline std::int64_t to_integer(float sample, std::size_t bits) noexcept {
    const auto steps = static_cast<double>(std::uint64_t{1} << (bits - 1));
    return std::isnan(sample)
               ? 0
               : static_cast<std::int64_t>(std::clamp(std::floor((sample * steps) + 0.5), -steps, steps - 1));
}

} // namespace tapline
