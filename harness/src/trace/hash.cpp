#include "trace/hash.hpp"

#include "trace/hash_update.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/core/error.hpp>
#include <tapline/dsp/simd.hpp>

#include <fmt/format.h>
// Both files that work on the state must have the same version of it, so neither takes the shared library's.
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <bit>
#include <fstream>

namespace tapline::harness {

static_assert(std::endian::native == std::endian::little);

Hash::Hash()
    : state_(XXH3_createState(), [](void* state) { XXH3_freeState(static_cast<XXH3_state_t*>(state)); }),
      has_avx2_(simd_path().starts_with("avx")) {
    if (!state_) {
        throw std::bad_alloc();
    }
    XXH3_128bits_reset(static_cast<XXH3_state_t*>(state_.get()));
}

void Hash::add(std::span<const std::byte> bytes) {
    if (has_avx2_) {
        update_hash_with_avx2(state_.get(), bytes.data(), bytes.size());
    } else {
        XXH3_128bits_update(static_cast<XXH3_state_t*>(state_.get()), bytes.data(), bytes.size());
    }
}

void Hash::add(ConstAudioView audio) {
    if (audio.channels() == 1) {
        add(std::as_bytes(audio.channel(0)));
        return;
    }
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
    const XXH128_hash_t hash = XXH3_128bits_digest(static_cast<const XXH3_state_t*>(state_.get()));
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
