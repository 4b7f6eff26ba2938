#include "io/decoders/fallback_decoders.hpp"

#include "io/decoders/flac_stream.hpp"

namespace tapline {

Decoded decode_integer_samples(const IntegerSamples& samples, const Spool& spool) {
    const std::size_t shift = 32 - (samples.is_in_low_bits ? samples.bits : 8 * samples.width);
    std::vector<float> floats;
    for (std::uint64_t piece = 0; piece < samples.piece_count(); ++piece) {
        floats.clear();
        for (const std::uint64_t word : samples.words_in(piece)) {
            floats.push_back(static_cast<float>(static_cast<std::int32_t>(word << shift)) * 0x1p-31F);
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
    require_intact_audio(end == file.size());
    return {.format = stream.format};
}

} // namespace tapline
