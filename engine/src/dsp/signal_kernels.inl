// Gain, mixing, sine and biquad. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

template <bool Add, typename Tag>
HWY_INLINE void store_scaled(Tag tag, const float* in, hn::Vec<Tag> gain, float* out) {
    hn::StoreU(fused(hn::LoadU(tag, in), gain, Add ? hn::LoadU(tag, out) : hn::Zero(tag)), tag, out);
}

template <bool Add>
void apply_gain(std::span<const float> in, GainLine gain, std::span<float> out) {
    if (gain.step == 0) {
        const auto level = static_cast<float>(gain.from);
        for_each_vector<float>(in.size(), [=](auto tag, std::size_t i) HWY_ATTR {
            store_scaled<Add>(tag, &in[i], hn::Set(tag, level), &out[i]);
        });
        return;
    }
    for_each_vector<double>(in.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const hn::Rebind<float, decltype(tag)> narrow;
        const auto start = hn::Set(tag, gain.elapsed + static_cast<double>(static_cast<std::int64_t>(i)));
        const auto elapsed = hn::Add(start, hn::Iota(tag, 0));
        const auto level = fused(elapsed, hn::Set(tag, gain.step), hn::Set(tag, gain.from));
        store_scaled<Add>(narrow, &in[i], hn::DemoteTo(narrow, level), &out[i]);
    });
}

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

void sine(std::uint64_t phase, std::uint64_t step, std::span<float> out) {
    std::array<std::uint64_t, hn::MaxLanes(hn::ScalableTag<double>{})> lane_phase{};
    for (std::size_t lane = 0; lane < lane_phase.size(); ++lane) {
        // Half a cycle centres the range on zero; half of the bits that the shift drops rounds it.
        lane_phase[lane] = phase + (lane * step) + (1ULL << 63U) + (1ULL << 11U);
    }
    for_each_vector<double>(out.size(), [=](auto tag, std::size_t i) HWY_ATTR {
        const hn::RebindToUnsigned<decltype(tag)> bits;
        const auto turn = hn::Add(hn::LoadU(bits, lane_phase.data()), hn::Set(bits, i * step));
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
        const hn::Rebind<float, decltype(tag)> narrow;
        hn::StoreU(hn::DemoteTo(narrow, fused(sum, x, hn::Zero(tag))), narrow, &out[i]);
    });
}

void biquad(const BiquadCoefficients& filter, BiquadState& state, std::span<const float> in,
            std::span<float> out) {
    const auto [b0, b1, b2, a1, a2] = filter;
    auto [x1, x2, y1, y2] = state;
    for (std::size_t i = 0; i < in.size(); ++i) {
        const double x = in[i];
        const double forward = std::fma(b0, x, std::fma(b1, x1, std::fma(b2, x2, 0.0)));
        // The newest output comes last, so that one frame waits for one operation of the frame before.
        const double y = std::fma(-a1, y1, std::fma(-a2, y2, forward));
        x2 = x1;
        x1 = x;
        y2 = y1;
        y1 = y;
        out[i] = static_cast<float>(y);
    }
    state = {.x1 = x1, .x2 = x2, .y1 = y1, .y2 = y2};
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
