// Complex arithmetic for fast convolution. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

using Floats = hn::Vec<Wide<float>>;
constexpr std::size_t float_lanes = hn::MaxLanes(Wide<float>{});

struct Complex {
    Floats real;
    Floats imaginary;
};

/// The imaginary parts lie `size` after the real ones.
HWY_INLINE Complex load_complex(const float* values, std::size_t size) {
    return {hn::LoadU(Wide<float>{}, values), hn::LoadU(Wide<float>{}, values + size)};
}

HWY_INLINE void store_complex(Complex value, float* values, std::size_t size) {
    hn::StoreU(value.real, Wide<float>{}, values);
    hn::StoreU(value.imaginary, Wide<float>{}, values + size);
}

template <bool Join>
HWY_INLINE void butterfly(Complex& a, Complex& b, Complex root) {
    const auto [wr, wi] = root;
    if constexpr (Join) {
        const Floats dr = hn::Sub(a.real, b.real);
        const Floats di = hn::Sub(a.imaginary, b.imaginary);
        a = {hn::Add(a.real, b.real), hn::Add(a.imaginary, b.imaginary)};
        b = {fused(dr, wr, hn::Mul(di, wi)), fused(di, wr, hn::Neg(hn::Mul(dr, wi)))};
    } else {
        const Floats tr = fused(b.real, wr, hn::Neg(hn::Mul(b.imaginary, wi)));
        const Floats ti = fused(b.imaginary, wr, hn::Mul(b.real, wi));
        b = {hn::Sub(a.real, tr), hn::Sub(a.imaginary, ti)};
        a = {hn::Add(a.real, tr), hn::Add(a.imaginary, ti)};
    }
}

/// A pass's roots, held in registers.
template <bool RootAPair>
struct Roots {
    HWY_INLINE explicit Roots(const FftPass& pass)
        : values(pass.roots.data()), count(pass.roots.size() / 2), half(pass.half) {}

    HWY_INLINE Complex at(std::size_t block, std::size_t pair) const {
        if constexpr (RootAPair) {
            return load_complex(values + (block * half) + pair, count);
        } else {
            return {hn::Set(Wide<float>{}, values[block]), hn::Set(Wide<float>{}, values[count + block])};
        }
    }

    const float* values;
    std::size_t count;
    std::size_t half;
};

/// Does one pass, or two at once so that the values are loaded and stored only once.
template <bool Join, bool RootAPair>
void fft_trip(std::span<const FftPass> passes, std::span<float> values) {
    const std::size_t size = values.size() / 2;
    const bool two = passes.size() == 2;
    const Roots<RootAPair> outer(passes.front());
    const Roots<RootAPair> inner(passes.back());
    const std::size_t quarter = outer.half / 2;
    for (std::size_t block = 0; 4 * quarter * block < size; ++block) {
        for (std::size_t i = 0; i < quarter; i += float_lanes) {
            float* const at = &values[(4 * quarter * block) + i];
            Complex a = load_complex(at, size);
            Complex b = load_complex(at + quarter, size);
            Complex c = load_complex(at + (2 * quarter), size);
            Complex d = load_complex(at + (3 * quarter), size);
            const auto inner_pass = [&]() HWY_ATTR {
                butterfly<Join>(a, b, inner.at(2 * block, i));
                butterfly<Join>(c, d, inner.at((2 * block) + 1, i));
            };
            if (two && Join) {
                inner_pass();
            }
            butterfly<Join>(a, c, outer.at(block, i));
            butterfly<Join>(b, d, outer.at(block, quarter + i));
            if (two && !Join) {
                inner_pass();
            }
            store_complex(a, at, size);
            store_complex(b, at + quarter, size);
            store_complex(c, at + (2 * quarter), size);
            store_complex(d, at + (3 * quarter), size);
        }
    }
}

