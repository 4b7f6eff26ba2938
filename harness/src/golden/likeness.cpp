#include "golden/likeness.hpp"

#include "analysis/levels.hpp"
#include "analysis/measures.hpp"
#include "analysis/stretches.hpp"
#include "golden/difference_meter.hpp"

#include <algorithm>
#include <limits>

namespace tapline::harness {

SpectralMeter compare_spectra(const Clip& golden, const Clip& actual, double limit, double uncertainty) {
    const Stretches stretches(golden.rate(), std::min(golden.frames(), actual.frames()));
    SpectralMeter meter(golden.rate(), stretches.hertz(), limit, measure_levels(golden).peak - uncertainty);
    for (std::int64_t stretch = 0; stretch < stretches.count(); ++stretch) {
        const std::vector<std::vector<double>> expected = stretches.spectra(golden, stretch);
        const std::vector<std::vector<double>> found = stretches.spectra(actual, stretch);
        for (std::size_t channel = 0; channel < expected.size(); ++channel) {
            // An error in the samples moves the magnitudes by no more than its own RMS level.
            meter.add({.frame = SampleTime{stretches.middle(stretch)}, .channel = channel}, expected[channel],
                      found[channel], uncertainty);
        }
    }
    return meter;
}

Likeness compare_clips(const Clip& golden, const Clip& actual, const Tolerance& tolerance, double uncertainty,
                       const std::string& reference) {
    Likeness likeness;
    if (tolerance.is_exact() || tolerance.limits_samples()) {
        DifferenceMeter meter(golden.format(), tolerance, reference);
        golden.part(0, std::min(golden.frames(), actual.frames()))
            .for_each_piece([&](ConstAudioView audio, FrameCount start) {
                meter.add(audio, actual.read(start, audio.frames()).view());
            });
        likeness = {.measured = meter.measured(uncertainty), .failure = meter.judge()};
    }
    if (tolerance.spectral) {
        const SpectralMeter meter = compare_spectra(golden, actual, *tolerance.spectral, uncertainty);
        likeness.measured.spectral = meter.least_ratio();
        likeness.failure = likeness.failure ? likeness.failure : meter.judge(reference);
    }
    return likeness;
}

void write_difference(const Clip& golden, const Clip& actual, const std::filesystem::path& wav) {
    const FrameCount frames = std::max(golden.frames(), actual.frames());
    AudioFileWriter writer(wav, actual.format(), frames);
    actual.part(0, frames).for_each_piece([&](ConstAudioView audio, FrameCount start) {
        AudioBuffer piece = golden.read(start, audio.frames());
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            std::ranges::transform(audio.channel(channel), piece.channel(channel),
                                   piece.channel(channel).begin(), std::minus{});
        }
        writer.write(piece.view());
    });
    writer.close();
}

Tolerance no_difference() {
    constexpr double endless = std::numeric_limits<double>::infinity();
    return {.max_error = 0, .snr = endless, .spectral = endless};
}

std::vector<Margin> margins_of(const std::string& tap, const Tolerance& tolerance,
                               const Tolerance& measured) {
    std::vector<Margin> margins;
    const auto add = [&](const char* name, std::optional<double> Tolerance::* limit) {
        if (tolerance.*limit) {
            const double allowed = decibels(*(tolerance.*limit));
            const double found = decibels(*(measured.*limit));
            margins.push_back({.tap = tap,
                               .limit = name,
                               .limit_db = allowed,
                               .measured_db = found,
                               .margin_db = std::abs(std::isinf(found) ? found : found - allowed)});
        }
    };
    add("max_error", &Tolerance::max_error);
    add("snr", &Tolerance::snr);
    add("spectral", &Tolerance::spectral);
    return margins;
}

} // namespace tapline::harness
