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
    return {in_register(hn::LoadU(Wide<float>{}, values)),
            in_register(hn::LoadU(Wide<float>{}, values + size))};
}

HWY_INLINE void store_complex(Complex value, float* values, std::size_t size) {
    hn::StoreU(value.real, Wide<float>{}, values);
    hn::StoreU(value.imaginary, Wide<float>{}, values + size);
}

/// Turns the halves (a, b) of a block into (a + root b, a - root b). Joining undoes that, and doubles them.
template <bool Join>
HWY_INLINE void butterfly(Complex& a, Complex& b, Complex root) {
    const auto [wr, wi] = root;
    if constexpr (Join) {
        const Floats dr = hn::Sub(a.real, b.real);
        const Floats di = hn::Sub(a.imaginary, b.imaginary);
        a = {hn::Add(a.real, b.real), hn::Add(a.imaginary, b.imaginary)};
        b = {fused(dr, wr, hn::Mul(di, wi)), product_minus(di, wr, hn::Mul(dr, wi))};
    } else {
        const Floats tr = product_minus(b.real, wr, hn::Mul(b.imaginary, wi));
        const Floats ti = fused(b.imaginary, wr, hn::Mul(b.real, wi));
        b = {hn::Sub(a.real, tr), hn::Sub(a.imaginary, ti)};
        a = {hn::Add(a.real, tr), hn::Add(a.imaginary, ti)};
    }
}

/// Some complex values, whose imaginary parts lie `size` after the real ones.
struct ComplexArray {
    HWY_INLINE Complex at(std::size_t index) const { return load_complex(values + index, size); }
    HWY_INLINE void set(std::size_t index, Complex value) const {
        store_complex(value, values + index, size);
    }
    HWY_INLINE ComplexArray after(std::size_t count) const { return {values + count, size}; }

    float* values;
    std::size_t size;
};

/// The roots of a block and of its two halves.
struct RootFamily {
    Complex whole;
    Complex front;
    Complex back;
};

HWY_INLINE Complex root_of(const FftRoots& roots, std::size_t block) {
    return {hn::Set(Wide<float>{}, roots.blocks[2 * block]),
            hn::Set(Wide<float>{}, roots.blocks[(2 * block) + 1])};
}

HWY_INLINE RootFamily family_of(const FftRoots& roots, std::size_t block) {
    return {root_of(roots, block), root_of(roots, 2 * block), root_of(roots, (2 * block) + 1)};
}

/// Splits or joins a block and its halves, for one vector of each of its quarters.
template <bool Join>
HWY_INLINE void two_passes(ComplexArray from, ComplexArray to, std::size_t quarter, const RootFamily& roots) {
    Complex a = from.at(0);
    Complex b = from.at(quarter);
    Complex c = from.at(2 * quarter);
    Complex d = from.at(3 * quarter);
    if constexpr (!Join) {
        butterfly<Join>(a, c, roots.whole);
        butterfly<Join>(b, d, roots.whole);
    }
    butterfly<Join>(a, b, roots.front);
    butterfly<Join>(c, d, roots.back);
    if constexpr (Join) {
        butterfly<Join>(a, c, roots.whole);
        butterfly<Join>(b, d, roots.whole);
    }
    to.set(0, a);
    to.set(quarter, b);
    to.set(2 * quarter, c);
    to.set(3 * quarter, d);
}

template <std::size_t Bit, bool Back>
constexpr std::size_t with_bit_from_row(std::size_t lane) {
    return ((lane & Bit) != 0 ? float_lanes : 0) + (Back ? lane | Bit : lane & ~Bit);
}

/// Swapping each bit of a lane's number with that bit of its row's number transposes.
template <std::size_t Bit = 1>
HWY_INLINE void transpose_vectors(Floats* rows) {
    if constexpr (Bit < float_lanes) {
        HWY_UNROLL(16)
        for (std::size_t row = 0; row < float_lanes; ++row) {
            if ((row & Bit) == 0) {
                const Floats front = shuffle<with_bit_from_row<Bit, false>>(rows[row], rows[row + Bit]);
                rows[row + Bit] = shuffle<with_bit_from_row<Bit, true>>(rows[row], rows[row + Bit]);
                rows[row] = front;
            }
        }
        transpose_vectors<2 * Bit>(rows);
    }
}

HWY_INLINE void transpose_square(const float* from, float* to) {
    for (std::size_t top = 0; top < fft_side; top += float_lanes) {
        for (std::size_t left = 0; left < fft_side; left += float_lanes) {
            Vectors<Wide<float>, float_lanes> rows;
            HWY_UNROLL(16)
            for (std::size_t row = 0; row < float_lanes; ++row) {
                rows[row] = hn::LoadU(Wide<float>{}, from + ((top + row) * fft_side) + left);
            }
            transpose_vectors(rows);
            HWY_UNROLL(16)
            for (std::size_t row = 0; row < float_lanes; ++row) {
                hn::StoreU(rows[row], Wide<float>{}, to + ((left + row) * fft_side) + top);
            }
        }
    }
}

