#include "dsp/kernels.hpp"
#include "io/channel_order.hpp"
#include "io/other_decoders.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/core/error.hpp>
#include <tapline/dsp/simd.hpp>
#include <tapline/io/audio_file.hpp>

#include <algorithm>
#include <array>

namespace tapline {
namespace {

constexpr FrameCount chunk_frames = 8192;

enum class Samples : std::uint8_t { int16, int32, floats, lossy };

Samples samples_of(const SF_INFO& info) {
    switch (info.format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_S8:
    case SF_FORMAT_PCM_U8:
    case SF_FORMAT_PCM_16:
    case SF_FORMAT_ULAW:
    case SF_FORMAT_ALAW: return Samples::int16;
    case SF_FORMAT_PCM_24:
    case SF_FORMAT_PCM_32: return Samples::int32;
    case SF_FORMAT_FLOAT:
    case SF_FORMAT_DOUBLE: return Samples::floats;
    default: return Samples::lossy;
    }
}

[[noreturn]] void throw_cut_short(const std::filesystem::path& path) {
    throw_unreadable(path, "it is cut short, with less audio than it should have; restore the file");
}

/// Decodes a file to its end. None if libsndfile stops before that.
std::optional<sf_count_t> count_frames(const std::filesystem::path& path) {
    SF_INFO info{};
    const SoundFile file = read_sound_file(path, info);
    std::vector<float> chunk(chunk_frames.size() * static_cast<std::size_t>(info.channels));
    sf_count_t frames = 0;
    for (sf_count_t more = 1; more > 0; frames += more) {
        more = sf_readf_float(file.get(), chunk.data(), chunk_frames.count());
        if (sf_error(file.get()) != SF_ERR_NO_ERROR) {
            throw_unreadable(path, "its audio is damaged or cut short; restore the file");
        }
    }
    return stopped_early(file, path) ? std::nullopt : std::optional{frames};
}

/// Null for a file that libsndfile refuses or would misread.
SoundFile open_with_exact_length(const std::filesystem::path& path, SF_INFO& info) {
    SoundFile file = read_sound_file(path, info);
    if (file && is_cut_short(file.get())) {
        throw_cut_short(path);
    }
    // A FLAC may store no length, and an MP3's is an estimate.
    if (file && (info.frames == SF_COUNT_MAX || (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_MPEG)) {
        const std::optional<sf_count_t> frames = count_frames(path);
        info.frames = frames.value_or(0);
        return frames ? std::move(file) : nullptr;
    }
    return file;
}

bool has_lossy_codec(const SF_INFO& info) {
    constexpr std::array lossy{SF_FORMAT_VORBIS, SF_FORMAT_OPUS, SF_FORMAT_MPEG_LAYER_I,
                               SF_FORMAT_MPEG_LAYER_II, SF_FORMAT_MPEG_LAYER_III};
    return std::ranges::count(lossy, info.format & SF_FORMAT_SUBMASK) > 0;
}

SoundFile open_decoded(const std::filesystem::path& path, const Container& container, SF_INFO& info,
                       bool& lossy) {
    try {
        const Spool spool;
        info = container.is_flac ? decode_with_libflac(path, spool)
                                 : decode_with_libav(path, container, spool, lossy);
        return spool.open(info);
    } catch (const Error& error) {
        throw_unreadable(path, error.what());
    }
}

} // namespace

/// Keeps one decoded chunk, so that small reads cost no system call.
class AudioFileReader::Decoder {
public:
    explicit Decoder(const std::filesystem::path& path) {
        require_file(path);
        const Container container = inspect_container(path);
        if (container.cut_short) {
            throw_cut_short(path);
        }
        if (container.several_streams) {
            throw_unreadable(path, "it holds several streams; save the one that you want by itself");
        }
        file_ = container.needs_libav ? nullptr : open_with_exact_length(path, info_);
        // FFmpeg puts the channels in order itself.
        const bool vorbis_order = file_ && container.vorbis_order;
        is_lossy = file_ && has_lossy_codec(info_);
        if (!file_) {
            file_ = open_decoded(path, container, info_, is_lossy);
        }
        samples_ = samples_of(info_);
        try {
            require_valid(format());
        } catch (const Error& error) {
            throw_unreadable(path, error.what());
        }
        places_ = channel_places(file_.get(), format().channels, vorbis_order);
        const std::size_t samples = chunk_frames.size() * format().channels;
        chunk_.resize(is_int16_stereo() ? 0 : samples);
        int16_.resize(samples_ == Samples::int16 ? samples : 0);
        int32_.resize(samples_ == Samples::int32 ? samples : 0);

        // Decoders allocate for their first seek and their first chunk, which must not be left to a render.
        if (length() > 0 && (sf_seek(file_.get(), 0, SEEK_SET) != 0 || !decode_next())) {
            throw_unreadable(path, "its audio is damaged; restore the file");
        }
    }

