// Second-order filters. Included by kernels.cpp once for each Highway target.

HWY_BEFORE_NAMESPACE();
namespace tapline::dsp::HWY_NAMESPACE {
namespace {

void biquad_direct(const BiquadCoefficients& filter, BiquadState& state, std::span<const float> in,
                   std::span<float> out) {
    const auto [b0, b1, b2, poles] = filter;
    const auto [a1, a2] = poles.front();
    const auto inputs = std::span{state.inputs}.last<2>();
    const auto outputs = std::span{state.outputs}.last<2>();
    double x2 = inputs[0];
    double x1 = inputs[1];
    double y2 = outputs[0];
    double y1 = outputs[1];
    for (std::size_t i = 0; i < in.size(); ++i) {
        const double x = in[i];
        const double forward = std::fma(b0, x, std::fma(b1, x1, std::fma(b2, x2, 0.0)));
        // The newest output comes last, so that one frame waits for one operation of the frame before.
        const double y = std::fma(-a1, y1, std::fma(-a2, y2, forward));
        x2 = std::exchange(x1, x);
        y2 = std::exchange(y1, y);
        out[i] = static_cast<float>(y);
    }
    inputs[0] = x2;
    inputs[1] = x1;
    outputs[0] = y2;
    outputs[1] = y1;
}

template <std::size_t By>
constexpr std::size_t slide(std::size_t lane) {
    return lane + By;
}

/// The latest `Length` values of a signal, in vectors.
template <typename Tag, std::size_t Length>
class History {
public:
    using Vector = hn::Vec<Tag>;

    HWY_INLINE explicit History(std::span<double> kept) : kept_(kept.last(count * lanes).data()) {
        HWY_UNROLL(16)
        for (std::size_t index = 0; index < count; ++index) {
            past_[index] = hn::LoadU(Tag{}, kept_ + (index * lanes));
        }
    }

    /// The signal `Frames` before `now`, which follows on from the history.
    template <std::size_t Frames>
    HWY_INLINE Vector before(Vector now) const {
        if constexpr (Frames >= lanes) {
            return past_[count - (Frames / lanes)];
        } else {
            return shuffle<slide<lanes - Frames>>(past_[count - 1], now);
        }
    }

    HWY_INLINE void push(Vector now) {
        HWY_UNROLL(16)
        for (std::size_t index = 1; index < count; ++index) {
            past_[index - 1] = past_[index];
        }
        past_[count - 1] = now;
    }

    HWY_INLINE void keep() const {
        HWY_UNROLL(16)
        for (std::size_t index = 0; index < count; ++index) {
            hn::StoreU(past_[index], Tag{}, kept_ + (index * lanes));
        }
    }

private:
    static constexpr std::size_t lanes = hn::MaxLanes(Tag{});
    static constexpr std::size_t count = (Length + lanes - 1) / lanes;

    double* kept_;
    Vectors<Tag, count> past_;
};

/// Runs one stage over a few vectors: `own * now + near * signal[-Frames] + far * signal[-2 Frames]`. The
/// signal is the stage's output if it `Recurs`, and otherwise its input.
template <std::size_t Frames, bool Recurs = false, typename Tag, std::size_t Count, typename Own>
HWY_INLINE void run_stage(History<Tag, 2 * Frames>& past, Vectors<Tag, Count>& values, Own own, double near,
                          double far) {
    HWY_UNROLL(8)
    for (auto& now : values) {
        auto sum = now;
        if constexpr (std::is_same_v<Own, double>) {
            sum = fused(hn::Set(Tag{}, own), now, hn::Zero(Tag{}));
        }
        sum = fused(hn::Set(Tag{}, far), past.template before<2 * Frames>(now), sum);
        sum = fused(hn::Set(Tag{}, near), past.template before<Frames>(now), sum);
        past.push(Recurs ? sum : now);
        now = sum;
    }
}

/// Stands for a factor of 1, so that the multiplication is left out.
struct Unity {};

/// Multiplying the numerator and the denominator by A(-z) turns the denominator A(z) into a polynomial in
/// z^2, whose poles are the squares of A's. After three such stages, an output depends only on those 8 and 16
/// frames back, so eight can be computed at once.
///
/// Each stage takes `Count` vectors, which gives the processor independent work. Returns how many frames were
/// filtered.
template <std::size_t Count, typename Tag>
HWY_INLINE std::size_t look_ahead(Tag tag, const BiquadCoefficients& filter, BiquadState& state,
                                  std::span<const float> in, std::span<float> out) {
    constexpr std::size_t lanes = hn::MaxLanes(Tag{});
    const std::size_t frames = in.size() - (in.size() % (Count * lanes));
    if (frames == 0) {
        return 0;
    }
    const auto [b0, b1, b2, poles] = filter;
    History<Tag, 2> inputs(state.inputs);
    History<Tag, 2> first(state.stages[0]);
    History<Tag, 4> second(state.stages[1]);
    History<Tag, 8> third(state.stages[2]);
    History<Tag, 16> outputs(state.outputs);
    for (std::size_t i = 0; i < frames; i += Count * lanes) {
        Vectors<Tag, Count> values;
        HWY_UNROLL(8)
        for (std::size_t v = 0; v < Count; ++v) {
            values[v] = load_as(tag, &in[i + (v * lanes)]);
        }
        run_stage<1>(inputs, values, b0, b1, b2);
        run_stage<1>(first, values, Unity{}, -poles[0].c1, poles[0].c2);
        run_stage<2>(second, values, Unity{}, -poles[1].c1, poles[1].c2);
        run_stage<4>(third, values, Unity{}, -poles[2].c1, poles[2].c2);
        run_stage<8, true>(outputs, values, Unity{}, -poles[3].c1, -poles[3].c2);
        HWY_UNROLL(8)
        for (std::size_t v = 0; v < Count; ++v) {
            store_as_float(tag, values[v], &out[i + (v * lanes)]);
        }
    }
    inputs.keep();
    first.keep();
    second.keep();
    third.keep();
    outputs.keep();
    return frames;
}

void biquad_ahead(const BiquadCoefficients& filter, BiquadState& state, std::span<const float> in,
                  std::span<float> out) {
    std::size_t done = look_ahead<8>(Wide<double>{}, filter, state, in, out);
    done += look_ahead<1>(Wide<double>{}, filter, state, in.subspan(done), out.subspan(done));
    look_ahead<1>(hn::CappedTag<double, 1>{}, filter, state, in.subspan(done), out.subspan(done));
}

} // namespace
} // namespace tapline::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
