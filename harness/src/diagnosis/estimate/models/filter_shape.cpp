#include "diagnosis/estimate/models/filter_shape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace tapline::harness {
namespace {

/// Above this share of the rate, no two interpolators agree.
constexpr double trusted_band = 0.38;

/// With fewer known bands than an octave has, the golden is taken for a tone.
constexpr std::size_t fewest_bands = 12;

std::vector<float> output_of(const Excerpt& excerpt, ChannelFilter filter) {
    filter.offset = 0;
    return FilterSolver(excerpt, filter.length(), filter.inputs).apply(filter);
}

/// The spectrum of the samples with their cut ends faded. A cut has all frequencies, and has not been
/// filtered.
Bands bands_between_cuts(const Excerpt& excerpt, std::size_t channel, std::span<const float> samples) {
    const Stretch known = excerpt.known_in(channel);
    const auto first = static_cast<std::size_t>(known.first - excerpt.start);
    const auto end = static_cast<std::size_t>(known.second - excerpt.start);
    const bool starts_whole = excerpt.golden.channel(channel)[excerpt.margin + first - 1] == 0;
    const double fade = std::min(2048.0, static_cast<double>(excerpt.frames) / 8);
    std::vector<float> faded(samples.size());
    for (std::size_t i = starts_whole ? 0 : first; i < end; ++i) {
        const double away = static_cast<double>(starts_whole ? end - i : std::min(i - first, end - i)) / fade;
        faded[i] = samples[i] *
                   static_cast<float>(away < 1 ? std::pow(std::sin(away * std::numbers::pi / 2), 2) : 1);
    }
    return {faded, excerpt.rate};
}

/// The phase that a filter with these gains has at the least, as any analogue or recursive equaliser does.
Spectrum least_phase_of(const std::vector<double>& gains) {
    Spectrum logarithms(gains.size());
    std::ranges::transform(gains, logarithms.begin(), [](double gain) { return std::log(gain + 1e-9); });
    std::vector<double> cepstrum = samples_of(logarithms);
    const std::size_t size = cepstrum.size();
    cepstrum.resize(size / 2);
    Spectrum phases = spectrum_of(std::move(cepstrum), size);
    std::ranges::for_each(phases, [](std::complex<double>& bin) { bin = std::polar(1.0, 2 * bin.imag()); });
    return phases;
}

/// How far the usual level of short stretches lies below the mean, in decibels. A tail fills such valleys.
double depth_of_valleys(std::span<const float> samples) {
    constexpr std::size_t window = 512;
    const std::vector<float> treble = differences_of(samples);
    const double mean = (dot(treble, treble) / static_cast<double>(treble.size())) + 1e-60;
    double depth = 0;
    for (std::size_t at = 0; at + window <= treble.size(); at += window) {
        const std::span<const float> part = std::span{treble}.subspan(at, window);
        depth -= in_db((dot(part, part) / window / mean) + 1e-6);
    }
    return depth * window / static_cast<double>(treble.size());
}

/// 0 if the filter's late `tail` takes from the golden's reverberation, 2 if it adds to it, and 1 if unclear.
std::size_t way_of_tail(std::span<const float> golden, std::span<const float> output,
                        std::span<const float> tail) {
    const double filled = depth_of_valleys(golden) - depth_of_valleys(output);
    if (std::abs(filled) > 0.25) {
        return filled > 0 ? 2 : 0;
    }
    // What is added stays in the output, and what is taken away cancels there.
    const double kept = dot(tail, output) / dot(tail, tail);
    if (kept > 0.75 && filled > -0.02) {
        return 2;
    }
    return kept < 0.25 && filled < 0.02 ? 0 : 1;
}

std::size_t loudest_tap(std::span<const float> taps) {
    return static_cast<std::size_t>(
        std::ranges::max_element(taps, {}, [](float tap) { return std::abs(tap); }) - taps.begin());
}

} // namespace

