#include "alsa/negotiation.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <limits>
#include <utility>

namespace tapline::programs {
namespace {

constexpr std::uint64_t unbounded = std::numeric_limits<unsigned>::max();
constexpr std::uint64_t shortest_period = 32;
/// Cards with buffers of this size are common. With a longer one, a player could queue seconds of audio, and
/// be done writing before any fault.
constexpr std::uint64_t longest_buffer = 32'768;

/// In the order of ALSA's numbers for them. The one without a name is not offered.
constexpr std::array access_names{"MMAP_INTERLEAVED", "MMAP_NONINTERLEAVED", "", "RW_INTERLEAVED",
                                  "RW_NONINTERLEAVED"};

/// One end of a range of real numbers. An open one leaves out `value` itself.
struct Bound {
    std::uint64_t value = 0;
    bool is_open = false;
};

struct Range {
    Bound low;
    Bound high;
};

constexpr Range between(std::uint64_t low, std::uint64_t high) {
    return {{low}, {high}};
}

constexpr Range exactly(std::uint64_t value) {
    return between(value, value);
}

/// The narrowest range with whole bounds that holds every `a * b / c`.
Range scaled(const Range& a, const Range& b, const Range& c) {
    const auto bound = [](Bound first, Bound second, Bound divisor, bool rounds_up) {
        if (divisor.value == 0) {
            return Bound{rounds_up ? unbounded : 0};
        }
        const std::uint64_t product = first.value * second.value;
        const bool is_inexact = product % divisor.value != 0;
        const std::uint64_t value = (product / divisor.value) + (rounds_up && is_inexact ? 1 : 0);
        return value > unbounded
                   ? Bound{unbounded}
                   : Bound{value, is_inexact || first.is_open || second.is_open || divisor.is_open};
    };
    return {bound(a.low, b.low, c.high, false), bound(a.high, b.high, c.low, true)};
}

/// ALSA's space of configurations, with the arithmetic to narrow it.
class Space {
public:
    explicit Space(snd_pcm_hw_params& values) : values_(values) {}

    bool is_empty() const { return is_empty_; }

    Range range(int parameter) const {
        const snd_interval& interval = interval_of(parameter);
        return {{interval.min, interval.openmin != 0}, {interval.max, interval.openmax != 0}};
    }

    void narrow(int parameter, const Range& allowed) {
        auto [low, high] = range(parameter);
        const auto key = [](Bound bound, bool is_low) {
            return std::pair{bound.value, bound.is_open == is_low};
        };
        low = key(allowed.low, true) > key(low, true) ? allowed.low : low;
        high = key(allowed.high, false) < key(high, false) ? allowed.high : high;
        snd_interval& interval = interval_of(parameter);
        const bool is_whole = interval.integer != 0 || !may_be_fraction(parameter);
        if (is_whole && high.value > 0) {
            low = {low.value + (low.is_open ? 1 : 0)};
            high = {high.value - (high.is_open ? 1 : 0)};
        }
        is_empty_ |= interval.empty != 0 || low.value > high.value ||
                     (low.value == high.value && (low.is_open || high.is_open));
        snd_interval narrowed{.min = static_cast<unsigned>(low.value),
                              .max = static_cast<unsigned>(high.value)};
        narrowed.openmin = low.is_open ? 1U : 0U;
        narrowed.openmax = high.is_open ? 1U : 0U;
        narrowed.integer = is_whole || low.value == high.value ? 1U : 0U;
        const auto parts = [](const snd_interval& one) {
            return std::array<unsigned, 5>{one.min, one.max, one.openmin, one.openmax, one.integer};
        };
        note_change(parameter, parts(narrowed) != parts(interval));
        interval = narrowed;
    }

    std::uint64_t choices(int parameter) const {
        const snd_mask& mask = values_.masks[parameter];
        return mask.bits[0] | (std::uint64_t{mask.bits[1]} << 32U);
    }

    void keep_choices(int parameter, std::uint64_t allowed) {
        const std::uint64_t kept = choices(parameter) & allowed;
        note_change(parameter, kept != choices(parameter));
        is_empty_ |= kept == 0;
        values_.masks[parameter] = {{static_cast<unsigned>(kept), static_cast<unsigned>(kept >> 32U)}};
    }

