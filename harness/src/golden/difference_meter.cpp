#include "golden/difference_meter.hpp"

#include "analysis/levels.hpp"
#include "golden/failure_kinds.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <bit>
#include <cstring>
#include <limits>
#include <numeric>

namespace tapline::harness {
namespace {

double root_of_sum(const std::vector<double>& energies) {
    return std::sqrt(std::accumulate(energies.begin(), energies.end(), 0.0));
}

} // namespace

DifferenceMeter::DifferenceMeter(const Format& format, const Tolerance& tolerance, std::string reference)
    : rate_(format.rate),
      tolerance_(tolerance),
      reference_(std::move(reference)),
      signal_energy_(format.channels),
      error_energy_(format.channels) {}

void DifferenceMeter::add(ConstAudioView golden, ConstAudioView actual) {
    for (std::size_t channel = 0; channel < golden.channels(); ++channel) {
        const std::span<const float> expected = golden.channel(channel);
        if (tolerance_.snr ||
            std::memcmp(expected.data(), actual.channel(channel).data(), expected.size_bytes()) != 0) {
            measure(expected, actual.channel(channel), {.frame = position_, .channel = channel});
        }
    }
    position_ += golden.frames();
}

void DifferenceMeter::measure(std::span<const float> golden, std::span<const float> actual,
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
        // The comparison is negated so that a NaN is beyond any tolerance.
        if (tolerance_.max_error && !(error <= *tolerance_.max_error)) {
            keep_earlier(first_beyond_tolerance_);
        }
        ++differing_;
        largest_error_ = std::max(largest_error_, error);
        error_energy_[start.channel] += error * error;
    }
}

std::string DifferenceMeter::describe(const Difference& difference) const {
    const std::int64_t frame = difference.position.frame.frame();
    return fmt::format("frame {} ({:.6f} s), channel {}: {} {}, actual {}", frame,
                       static_cast<double>(frame) / rate_.as_double(), difference.position.channel,
                       reference_, difference.golden, difference.actual);
}

Tolerance DifferenceMeter::measured(double uncertainty) const {
    constexpr double endless = std::numeric_limits<double>::infinity();
    const auto samples = static_cast<double>(position_.frame()) * static_cast<double>(error_energy_.size());
    const double doubt = uncertainty * std::sqrt(samples);
    const double signal = std::max(root_of_sum(signal_energy_) - doubt, 0.0);
    const double noise = root_of_sum(error_energy_) + doubt;
    Tolerance tightest;
    if (tolerance_.max_error) {
        tightest.max_error = std::isnan(noise) ? endless : largest_error_ + uncertainty;
    }
    if (tolerance_.snr) {
        // `fmax` turns a NaN into 0.
        tightest.snr = noise == 0 ? endless : std::fmax(signal / noise, 0);
    }
    return tightest;
}

std::optional<Failure> DifferenceMeter::judge() const {
    if (!first_) {
        return std::nullopt;
    }
    const auto failure = [&](const Difference& first, std::string_view what) {
        return Failure{.kind = failure_kind::audio.name,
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
    if (const std::optional<double> snr = measured().snr; snr < tolerance_.snr) {
        return failure(*first_, fmt::format("the SNR is {:.1f} dB, below {:.1f} dB; the audio first differs",
                                            decibels(*snr), decibels(*tolerance_.snr)));
    }
    return std::nullopt;
}

} // namespace tapline::harness