FilterShape::FilterShape(const Excerpt& excerpt, const ChannelFilter& filter, double lag)
    : rate_(excerpt.rate),
      is_interpolated_(excerpt.is_interpolated),
      output_(output_of(excerpt, filter)),
      before_(bands_between_cuts(excerpt, filter.inputs.front(), excerpt.was(filter.inputs.front()))),
      after_(bands_between_cuts(excerpt, filter.inputs.front(), output_)) {
    const std::size_t channel = filter.inputs.front();
    std::vector<float> error(excerpt.frames);
    for (std::size_t i = 0; i < error.size(); ++i) {
        error[i] = (excerpt.is(channel)[i] - output_[i] - static_cast<float>(filter.offset)) *
                   excerpt.weights.channel(channel)[i];
    }
    const Bands left = bands_between_cuts(excerpt, channel, error);
    const auto loudest = std::ranges::max_element(before_.powers);
    for (std::size_t band = 0; band < before_.powers.size(); ++band) {
        const double power = std::max(before_.powers[band], after_.powers[band] / 100);
        const bool is_trusted = !is_interpolated_ || before_.hertz[band] < trusted_band * rate_;
        if ((power > 30 * left.powers[band] && before_.powers[band] > *loudest * 1e-8 && is_trusted) ||
            &before_.powers[band] == &*loudest) {
            known_.push_back(band);
        }
    }
    if (before_.is_tonal()) {
        std::erase_if(known_, [&](std::size_t band) { return before_.powers[band] < *loudest / 10; });
    }
    find_tail(excerpt, filter, dot(error, error));
    find_delay(filter, lag);
    find_gain();
    describe();
}

void FilterShape::find_tail(const Excerpt& excerpt, const ChannelFilter& filter, double left) {
    const auto soon = static_cast<std::size_t>(std::max(8.0, rate_ / 50));
    const std::span<const float> own = filter.taps.front();
    const double top = std::abs(own[loudest_tap(own)]);
    const auto onset = static_cast<std::size_t>(
        std::ranges::find_if(own, [&](float tap) { return std::abs(tap) > top / 2; }) - own.begin());
    if (onset + soon >= filter.length()) {
        return;
    }
    ChannelFilter late = filter;
    for (std::vector<float>& taps : late.taps) {
        // A sudden cut would spread a resonance over all the bands.
        for (std::size_t tap = 0; tap < onset + soon; ++tap) {
            const double share = std::max(0.0, (static_cast<double>(tap) - static_cast<double>(onset)) /
                                                   static_cast<double>(soon));
            taps[tap] *= static_cast<float>(std::pow(std::sin(share * std::numbers::pi / 2), 8));
        }
    }
    const std::vector<float> tail = output_of(excerpt, late);
    const double energy = dot(tail, tail);
    const double whole = dot(output_, output_);
    // A resonance rings as long, but only in a few bands.
    const Bands bands(tail, rate_);
    std::vector<double> shares;
    std::ranges::transform(known_, std::back_inserter(shares),
                           [&](std::size_t band) { return bands.powers[band] / after_.powers[band]; });
    if (energy <= std::max(whole * 1e-4, left) || known_.size() < 24 ||
        quantile_of(shares, 0.5) < std::max({1e-4, quantile_of(shares, 0.9) / 100, energy / whole / 30})) {
        return;
    }
    const std::size_t group = filter.length() / 256;
    for (std::size_t at = 0; at < filter.length(); at += group) {
        const std::span<const float> part = own.subspan(at, group);
        decay_.points.push_back({(static_cast<double>(at) - static_cast<double>(onset)) / rate_,
                                 std::max(-120.0, in_db(dot(part, part)))});
    }
    const std::span<const float> taps = late.taps.front();
    const std::size_t peak = std::max<std::size_t>(loudest_tap(taps), 8);
    const std::span<const float> near =
        taps.subspan(peak - 8, std::min<std::size_t>(16, taps.size() - peak + 8));
    const std::span<const float> golden = excerpt.was(filter.inputs.front());
    const auto way = way_of_tail(golden, output_, tail);
    if (dot(near, near) > dot(taps, taps) / 3) {
        tail_ = fmt::format("{} after {}", std::array{"less echo", "a different echo", "more echo"}.at(way),
                            in_seconds(static_cast<double>(peak - std::min(peak, onset)) / rate_));
    } else {
        tail_ = fmt::format("a {} tail, as of a reverb",
                            std::array{"shorter or quieter", "different", "longer"}.at(way));
    }
    if (whole > 2 * energy) {
        tail_ += fmt::format(", by a change {:.0f} dB below the audio", in_db(whole / energy));
    }
}