    Format format() const { return {SampleRate{info_.samplerate}, static_cast<std::size_t>(info_.channels)}; }
    FrameCount length() const { return info_.frames; }

    /// Reads frames that the file says it has.
    bool read(SampleTime position, AudioView audio) noexcept {
        std::array<float*, max_channels> channels; // NOLINT(*-member-init): filled as far as it is read.
        std::ranges::transform(places_, channels.begin(),
                               [&](std::size_t place) { return audio.channel(place).data(); });
        audio = {channels.data(), places_.size(), audio.frames()};
        while (audio.frames() > 0) {
            if (!bring_into_chunk(position)) {
                return false;
            }
            const FrameCount frames = std::min(audio.frames(), chunk_end_ - position);
            hand_out((position - chunk_start_).size() * audio.channels(), audio.first(frames));
            audio = audio.after(frames);
            position += frames;
        }
        return true;
    }

    bool is_lossy = false;

private:
    /// The commonest kind of file goes to its channels in one step.
    bool is_int16_stereo() const noexcept { return samples_ == Samples::int16 && info_.channels == 2; }

    void hand_out(std::size_t first_sample, AudioView audio) noexcept {
        if (is_int16_stereo()) {
            dsp::kernels().from_int16_stereo(std::span{int16_}.subspan(first_sample), audio.channel(0),
                                             audio.channel(1));
        } else {
            deinterleave(std::span{chunk_}.subspan(first_sample), audio);
        }
    }

    bool bring_into_chunk(SampleTime position) noexcept {
        // A lossy decoder's output depends on where it started, so it always starts at the beginning.
        const SampleTime restart = samples_ == Samples::lossy ? SampleTime{0} : position;
        if (position < chunk_start_ || restart > chunk_end_) {
            if (sf_seek(file_.get(), restart.frame(), SEEK_SET) != restart.frame()) {
                return false;
            }
            chunk_start_ = chunk_end_ = restart;
        }
        while (position >= chunk_end_) {
            if (!decode_next()) {
                return false;
            }
        }
        return true;
    }

    bool decode_next() noexcept {
        FrameCount frames;
        const auto filled = [&](auto& samples) {
            return std::span{samples}.first(frames.size() * format().channels);
        };
        if (samples_ == Samples::int16) {
            frames = sf_readf_short(file_.get(), int16_.data(), chunk_frames.count());
            if (!is_int16_stereo()) {
                dsp::kernels().from_int16(filled(int16_), chunk_);
            }
        } else if (samples_ == Samples::int32) {
            frames = sf_readf_int(file_.get(), int32_.data(), chunk_frames.count());
            dsp::kernels().from_int32(filled(int32_), chunk_);
        } else {
            frames = sf_readf_float(file_.get(), chunk_.data(), chunk_frames.count());
        }
        chunk_start_ = chunk_end_;
        // After an error the decoder may have skipped frames or put silence in their place.
        chunk_end_ += sf_error(file_.get()) == SF_ERR_NO_ERROR ? frames : 0;
        return chunk_end_ > chunk_start_;
    }

    SF_INFO info_{};
    SoundFile file_;
    Samples samples_ = Samples::floats;
    std::vector<std::size_t> places_;
    AlignedVector<std::int16_t> int16_;
    AlignedVector<std::int32_t> int32_;
    AlignedVector<float> chunk_;
    SampleTime chunk_start_;
    SampleTime chunk_end_;
};

AudioFileReader::AudioFileReader(const std::filesystem::path& path) {
    simd_path();
    decoder_ = std::make_unique<Decoder>(path);
}

AudioFileReader::AudioFileReader(AudioFileReader&&) noexcept = default;
AudioFileReader& AudioFileReader::operator=(AudioFileReader&&) noexcept = default;
AudioFileReader::~AudioFileReader() = default;

Format AudioFileReader::format() const {
    return decoder_->format();
}

FrameCount AudioFileReader::length() const {
    return decoder_->length();
}

bool AudioFileReader::is_lossy() const {
    return decoder_->is_lossy;
}

bool AudioFileReader::read(SampleTime position, AudioView audio) noexcept {
    assert(audio.channels() == format().channels);
    const auto first = std::clamp<FrameCount>(SampleTime{0} - position, 0, audio.frames());
    const auto last = std::clamp<FrameCount>(SampleTime{length()} - position, first, audio.frames());
    silence(audio.first(first));
    silence(audio.after(last));
    return decoder_->read(position + first, audio.slice(first, last - first));
}

} // namespace tapline
