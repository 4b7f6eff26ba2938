#include "io/containers/integer_samples.hpp"

namespace tapline {
namespace {

constexpr std::uint64_t samples_in_piece = 4096;

} // namespace

std::uint64_t IntegerSamples::piece_count() const {
    return ((data.size() / width) + samples_in_piece - 1) / samples_in_piece;
}

std::vector<std::uint32_t> IntegerSamples::words_in(std::uint64_t piece) const {
    const FileBytes part = data.part(piece * samples_in_piece * width, samples_in_piece * width);
    const std::string bytes = part.text(0, part.size());
    std::vector<std::uint32_t> words(bytes.size() / width);
    for (std::size_t sample = 0; sample < words.size(); ++sample) {
        for (std::size_t byte = 0; byte < width; ++byte) {
            const std::size_t place = order == std::endian::big ? byte : width - 1 - byte;
            words[sample] =
                (words[sample] << 8U) | static_cast<unsigned char>(bytes[(sample * width) + place]);
        }
    }
    return words;
}

} // namespace tapline
