#include "analysis/any_fault.hpp"
#include "analysis/measuring.hpp"

#include <numbers>

namespace tapline::test {

FaultKind fault_for_aliasing() {
    return {quiet_tone, "tap: wet, aliasing: -90dB", other_tone(2048, 0.01)};
}

namespace {

Signal naive_saw(double hertz, double seconds) {
    return sampled(seconds, [&](double time) { return std::remainder((hertz * time) + 0.123, 1); });
}

/// Harmonic k of a saw has 1/k of the fundamental's amplitude, and all those past half the rate are aliases.
double aliasing_of_naive_saw(double hertz) {
    double power = std::numbers::pi * std::numbers::pi / 6;
    for (int harmonic = 1; harmonic * hertz < 24000; ++harmonic) {
        power -= 1.0 / (harmonic * harmonic);
    }
    return std::sqrt(power);
}

using Aliasing = Measuring;

TEST_F(Aliasing, OfANaiveSawIsThatOfItsSeries) {
    for (const auto& [hertz, seconds] :
         {std::pair{27.5, 6.0}, {110.0, 2.0}, {440.0, 1.0}, {997.0, 0.5}, {2637.02, 0.1}, {11111.0, 3.0}}) {
        check(playing({naive_saw(hertz, seconds)}),
              {level_entry("aliasing", aliasing_of_naive_saw(hertz), 0.2)});
    }
}

TEST_F(Aliasing, OfACubeIsItsFoldedThirdHarmonic) {
    // The cube of a sine is three quarters of it, less a quarter of its third harmonic.
    const auto cube = [](double hertz) {
        return sampled(1, [&](double time) { return std::pow(tone(hertz, time), 3); });
    };
    check(playing({cube(7001), cube(9001)}),
          {"tap: output, channel: 0, aliasing: -140dB",
           "tap: output, channel: 1, aliasing: {min: 33.3%, max: 33.4%}"},
          {{"tap: output, aliasing: -60dB",
            "the aliasing is -9.54 dB, and should be at most -60.00 dB; the strongest stray "
            "sine beside the tone of 9001 Hz is -9.54 dB at 20997 Hz, in channel 1"}});
}

TEST_F(Aliasing, IsNotFoundInDcHarmonicsOrLeakage) {
    for (const double hertz : {20.3, 440.0, 1234.567, 23'001.0}) {
        check(playing({sampled(2, [&](double time) { return 0.3 + (0.5 * tone(hertz, time)); })}),
              {"tap: output, aliasing: -145dB"});
    }
    check("duration: 1s\nnodes: {a: {type: saw, frequency: 440, amplitude: 0.5}}\nconnect: [a -> output]",
          {"tap: output, aliasing: -90dB"});
}

TEST_F(Aliasing, CountsNoiseAndSaysSo) {
    // Steps of 16 bits lie 98.09 dB below a full sine.
    check("duration: 1s\nnodes: {a: {type: sine, frequency: 997.31, amplitude: 0.999}, q: {type: quantize, "
          "bits: 16, dither: none}}\nconnect: [a -> q -> output]",
          {"tap: output, aliasing: {min: -98.6dB, max: -97.7dB}"},
          {{"tap: output, aliasing: -100dB", "so that is noise"}});
}

TEST_F(Aliasing, NeverPassesAliasesThatHideOnHarmonics) {
    check(playing({naive_saw(1000, 1), naive_saw(1000.15, 1), naive_saw(12000, 1),
                   sampled(1, [](double time) { return tone(1000, time); })}),
          {"tap: output, channel: 3, aliasing: -140dB"},
          {{"tap: output, channel: 0, aliasing: -20dB",
            "at a rate of 48000 Hz, the aliases of 1000 Hz fall on its harmonics, so they cannot be "
            "measured; use a tone such as 992.1 Hz"},
           {"tap: output, channel: 1, aliasing: -16dB", "fall close to its harmonics"},
           {"tap: output, channel: 1, aliasing: -60dB", "more may lie on the tone's harmonics"},
           {"tap: output, channel: 2, aliasing: -20dB", "fall on its harmonics"}});
}

TEST_F(Aliasing, NeverPassesAliasesThatHideAtAnEarlierRate) {
    write_wav(path("scenarios/saw.wav"), {naive_saw(1000, 1)});
    check("nodes: {a: {type: file, path: saw.wav}, c: {type: converter, sample_rate: 44100}}\nconnect: [a -> "
          "c -> output]",
          {},
          {{"tap: output, aliasing: -20dB",
            "at a rate of 48000 Hz, the aliases of 1000 Hz fall on its harmonics"}});
}

TEST_F(Aliasing, NeedsASteadyToneAndTimeToResolveIt) {
    const Signal ending = sampled(1, [](double time) { return time < 0.6 ? tone(997, time) : 0; });
    check(playing({Signal(48000), Signal(48000, 0.5F), random_signal(48000), naive_saw(110, 1), ending}), {},
          {{"tap: output, channel: 0, aliasing: -20dB", "no steady tone"},
           {"tap: output, channel: 1, aliasing: -20dB", "no steady tone"},
           {"tap: output, channel: 2, aliasing: {min: -20dB}", "no steady tone"},
           {"tap: output, channel: 3, aliasing: {max: -1dB, tone: 170}", "no steady tone at 170 Hz"},
           {"tap: output, channel: 4, aliasing: -60dB", "an unsteady tone, from frame"},
           {"tap: output, channel: 4, to: 10ms, aliasing: -1dB", "cannot be measured in under 0.03 s"},
           {"tap: output, channel: 3, to: 1, aliasing: -1dB", "the window is too short"}});
}

TEST_F(Aliasing, TakesAWeakFundamentalFromTheScenario) {
    check(playing({sampled(1,
                           [](double time) {
                               return (0.1 * tone(997, time)) + tone(1994, time) + (0.001 * tone(5500, time));
                           })}),
          {"tap: output, aliasing: {tone: 1kHz, min: -40.01dB, max: -39.99dB}"},
          {{"tap: output, aliasing: -30dB", "if 997 Hz is the fundamental, state it as 'tone'"}});
    check("duration: 1s\nnodes: {a: {type: saw, frequency: 440}, f: {type: biquad, mode: bandpass, "
          "frequency: 1320, q: 8}}\nconnect: [a -> f -> output]",
          {"tap: output, aliasing: -80dB"});
}

TEST_F(Aliasing, OfAToneThatAConverterShouldRemoveIsAgainstTheInput) {
    const auto converting = [](int hertz) {
        return fmt::format(
            "duration: 1s\nnodes: {{a: {{type: sine, frequency: {}, sample_rate: 96000}}, c: {{type: "
            "converter, "
            "sample_rate: 48000, quality: low}}}}\nconnect: [a -> c -> output]\ntaps: {{a: , output: }}",
            hertz);
    };
    check(converting(1000), {"tap: output, aliasing: -60dB", "tap: output, aliasing: {from: a, max: -60dB}"});
    check(converting(30000), {"tap: output, aliasing: {from: a, max: -60dB}"},
          {{"tap: output, aliasing: -60dB", "the source's 30000 Hz is above half this tap's rate"}});
    check(converting(24000), {},
          {{"tap: output, aliasing: {from: a, max: -60dB}", "too close to a multiple of half the rate"}});
    // A tenth of the tone comes through, as one clean sine.
    write_wav(path("scenarios/leak.wav"), {sampled(1, [](double time) { return 0.05 * tone(30000, time); })});
    check("duration: 1s\nnodes: {a: {type: sine, frequency: 30000, amplitude: 0.5, sample_rate: 96000}, "
          "leak: {type: file, path: leak.wav}}\n"
          "connect: [leak -> output]\ntaps: {a: , output: }",
          {}, {{"tap: output, aliasing: {from: a, max: -60dB}", "the aliasing is -20.00 dB"}});
}

TEST_F(Aliasing, KnowsAnAliasThatHasReplacedTheTone) {
    // Squaring leaves only the second harmonic, which folds to 18 kHz. The silent source stands for its
    // input.
    write_wav(path("scenarios/square.wav"),
              {sampled(1, [](double time) { return std::pow(tone(15000, time), 2); })});
    check("duration: 1s\nnodes: {a: {type: sine, frequency: 15000, amplitude: 0}, square: {type: file, path: "
          "square.wav}}\nconnect: [a -> output, square -> output]",
          {},
          {{"tap: output, aliasing: -60dB",
            "at 18000 Hz, is an alias of a harmonic of the source's 15000 Hz"}});
}

TEST_F(Aliasing, RefusesBoundsAndTonesThatMakeNoSense) {
    check_errors({{"aliasing: 5", "with a unit"},
                  {"aliasing: {tone: 1kHz}", "every value meets"},
                  {"aliasing: {max: -60dB, tone: 30kHz}", "with 'from'"},
                  {"aliasing: {max: -60dB, from: b}", "no tap 'b'"},
                  {"aliasing: {max: -60dB, tones: 1kHz}", "did you mean 'tone'"}});
}

} // namespace
} // namespace tapline::test
