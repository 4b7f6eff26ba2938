// Complex arithmetic for fast convolution. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

template <bool Join>
void fft_pass(const FftPass& pass, std::span<float> values) {
    const std::size_t size = values.size() / 2;
    const std::size_t half = pass.half;
    const std::size_t roots = pass.roots.size() / 2;
    const bool root_a_pair = roots == size / 2;
    for (std::size_t block = 0; block < size / (2 * half); ++block) {
        float* const real = &values[2 * block * half];
        float* const imaginary = real + size;
        const float* const root = &pass.roots[root_a_pair ? block * half : block];
        for_each_vector<float>(half, [=](auto tag, std::size_t i) HWY_ATTR {
            const auto wr = root_a_pair ? hn::LoadU(tag, root + i) : hn::Set(tag, root[0]);
            const auto wi = root_a_pair ? hn::LoadU(tag, root + roots + i) : hn::Set(tag, root[roots]);
            const auto ar = hn::LoadU(tag, real + i);
            const auto ai = hn::LoadU(tag, imaginary + i);
            const auto br = hn::LoadU(tag, real + half + i);
            const auto bi = hn::LoadU(tag, imaginary + half + i);
            if constexpr (Join) {
                const auto dr = hn::Sub(ar, br);
                const auto di = hn::Sub(ai, bi);
                hn::StoreU(hn::Add(ar, br), tag, real + i);
                hn::StoreU(hn::Add(ai, bi), tag, imaginary + i);
                hn::StoreU(fused(dr, wr, hn::Mul(di, wi)), tag, real + half + i);
                hn::StoreU(fused(di, wr, hn::Neg(hn::Mul(dr, wi))), tag, imaginary + half + i);
            } else {
                const auto tr = fused(br, wr, hn::Neg(hn::Mul(bi, wi)));
                const auto ti = fused(bi, wr, hn::Mul(br, wi));
                hn::StoreU(hn::Add(ar, tr), tag, real + i);
                hn::StoreU(hn::Add(ai, ti), tag, imaginary + i);
                hn::StoreU(hn::Sub(ar, tr), tag, real + half + i);
                hn::StoreU(hn::Sub(ai, ti), tag, imaginary + half + i);
            }
        });
    }
}

void multiply_add(std::span<const float> a, std::span<const float> b, std::span<float> sum) {
    const std::size_t size = sum.size() / 2;
    for_each_vector<float>(size, [=](auto tag, std::size_t i) HWY_ATTR {
        const auto ar = hn::LoadU(tag, &a[i]);
        const auto ai = hn::LoadU(tag, &a[size + i]);
        const auto br = hn::LoadU(tag, &b[i]);
        const auto bi = hn::LoadU(tag, &b[size + i]);
        hn::StoreU(fused(hn::Neg(ai), bi, fused(ar, br, hn::LoadU(tag, &sum[i]))), tag, &sum[i]);
        hn::StoreU(fused(ai, br, fused(ar, bi, hn::LoadU(tag, &sum[size + i]))), tag, &sum[size + i]);
    });
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