FilterShape::Delay FilterShape::delay_in(const Spectrum& phases) {
    const std::vector<double> sums = samples_of(phases);
    const auto size = static_cast<double>(sums.size());
    const auto peak = static_cast<double>(
        std::ranges::max_element(sums, {}, [](double sum) { return std::abs(sum); }) - sums.begin());
    double total = 1e-30;
    std::ranges::for_each(phases, [&](const auto& bin) { total += std::abs(bin); });
    Delay best{.frames = peak < size / 2 ? peak : peak - size};
    for (int round = 0; round < 4; ++round) {
        double along = 0;
        double slope = 0;
        double bend = 0;
        for (std::size_t bin = 0; bin < phases.size(); ++bin) {
            const double turn = 2 * std::numbers::pi * static_cast<double>(bin) / size;
            const std::complex<double> left = phases[bin] * std::polar(1.0, turn * best.frames);
            along += left.real();
            slope += turn * left.imag();
            bend += turn * turn * left.real();
        }
        best = {.frames = best.frames - (bend == 0 ? 0 : std::clamp(slope / bend, -0.5, 0.5)),
                .agreement = along / total};
    }
    return best;
}

std::pair<Spectrum, std::vector<double>> FilterShape::known_response(const ChannelFilter& filter) const {
    const std::size_t size = std::max<std::size_t>(8192, 2 * filter.length());
    std::vector<double> taps(size);
    for (std::size_t tap = 0; tap < filter.length(); ++tap) {
        taps[(tap + size - filter.ahead()) % size] = filter.taps.front()[tap];
    }
    const Spectrum response = spectrum_of(std::move(taps), size);
    // Each band counts alike, but for those that the filter all but stops.
    Spectrum phases(response.size());
    std::vector<double> gains(response.size(), NAN);
    double top = 0;
    std::ranges::for_each(known_,
                          [&](std::size_t band) { top = std::max(top, std::pow(10, change_at(band) / 20)); });
    for (std::size_t bin = 1; bin < response.size(); ++bin) {
        const double frequency = rate_ * static_cast<double>(bin) / static_cast<double>(size);
        if (const double level = std::abs(response[bin]);
            std::ranges::binary_search(known_, before_.index_of(frequency))) {
            gains[bin] = level;
            phases[bin] = frequency < trusted_band * rate_
                              ? response[bin] / (level + (top / 10)) / std::sqrt(frequency + 100)
                              : 0;
        }
    }
    const auto first = std::ranges::find_if(gains, [](double level) { return !std::isnan(level); });
    for (double last = first == gains.end() ? 1 : *first; double& level : gains) {
        last = level = std::isnan(level) ? last : level;
    }
    return {phases, gains};
}

FilterShape::Delay FilterShape::direct_delay(const Delay& straight, double lag) const {
    const bool is_clear = std::abs(straight.agreement) > 0.6;
    const bool is_late = is_clear && std::abs(lag + straight.frames) > (tail_.empty() ? 64 : 0.6);
    return {.frames = is_late ? straight.frames : -lag,
            .agreement = std::abs(straight.agreement) > 0.8 ? straight.agreement : 1};
}

void FilterShape::find_delay(const ChannelFilter& filter, double lag) {
    auto [phases, gains] = known_response(filter);
    const Delay straight = delay_in(phases);
    std::ranges::transform(phases, least_phase_of(gains), phases.begin(),
                           [](const auto& bin, const auto& least) { return bin * std::conj(least); });
    const Delay excess = delay_in(phases);
    // Where the gains are known in part only, the least phase is too, so a small excess proves nothing.
    const auto [lowest, highest] = std::ranges::minmax(gains);
    const bool is_cut_short = before_.hertz[known_.back()] < 0.45 * rate_ &&
                              std::abs(change_at(known_.back()) - change_at(known_[known_.size() / 2])) > 2;
    const double doubt =
        (std::abs(excess.agreement) > 0.998 ? 0.6 : 3) + (lowest < highest / 30 || is_cut_short ? 16 : 0);
    has_plain_phase_ = std::abs(straight.agreement) > 0.9995;
    Delay found = has_plain_phase_ && std::abs(straight.agreement) >= std::abs(excess.agreement) - 1e-4
                      ? straight
                      : excess;
    if (!tail_.empty() || std::abs(found.agreement) < 0.9) {
        found = direct_delay(straight, lag);
    }
    delay = lag + found.frames;
    gain = found.agreement < 0 ? -1 : 1;
    const bool is_flat = std::ranges::all_of(known_, [&](std::size_t band) {
        return before_.hertz[band] > trusted_band * rate_ ||
               std::abs(change_at(band) - change_at(known_[known_.size() / 2])) < 0.15;
    });
    // On one steady tone, any filter looks like a gain and a shift.
    is_plain = is_flat && known_.size() >= fewest_bands && has_plain_phase_ && tail_.empty() &&
               std::abs(lag + straight.frames - std::round(lag + straight.frames)) > 0.02;
    if (is_plain) {
        delay = lag + straight.frames;
        gain = straight.agreement < 0 ? -1 : 1;
    } else if (known_.size() < fewest_bands) {
        delay = std::abs(lag) > 64 ? lag : 0;
        gain = 1;
    } else {
        delay = std::abs(delay) < doubt ? 0 : std::round(delay);
    }
}

