#include "analysis/latency.hpp"

#include "analysis/levels.hpp"
#include "analysis/spectrum.hpp"

#include <numbers>
#include <utility>

namespace tapline::harness {
namespace {

/// Interpolates the correlation around `place`, and returns how far from there it peaks.
double peak_offset(std::span<const double> sums, std::ptrdiff_t place) {
    constexpr std::ptrdiff_t reach = 32;
    const auto height = [&](double offset) {
        double sum = 0;
        for (std::ptrdiff_t i = std::max<std::ptrdiff_t>(0, place - reach);
             i <= std::min(std::ssize(sums) - 1, place + reach); ++i) {
            const double angle = std::numbers::pi * (static_cast<double>(i - place) - offset);
            sum += sums[static_cast<std::size_t>(i)] * (angle == 0 ? 1 : std::sin(angle) / angle) *
                   std::pow(std::cos(angle / ((2 * reach) + 2)), 4);
        }
        return std::abs(sum);
    };
    double best = 0;
    for (int hundredths = -60; hundredths <= 60; ++hundredths) {
        best = height(hundredths / 100.0) > height(best) ? hundredths / 100.0 : best;
    }
    return best;
}

/// Element `i` is the energy of the first `i` samples, so there is one more element than samples.
std::vector<double> running_energy(std::span<const float> samples) {
    std::vector<double> sums{0};
    for (const double sample : samples) {
        sums.push_back(sums.back() + (sample * sample));
    }
    return sums;
}

/// For each place in `around`, the share of the stretch's energy that a copy from there explains.
std::vector<double> shares_by_place(std::span<const float> stretch, std::span<const float> around) {
    const std::vector<double> sums = correlate(stretch, around);
    const double own_energy = energy_of(stretch);
    const std::vector<double> energy_before = running_energy(around);
    std::vector<double> shares(around.size() - stretch.size() + 1);
    for (std::size_t place = 0; place < shares.size(); ++place) {
        const double energy = std::max(energy_before[place + stretch.size()] - energy_before[place],
                                       energy_before.back() * 1e-6);
        shares[place] = std::pow(sums[place + stretch.size() - 1], 2) / (energy * own_energy);
    }
    return shares;
}

/// The place with the best share, if that is high and no other place comes close.
std::optional<std::size_t> place_of_copy(const std::vector<double>& shares) {
    const auto best = std::ranges::max_element(shares);
    const auto is_low = [&](double share) { return share < *best / 2; };
    const bool stands_clear =
        *best > 0.6 && std::all_of(std::find_if(best, shares.end(), is_low), shares.end(), is_low) &&
        std::all_of(std::find_if(std::make_reverse_iterator(best), shares.rend(), is_low), shares.rend(),
                    is_low);
    return stands_clear ? std::optional{static_cast<std::size_t>(best - shares.begin())} : std::nullopt;
}

/// Notices when a close copy gives way, for several stretches, to a signal that has nothing to do with its
/// source.
class LossOfCopy {
public:
    /// Takes the next stretch's dry and wet energies, and the share of it that the best lag nearby explains.
    /// Returns the frame at which the loss began, once enough stretches confirm it.
    std::optional<FrameCount> add(FrameCount frame, double dry, double wet, double share) {
        constexpr int stretches_to_be_sure = 4;
        if (share > 0.8) {
            *this = {};
            copy_dry_ = dry;
            copy_wet_ = wet;
        } else if (share < 0.1 && dry > copy_dry_ / 4 && wet > copy_wet_ / 4) {
            start_ = lost_++ == 0 ? frame : start_;
        } else if (lost_ > 0 || std::exchange(is_past_the_edge_, true)) {
            // Only the stretch in which the change happens may be neither a copy nor unrelated.
            *this = {};
        }
        return lost_ >= stretches_to_be_sure ? std::optional{start_} : std::nullopt;
    }

private:
    double copy_dry_ = HUGE_VAL;
    double copy_wet_ = HUGE_VAL;
    bool is_past_the_edge_ = false;
    int lost_ = 0;
    FrameCount start_;
};

} // namespace

std::optional<LatencyChange> find_latency_change(const Clip& dry, const Clip& wet, std::int64_t lag,
                                                 const std::function<bool(std::int64_t)>& is_allowed) {
    constexpr std::int64_t reach = 4096;
    LossOfCopy loss;
    for (const Clip& stretch : wet.split(2048)) {
        const FrameCount frame = stretch.start() - wet.start();
        const AudioBuffer late = stretch.read();
        const AudioBuffer around = dry.read(frame - lag - reach, stretch.frames() + (2 * reach));
        const auto early_at = [&](std::size_t place) {
            return around.channel(0).subspan(place, stretch.frames().size());
        };
        const double usual_energy = energy_of(early_at(reach));
        const double late_energy = energy_of(late.channel(0));
        const double both = usual_energy * late_energy;
        const double sum =
            std::inner_product(late.channel(0).begin(), late.channel(0).end(), early_at(reach).begin(), 0.0);
        if (!std::isnormal(both)) {
            continue;
        }
        const bool is_explained = sum * sum > both / 20;
        const std::vector<double> shares = is_explained ? std::vector{sum * sum / both}
                                                        : shares_by_place(late.channel(0), around.channel(0));
        if (const auto start = loss.add(frame, usual_energy, late_energy, std::ranges::max(shares))) {
            return LatencyChange{.frame = *start};
        }
        // Where the dry signal is much quieter at the usual lag, the other copy may be an echo.
        if (const std::optional<std::size_t> place = is_explained ? std::nullopt : place_of_copy(shares);
            place && usual_energy > energy_of(early_at(*place)) / 4) {
            if (const std::int64_t other = lag + reach - static_cast<std::int64_t>(*place);
                !is_allowed(other)) {
                return LatencyChange{.frame = frame, .lag = other};
            }
        }
    }
    return std::nullopt;
}

std::optional<MeasuredLatency> measure_latency(ConstAudioView dry, ConstAudioView wet) {
    const std::span<const float> early = loudest_channel(dry);
    const std::span<const float> late = loudest_channel(wet);
    const double late_energy = energy_of(late);
    const std::vector<double> energy_before = running_energy(early);
    if (!std::isnormal(energy_before.back() * late_energy)) {
        return std::nullopt;
    }
    // Each lag is scored against only the dry energy that overlaps the wet signal at that lag. The start of a
    // tone then tells the right lag from those a whole period away.
    const std::vector<double> sums = correlate(early, late);
    const std::int64_t first_lag = 1 - std::ssize(early);
    std::vector<double> shares(sums.size());
    for (std::size_t place = 0; place < sums.size(); ++place) {
        const auto before = [&](std::int64_t frame) {
            return energy_before[static_cast<std::size_t>(std::clamp<std::int64_t>(
                frame - first_lag - static_cast<std::int64_t>(place), 0, std::ssize(early)))];
        };
        const double in_view = std::max(before(std::ssize(late)) - before(0), energy_before.back() * 1e-6);
        shares[place] = std::min(1.0, sums[place] * sums[place] / (in_view * late_energy));
    }
    const auto best = std::ranges::max_element(shares);
    const auto is_below = [&](double part) {
        return [limit = *best * part](double share) { return share < limit; };
    };
    const auto is_beaten = [&](double share) {
        return share < 0.8 * *best || 1 - share > (4 * (1 - *best)) + 1e-7;
    };
    // The best lag's neighbours are good too, so only lags outside its own lobe count as rivals.
    const auto after = std::find_if(best, shares.end(), is_below(0.5));
    const auto before = std::find_if(std::make_reverse_iterator(best), shares.rend(), is_below(0.5));
    return MeasuredLatency{.frames = first_lag + (best - shares.begin()),
                           .fraction = *best > 1 - 1e-9 ? 0 : peak_offset(sums, best - shares.begin()),
                           .confidence = *best,
                           .is_distinct = std::all_of(after, shares.end(), is_beaten) &&
                                          std::all_of(before, shares.rend(), is_beaten),
                           .onset = first_lag +
                                    (std::ranges::find_if_not(shares, is_below(1e-6)) - shares.begin())};
}

} // namespace tapline::harness
