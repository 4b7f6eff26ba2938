#include "analysis/any_fault.hpp"
#include "analysis/measuring.hpp"

namespace tapline::test {
namespace {

struct TwoTones {
    double low_hertz;
    double high_hertz;
    double low = 0.4;
    double high = 0.4;

    /// A second of the tones through x + square x^2 + cube x^3.
    Signal bent(double square, double cube) const {
        return sampled(1, [&](double time) {
            const double x = (low * tone(low_hertz, time)) + (high * tone(high_hertz, time));
            return x + (square * x * x) + (cube * x * x * x);
        });
    }
};

using Intermodulation = Measuring;

TEST_F(Intermodulation, OfFarTonesIsTheDepthOfModulation) {
    // The slope of the curve, 1 + 2 square x + 3 cube x^2, is the gain that the low tone gives the high one.
    constexpr double square = 0.01;
    constexpr double cube = 0.02;
    for (const TwoTones tones : {TwoTones{60, 7000, 0.64, 0.16}, TwoTones{250, 8000, 0.64, 0.16},
                                 TwoTones{41.3, 7993.7, 0.3, 0.3}}) {
        const double depth = std::hypot(2 * square * tones.low, 1.5 * cube * tones.low * tones.low);
        const double gain = 1 + (cube * ((0.75 * tones.high * tones.high) + (1.5 * tones.low * tones.low)));
        check(playing({tones.bent(square, cube)}), {level_entry("imd", depth / gain, 0.01)});
        check(playing({tones.bent(0, 0)}), {"tap: output, imd: -140dB"});
    }
}

TEST_F(Intermodulation, OfTwinTonesIsTheirDifferenceProducts) {
    // For tones of amplitude A, the square gives A^2 at the difference, and the cube 3/4 A^3 on each side.
    constexpr double square = 0.01;
    constexpr double cube = 0.02;
    const double products = std::hypot(square * 0.4 * 0.4, 2 * 0.75 * cube * std::pow(0.4, 3));
    const double both = 2 * 0.4 * (1 + (2.25 * cube * 0.4 * 0.4));
    for (const TwoTones tones : {TwoTones{19'000, 20'000}, TwoTones{13'960, 14'040}, TwoTones{997.3, 1301.9},
                                 TwoTones{20'100, 23'000}}) {
        check(playing({tones.bent(square, cube)}), {level_entry("imd", products / both, 0.01)});
        check(playing({tones.bent(0, 0)}), {"tap: output, imd: -140dB"});
    }
}

TEST_F(Intermodulation, LeavesOutHarmonicsAndSaysWhatItRead) {
    const Signal harmonics = sampled(
        1, [](double time) { return tone(60, time) + (0.4 * tone(180, time)) + (0.25 * tone(7000, time)); });
    check(playing({harmonics, TwoTones{60, 7000, 0.5, 0.125}.bent(0.01, 0)}),
          {"tap: output, channel: 0, imd: -130dB", "tap: output, imd: 1.01%"},
          {{"tap: output, imd: 0.1%", "the SMPTE intermodulation of 60 Hz and 7000 Hz is -40.00 dB, and "
                                      "should be at most -60.00 dB, in channel 1"}});
}

TEST_F(Intermodulation, TakesStatedTonesWhereOneIsFaint) {
    check(playing({TwoTones{60, 7000, 0.5, 0.001}.bent(0.01, 0)}),
          {"tap: output, imd: {tones: [7kHz, 60Hz], min: 0.99%, max: 1.01%}"},
          {{"tap: output, imd: 5%", "no two steady tones"},
           {"tap: output, imd: {tones: [60, 8000], max: 5%}", "no two steady tones at 60 Hz and 8000 Hz"}});
    check("duration: 1s\nnodes: {a: {type: sine, frequency: 60}, b: {type: sine, frequency: 7000, amplitude: "
          "-50dB}}\nconnect: [a -> output, b -> output]",
          {"tap: output, imd: -90dB"});
    check_errors({{"imd: {tones: [60],  max: 1%}", "two different frequencies"},
                  {"imd: {tones: [60, 30kHz], max: 1%}", "above half the sample rate"},
                  {"imd: 1", "with a unit"}});
}

TEST_F(Intermodulation, FailsWhatItCannotMeasure) {
    check(playing({Signal(48000), random_signal(48000), TwoTones{997, 5000, 0.5, 0}.bent(0.1, 0.1),
                   TwoTones{1000, 1500}.bent(0, 0), TwoTones{60, 7000}.bent(0, 0)}),
          {},
          {{"tap: output, channel: 0, imd: 50%", "no two steady tones"},
           {"tap: output, channel: 1, imd: 50%", "no two steady tones"},
           {"tap: output, channel: 2, imd: 50%", "no two steady tones"},
           {"tap: output, channel: 3, imd: 50%", "fall on the tones, their harmonics or each other"},
           {"tap: output, channel: 4, to: 150ms, imd: 50%", "cannot be measured in under 0.17 s"}});
}

} // namespace

FaultKind fault_for_imd() {
    const auto twin_tones = [](unsigned) {
        static const Signal sound = TwoTones{19'000, 20'000}.bent(0, 0);
        return Signal(sound.begin(), sound.begin() + trial_frames);
    };
    return {twin_tones, "tap: wet, imd: -100dB", [](FaultTrial& trial) {
                trial.spoil(4096, [was = trial.samples()](std::size_t frame) {
                    return was[frame] * (1 + (was[frame] / 10));
                });
            }};
}

} // namespace tapline::test
