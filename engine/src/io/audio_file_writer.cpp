#include "core/speakers.hpp"
#include "io/file_errors.hpp"
#include "io/sound_file.hpp"
#include "platform/file.hpp"

#include <tapline/convert/interleave.hpp>
#include <tapline/io/audio_file.hpp>

#include <algorithm>
#include <array>
#include <utility>

namespace tapline {
namespace {

/// A long file is written in larger pieces, into disk space that is set aside ahead. That halves the system's
/// work.
constexpr std::size_t long_file_samples = std::size_t{1} << 21U;
constexpr std::size_t piece_samples = std::size_t{1} << 15U;
constexpr std::size_t long_file_piece_samples = std::size_t{1} << 18U;
/// A WAV holds 4 GB, less room for its header.
constexpr std::size_t most_wav_samples = ((std::size_t{1} << 32U) - 4096) / sizeof(float);

/// Returns libsndfile's code for each channel's speaker. It is empty for the usual layout, and for discrete
/// channels.
std::vector<int> channel_map_of(const Format& format) {
    // The list is in the order of `Speaker`.
    constexpr std::array names{SF_CHANNEL_MAP_LEFT,
                               SF_CHANNEL_MAP_RIGHT,
                               SF_CHANNEL_MAP_CENTER,
                               SF_CHANNEL_MAP_LFE,
                               SF_CHANNEL_MAP_REAR_LEFT,
                               SF_CHANNEL_MAP_REAR_RIGHT,
                               SF_CHANNEL_MAP_FRONT_LEFT_OF_CENTER,
                               SF_CHANNEL_MAP_FRONT_RIGHT_OF_CENTER,
                               SF_CHANNEL_MAP_REAR_CENTER,
                               SF_CHANNEL_MAP_SIDE_LEFT,
                               SF_CHANNEL_MAP_SIDE_RIGHT,
                               SF_CHANNEL_MAP_TOP_CENTER,
                               SF_CHANNEL_MAP_TOP_FRONT_LEFT,
                               SF_CHANNEL_MAP_TOP_FRONT_CENTER,
                               SF_CHANNEL_MAP_TOP_FRONT_RIGHT,
                               SF_CHANNEL_MAP_TOP_REAR_LEFT,
                               SF_CHANNEL_MAP_TOP_REAR_CENTER,
                               SF_CHANNEL_MAP_TOP_REAR_RIGHT};
    std::vector<int> map;
    if (format != Format{format.rate, format.channels}) {
        for (const Speaker speaker : speakers_of(format)) {
            map.push_back(names.at(static_cast<std::size_t>(speaker)));
        }
    }
    return map;
}

/// Keeps disk space set aside ahead of what a writer has written, up to the length that it expects.
class ReservedSpace {
public:
    ReservedSpace(const std::filesystem::path& path, std::uint64_t expected_bytes)
        : expected_(expected_bytes) {
        if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) {
            file_ = platform::File::open(path, platform::File::Access::append, ignored);
        }
    }
    ReservedSpace(const ReservedSpace&) = delete;
    ReservedSpace& operator=(const ReservedSpace&) = delete;
    ~ReservedSpace() {
        if (const std::uint64_t size = file_.size(); size < reserved_) {
            file_.truncate(size);
        }
    }

    void make_room_for(std::uint64_t bytes) noexcept {
        constexpr std::uint64_t step = 1U << 24U;
        written_ += bytes;
        if (written_ > reserved_ && reserved_ < expected_) {
            const std::uint64_t more = std::min(step, expected_ - reserved_);
            file_.reserve(reserved_, more);
            reserved_ += more;
        }
    }

private:
    platform::File file_;
    std::uint64_t expected_;
    std::uint64_t written_ = 0;
    std::uint64_t reserved_ = 0;
};

} // namespace

struct AudioFileWriter::State {
    std::filesystem::path path;
    /// It is null for a short file, and it goes after the file is closed.
    std::unique_ptr<ReservedSpace> space;
    SoundFile file;
    std::size_t channels;
    /// How many more samples the file can hold.
    std::size_t room;
    std::vector<float> pending;
    std::size_t filled = 0;

    bool flush() noexcept {
        if (space) {
            space->make_room_for(filled * sizeof(float));
        }
        const auto samples = static_cast<sf_count_t>(std::exchange(filled, 0));
        return sf_write_float(file.get(), pending.data(), samples) == samples;
    }

    void flush_or_throw() {
        if (!flush()) {
            throw_unwritable(path, sf_strerror(file.get()));
        }
    }
};

AudioFileWriter::AudioFileWriter(const std::filesystem::path& path, const Format& format,
                                 FrameCount expected_length) {
    require_valid(format);
    const std::size_t samples = expected_length.size() * format.channels;
    const bool fits_wav = samples <= most_wav_samples;
    const bool is_long = samples >= long_file_samples;
    std::vector<int> map = channel_map_of(format);
    const int wav = map.empty() ? SF_FORMAT_WAV : SF_FORMAT_WAVEX;
    SF_INFO info{.samplerate = static_cast<int>(format.rate.hz()),
                 .channels = static_cast<int>(format.channels),
                 .format = (fits_wav ? wav : SF_FORMAT_RF64) | SF_FORMAT_FLOAT};
    state_ = std::make_unique<State>(
        State{.path = path,
              .file = write_sound_file(path, info),
              .channels = format.channels,
              .room = fits_wav ? most_wav_samples : SIZE_MAX,
              .pending = std::vector<float>(is_long ? long_file_piece_samples : piece_samples)});
    if (is_long) {
        state_->space = std::make_unique<ReservedSpace>(path, samples * sizeof(float));
    }
    if (!map.empty()) {
        sf_command(state_->file.get(), SFC_SET_CHANNEL_MAP_INFO, map.data(),
                   static_cast<int>(map.size() * sizeof(int)));
    }
    // A PEAK chunk holds the time of day, which would make the bytes differ. RF64 has none by default, and
    // this very call would add one.
    if (fits_wav) {
        sf_command(state_->file.get(), SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    }
}

AudioFileWriter::AudioFileWriter(AudioFileWriter&&) noexcept = default;

AudioFileWriter& AudioFileWriter::operator=(AudioFileWriter&& other) noexcept {
    state_.swap(other.state_);
    return *this;
}

AudioFileWriter::~AudioFileWriter() {
    if (state_ && state_->file) {
        state_->flush();
    }
}

void AudioFileWriter::write(ConstAudioView audio) {
    State& state = *state_;
    if (!state.file || audio.channels() != state.channels) {
        throw_unwritable(state.path, state.file ? "the audio has another channel count" : "it is closed");
    }
    if (audio.frames().size() * state.channels > state.room) {
        throw_unwritable(state.path,
                         "it passes the 4 GB of a WAV; state the expected length when opening it");
    }
    state.room -= audio.frames().size() * state.channels;
    while (audio.frames() > 0) {
        if (state.filled + state.channels > state.pending.size()) {
            state.flush_or_throw();
        }
        const std::span<float> free = std::span{state.pending}.subspan(state.filled);
        const FrameCount frames = std::min<FrameCount>(audio.frames(), free.size() / state.channels);
        interleave(audio.first(frames), free);
        state.filled += frames.size() * state.channels;
        audio = audio.after(frames);
    }
}

void AudioFileWriter::close() {
    if (!state_->file) {
        return;
    }
    state_->flush_or_throw();
    const int error = sf_close(state_->file.release());
    state_->space.reset();
    if (error != SF_ERR_NO_ERROR) {
        throw_unwritable(state_->path, sf_error_number(error));
    }
}

} // namespace tapline
