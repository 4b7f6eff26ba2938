#include "run/jobs/mutations.hpp"

#include "analysis/measures.hpp"
#include "analysis/stretches.hpp"
#include "dsp/biquad_design.hpp"

#include <tapline/io/scratch_folder.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace tapline::harness {
namespace {

struct Mutation {
    const char* words;
    MutationKind kind = MutationKind::slight;
    FrameCount delay = 0;
    float gain = 1;
    /// The time to silence around the peak.
    Duration dropped;
    /// This is added to the sample at the peak.
    float click = 0;
    /// The gain of a bell with a Q of 1.
    std::optional<double> boost;
};

std::vector<Mutation> mutations_for(bool is_silent) {
    if (is_silent) {
        // None of the others would change it.
        return {{.words = "a click", .click = 0.5F}};
    }
    return {
        {.words = "a shift of one frame", .kind = MutationKind::phase, .delay = 1},
        {.words = "a gain of 0.1 dB", .gain = 1.0115795F},
        {.words = "a flipped polarity", .kind = MutationKind::phase, .gain = -1},
        {.words = "a dropout of 64 frames", .dropped = Duration{64}},
        {.words = "a 1 dB change of EQ", .kind = MutationKind::gross, .boost = 1.1220184543},
        {.words = "a dropout of 20 ms", .kind = MutationKind::gross, .dropped = Duration::seconds(1, 50)}};
}

/// The frequency that has half of the clip's energy below it.
double median_frequency(const Clip& clip) {
    const Stretches stretches(clip.rate(), clip.frames());
    std::vector<double> sums(stretches.hertz().size());
    for (std::int64_t stretch = 0; stretch < stretches.count(); ++stretch) {
        for (const std::vector<double>& spectrum : stretches.spectra(clip, stretch)) {
            std::ranges::transform(spectrum, sums, sums.begin(), [](double magnitude, double sum) {
                return sum + (magnitude * magnitude);
            });
        }
    }
    std::partial_sum(sums.begin(), sums.end(), sums.begin());
    return stretches
        .hertz()[static_cast<std::size_t>(std::ranges::lower_bound(sums, sums.back() / 2) - sums.begin())];
}

/// Boosts one channel around a frequency.
class Equaliser {
public:
    Equaliser(double hertz, SampleRate rate, double gain) {
        // A bell leaves DC as it is, so audio that is mostly below hearing gets a shelf.
        const bool is_low = hertz < 20;
        filter_ = dsp::design_biquad({.mode = is_low ? dsp::BiquadMode::lowshelf : dsp::BiquadMode::peaking,
                                      .frequency = (is_low ? 100 : hertz) / rate.as_double(),
                                      .q = 1,
                                      .gain = gain});
    }

    void process(std::span<float> samples) {
        for (float& sample : samples) {
            const double output = (filter_.b0 * sample) + state_[0];
            state_ = {(filter_.b1 * sample) - (filter_.poles[0].c1 * output) + state_[1],
                      (filter_.b2 * sample) - (filter_.poles[0].c2 * output)};
            sample = static_cast<float>(output);
        }
    }

private:
    dsp::BiquadCoefficients filter_;
    std::array<double, 2> state_{};
};

/// Where a fault goes: into one channel or into all, at the time and the frequency at which it is surest to
/// be noticed.
struct MutationSite {
    std::optional<std::size_t> channel;
    FrameCount peak;
    double hertz = 0;
};

void write_mutant(const Clip& clip, const Mutation& mutation, const MutationSite& site,
                  const std::filesystem::path& file) {
    AudioFileWriter writer(file, clip.format(), clip.frames());
    const FrameCount dropped = mutation.dropped.frames(clip.rate());
    FrameCount gap = site.peak - (dropped.count() / 2);
    if (mutation.kind == MutationKind::gross) {
        // With a peak at either end, half of it would fall outside.
        gap = std::max<FrameCount>(std::min(gap, clip.frames() - dropped), 0);
    }
    std::vector equalisers(clip.channels(), Equaliser(site.hertz, clip.rate(), mutation.boost.value_or(1)));
    clip.part(FrameCount{0} - mutation.delay, clip.frames())
        .for_each_piece([&](ConstAudioView moved, FrameCount start) {
            AudioBuffer piece = clip.read(start, moved.frames());
            for (std::size_t channel = site.channel.value_or(0);
                 channel <= site.channel.value_or(moved.channels() - 1); ++channel) {
                for (std::size_t index = 0; index < moved.frames().size(); ++index) {
                    const FrameCount frame = start + index;
                    const float click = frame == site.peak ? mutation.click : 0;
                    const bool is_dropped = frame >= gap && frame < gap + dropped;
                    piece.channel(channel)[index] =
                        is_dropped ? 0 : (moved.channel(channel)[index] * mutation.gain) + click;
                }
                if (mutation.boost) {
                    equalisers[channel].process(piece.channel(channel));
                }
            }
            writer.write(piece.view());
        });
    writer.close();
}

/// All the channels, and then each of several alone. A channel that is silent beside others is left out.
std::vector<MutationSite> sites_in(const Clip& clip, const Levels& whole) {
    std::vector<MutationSite> sites{{.peak = whole.peak == 0 ? clip.frames().count() / 2 : whole.peak_frame,
                                     .hertz = median_frequency(clip)}};
    for (std::size_t channel = 0; clip.channels() > 1 && channel < clip.channels(); ++channel) {
        if (const Levels levels = measure_levels(clip.channel(channel)); levels.peak > 0 || whole.peak == 0) {
            sites.push_back({.channel = channel,
                             .peak = levels.peak_frame,
                             .hertz = median_frequency(clip.channel(channel))});
        }
    }
    return sites;
}

} // namespace

std::vector<Survivor> surviving_mutations(const Clip& clip,
                                          const std::function<bool(const std::filesystem::path&)>& passes) {
    const ScratchFolder scratch;
    const std::filesystem::path mutant = scratch.path() / "mutant.wav";
    const Levels whole = measure_levels(clip);
    const std::vector<MutationSite> sites = sites_in(clip, whole);
    std::vector<Survivor> survivors;
    for (const Mutation& mutation : mutations_for(whole.peak == 0)) {
        const auto site = std::ranges::find_if(sites, [&](const MutationSite& tried) {
            write_mutant(clip, mutation, tried, mutant);
            return passes(mutant);
        });
        if (site != sites.end()) {
            survivors.push_back(
                {.words =
                     fmt::format("{}{}{}", mutation.words,
                                 mutation.boost ? fmt::format(" around {:.0f} Hz", site->hertz) : "",
                                 site->channel ? fmt::format(" in channel {} alone", *site->channel) : ""),
                 .kind = mutation.kind,
                 .is_in_one_channel = site->channel.has_value()});
        }
    }
    return survivors;
}

} // namespace tapline::harness
