// The expectations that hold a tap against another, or against a file.

#include "analysis/levels.hpp"
#include "analysis/measures.hpp"
#include "expect/expect.hpp"

#include <fmt/core.h>

#include <numeric>

namespace tapline::harness {
namespace {

/// By value, so that the two zeros are equal. The frame counts from the clips' start.
std::optional<FrameCount> first_beyond(const Clip& reference, const Clip& actual, double level) {
    std::optional<FrameCount> first;
    actual.for_each_piece([&](ConstAudioView audio, FrameCount start) {
        const AudioBuffer wanted = reference.read(start, audio.frames());
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const auto [place, other] =
                std::ranges::mismatch(audio.channel(channel), wanted.channel(channel),
                                      [&](double a, double b) { return std::abs(a - b) <= level; });
            if (place != audio.channel(channel).end()) {
                first = std::min(start + (place - audio.channel(channel).begin()),
                                 first.value_or(actual.frames()));
            }
        }
    });
    return first;
}

std::optional<Shortfall> examine_band(const MaskBand& band, std::span<const double> dry,
                                      std::span<const double> wet, double bin_hertz) {
    const double least =
        std::accumulate(dry.begin(), dry.end(), 0.0) / static_cast<double>(dry.size()) * 1e-9;
    const auto bin_of = [&](double hertz) {
        return std::min(dry.size() - 1, static_cast<std::size_t>(std::lround(hertz / bin_hertz)));
    };
    for (std::size_t bin = bin_of(band.from); bin <= bin_of(band.to);) {
        // About a 48th of an octave, so that noise can be the stimulus too.
        const std::size_t count = std::min(std::max<std::size_t>(bin / 70, 1), bin_of(band.to) + 1 - bin);
        const auto power = [&](std::span<const double> bins) {
            return std::accumulate(&bins[bin], &bins[bin] + count, 0.0);
        };
        const double hertz = (static_cast<double>(bin) + (static_cast<double>(count - 1) / 2)) * bin_hertz;
        if (power(dry) <= least * static_cast<double>(count)) {
            return Shortfall{
                .words = fmt::format("the response cannot be measured at {:.0f} Hz, where the input has "
                                     "nothing; use an impulse or noise",
                                     hertz),
                .is_unchecked = true};
        }
        if (auto shortfall = out_of_bounds(fmt::format("the response at {:.0f} Hz", hertz),
                                           std::sqrt(power(wet) / power(dry)), band.gain, spell_level)) {
            return shortfall;
        }
        bin += count;
    }
    return std::nullopt;
}

} // namespace

std::optional<Shortfall> examine_equals(const Expectation& expectation, const Rendered& render) {
    const Clip actual = render.clip(expectation, expectation.subject.text);
    const bool is_file = !expectation.file.empty();
    const Clip reference =
        is_file ? render.window(expectation, Clip(render.prepared.scenario.resolve(expectation.file)))
                : render.clip(expectation, expectation.other.text);
    const bool is_alike = reference.format() == actual.format() && reference.frames() == actual.frames();
    const std::optional<FrameCount> first =
        is_alike ? first_beyond(reference, actual, expectation.level.value_or(0)) : std::nullopt;
    if (is_alike && !first) {
        return std::nullopt;
    }
    Shortfall shortfall{.diagnosis = diagnose(reference, actual)};
    shortfall.words =
        fmt::format("it should equal {}'{}', and against that it is {}", is_file ? "" : "tap ",
                    is_file ? expectation.file : expectation.other.text, in_words(shortfall.diagnosis));
    if (first) {
        shortfall.frame = (actual.start() + *first).count();
        shortfall.words += fmt::format("; it first differs at frame {}", *shortfall.frame);
    }
    return shortfall;
}

std::optional<Shortfall> examine_response(const Expectation& expectation, const Rendered& render) {
    Clip wet = render.clip(expectation, expectation.subject.text);
    Clip dry = render.clip(expectation, expectation.other.text);
    const FrameCount frames = std::min(wet.frames(), dry.frames());
    wet = wet.part(0, frames);
    dry = dry.part(0, frames);
    for (std::size_t channel = 0; channel < wet.channels(); ++channel) {
        const auto [before, after] =
            power_spectra(dry.channel(std::min(channel, dry.channels() - 1)), wet.channel(channel));
        for (const MaskBand& band : expectation.mask) {
            if (auto shortfall =
                    examine_band(band, before, after,
                                 wet.rate().as_double() / 2 / static_cast<double>(before.size() - 1))) {
                shortfall->words += wet.channels() > 1 ? fmt::format(", in channel {}", channel) : "";
                return shortfall;
            }
        }
    }
    return std::nullopt;
}

} // namespace tapline::harness