    /// Narrows each parameter by what the others allow, until nothing changes.
    void propagate() {
        const Range one = exactly(1);
        const Range bits_in_byte = exactly(8);
        const Range microseconds = exactly(1'000'000);
        for (has_changed_ = true; !is_empty_ && std::exchange(has_changed_, false);) {
            relate_format_and_bits();
            relate(SNDRV_PCM_HW_PARAM_SAMPLE_BITS, SNDRV_PCM_HW_PARAM_CHANNELS, SNDRV_PCM_HW_PARAM_FRAME_BITS,
                   one);
            relate(SNDRV_PCM_HW_PARAM_PERIOD_SIZE, SNDRV_PCM_HW_PARAM_PERIODS, SNDRV_PCM_HW_PARAM_BUFFER_SIZE,
                   one);
            relate(SNDRV_PCM_HW_PARAM_PERIOD_SIZE, SNDRV_PCM_HW_PARAM_FRAME_BITS,
                   SNDRV_PCM_HW_PARAM_PERIOD_BYTES, bits_in_byte);
            relate(SNDRV_PCM_HW_PARAM_BUFFER_SIZE, SNDRV_PCM_HW_PARAM_FRAME_BITS,
                   SNDRV_PCM_HW_PARAM_BUFFER_BYTES, bits_in_byte);
            relate(SNDRV_PCM_HW_PARAM_PERIOD_TIME, SNDRV_PCM_HW_PARAM_RATE, SNDRV_PCM_HW_PARAM_PERIOD_SIZE,
                   microseconds);
            relate(SNDRV_PCM_HW_PARAM_BUFFER_TIME, SNDRV_PCM_HW_PARAM_RATE, SNDRV_PCM_HW_PARAM_BUFFER_SIZE,
                   microseconds);
        }
    }

private:
    static bool may_be_fraction(int parameter) {
        return parameter == SNDRV_PCM_HW_PARAM_PERIOD_TIME || parameter == SNDRV_PCM_HW_PARAM_BUFFER_TIME ||
               parameter == SNDRV_PCM_HW_PARAM_PERIODS;
    }

    snd_interval& interval_of(int parameter) const {
        return values_.intervals[parameter - SNDRV_PCM_HW_PARAM_FIRST_INTERVAL];
    }

    void note_change(int parameter, bool has_changed) {
        has_changed_ |= has_changed;
        values_.cmask |= (has_changed ? 1U : 0U) << static_cast<unsigned>(parameter);
    }

    /// Applies `a * b = c * factor` to each of the three.
    void relate(int a, int b, int c, const Range& factor) {
        narrow(c, scaled(range(a), range(b), factor));
        narrow(a, scaled(range(c), factor, range(b)));
        narrow(b, scaled(range(c), factor, range(a)));
    }

    void relate_format_and_bits() {
        const Range bits = range(SNDRV_PCM_HW_PARAM_SAMPLE_BITS);
        std::uint64_t fitting = 0;
        Range widths = between(unbounded, 0);
        for (const SampleCoding& coding : sample_codings) {
            const std::uint64_t choice = std::uint64_t{1} << coding.id;
            if (const std::uint64_t width = 8 * coding.bytes;
                (choices(SNDRV_PCM_HW_PARAM_FORMAT) & choice) != 0 && bits.low.value <= width &&
                width <= bits.high.value) {
                fitting |= choice;
                widths = between(std::min(widths.low.value, width), std::max(widths.high.value, width));
            }
        }
        keep_choices(SNDRV_PCM_HW_PARAM_FORMAT, fitting);
        narrow(SNDRV_PCM_HW_PARAM_SAMPLE_BITS, widths);
    }

