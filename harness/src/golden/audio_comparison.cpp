#include "golden/audio_comparison.hpp"

#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <fstream>
#include <numeric>

namespace tapline {
namespace {

constexpr FrameCount piece_frames = 4096;

double decibels(double level) {
    return 20 * std::log10(level);
}

std::string why_unreadable(const std::filesystem::path& wav) {
    std::ifstream file(wav);
    std::string start(23, '\0');
    file.read(start.data(), std::ssize(start));
    if (start == "version https://git-lfs") {
        return "is a Git LFS pointer, which `git lfs pull` replaces";
    }
    std::error_code error;
    return std::filesystem::exists(wav, error) ? "is cut short, or is not audio" : "is missing";
}

} // namespace

AudioComparison::AudioComparison(std::filesystem::path wav, const TapTrace& golden,
                                 const Tolerance& tolerance)
    : wav_(std::move(wav)),
      golden_(golden),
      tolerance_(tolerance),
      piece_(golden.format.channels, piece_frames),
      signal_energy_(golden.format.channels),
      error_energy_(golden.format.channels) {
    try {
        const AudioFileReader& reader = reader_.emplace(wav_);
        if (reader.format() != golden.format || reader.length() != golden.frames) {
            damage_ = fmt::format("holds {} at {}, but golden.yaml says {} at {}",
                                  counted(reader.length(), "frame"), to_string(reader.format()),
                                  golden.frames.count(), to_string(golden.format));
        }
    } catch (const Error&) {
        damage_ = why_unreadable(wav_);
    }
}

ConstAudioView AudioComparison::read(FrameCount wanted) {
    if (!reader_ || !damage_.empty()) {
        return {};
    }
    const AudioView piece =
        piece_.view().first(std::min({wanted, piece_frames, SampleTime{golden_.frames} - position_}));
    if (!reader_->read(position_, piece)) {
        damage_ = "is cut short";
        return {};
    }
    hash_.add(piece);
    position_ += piece.frames();
    return piece;
}

void AudioComparison::add(ConstAudioView actual) {
    while (true) {
        const ConstAudioView golden = read(actual.frames());
        if (golden.frames() == 0) {
            return;
        }
        for (std::size_t channel = 0; channel < golden.channels(); ++channel) {
            const std::span<const float> expected = golden.channel(channel);
            if (tolerance_.snr ||
                std::memcmp(expected.data(), actual.channel(channel).data(), expected.size_bytes()) != 0) {
                measure(expected, actual.channel(channel),
                        {.frame = position_ - golden.frames(), .channel = channel});
            }
        }
        actual = actual.after(golden.frames());
    }
}

void AudioComparison::measure(std::span<const float> golden, std::span<const float> actual,
                              SamplePosition start) {
    for (std::size_t i = 0; i < golden.size(); ++i) {
        signal_energy_[start.channel] += double{golden[i]} * golden[i];
        if (std::bit_cast<std::uint32_t>(golden[i]) == std::bit_cast<std::uint32_t>(actual[i])) {
            continue;
        }
        const Difference here{.position = {.frame = start.frame + i, .channel = start.channel},
                              .golden = golden[i],
                              .actual = actual[i]};
        const auto keep_earlier = [&](std::optional<Difference>& first) {
            if (!first || here.position < first->position) {
                first = here;
            }
        };
        const double error = std::abs(double{actual[i]} - golden[i]);
        keep_earlier(first_);
        // Written so that a NaN is beyond any tolerance.
        if (tolerance_.max_error && !(error <= *tolerance_.max_error)) {
            keep_earlier(first_beyond_tolerance_);
        }
        ++differing_;
        largest_error_ = std::max(largest_error_, error);
        error_energy_[start.channel] += error * error;
    }
}

std::string AudioComparison::describe(const Difference& difference) const {
    const std::int64_t frame = difference.position.frame.frame();
    return fmt::format("frame {} ({:.6f} s), channel {}: golden {}, actual {}", frame,
                       static_cast<double>(frame) / golden_.format.rate.as_double(),
                       difference.position.channel, difference.golden, difference.actual);
}

Failure AudioComparison::damaged() const {
    Failure failure{.kind = "damaged_golden",
                    .message = fmt::format("the golden is damaged: {} {}", short_path(wav_), damage_)};
    if (first_) {
        failure.frame = first_->position.frame.frame();
        failure.message += ", and first differs from the render at " + describe(*first_);
    }
    failure.message += "; restore it, or record it again with `tapline update`";
    return failure;
}

std::optional<Failure> AudioComparison::judge() const {
    if (!first_) {
        return std::nullopt;
    }
    const auto failure = [&](const Difference& first, std::string_view what) {
        return Failure{.kind = "audio",
                       .frame = first.position.frame.frame(),
                       .message =
                           fmt::format("{} at {}; {} in all, the largest by {:.1f} dB", what, describe(first),
                                       counted(differing_, "sample"), decibels(largest_error_))};
    };
    if (tolerance_.is_exact()) {
        return failure(*first_, "the audio first differs");
    }
    if (first_beyond_tolerance_) {
        return failure(*first_beyond_tolerance_, fmt::format("the audio first differs by more than {:.1f} dB",
                                                             decibels(tolerance_.max_error.value_or(0))));
    }
    const double signal = std::sqrt(std::accumulate(signal_energy_.begin(), signal_energy_.end(), 0.0));
    const double noise = std::sqrt(std::accumulate(error_energy_.begin(), error_energy_.end(), 0.0));
    if (tolerance_.snr && !(noise * *tolerance_.snr <= signal)) {
        return failure(*first_, fmt::format("the SNR is {:.1f} dB, below {:.1f} dB; the audio first differs",
                                            decibels(signal / noise), decibels(*tolerance_.snr)));
    }
    return std::nullopt;
}

std::optional<Failure> AudioComparison::finish() {
    while (read(piece_frames).frames() > 0) {
    }
    if (damage_.empty() && hash_.text() != golden_.hash) {
        damage_ = "does not match its hash in golden.yaml";
    }
    return damage_.empty() ? judge() : damaged();
}

} // namespace tapline
