#include "dsp/kernels.hpp"
#include "io/decoders/fallback_decoders.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/core/error.hpp>
#include <tapline/dsp/simd.hpp>
#include <tapline/io/audio_file.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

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

/// Counts the frames by decoding them all. Returns none if libsndfile stops before the end of the file.
std::optional<sf_count_t> count_frames(const FileBytes& bytes) {
    SF_INFO info{};
    const SoundFile file = read_sound_file(bytes, info);
    std::vector<float> chunk(chunk_frames.size() * static_cast<std::size_t>(info.channels));
    sf_count_t frames = 0;
    for (sf_count_t more = 1; more > 0; frames += more) {
        more = sf_readf_float(file.get(), chunk.data(), chunk_frames.count());
        require_intact_audio(sf_error(file.get()) == SF_ERR_NO_ERROR);
    }
    return stopped_early(file) ? std::nullopt : std::optional{frames};
}

// libsndfile reads MPEG audio, and has names for these, only from version 1.1 on.
constexpr int mpeg_container = 0x230000;
constexpr int mpeg_layer_1 = 0x80;
constexpr int mpeg_layer_3 = 0x82;

/// Returns null for a file that libsndfile refuses or would misread.
SoundFile open_with_exact_length(const Container& container, SF_INFO& info) {
    if (container.reader != Container::Reader::libsndfile || container.integers) {
        return nullptr;
    }
    SoundFile file = read_sound_file(container.bytes, info);
    require_whole(!file || !is_cut_short(file.get()));
    // An MP3's length is an estimate, and another file may state none.
    if (file && ((info.frames == SF_COUNT_MAX && !container.length) ||
                 (info.format & SF_FORMAT_TYPEMASK) == mpeg_container)) {
        const std::optional<sf_count_t> frames = count_frames(container.bytes);
        info.frames = frames.value_or(0);
        return frames ? std::move(file) : nullptr;
    }
    return file;
}

bool has_lossy_codec(const SF_INFO& info) {
    const int codec = info.format & SF_FORMAT_SUBMASK;
    return codec == SF_FORMAT_VORBIS || codec == SF_FORMAT_OPUS ||
           (codec >= mpeg_layer_1 && codec <= mpeg_layer_3);
}

Decoded spool_rest(const SoundFile& file, const SF_INFO& info, const Spool& spool) {
    std::vector<float> chunk(chunk_frames.size() * static_cast<std::size_t>(info.channels));
    while (const sf_count_t frames = sf_readf_float(file.get(), chunk.data(), chunk_frames.count())) {
        spool.append(std::span{chunk}.first(static_cast<std::size_t>(frames * info.channels)));
    }
    require_intact_audio(sf_error(file.get()) == SF_ERR_NO_ERROR);
    return {.format = {SampleRate{info.samplerate}, static_cast<std::size_t>(info.channels)}};
}

Decoded decode_whole(Container& container, const Spool& spool) {
    if (container.integers) {
        return decode_integer_samples(*container.integers, spool);
    }
    return container.bytes.has(0, "fLaC") ? decode_with_libflac(container.bytes, spool)
                                          : decode_with_libav(container, spool);
}

/// One channel is mono and two are stereo, whichever speakers they are said to be for.
ChannelLayout layout_of_file(const Format& plain, const Arrangement& arrangement, Container& container) {
    if (container.speakers.empty() || (arrangement.layout && plain.channels > 2)) {
        return arrangement.layout.value_or(ChannelLayout::usual);
    }
    const bool names_none =
        std::ranges::count(container.speakers, Speaker::unknown) == std::ssize(container.speakers);
    const bool is_taken_for_speakers = plain.channels > 2 && plain.speakers() != ChannelLayout::discrete;
    if (!arrangement.layout && plain.channels > 1 && (!names_none || is_taken_for_speakers)) {
        container.warnings.push_back(fmt::format(
            "{}, so its channels are taken in order; route them with a channel_map, or state a 'layout'",
            names_none
                ? "its channels are for no speakers"
                : fmt::format("its speakers ({}) make up no known layout", names_of(container.speakers))));
    }
    return is_taken_for_speakers ? ChannelLayout::discrete : ChannelLayout::usual;
}

} // namespace

/// Keeps one decoded chunk, so that small reads cost no system call.
class AudioFileReader::Decoder {
public:
    /// Throws with a reason that does not name the file.
    explicit Decoder(const std::filesystem::path& path) {
        Container container = inspect_container(path);
        open(container);
        follow_speakers(container);
        if (!container.warnings.empty()) {
            warning = fmt::format("'{}': {}", path.string(), fmt::join(container.warnings, "; and "));
        }
        samples_ = samples_of(info_);
        const std::size_t samples = chunk_frames.size() * format_.channels;
        chunk_.resize(is_int16_stereo() ? 0 : samples);
        int16_.resize(samples_ == Samples::int16 ? samples : 0);
        int32_.resize(samples_ == Samples::int32 ? samples : 0);

        // Decoders allocate for their first seek and their first chunk, which must not be left to a render.
        if (length() > 0 && (sf_seek(file_.get(), 0, SEEK_SET) != 0 || !decode_next())) {
            refuse_file("its audio is damaged; restore the file");
        }
    }

    Format format() const { return format_; }
    FrameCount length() const { return info_.frames; }

    /// Reads frames that lie within the length of the file.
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
    std::string warning;

private:
    void open(Container& container) {
        file_ = open_with_exact_length(container, info_);
        is_lossy = file_ && has_lossy_codec(info_);
        // libsndfile cannot seek in some compressed files, such as GSM, so those are spooled too.
        if (!file_ || info_.seekable == SF_FALSE) {
            const Spool spool;
            const Decoded decoded = file_ ? spool_rest(file_, info_, spool) : decode_whole(container, spool);
            is_lossy = decoded.is_lossy;
            file_ = spool.open(decoded.format, info_);
        }
        info_.frames = std::min<FrameCount>(info_.frames, container.length.value_or(info_.frames)).count();
        format_ = {SampleRate{info_.samplerate}, static_cast<std::size_t>(info_.channels)};
        require_valid(format_);
    }

    void follow_speakers(Container& container) {
        if (container.speakers.size() != format_.channels) {
            container.speakers.clear();
        }
        Speakers speakers = container.speakers;
        speakers.resize(format_.channels, Speaker::unknown);
        const Arrangement arrangement = arrange(speakers);
        places_ = arrangement.places;
        format_.layout = layout_of_file(format_, arrangement, container);
    }

    /// The commonest kind of file is converted and deinterleaved in one pass.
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
    Format format_;
    SoundFile file_;
    Samples samples_ = Samples::floats;
    /// For each stored channel, its index in the output.
    std::vector<std::size_t> places_;
    AlignedVector<std::int16_t> int16_;
    AlignedVector<std::int32_t> int32_;
    AlignedVector<float> chunk_;
    SampleTime chunk_start_;
    SampleTime chunk_end_;
};

AudioFileReader::AudioFileReader(const std::filesystem::path& path) {
    simd_path();
    require_file(path);
    try {
        decoder_ = std::make_unique<Decoder>(path);
    } catch (const Error& error) {
        throw_unreadable(path, error.what());
    }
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

std::string AudioFileReader::warning() const {
    return decoder_->warning;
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
