#include "io/other_decoders.hpp"

#include "io/flac_stream.hpp"

#include <algorithm>

namespace tapline {

Decoded decode_padded_samples(const PaddedSamples& samples, const Spool& spool) {
    const std::size_t shift = 32 - (samples.is_low ? samples.bits : 8 * samples.width);
    const std::size_t piece = 4096 * samples.width;
    std::vector<float> floats;
    for (std::uint64_t start = 0; start < samples.data.size(); start += piece) {
        const std::string bytes =
            samples.data.text(start, std::min<std::uint64_t>(piece, samples.data.size() - start));
        floats.clear();
        for (std::size_t at = 0; at + samples.width <= bytes.size(); at += samples.width) {
            std::uint32_t word = 0;
            for (std::size_t byte = 0; byte < samples.width; ++byte) {
                const std::size_t place = samples.order == std::endian::big ? byte : samples.width - 1 - byte;
                word = (word << 8U) | static_cast<unsigned char>(bytes[at + place]);
            }
            floats.push_back(static_cast<float>(static_cast<std::int32_t>(std::uint64_t{word} << shift)) *
                             0x1p-31F);
        }
        spool.append(floats);
    }
    return {.format = samples.format};
}

Decoded decode_with_libflac(const FileBytes& file, const Spool& spool) {
    FlacStream stream(file);
    std::uint64_t end = 0;
    while (const std::optional<FlacStream::Frame> frame = stream.decode()) {
        spool.append(stream.samples);
        end = frame->end;
    }
    require_sound_audio(end == file.size());
    return {.format = stream.format};
}

} // namespace tapline
