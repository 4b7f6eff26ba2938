#include "support/support.hpp"

#include <array>
#include <cmath>
#include <complex>
#include <numbers>

namespace tapline::test {
namespace {

using Polynomial = std::array<double, 3>;

/// The reference filter, derived independently of the engine's: the analogue prototype through the bilinear
/// transform.
std::pair<Polynomial, Polynomial> design(const std::string& mode, double hz, double q, double gain_db) {
    const double a = std::pow(10, gain_db / 40);
    const double shelf = std::sqrt(a) / q;
    const Polynomial poles{1, 1 / q, 1};
    // Coefficients of s^2, s and 1.
    const std::map<std::string, std::pair<Polynomial, Polynomial>> prototypes{
        {"lowpass", {{0, 0, 1}, poles}},
        {"highpass", {{1, 0, 0}, poles}},
        {"bandpass", {{0, 1 / q, 0}, poles}},
        {"notch", {{1, 0, 1}, poles}},
        {"allpass", {{1, -1 / q, 1}, poles}},
        {"peaking", {{1, a / q, 1}, {1, 1 / (a * q), 1}}},
        {"lowshelf", {{a, a * shelf, a * a}, {a, shelf, 1}}},
        {"highshelf", {{a * a, a * shelf, a}, {1, shelf, a}}}};
    const double k = std::tan(std::numbers::pi * hz / 48000);
    const auto warp = [&](const Polynomial& s) {
        return Polynomial{s[0] + (s[1] * k) + (s[2] * k * k), 2 * ((s[2] * k * k) - s[0]),
                          s[0] - (s[1] * k) + (s[2] * k * k)};
    };
    return {warp(prototypes.at(mode).first), warp(prototypes.at(mode).second)};
}

Reference filtered(const Signal& in,
                   const std::function<std::pair<Polynomial, Polynomial>(double)>& filter_at) {
    Polynomial x{};
    Polynomial y{};
    return tabulate(in.size(), [&](double n) {
        const auto [b, a] = filter_at(n);
        x = {in[static_cast<std::size_t>(n)], x[0], x[1]};
        y = {((b[0] * x[0]) + (b[1] * x[1]) + (b[2] * x[2]) - (a[1] * y[0]) - (a[2] * y[1])) / a[0], y[0],
             y[1]};
        return y[0];
    });
}

TEST(Biquad, StaysExactWhereItsPolesPowersMeet) {
    const Signal in = random_signal(24000);
    for (const double hz : {3.0, 1500.0, 3000.0, 6000.0, 12000.0, 18000.0, 23990.0}) {
        for (const double q : {1e-3, 0.5, 30.0, 1900.0, 9000.0, 1e9}) {
            const Signal out =
                render_unit("biquad", {{"mode", "allpass"}, {"frequency", hz}, {"q", q}}, 24000, {in})[0];
            const auto filter = design("allpass", hz, q, 0);
            EXPECT_LT(max_error(out, filtered(in, [&](double) { return filter; })), 2e-7)
                << hz << " Hz, Q " << q;
        }
    }
}

TEST(Biquad, GoesOnFromItsLastTwoFramesAfterAJump) {
    const Signal in = random_signal(3000);
    Engine engine;
    feed(engine, {in});
    Node& filter = add(engine, "filter", "biquad", {{"frequency", 200}, {"q", 2}});
    filter.schedule("frequency", {.at = SampleTime{1001}, .value = 5000});
    filter.schedule("frequency", {.at = SampleTime{1004}, .value = 90});
    chain(engine, {engine.input(), filter});
    const auto filter_at = [](double n) {
        return design("lowpass", n < 1004 && n >= 1001 ? 5000 : 90 + (n < 1001 ? 110 : 0), 2, 0);
    };
    EXPECT_LT(max_error(render(engine, 3000)[0], filtered(in, filter_at)), 1e-6);
}

TEST(Biquad, EveryModeIsWithinAMillionthOfADoubleReference) {
    const Channels in{random_signal(24000, 1), random_signal(24000, 2)};
    for (const std::string mode :
         {"lowpass", "highpass", "bandpass", "notch", "allpass", "peaking", "lowshelf", "highshelf"}) {
        for (const double hz : {20.0, 1000.0, 20000.0}) {
            const Channels out = render_unit(
                "biquad", {{"mode", mode}, {"frequency", hz}, {"q", 2}, {"gain", "6dB"}}, 24000, in);
            const auto filter = design(mode, hz, 2, 6);
            EXPECT_LT(max_error(out[1], filtered(in[1], [&](double) { return filter; })), 1e-6)
                << mode << " at " << hz;
        }
    }
}

TEST(Biquad, ByDefaultIsThreeDecibelsDownAndAQuarterCycleLateAtItsCorner) {
    const Signal in = to_floats(tabulate(4800, [](double n) { return tone(1000, n / 48000); }));
    const Reference expected =
        tabulate(4800, [](double n) { return tone(1000, (n - 12) / 48000) / std::numbers::sqrt2; });
    EXPECT_LT(max_error(render_unit("biquad", {{"frequency", 1000}}, 4800, {in})[0], expected, 1000), 1e-7);
}

TEST(Biquad, FollowsARampFrameByFrame) {
    const Signal in = random_signal(3000);
    Engine engine;
    feed(engine, {in});
    Node& filter = add(engine, "filter", "biquad", {{"frequency", 1000}, {"q", 1}});
    filter.schedule("frequency", {.at = SampleTime{500}, .value = 4000, .ramp = 1500});
    chain(engine, {engine.input(), filter});
    const Reference expected =
        filtered(in, [](double n) { return design("lowpass", std::clamp(2 * n, 1000.0, 4000.0), 1, 0); });
    EXPECT_LT(max_error(render(engine, 3000)[0], expected), 1e-6);
}

TEST(Biquad, ATailEndsInExactSilenceWithoutDenormals) {
    const Signal out = render_unit("biquad", {{"frequency", 200}}, 48000, {{1}})[0];
    EXPECT_EQ(std::ranges::count_if(out, [](float x) { return std::fpclassify(x) == FP_SUBNORMAL; }), 0);
    EXPECT_TRUE(same_bits({Signal(out.end() - 1000, out.end())}, {Signal(1000)}));
}

} // namespace
} // namespace tapline::test
