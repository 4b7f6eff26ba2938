#include "workspace.hpp"

#include <tapline/harness/compare.hpp>

#include <cmath>
#include <complex>
#include <numbers>

namespace tapline::test {
namespace {

harness::Result by_spectra(const Channels& golden, const Channels& actual, double db,
                           SampleRate rate = studio_rate) {
    return harness::compare({golden, rate}, {actual, rate}, {.spectral_db = db});
}

double spectral_db(const Channels& golden, const Channels& actual, SampleRate rate = studio_rate) {
    return by_spectra(golden, actual, 0.01, rate).margins.at(0).measured_db;
}

Signal times(Signal signal, double gain) {
    std::ranges::transform(signal, signal.begin(),
                           [&](float sample) { return static_cast<float>(sample * gain); });
    return signal;
}

/// Half a second that fades in and out, so that its ends are the same at any phase.
Signal swell(const std::function<double(double)>& of_seconds) {
    return to_floats(tabulate(24000, [&](double frame) {
        return std::pow(std::sin(std::numbers::pi * frame / 24000), 4) * of_seconds(frame / 48000);
    }));
}

TEST(Spectral, AGainHasItsClosedFormAtAnyRateLengthAndLevel) {
    for (const std::int64_t rate : {1000, 11025, 44100, 192000}) {
        for (const std::size_t frames : {1U, 37U, 9000U}) {
            for (const double level : {1000.0, 1e-3}) {
                const Signal golden = times(Signal(frames, 0.9F), level);
                EXPECT_NEAR(spectral_db({golden}, {times(golden, 1.01)}, SampleRate{rate}), 40, 0.01)
                    << rate << " " << frames << " " << level;
            }
        }
    }
}

TEST(Spectral, AgreesWithATransformByItsDefinition) {
    // At 2560 Hz a stretch has 256 frames, and 128 frames are the middle half of the only one.
    const Signal golden = random_signal(128, 1);
    Signal actual = random_signal(128, 2);
    std::ranges::transform(golden, actual, actual.begin(),
                           [](float one, float other) { return one + (other / 9); });
    const auto magnitude = [](const Signal& signal, double bin) {
        std::complex<double> sum;
        for (double frame = 64; const double sample : signal) {
            sum += sample * std::pow(std::sin(std::numbers::pi * (frame + 0.5) / 256), 2) *
                   std::polar(1.0, std::numbers::pi * (bin + 0.5) * frame / 256);
            ++frame;
        }
        return std::abs(sum);
    };
    double energy = 0;
    double error = 0;
    for (int bin = 0; bin < 256; ++bin) {
        energy += std::pow(magnitude(golden, bin), 2);
        error += std::pow(magnitude(golden, bin) - magnitude(actual, bin), 2);
    }
    EXPECT_NEAR(spectral_db({golden}, {actual}, SampleRate{2560}), 10 * std::log10(energy / error), 0.001);
}

TEST(Spectral, PhaseIsFree) {
    const Signal golden = swell([](double time) { return tone(1000, time); });
    const Signal turned = swell([](double time) { return tone(1000, time + 0.00025); });
    EXPECT_TRUE(by_spectra({golden}, {turned}, 60));
    EXPECT_TRUE(by_spectra({golden}, {times(golden, -1)}, 120));
    EXPECT_FALSE(harness::compare({{golden}}, {{turned}}, {.snr_db = 1, .spectral_db = 60}));
    EXPECT_FALSE(harness::compare({{golden}}, {{turned}}, {.max_error = 0.5, .spectral_db = 60}));
}

TEST(Spectral, AFailureSaysWhereHowFarAndInWhichBand) {
    const auto with_overtone = [](double amplitude) {
        return to_floats(tabulate(48000, [&](double frame) {
            return tone(500, frame / 48000) + (frame >= 24000 ? amplitude * tone(7000, frame / 48000) : 0);
        }));
    };
    const Channels golden{with_overtone(0), with_overtone(0)};
    const Channels actual{with_overtone(0), with_overtone(0.1)};
    EXPECT_NEAR(spectral_db(golden, actual), 20, 0.1);
    const harness::Failure failure = by_spectra(golden, actual, 25).failures.at(0);
    EXPECT_EQ(failure.frame, 25200);
    EXPECT_THAT(
        failure.message,
        testing::ContainsRegex("around frame 25200 \\(0.525 s\\), channel 1, mostly between 69[89]. and "
                               "70[01]. Hz, .* is 20.. dB above the difference, less than 25.0 dB"));
}

TEST(Spectral, NoFrameIsWeighedByLessThanAHalf) {
    // A click in silence has an RMS level of its height over sqrt(1800) in the middle of a Hann window of
    // 4800 frames, and silence counts as -120 dB.
    const double full = decibels(1e-6 / (1e-7 / std::sqrt(1800)));
    for (const std::size_t frames : {1U, 100U, 2400U, 2401U, 6001U}) {
        for (const std::size_t frame : {std::size_t{0}, frames / 3, frames / 2, frames - 1}) {
            Signal clicked(frames);
            clicked[frame] = 1e-7F;
            const double found = spectral_db({Signal(frames)}, {clicked});
            EXPECT_GE(found, full - 0.01) << frames << " " << frame;
            EXPECT_LE(found, full + 6.03) << frames << " " << frame;
        }
    }
}

TEST(Spectral, SilenceIsHeldToSeventyDecibelsBelowThePeak) {
    for (const float peak : {1.0F, 0.01F}) {
        Channels golden(2, Signal(24000));
        golden[0][0] = peak;
        Channels actual = golden;
        std::ranges::fill(actual[1], peak * 1e-5F);
        EXPECT_NEAR(spectral_db(golden, actual), 30, 0.01);
    }
}

TEST(Spectral, ALoudChannelOrALoudStartHidesNothingElse) {
    const Signal loud = random_signal(48000);
    const Signal quiet = times(loud, 0.002);
    EXPECT_NEAR(spectral_db({loud, quiet}, {loud, times(quiet, 1.1)}), 20, 0.01);
    Signal tail = loud;
    std::ranges::copy(std::span{quiet}.last(24000), tail.begin() + 24000);
    Signal cut = tail;
    std::ranges::fill(std::span{cut}.last(4000), 0.0F);
    EXPECT_FALSE(by_spectra({tail}, {cut}, 1));
}

TEST(Spectral, NeitherANanNorALimitOfZeroPasses) {
    EXPECT_FALSE(by_spectra({{1, 0}}, {{1, NAN}}, 1));
    EXPECT_THAT(message_from([] { std::ignore = by_spectra({{1}}, {{1}}, 0); }), HasSubstr("'spectral_db'"));
}

} // namespace
} // namespace tapline::test
