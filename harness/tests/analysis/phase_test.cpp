#include "analysis/measuring.hpp"

#include <array>
#include <numbers>

namespace tapline::test {
namespace {

/// The sweep ends before the render does, and the noise is cut off by it.
constexpr std::array phase_stimuli{"{type: impulse}", "{type: noise}",
                                   "{type: sweep, from: 10, to: 22kHz, length: 700ms}"};

std::string filtering(std::string_view source, std::string_view filter, std::string_view duration = "1s") {
    return fmt::format(
        "duration: {}\nnodes: {{dry: {}, wet: {}}}\nconnect: [dry -> wet -> output]\ntaps: {{dry: , wet: }}",
        duration, source, filter);
}

std::string band_entry(double from, double to, std::string_view limits) {
    return fmt::format("tap: wet, response: {{from: dry, mask: [{{from: {}, to: {}, {}}}]}}", from, to,
                       limits);
}

std::string point_entry(double hertz, double degrees, double frames) {
    return band_entry(hertz, hertz,
                      fmt::format("phase: {{min: {}, max: {}}}, group_delay: {{min: {}, max: {}}}",
                                  degrees - 0.05, degrees + 0.05, frames - 0.05, frames + 0.05));
}

using Phase = Measuring;

TEST_F(Phase, OfADelayIsAStraightLine) {
    for (const char* source : phase_stimuli) {
        for (const int frames : {1, 100, 12'000}) {
            check(filtering(source, fmt::format("{{type: delay, time: {}}}", frames)),
                  {band_entry(20, 20'000, fmt::format("group_delay: {{min: {0}, max: {0}}}", frames)),
                   point_entry(1234.5, -360 * 1234.5 * frames / 48000, frames)});
        }
    }
}

TEST_F(Phase, OfASymmetricFilterIsHalfItsLength) {
    for (const char* source : phase_stimuli) {
        check(filtering(source, "{type: fir, coefficients: [-0.05, 0.1, 0.45, 0.45, 0.1, -0.05]}"),
              {band_entry(20, 20'000, "group_delay: {min: 2.49, max: 2.51}"), point_entry(4800, -90, 2.5)});
    }
}

TEST_F(Phase, IsNotTakenFromAResponseThatTheRenderCutsOff) {
    // A biquad declares no tail, so each of these renders ends on the first frame of its response.
    for (const int frames : {1, 100}) {
        check(fmt::format("nodes: {{dry: {{type: impulse}}, f: {{type: biquad, frequency: 1000}}, wet: "
                          "{{type: delay, time: {}}}}}\n"
                          "connect: [dry -> f -> wet -> output]\ntaps: {{dry: , wet: }}",
                          frames),
              {}, {{band_entry(100, 200, fmt::format("group_delay: {}", frames)), "a 'duration' in which"}});
    }
}

TEST_F(Phase, OfBiquadsIsThatOfTheirAnalogueModels) {
    // The bilinear transform takes a frequency to w, in units of the corner. The lowpass 1 / (1 - w^2 + jw/q)
    // lags by the angle of its denominator, and the allpass by twice that.
    constexpr double q = 2;
    const double corner = std::tan(std::numbers::pi * 1000 / 48000);
    for (const auto& [mode, factor] : {std::pair{"lowpass", 1}, {"allpass", 2}}) {
        std::vector<std::string> entries;
        for (const double hertz : {30, 500, 1000, 1100, 4000, 15'000}) {
            const double tangent = std::tan(std::numbers::pi * hertz / 48000);
            const double w = tangent / corner;
            const double lag = std::atan2(w / q, 1 - (w * w));
            const double slope = (1 + (w * w)) / q / (std::pow(1 - (w * w), 2) + std::pow(w / q, 2));
            entries.push_back(point_entry(hertz, -factor * lag * 180 / std::numbers::pi,
                                          factor * slope * (1 + (tangent * tangent)) / (2 * corner)));
        }
        for (const char* source : phase_stimuli) {
            check(
                filtering(source, fmt::format("{{type: biquad, mode: {}, frequency: 1000, q: {}}}", mode, q)),
                entries);
        }
    }
}

TEST_F(Phase, WrapsButCannotTurnUnseen) {
    check(filtering("{type: noise}", "{type: gain, gain: -1}"),
          {band_entry(20, 20'000, "phase: 180"), band_entry(20, 20'000, "phase: -180deg"),
           band_entry(20, 20'000, "phase: {min: 170, max: -170}, group_delay: 0, min: -0.1dB"),
           band_entry(20, 20'000, "phase: {min: 170°, max: 190 degrees}")},
          {{band_entry(20, 20'000, "phase: {min: -90, max: 90}"),
            "180.00 degrees, and should be from -90.00 degrees to 90.00 degrees"},
           {band_entry(20, 20'000, "phase: 180, max: -1dB"), "the response at 20 Hz"}});
    // At both ends of this band, the phase is a whole number of turns.
    check(filtering("{type: impulse}", "{type: delay, time: 4800}"), {band_entry(10'000, 10'000, "phase: 0")},
          {{band_entry(10'000, 10'010, "phase: {min: -5, max: 5}"),
            "the phase at 10010 Hz is -360.00 degrees"}});
}

TEST_F(Phase, TakesADelayInAnyUnitAndOfEitherSign) {
    check(filtering("{type: noise, channels: 2}", "{type: delay, time: 48}"),
          {band_entry(20, 20'000, "group_delay: 1ms"),
           band_entry(20, 20'000, "group_delay: {min: 999us, max: 48.1frames}"),
           band_entry(20, 20'000, "group_delay: {min: 999µs, max: 0.002beats}"),
           "tap: dry, response: {from: wet, mask: [{from: 20, to: 20kHz, group_delay: -1ms}]}"},
          {{band_entry(20, 20'000, "group_delay: 49"),
            "the group delay at 20 Hz is 48.00 frames (1.000 ms), and should be from 48.50 frames"},
           {band_entry(20, 20'000, "group_delay: {max: 0.999ms}"), "in channel 0"}});
}

TEST_F(Phase, IsFollowedThroughALongTap) {
    for (const char* source : {"{type: impulse, at: 5s}", "{type: sweep, from: 10, to: 22kHz, length: 7s}"}) {
        check(filtering(source, "{type: delay, time: 1s}", "9s"), {band_entry(20, 20'000, "group_delay: 1s")},
              {{band_entry(15'000, 15'000, "group_delay: 0"), "48000.00 frames"}});
    }
    check(filtering("{type: noise}", "{type: gain}", "12s") + "\nevents: [{at: 11s, set: wet.gain, to: -1}]",
          {band_entry(900, 1000, "phase: 0") + ", to: 11s"},
          {{band_entry(900, 1000, "phase: 0"), "the phase "}});
}

TEST_F(Phase, IsNotGuessedWhereThereIsNothingToMeasure) {
    const std::string any_delay = band_entry(1000, 2000, "group_delay: {max: 10s}");
    check(filtering("{type: constant, value: 0}", "{type: gain}"), {},
          {{any_delay, "where the input has nothing"}});
    check(filtering("{type: noise}", "{type: gain, gain: 0}"), {},
          {{any_delay, "where the output has nothing"}});
    check(filtering("{type: impulse}", "{type: biquad, mode: notch, frequency: 1000}"), {},
          {{any_delay, "at 1000 Hz, where the output has nothing"}});
    check("duration: 1s\nnodes: {dry: {type: noise}, wet: {type: noise, seed: 1}}\nconnect: [wet -> "
          "output]\ntaps: {dry: , wet: }",
          {}, {{any_delay, "no steady filtering of the input"}});
    check(filtering("{type: noise}", "{type: biquad, frequency: 1000}"), {},
          {{any_delay + ", to: 1", "cannot be measured"}});
    // This filter delays 25 Hz by 402 frames, and rings for much of so short a window.
    check(filtering("{type: noise}", "{type: biquad, mode: highpass, frequency: 20}", "200ms"), {},
          {{band_entry(25, 25, "group_delay: {max: 390}"), "at 25 Hz"}});
}

TEST_F(Phase, RefusesLimitsThatMakeNoSense) {
    const auto band = [](std::string_view limits) {
        return fmt::format("response: {{from: a, mask: [{{from: 20, to: 200, {}}}]}}", limits);
    };
    check_errors({{band("phase: {min: -180, max: 180}"), "every value meets"},
                  {band("phase: {min: 5, max: -5}"), "'min' is above 'max'"},
                  {band("phase: 1rad"), "takes degrees"},
                  {band("phase: {}"), "no bounds"},
                  {band("group_delay: {min: 2ms, max: 48}"), "'min' is above 'max'"},
                  {band("group_delay: 1kHz"), "group_delay"},
                  {band("groupdelay: 1ms"), "did you mean 'group_delay'"}});
}

} // namespace
} // namespace tapline::test