/// Does the four passes between a square's rows. `family(part, column)` gives the roots of part 1, which is
/// all the rows, or of parts 4 to 7, which are their quarters.
template <bool Join, typename Family>
HWY_INLINE void row_passes(ComplexArray from, ComplexArray to, Family family) {
    constexpr std::size_t four_rows = 4 * fft_side;
    const auto whole = [&](ComplexArray in) HWY_ATTR {
        for (std::size_t column = 0; column < fft_side; column += float_lanes) {
            const RootFamily roots = family(1, column);
            for (std::size_t at = column; at < four_rows; at += fft_side) {
                two_passes<Join>(in.after(at), to.after(at), four_rows, roots);
            }
        }
    };
    if constexpr (!Join) {
        whole(std::exchange(from, to));
    }
    for (std::size_t quarter = 0; quarter < 4; ++quarter) {
        for (std::size_t column = 0; column < fft_side; column += float_lanes) {
            const std::size_t at = (quarter * four_rows) + column;
            two_passes<Join>(from.after(at), to.after(at), fft_side, family(4 + quarter, column));
        }
    }
    if constexpr (Join) {
        whole(to);
    }
}

/// Does the last eight passes of a split, or the first of a join, which stay within one square.
template <bool Join>
void transform_square(const FftRoots& roots, ComplexArray square, std::size_t block) {
    const float* const columns = &roots.columns[(block - (square.size / fft_square)) * 2 * fft_square];
    const auto between_rows = [&](std::size_t part, std::size_t /*column*/) HWY_ATTR {
        return family_of(roots, part == 1 ? block : (4 * block) + (part - 4));
    };
    const auto within_rows = [&](std::size_t part, std::size_t column) HWY_ATTR {
        const auto root = [&](std::size_t of) HWY_ATTR {
            return load_complex(columns + (of * fft_side) + column, fft_square);
        };
        return RootFamily{root(part), root(2 * part), root((2 * part) + 1)};
    };
    alignas(64) std::array<float, 4 * fft_square> memory; // NOLINT(*-member-init): written before it is read.
    const ComplexArray before{memory.data(), fft_square};
    const ComplexArray transposed = before.after(2 * fft_square);
    if constexpr (Join) {
        row_passes<Join>(square, before, within_rows);
    } else {
        row_passes<Join>(square, before, between_rows);
    }
    transpose_square(before.values, transposed.values);
    transpose_square(before.values + fft_square, transposed.values + fft_square);
    if constexpr (Join) {
        row_passes<Join>(transposed, square, between_rows);
    } else {
        row_passes<Join>(transposed, square, within_rows);
    }
}

/// Each part of a block is finished before the next is begun, so that it stays in the cache.
template <bool Join>
void transform_block(const FftRoots& roots, ComplexArray values, std::size_t length, std::size_t block) {
    if (length == fft_square) {
        transform_square<Join>(roots, values, block);
        return;
    }
    const std::size_t parts = length == 2 * fft_square ? 2 : 4;
    const std::size_t part = length / parts;
    const auto transform_parts = [&]() HWY_ATTR {
        for (std::size_t index = 0; index < parts; ++index) {
            transform_block<Join>(roots, values.after(index * part), part, (parts * block) + index);
        }
    };
    if constexpr (Join) {
        transform_parts();
    }
    const RootFamily family = family_of(roots, block);
    for (std::size_t at = 0; at < part; at += float_lanes) {
        if (parts == 4) {
            two_passes<Join>(values.after(at), values.after(at), part, family);
        } else {
            Complex a = values.at(at);
            Complex b = values.at(part + at);
            butterfly<Join>(a, b, family.whole);
            values.set(at, a);
            values.set(part + at, b);
        }
    }
    if constexpr (!Join) {
        transform_parts();
    }
}

template <bool Join>
void fft(const FftRoots& roots, std::span<float> values) {
    transform_block<Join>(roots, {values.data(), values.size() / 2}, values.size() / 2, 1);
}

void sum_products(std::span<float> ring, std::size_t newest, std::span<const float> factors,
                  std::span<float> values) {
    // Four independent sums hide a multiply-add's latency, and all still fit in registers.
    constexpr std::size_t count = 4;
    constexpr std::size_t strip = 2 * strip_values;
    const ComplexArray array{values.data(), values.size() / 2};
    const std::size_t row = factors.size() / values.size() * strip;
    for (std::size_t i = 0; i < array.size; i += count * float_lanes) {
        const std::size_t start = (i / strip_values * row) + (i % strip_values);
        Vectors<Wide<float>, count> real;
        Vectors<Wide<float>, count> imaginary;
        HWY_UNROLL(4)
        for (std::size_t v = 0; v < count; ++v) {
            store_complex(array.at(i + (v * float_lanes)),
                          &ring[start + (newest * strip) + (v * float_lanes)], strip_values);
            real[v] = imaginary[v] = hn::Zero(Wide<float>{});
        }
        for (std::size_t in_factors = 0, in_ring = newest * strip; in_factors < row; in_factors += strip) {
            HWY_UNROLL(4)
            for (std::size_t v = 0; v < count; ++v) {
                const auto [ar, ai] = load_complex(&ring[start + in_ring + (v * float_lanes)], strip_values);
                const auto [br, bi] =
                    load_complex(&factors[start + in_factors + (v * float_lanes)], strip_values);
                real[v] = minus_product(ai, bi, fused(ar, br, real[v]));
                imaginary[v] = fused(ai, br, fused(ar, bi, imaginary[v]));
            }
            in_ring = in_ring + strip == row ? 0 : in_ring + strip;
        }
        HWY_UNROLL(4)
        for (std::size_t v = 0; v < count; ++v) {
            array.set(i + (v * float_lanes), {real[v], imaginary[v]});
        }
    }
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
