#include "diagnosis/survey.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <map>
#include <ranges>
#include <set>
#include <utility>

namespace tapline::harness {
namespace {

/// Counts how often each of the highest few values occurs. The very highest may be a click, so a clipping
/// level is found as the commonest of them.
class HighestValues {
public:
    void add(float value) {
        if (value >= least_) {
            ++counts_[value];
            if (counts_.size() > 48) {
                counts_.erase(counts_.begin());
                least_ = counts_.begin()->first;
            }
        }
    }

    float commonest() const {
        const auto found = std::ranges::max_element(
            std::views::reverse(counts_), [](const auto& a, const auto& b) { return a.second < b.second; });
        return found == counts_.rend() ? INFINITY : found->first;
    }

private:
    std::map<float, std::int64_t> counts_;
    float least_ = std::numeric_limits<float>::min();
};

void survey_side(Survey::Side& side, std::span<const float> samples, std::int64_t start, float before) {
    float peak = 0;
    // Only a NaN or an infinity has a full exponent, which carries into the sign bit. This form vectorises.
    std::uint32_t carries = 0;
    for (const float sample : samples) {
        peak = std::max(peak, std::abs(sample));
        carries |= (std::bit_cast<std::uint32_t>(sample) & 0x7F80'0000U) + 0x0080'0000U;
    }
    side.peak = std::max<double>(side.peak, peak);
    if (carries >> 31U != 0) {
        const std::int64_t frame =
            start + (std::ranges::find_if(samples, [](float sample) { return !std::isfinite(sample); }) -
                     samples.begin());
        side.non_finite = std::min(frame, side.non_finite.value_or(frame));
    }
    const auto first = std::ranges::find_if(samples, [&](float sample) { return sample != before; });
    if (first != samples.end()) {
        const std::int64_t frame = start + (first - samples.begin());
        side.first_change = side.first_change == 0 ? frame : std::min(side.first_change, frame);
        const auto last = std::ranges::find_if(std::views::reverse(samples),
                                               [&](float sample) { return sample != samples.back(); });
        side.last_change = std::max(side.last_change, start + (samples.rend() - last) - 1);
    }
}

void survey_difference(Survey& survey, std::span<const float> golden, std::span<const float> actual,
                       std::int64_t start) {
    if (std::memcmp(golden.data(), actual.data(), golden.size_bytes()) == 0) {
        return;
    }
    const auto is_same = [](float a, float b) {
        return std::bit_cast<std::uint32_t>(a) == std::bit_cast<std::uint32_t>(b);
    };
    const std::int64_t first = start + (std::ranges::mismatch(golden, actual, is_same).in1 - golden.begin());
    survey.first_difference = std::min(first, survey.first_difference.value_or(first));
    survey.last_difference = std::max(
        survey.last_difference,
        start +
            (golden.rend() - std::mismatch(golden.rbegin(), golden.rend(), actual.rbegin(), is_same).first) -
            1);
    float largest = 0;
    float energy = 0;
    for (std::size_t i = 0; i < golden.size(); ++i) {
        const float error = std::abs(actual[i] - golden[i]);
        largest = std::max(largest, error);
        energy += error * error;
    }
    survey.largest_error = std::max<double>(survey.largest_error, largest);
    survey.error_energies.back() += energy;
}

std::vector<std::int64_t> choose_probes(const Survey& survey) {
    constexpr std::ptrdiff_t parts = 8;
    const std::vector<double>& energies = survey.energies;
    std::set<std::int64_t> starts{
        survey.of_actual.first_change, survey.of_actual.last_change - Survey::window,
        survey.first_difference.value_or(0) + 64, survey.first_difference.value_or(0) - Survey::window};
    for (std::ptrdiff_t part = 0; part < parts; ++part) {
        const auto from = energies.begin() + (std::ssize(energies) * part / parts);
        const auto to = energies.begin() + (std::ssize(energies) * (part + 1) / parts);
        starts.insert((std::max_element(from, to) - energies.begin()) * Survey::window);
    }
    std::vector<std::int64_t> probes;
    for (const std::int64_t start : starts) {
        if (const auto inside = std::clamp<std::int64_t>(start, 0, survey.frames() - survey.probe_frames());
            probes.empty() || inside > probes.back() + 256) {
            probes.push_back(inside);
        }
    }
    return probes;
}

} // namespace

Survey::Survey(const Clip& golden_clip, const Clip& actual_clip) : golden(golden_clip), actual(actual_clip) {
    HighestValues highs;
    HighestValues lows;
    AudioBuffer golden_before = golden.read(0, 1);
    AudioBuffer actual_before = actual.read(0, 1);
    for (std::int64_t start = 0; start < std::max(golden.frames(), actual.frames()); start += window) {
        const auto piece_of = [&](const Clip& clip) {
            return clip.read(start, std::clamp<FrameCount>(clip.frames() - start, 0, window));
        };
        const AudioBuffer was = piece_of(golden);
        const AudioBuffer is = piece_of(actual);
        const std::size_t common = std::min(was.frames(), is.frames()).size();
        energies.push_back(0);
        error_energies.push_back(0);
        for (std::size_t channel = 0; channel < is.channels(); ++channel) {
            for (auto [side, piece, before] :
                 {std::tuple{&of_golden, &was, &golden_before}, {&of_actual, &is, &actual_before}}) {
                if (piece->frames() > 0) {
                    survey_side(*side, piece->channel(channel), start,
                                std::exchange(before->channel(channel)[0], piece->channel(channel).back()));
                }
            }
            if (common > 0) {
                survey_difference(*this, was.channel(channel).first(common),
                                  is.channel(channel).first(common), start);
            }
            float sum = 0;
            float squares = 0;
            for (const float sample : is.channel(channel)) {
                highs.add(sample);
                lows.add(-sample);
                sum += sample;
                squares += sample * sample;
            }
            energies.back() += squares - (sum * sum / window);
        }
    }
    ceiling = highs.commonest();
    floor = -lows.commonest();
    const double peak = std::max(of_golden.peak, std::min(of_actual.peak, of_golden.peak * 1000));
    // Allow the rounding of 16-bit audio, unless that would hide a small difference or a quiet signal.
    tolerance = std::max(peak * 1e-6, std::min({4e-5, largest_error / 30, peak / 1000}));
    probes = choose_probes(*this);
}

} // namespace tapline::harness
