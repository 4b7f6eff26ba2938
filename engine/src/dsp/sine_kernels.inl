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
template <typename Tag>
HWY_INLINE void turn_sine(Tag tag, double sin, double cos, hn::Vec<Tag> sines, hn::Vec<Tag> cosines,
                          float* out) {
    store_as_float(tag, fused(hn::Set(tag, sin), cosines, fused(hn::Set(tag, cos), sines, hn::Zero(tag))),
                   out);
}

/// Draws a run's frames from `place` on.
HWY_INLINE void draw_part_of_run(const SineTurns& turns, std::size_t place, double sin, double cos,
                                 std::span<float> out) {
    const double* const sines = turns.sines.data() + place;
    const double* const cosines = turns.cosines.data() + place;
    for_each_vector<double>(out.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        turn_sine(tag, sin, cos, hn::LoadU(tag, sines + i), hn::LoadU(tag, cosines + i), &out[i]);
    });
}

/// Draws the same few frames of every run before the next few, so that their turns stay in registers.
HWY_INLINE void draw_whole_runs(const SineTurns& turns, const double* sin, const double* cos,
                                std::span<float> out) {
    constexpr std::size_t count = 4;
    const Wide<double> tag;
    for (std::size_t place = 0; place < sine_run; place += count * hn::Lanes(tag)) {
        Vectors<Wide<double>, count> sines;
        Vectors<Wide<double>, count> cosines;
        HWY_UNROLL(4)
        for (std::size_t v = 0; v < count; ++v) {
            sines[v] = hn::LoadU(tag, &turns.sines[place + (v * hn::Lanes(tag))]);
            cosines[v] = hn::LoadU(tag, &turns.cosines[place + (v * hn::Lanes(tag))]);
        }
        for (std::size_t run = 0; run < out.size() / sine_run; ++run) {
            const double run_sin = sin[run];
            const double run_cos = cos[run];
            HWY_UNROLL(4)
            for (std::size_t v = 0; v < count; ++v) {
                turn_sine(tag, run_sin, run_cos, sines[v], cosines[v],
                          &out[(run * sine_run) + place + (v * hn::Lanes(tag))]);
            }
        }
    }
}

void steady_sine(const SineTurns& turns, std::uint64_t phase, std::uint64_t frame, std::span<float> out) {
    constexpr std::size_t runs = 16;
    constexpr std::uint64_t quarter_cycle = 1ULL << 62U;
    const Wide<double> wide;
    const std::uint64_t run_step = sine_run * turns.step;
    std::size_t place = frame % sine_run;
    for (phase -= place * turns.step; !out.empty(); phase += runs * run_step, place = 0) {
        std::array<double, runs> sines;   // NOLINT(*-member-init): filled as far as they are read.
        std::array<double, runs> cosines; // NOLINT(*-member-init)
        for (std::size_t run = 0; run < runs && run * sine_run < place + out.size(); run += hn::Lanes(wide)) {
            const std::uint64_t start = phase + (run * run_step);
            hn::StoreU(sines_from(wide, start, run_step), wide, &sines[run]);
            hn::StoreU(sines_from(wide, start + quarter_cycle, run_step), wide, &cosines[run]);
        }
        for (std::size_t run = 0; run < runs && !out.empty(); place = 0) {
            const std::size_t whole = place == 0 ? std::min(runs - run, out.size() / sine_run) : 0;
            const std::size_t frames = whole > 0 ? whole * sine_run : std::min(sine_run - place, out.size());
            if (whole > 0) {
                draw_whole_runs(turns, &sines[run], &cosines[run], out.first(frames));
            } else {
                draw_part_of_run(turns, place, sines[run], cosines[run], out.first(frames));
            }
            out = out.subspan(frames);
            run += std::max<std::size_t>(whole, 1);
        }
    }
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
