#include "support/support.hpp"

#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

namespace tapline::test {
namespace {

constexpr double pi = std::numbers::pi;

/// The amplitude of the sine and of the cosine that make `cycles` whole turns in the signal.
std::complex<double> partial(std::span<const float> signal, std::size_t cycles) {
    std::complex<double> sum;
    const auto size = static_cast<double>(signal.size());
    for (std::size_t n = 0; n < signal.size(); ++n) {
        const double angle = 2 * pi * static_cast<double>(n * cycles % signal.size()) / size;
        sum += std::complex{std::sin(angle), std::cos(angle)} * double{signal[n]};
    }
    return sum * 2.0 / size;
}

TEST(SawAndSquare, HaveTheirFourierSeriesAndNoAliases) {
    // A tenth of a second, so that bin k is 10k Hz.
    for (const std::size_t bin : {11U, 127U, 1013U}) {
        for (const std::string type : {"saw", "square"}) {
            const Signal out = render_unit(type, {{"frequency", 10.0 * static_cast<double>(bin)}}, 4800)[0];
            Reference harmonics(out.size());
            for (std::size_t k = 1; k * bin < 2400; ++k) {
                const auto order = static_cast<double>(k);
                const auto odd = static_cast<double>(k % 2);
                const double ideal = ((4 * odd) - (type == "saw" ? 2 : 0)) / (pi * order);
                const std::complex<double> found = partial(out, k * bin);
                if (k * bin <= 2000) {
                    ASSERT_LT(std::abs(found - ideal), 2e-5)
                        << type << " harmonic " << k << " of bin " << bin;
                }
                for (double n = 0; double& sum : harmonics) {
                    sum += found.real() * std::sin(2 * pi * static_cast<double>(k * bin) * n++ / 4800);
                }
            }
            EXPECT_LT(decibels(max_error(out, harmonics)), -100) << type << " at bin " << bin;
        }
    }
}

TEST(Sweep, IsTheClosedFormAndThenEnds) {
    const auto sweep = [](const char* mode) {
        return render_unit("sweep", {{"from", 20}, {"to", 20000}, {"length", "0.5s"}, {"mode", mode}},
                           24010)[0];
    };
    const auto expected = [](const std::function<double(double)>& cycles) {
        return tabulate(24010, [&](double n) { return n < 24000 ? tone(1, cycles(n / 48000)) : 0; });
    };
    EXPECT_LT(max_error(sweep("log"),
                        expected([](double t) { return 10 / std::log(1000) * (std::pow(1000, 2 * t) - 1); })),
              4e-8);
    EXPECT_LT(max_error(sweep("linear"), expected([](double t) { return (20 * t) + (19980 * t * t); })),
              4e-8);
    EXPECT_EQ(error_from([] { render_unit("sweep", {{"from", 0}, {"to", 9}, {"length", 9}}, 1); }).field(),
              "from");
}

TEST(PinkNoise, IsTheWhiteNoiseThreeDecibelsLowerEachOctave) {
    constexpr std::size_t frames = 1 << 18;
    const Signal white = render_unit("noise", {}, frames)[0];
    const Signal pink = render_unit("noise", {{"color", "pink"}}, frames)[0];
    Reference tilts;
    for (std::size_t bin = 110; bin < frames * 20000 / 48000; bin = bin * 5 / 3) {
        double power_in = 0;
        double power_out = 0;
        for (std::size_t near = bin; near < bin + 4; ++near) {
            power_in += std::norm(partial(white, near));
            power_out += std::norm(partial(pink, near)) * static_cast<double>(near);
        }
        tilts.push_back(10 * std::log10(power_out / power_in));
    }
    EXPECT_LT(std::ranges::max(tilts) - std::ranges::min(tilts), 0.6);
    EXPECT_NEAR(std::sqrt(std::inner_product(pink.begin(), pink.end(), pink.begin(), 0.0) / frames), 0.125,
                0.005);
}

TEST(Metronome, ClicksOnEachPulseWithAnAccentOnEachBar) {
    TempoMap tempo;
    tempo.set_signature(0, {2, 4});
    tempo.set_tempo(3, 240);
    tempo.set_signature(3, {3, 8});
    auto timeline = std::make_shared<Timeline>(studio_rate, tempo);
    timeline->set_moving(SampleTime{90100}, false);
    Engine engine;
    engine.set_timeline(timeline);
    chain(engine, {add(engine, "click", "metronome")});
    Reference expected(99000);
    for (const auto& [frame, hz] : std::map<std::size_t, double>{{0, 2000},
                                                                 {24000, 1000},
                                                                 {48000, 2000},
                                                                 {72000, 2000},
                                                                 {78000, 1000},
                                                                 {84000, 1000},
                                                                 {90000, 2000}}) {
        for (std::size_t n = 0; n < 480 && frame + n < 90100; ++n) {
            expected[frame + n] =
                std::cos(2 * pi * hz * static_cast<double>(n) / 48000) * (1 - (static_cast<double>(n) / 480));
        }
    }
    EXPECT_LT(max_error(render(engine, 99000)[0], expected), 4e-8);
}

} // namespace
} // namespace tapline::test
