#include "golden/stored/summary.hpp"

#include "analysis/measures.hpp"
#include "analysis/stretches.hpp"
#include "dsp/stable_math.hpp"
#include "text/text.hpp"

#include <tapline/core/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <fstream>

namespace tapline::harness {
namespace {

/// These two fill 64 KiB with ten seconds of stereo, and are precise enough for `finest_summary_ratio`.
constexpr std::size_t band_count = 99;
constexpr std::size_t code_bits = 13;
constexpr double top_code = (1U << code_bits) - 1;
constexpr int lowest_exponent = -100;

using BandLevels = std::array<double, band_count>;
using PackedLevels = std::array<unsigned char, 1 + (((band_count * code_bits) + 7) / 8)>;

/// Bands from 0 Hz to half the rate, evenly spaced at the bottom and by ratio further up. Each bin's power is
/// shared between the two nearest, so that a tone cannot move within a band unseen.
class Bands {
public:
    Bands(const Stretches& stretches, SampleRate rate)
        : step_(dsp::log(1 + (rate.as_double() / 2 / knee_hertz)) / (band_count - 1)),
          places_(stretches.hertz().size()) {
        std::ranges::transform(stretches.hertz(), places_.begin(),
                               [&](double hertz) { return dsp::log(1 + (hertz / knee_hertz)) / step_; });
    }

    std::vector<double> hertz() const {
        std::vector<double> centres(band_count);
        for (std::size_t band = 0; band < band_count; ++band) {
            centres[band] = knee_hertz * (dsp::exp(static_cast<double>(band) * step_) - 1);
        }
        return centres;
    }

    BandLevels levels_of(std::span<const double> spectrum) const {
        BandLevels levels{};
        for (std::size_t bin = 0; bin < spectrum.size(); ++bin) {
            const auto below = static_cast<std::size_t>(places_[bin]);
            const double share = places_[bin] - static_cast<double>(below);
            const double power = spectrum[bin] * spectrum[bin];
            levels[below] += power * (1 - share);
            levels[below + 1] += power * share;
        }
        std::ranges::transform(levels, levels.begin(), [](double power) { return std::sqrt(power); });
        return levels;
    }

private:
    static constexpr double knee_hertz = 400;

    double step_;
    /// Where each bin lies, counted in bands.
    std::vector<double> places_;
};

PackedLevels packed(const BandLevels& levels) {
    const int exponent = std::clamp(std::ilogb(std::ranges::max(levels)), lowest_exponent - 1, 128) + 1;
    PackedLevels bytes{static_cast<unsigned char>(exponent - lowest_exponent)};
    for (std::size_t bit = 8; const double level : levels) {
        const auto code = static_cast<unsigned>(
            std::rint(std::fmin(std::sqrt(std::ldexp(level, -exponent)), 1) * top_code));
        for (std::size_t place = 0; place < code_bits; ++place, ++bit) {
            bytes[bit / 8] |= static_cast<unsigned char>(((code >> place) & 1U) << (bit % 8));
        }
    }
    return bytes;
}

struct StoredLevels {
    BandLevels levels{};
    /// The most that rounding can have moved them in all.
    double uncertainty = 0;
};

StoredLevels unpacked(const PackedLevels& bytes) {
    const double unit = std::ldexp(1 / (top_code * top_code), bytes[0] + lowest_exponent);
    StoredLevels stored;
    double squares = 0;
    for (std::size_t bit = 8; double& level : stored.levels) {
        unsigned code = 0;
        for (std::size_t place = 0; place < code_bits; ++place, ++bit) {
            code |= ((unsigned{bytes[bit / 8]} >> (bit % 8)) & 1U) << place;
        }
        level = unit * code * code;
        // Half a step up, from code^2 to (code + 1/2)^2.
        squares += (code + 0.25) * (code + 0.25);
    }
    stored.uncertainty = unit * std::sqrt(squares);
    return stored;
}

/// The zero byte tells Git that the file is not text.
std::string summary_heading(const Clip& audio) {
    return fmt::format("tapline summary 1: {} Hz, {} channels, {} frames\n", audio.rate().hz(),
                       audio.channels(), audio.frames().count()) +
           '\0';
}

template <typename Plain>
void write_plain(std::ostream& out, const Plain& value) {
    out.write(reinterpret_cast<const char*>(&value), sizeof value);
}

template <typename Plain>
Plain read_plain(std::istream& in) {
    Plain value{};
    in.read(reinterpret_cast<char*>(&value), sizeof value);
    return value;
}

static_assert(std::endian::native == std::endian::little);

} // namespace

void write_summary(const Clip& audio, const std::filesystem::path& file) {
    const Stretches stretches(audio.rate(), audio.frames());
    const Bands bands(stretches, audio.rate());
    write_file(file, [&](std::ostream& out) {
        out << summary_heading(audio);
        write_plain(out, static_cast<float>(measure_levels(audio).peak));
        for (std::int64_t stretch = 0; stretch < stretches.count(); ++stretch) {
            for (const std::vector<double>& spectrum : stretches.spectra(audio, stretch)) {
                write_plain(out, packed(bands.levels_of(spectrum)));
            }
        }
    });
}

SpectralMeter compare_with_summary(const std::filesystem::path& file, const Clip& actual, double limit) {
    const Stretches stretches(actual.rate(), actual.frames());
    const Bands bands(stretches, actual.rate());
    std::ifstream in(file, std::ios::binary);
    std::string heading = summary_heading(actual);
    in.read(heading.data(), std::ssize(heading));
    SpectralMeter meter(actual.rate(), bands.hertz(), limit, read_plain<float>(in));
    for (std::int64_t stretch = 0; in && stretch < stretches.count(); ++stretch) {
        for (std::size_t channel = 0;
             const std::vector<double>& spectrum : stretches.spectra(actual, stretch)) {
            const StoredLevels stored = unpacked(read_plain<PackedLevels>(in));
            meter.add({.frame = SampleTime{stretches.middle(stretch)}, .channel = channel++}, stored.levels,
                      bands.levels_of(spectrum), stored.uncertainty);
        }
    }
    if (!in || heading != summary_heading(actual)) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("'{}' does not hold what golden.yaml says", file.string()));
    }
    return meter;
}

} // namespace tapline::harness
