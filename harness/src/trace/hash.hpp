#pragma once

#include <tapline/core/audio_buffer.hpp>

#include <filesystem>
#include <memory>
#include <string>

namespace tapline::harness {

/// XXH3-128 of a stream of bytes.
class Hash {
public:
    Hash();

    void add(std::span<const std::byte> bytes);
    void add(std::string_view text) { add(std::as_bytes(std::span{text})); }
    /// Adds the audio as interleaved little-endian floats, which are the bytes of a float WAV's data.
    void add(ConstAudioView audio);

    /// The hash so far as 32 hex digits, as `xxhsum -H2` prints them.
    std::string text() const;

private:
    /// It is an `XXH3_state_t`.
    std::unique_ptr<void, void (*)(void*)> state_;
    bool has_avx2_;
    std::vector<float> interleaved_;
};

/// The `Hash::text` of a file's bytes. Throws `file_unreadable`.
std::string hash_of_file(const std::filesystem::path& path);

} // namespace tapline::harness