template <bool Join>
void fft_passes(std::span<const FftPass> passes, std::span<float> values) {
    const bool root_a_pair = passes.front().roots.size() == values.size() / 2;
    while (!passes.empty()) {
        // With an odd number of passes, the first is done alone, since only its blocks are sure to be large
        // enough.
        const std::size_t count = Join ? std::min<std::size_t>(passes.size(), 2) : 2 - (passes.size() % 2);
        const auto trip = Join ? passes.last(count) : passes.first(count);
        (root_a_pair ? fft_trip<Join, true> : fft_trip<Join, false>)(trip, values);
        passes = Join ? passes.first(passes.size() - count) : passes.subspan(count);
    }
}

/// Zipping the front half of the rows with the back half, once for each bit of a row's number, transposes.
template <std::size_t Rounds = std::bit_width(float_lanes) - 1>
HWY_INLINE void store_transposed(const Floats* rows, float* out, std::size_t stride) {
    if constexpr (Rounds == 0) {
        HWY_UNROLL(16)
        for (std::size_t row = 0; row < float_lanes; ++row) {
            hn::StoreU(rows[row], Wide<float>{}, out + (row * stride));
        }
    } else {
        Vectors<Wide<float>, float_lanes> zipped;
        HWY_UNROLL(16)
        for (std::size_t row = 0; row < float_lanes / 2; ++row) {
            zipped[2 * row] = zip<false>(rows[row], rows[row + (float_lanes / 2)]);
            zipped[(2 * row) + 1] = zip<true>(rows[row], rows[row + (float_lanes / 2)]);
        }
        store_transposed<Rounds - 1>(zipped, out, stride);
    }
}

void transpose(std::span<const float> in, std::size_t rows, std::span<float> out) {
    const std::size_t columns = in.size() / rows;
    for (std::size_t top = 0; top < rows; top += float_lanes) {
        for (std::size_t left = 0; left < columns; left += float_lanes) {
            Vectors<Wide<float>, float_lanes> square;
            HWY_UNROLL(16)
            for (std::size_t row = 0; row < float_lanes; ++row) {
                square[row] = hn::LoadU(Wide<float>{}, &in[((top + row) * columns) + left]);
            }
            store_transposed(square, &out[(left * rows) + top], rows);
        }
    }
}

void sum_products(std::span<const float> a, std::size_t first, std::span<const float> b,
                  std::span<float> sum) {
    // Four independent sums hide a multiply-add's latency, and all still fit in registers.
    constexpr std::size_t count = 4;
    constexpr std::size_t strip = 2 * strip_values;
    const std::size_t size = sum.size() / 2;
    const std::size_t row = b.size() / sum.size() * strip;
    for (std::size_t i = 0; i < size; i += count * float_lanes) {
        const std::size_t start = (i / strip_values * row) + (i % strip_values);
        Vectors<Wide<float>, count> real;
        Vectors<Wide<float>, count> imaginary;
        HWY_UNROLL(4)
        for (std::size_t v = 0; v < count; ++v) {
            real[v] = imaginary[v] = hn::Zero(Wide<float>{});
        }
        for (std::size_t in_b = 0, in_a = first * strip; in_b < row; in_b += strip) {
            HWY_UNROLL(4)
            for (std::size_t v = 0; v < count; ++v) {
                const auto [ar, ai] = load_complex(&a[start + in_a + (v * float_lanes)], strip_values);
                const auto [br, bi] = load_complex(&b[start + in_b + (v * float_lanes)], strip_values);
                real[v] = fused(hn::Neg(ai), bi, fused(ar, br, real[v]));
                imaginary[v] = fused(ai, br, fused(ar, bi, imaginary[v]));
            }
            in_a = in_a + strip == row ? 0 : in_a + strip;
        }
        HWY_UNROLL(4)
        for (std::size_t v = 0; v < count; ++v) {
            store_complex({real[v], imaginary[v]}, &sum[i + (v * float_lanes)], size);
        }
    }
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
