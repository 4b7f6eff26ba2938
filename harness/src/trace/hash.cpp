#include "trace/hash.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/core/error.hpp>

#include <fmt/core.h>
#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <fstream>

namespace tapline::harness {

static_assert(std::endian::native == std::endian::little);

Hash::Hash() : state_(XXH3_createState(), [](XXH3_state_t* state) { XXH3_freeState(state); }) {
    if (!state_) {
        throw std::bad_alloc();
    }
    XXH3_128bits_reset(state_.get());
}

void Hash::add(std::span<const std::byte> bytes) {
    XXH3_128bits_update(state_.get(), bytes.data(), bytes.size());
}

void Hash::add(ConstAudioView audio) {
    constexpr FrameCount piece_frames = 1024;
    interleaved_.resize(piece_frames.size() * audio.channels());
    while (audio.frames() > 0) {
        const ConstAudioView piece = audio.first(std::min(audio.frames(), piece_frames));
        interleave(piece, interleaved_);
        add(std::as_bytes(std::span{interleaved_}.first(piece.frames().size() * piece.channels())));
        audio = audio.after(piece.frames());
    }
}

std::string Hash::text() const {
    const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
    return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

std::string hash_of_file(const std::filesystem::path& path) {
    std::ifstream file(path, std::ios::binary);
    Hash hash;
    std::string piece(std::size_t{1} << 16U, '\0');
    while (file) {
        file.read(piece.data(), std::ssize(piece));
        hash.add(std::string_view{piece}.substr(0, static_cast<std::size_t>(file.gcount())));
    }
    if (!file.eof()) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("cannot read '{}'; check its permissions", path.string()));
    }
    return hash.text();
}

} // namespace tapline::harness
