// Sines. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

/// Taylor's series of sin(2 pi x) / x in powers of x squared, highest first.
/// Over a quarter cycle it is within 1e-11, far below a float's last bit.
constexpr std::array<double, 8> sine_series = [] {
    constexpr double cycle = 2 * std::numbers::pi;
    std::array<double, 8> series{};
    double term = cycle;
    for (std::size_t k = 1; k <= series.size(); ++k) {
        series[series.size() - k] = term;
        term *= -cycle * cycle / static_cast<double>(2 * k * ((2 * k) + 1));
    }
    return series;
}();

/// Lane i is `i * step`.
template <typename Tag>
HWY_INLINE auto lane_steps(Tag /*tag*/, std::uint64_t step) {
    const hn::RebindToUnsigned<Tag> bits;
    std::array<std::uint64_t, hn::MaxLanes(Tag{})> steps{};
    for (std::size_t lane = 0; lane < steps.size(); ++lane) {
        steps[lane] = lane * step;
    }
    return hn::LoadU(bits, steps.data());
}

/// Lane i is the sine of `phase + i * step`.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> sines_from(Tag tag, std::uint64_t phase, std::uint64_t step) {
    const hn::RebindToUnsigned<Tag> bits;
    // Half a cycle centres the range on zero; half of the bits that the shift drops rounds it.
    const auto turn = hn::Add(lane_steps(tag, step), hn::Set(bits, phase + (1ULL << 63U) + (1ULL << 11U)));
    // As the mantissa of 1.0, the phase becomes a double in [1, 2) without a conversion.
    const auto biased = hn::Or(hn::BitCast(tag, hn::ShiftRight<12>(turn)), hn::Set(tag, 1.0));
    const auto cycles = hn::Sub(biased, hn::Set(tag, 1.5));
    const auto size = hn::Abs(cycles);
    const auto x = hn::CopySignToAbs(hn::Min(size, hn::Sub(hn::Set(tag, 0.5), size)), cycles);
    const auto square = hn::Mul(x, x);
    auto sum = hn::Set(tag, sine_series[0]);
    for (std::size_t k = 1; k < sine_series.size(); ++k) {
        sum = fused(sum, square, hn::Set(tag, sine_series[k]));
    }
    return fused(sum, x, hn::Zero(tag));
}

void sine(std::uint64_t phase, std::uint64_t step, std::span<float> out) {
    for_each_vector<double>(out.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        store_as_float(tag, sines_from(tag, phase + (i * step), step), &out[i]);
    });
}

/// sin(a + b) = sin a cos b + cos a sin b, where a is the phase at a run's start. Nothing accumulates.
HWY_INLINE void turn_sine(const SineTurns& turns, std::size_t place, double sin, double cos,
                          std::span<float> out) {
    const double* const sines = &turns.sines[place];
    const double* const cosines = &turns.cosines[place];
    for_each_vector<double>(out.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const auto part = fused(hn::Set(tag, cos), hn::LoadU(tag, sines + i), hn::Zero(tag));
        store_as_float(tag, fused(hn::Set(tag, sin), hn::LoadU(tag, cosines + i), part), &out[i]);
    });
}

void steady_sine(const SineTurns& turns, std::uint64_t phase, std::uint64_t frame, std::span<float> out) {
    constexpr std::size_t runs = 16;
    constexpr std::uint64_t quarter_cycle = 1ULL << 62U;
    const Wide<double> wide;
    const std::uint64_t run_step = sine_run * turns.step;
    std::size_t place = frame % sine_run;
    for (phase -= place * turns.step; !out.empty(); phase += runs * run_step) {
        std::array<double, runs> sines;   // NOLINT(*-member-init): filled as far as they are read.
        std::array<double, runs> cosines; // NOLINT(*-member-init)
        for (std::size_t run = 0; run < runs && run * sine_run < place + out.size(); run += hn::Lanes(wide)) {
            const std::uint64_t start = phase + (run * run_step);
            hn::StoreU(sines_from(wide, start, run_step), wide, &sines[run]);
            hn::StoreU(sines_from(wide, start + quarter_cycle, run_step), wide, &cosines[run]);
        }
        for (std::size_t run = 0; run < runs && !out.empty(); ++run, place = 0) {
            // With a count that the compiler knows, a whole run has no branch.
            if (place == 0 && out.size() >= sine_run) {
                turn_sine(turns, 0, sines[run], cosines[run], out.first(sine_run));
                out = out.subspan(sine_run);
            } else {
                const std::size_t frames = std::min(sine_run - place, out.size());
                turn_sine(turns, place, sines[run], cosines[run], out.first(frames));
                out = out.subspan(frames);
            }
        }
    }
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