void FilterShape::find_gain() {
    std::vector<double> changes;
    std::ranges::transform(known_, std::back_inserter(changes),
                           [&](std::size_t band) { return change_at(band); });
    const auto bands_at = [&](double level) {
        return std::ranges::count_if(changes, [&](double change) { return std::abs(change - level) < 0.12; });
    };
    double level = std::ranges::max(changes, {}, bands_at);
    std::vector<double> plateau;
    std::ranges::copy_if(changes, std::back_inserter(plateau),
                         [&](double change) { return std::abs(change - level) < 0.12; });
    level = quantile_of(plateau, 0.5);
    // A filter that leaves one end or its pass band alone has no gain, however flat it is elsewhere.
    const auto [least, most] = std::ranges::minmax(changes);
    const bool touches_unity =
        std::ranges::any_of(std::array{changes.front(), changes.back(), least, most}, [&](double change) {
            return std::abs(change) < std::max(0.2, std::abs(level) / 3);
        });

    if (is_plain ? std::abs(level) > 0.045
                 : tail_.empty() && plateau.size() >= 12 && !touches_unity && bands_at(0) < 6) {
        gain *= std::pow(10, level / 20);
    }
}

void FilterShape::describe() {
    const auto change = [&](std::size_t band) { return change_at(band) - in_db(gain * gain); };
    const auto largest =
        std::ranges::max_element(known_, {}, [&](std::size_t band) { return std::abs(change(band)); });
    db = change(*largest);
    const auto is_small = [&](std::size_t band) {
        return change(band) / db < std::min(0.5, 3 / std::abs(db));
    };
    const auto above = std::find_if(largest, known_.end(), is_small);
    const auto below = std::find_if(std::make_reverse_iterator(largest), known_.rend(), is_small);
    hertz = before_.centres[*largest];
    is_unchanged =
        (known_.size() < fewest_bands ? std::abs(db) < 0.05 : std::abs(db) < 0.01 && has_plain_phase_) &&
        tail_.empty();
    const std::string size = fmt::format("{:.2g} dB {}", std::abs(db), db > 0 ? "louder" : "quieter");
    if (!tail_.empty()) {
        words = tail_;
    } else if (std::abs(db) < 0.05 && !has_plain_phase_) {
        words = "a different phase response, at the same levels";
    } else if (known_.size() < fewest_bands) {
        words = fmt::format("a different filter: {} at {}", size, in_hertz(hertz));
    } else if (above == known_.end() && below != known_.rend()) {
        words = fmt::format("up to {} above {}", size, in_hertz(before_.hertz[*below.base()]));
    } else if (above != known_.end() && below == known_.rend()) {
        words = fmt::format("up to {} below {}", size, in_hertz(before_.hertz[*(above - 1)]));
    } else {
        words = fmt::format("{} around {}", size, in_hertz(hertz));
        // A band that has moved takes from one place what it gives to another.
        const std::size_t opposite =
            std::ranges::min(known_, {}, [&](std::size_t band) { return change(band) / db; });
        if (change(opposite) / db < -0.5) {
            words += fmt::format(" and {:.2g} dB {} around {}", std::abs(change(opposite)),
                                 db > 0 ? "quieter" : "louder", in_hertz(before_.centres[opposite]));
        }
    }
}

std::vector<Plot> FilterShape::plots() const {
    Curve ratio{.name = "actual over golden"};
    for (std::size_t band = 0; band < before_.hertz.size(); ++band) {
        ratio.points.push_back(
            {before_.hertz[band], std::ranges::binary_search(known_, band) ? change_at(band) : NAN});
    }
    std::vector<Plot> all{{.title = "The two spectra",
                           .x = frequency_axis,
                           .y = level_axis,
                           .curves = {before_.curve("golden"), after_.curve("actual")}},
                          {.title = "Their ratio", .x = frequency_axis, .y = gain_axis, .curves = {ratio}}};
    if (!tail_.empty()) {
        all.insert(all.begin(), {.title = "The impulse response from the golden to the actual audio",
                                 .x = time_axis,
                                 .y = level_axis,
                                 .curves = {{"energy", decay_.points}}});
    }
    return all;
}

} // namespace tapline::harness