    snd_pcm_hw_params& values_;
    bool has_changed_ = false;
    bool is_empty_ = false;
};

void apply_limits(Space& space, const CardLimits& limits) {
    std::uint64_t formats = 0;
    for (const SampleCoding& coding : sample_codings) {
        formats |=
            limits.samples.value_or(coding.precision) == coding.precision ? std::uint64_t{1} << coding.id : 0;
    }
    space.keep_choices(SNDRV_PCM_HW_PARAM_FORMAT, formats);
    space.keep_choices(SNDRV_PCM_HW_PARAM_ACCESS, 0b11111U & ~(1U << SNDRV_PCM_ACCESS_MMAP_COMPLEX));
    space.keep_choices(SNDRV_PCM_HW_PARAM_SUBFORMAT, 1U << SNDRV_PCM_SUBFORMAT_STD);
    space.narrow(SNDRV_PCM_HW_PARAM_RATE, limits.rate ? exactly(static_cast<std::uint64_t>(limits.rate->hz()))
                                                      : between(SampleRate::lowest, SampleRate::highest));
    space.narrow(SNDRV_PCM_HW_PARAM_CHANNELS,
                 limits.channels ? exactly(*limits.channels) : between(1, max_channels));
    space.narrow(SNDRV_PCM_HW_PARAM_PERIOD_SIZE,
                 limits.period ? exactly(limits.period->size()) : between(shortest_period, unbounded));
    space.narrow(SNDRV_PCM_HW_PARAM_PERIODS, between(2, unbounded));
    space.narrow(SNDRV_PCM_HW_PARAM_BUFFER_SIZE,
                 between(limits.shortest_buffer.size(),
                         std::max<std::uint64_t>(longest_buffer, 2 * limits.shortest_buffer.size())));
}

const SampleCoding& first_coding(const Space& space) {
    return *std::ranges::find(sample_codings, std::countr_zero(space.choices(SNDRV_PCM_HW_PARAM_FORMAT)),
                              &SampleCoding::id);
}

} // namespace

bool refine(snd_pcm_hw_params& space, const CardLimits& limits) {
    Space narrowed(space);
    apply_limits(narrowed, limits);
    narrowed.propagate();
    if (narrowed.is_empty()) {
        return false;
    }
    space.rmask = 0;
    space.info = SNDRV_PCM_INFO_MMAP | SNDRV_PCM_INFO_MMAP_VALID | SNDRV_PCM_INFO_INTERLEAVED |
                 SNDRV_PCM_INFO_NONINTERLEAVED | SNDRV_PCM_INFO_BLOCK_TRANSFER | SNDRV_PCM_INFO_PAUSE |
                 SNDRV_PCM_INFO_RESUME | SNDRV_PCM_INFO_SYNC_START |
                 (limits.period ? SNDRV_PCM_INFO_BATCH : 0U);
    if (std::has_single_bit(narrowed.choices(SNDRV_PCM_HW_PARAM_FORMAT))) {
        space.msbits = first_coding(narrowed).bits;
    }
    if (const Range rate = narrowed.range(SNDRV_PCM_HW_PARAM_RATE); rate.low.value == rate.high.value) {
        space.rate_num = static_cast<unsigned>(rate.low.value);
        space.rate_den = 1;
    }
    return true;
}

std::optional<Configuration> choose(snd_pcm_hw_params& space, const CardLimits& limits) {
    Space chosen(space);
    apply_limits(chosen, limits);
    for (const int parameter : {SNDRV_PCM_HW_PARAM_ACCESS, SNDRV_PCM_HW_PARAM_FORMAT}) {
        chosen.propagate();
        chosen.keep_choices(parameter, chosen.choices(parameter) & -chosen.choices(parameter));
    }
    for (const int parameter : {SNDRV_PCM_HW_PARAM_CHANNELS, SNDRV_PCM_HW_PARAM_RATE,
                                SNDRV_PCM_HW_PARAM_PERIOD_SIZE, SNDRV_PCM_HW_PARAM_BUFFER_SIZE}) {
        chosen.propagate();
        const auto [low, high] = chosen.range(parameter);
        chosen.narrow(parameter,
                      exactly(parameter == SNDRV_PCM_HW_PARAM_BUFFER_SIZE ? high.value : low.value));
    }
    if (chosen.is_empty() || !refine(space, limits)) {
        return std::nullopt;
    }
    const auto value = [&](int parameter) { return chosen.range(parameter).low.value; };
    const int access = std::countr_zero(chosen.choices(SNDRV_PCM_HW_PARAM_ACCESS));
    const SampleCoding& coding = first_coding(chosen);
    return Configuration{
        .setup = {.rate = SampleRate{static_cast<std::int64_t>(value(SNDRV_PCM_HW_PARAM_RATE))},
                  .channels = value(SNDRV_PCM_HW_PARAM_CHANNELS),
                  .format = coding.name,
                  .access = access_names.at(static_cast<std::size_t>(access)),
                  .period = value(SNDRV_PCM_HW_PARAM_PERIOD_SIZE),
                  .buffer = value(SNDRV_PCM_HW_PARAM_BUFFER_SIZE)},
        .coding = coding,
        .is_mapped = access <= SNDRV_PCM_ACCESS_MMAP_NONINTERLEAVED,
        .is_interleaved =
            access == SNDRV_PCM_ACCESS_MMAP_INTERLEAVED || access == SNDRV_PCM_ACCESS_RW_INTERLEAVED};
}

} // namespace tapline::programs
