#include "dsp/fft.hpp"

#include "dsp/stable_math.hpp"

#include <bit>
#include <map>
#include <mutex>

namespace tapline::dsp {

Fft::Fft(std::size_t size)
    : roots_{.blocks = AlignedVector<float>(2 * size / fft_side), .columns = AlignedVector<float>(2 * size)} {
    // Each block is a remainder modulo X^length - c. These are the angles of each c's square root, in half
    // turns.
    std::vector<double> angles(size, 0.25);
    for (std::size_t block = 2; block < size; ++block) {
        angles[block] = (angles[block / 2] + static_cast<double>(block % 2)) / 2;
    }
    const auto put = [&](std::size_t block, float& real, float& imaginary) {
        real = static_cast<float>(cos_pi(angles[block]));
        imaginary = static_cast<float>(sin_pi(angles[block]));
    };
    const std::size_t rows = size / fft_side;
    for (std::size_t block = 1; block < rows; ++block) {
        put(block, roots_.blocks[2 * block], roots_.blocks[(2 * block) + 1]);
    }
    for (std::size_t row = 0; row < rows; ++row) {
        float* const column = &roots_.columns[(row / fft_side * 2 * fft_square) + (row % fft_side)];
        for (std::size_t part = 1; part < fft_side; ++part) {
            const std::size_t siblings = std::bit_floor(part);
            put(((rows + row) * siblings) + (part - siblings), column[part * fft_side],
                column[fft_square + (part * fft_side)]);
        }
    }
}

const Fft& Fft::of_size(std::size_t size) {
    static std::mutex mutex;
    static std::map<std::size_t, Fft> transforms;
    const std::scoped_lock lock(mutex);
    return transforms.try_emplace(size, size).first->second;
}

} // namespace tapline::dsp
