#include "core/frame_ring.hpp"
#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"

#include <cmath>

namespace tapline::units {
namespace {

/// The largest of the last `length` values, at a constant cost for each.
class SlidingMaximum {
public:
    explicit SlidingMaximum(std::size_t length = 1) : ring_(length) {}

    double push(double value) noexcept {
        if (first_ != last_ && at(first_).serial + ring_.size() == serial_) {
            ++first_;
        }
        while (first_ != last_ && at(last_ - 1).value <= value) {
            --last_;
        }
        at(last_++) = {.serial = serial_++, .value = value};
        return at(first_).value;
    }

    void clear() noexcept { first_ = last_; }

private:
    struct Candidate {
        std::size_t serial = 0;
        double value = 0;
    };

    Candidate& at(std::size_t place) noexcept { return ring_[place % ring_.size()]; }

    /// The values that may yet be the largest, which fall from the first to the last.
    std::vector<Candidate> ring_;
    std::size_t first_ = 0;
    std::size_t last_ = 0;
    std::size_t serial_ = 0;
};

/// Each frame needs a *cut*, which is 1 minus the gain that would bring it down to the ceiling. The largest
/// cut is held for the look-ahead, decays with the release, and is then averaged over the look-ahead. So the
/// gain falls in a straight line, and arrives just as the peak comes out of the delay.
class Limiter final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "limiter",
                .help = "Limits the audio so that no sample exceeds a ceiling, using the same gain for all "
                        "channels. Audio that stays below the ceiling is only delayed",
                .identity = builtin_identity(component_type::effect, "lmtr", "Look-ahead Limiter"),
                .fields = {{.name = "ceiling",
                            .kind = FieldKind::level,
                            .help = "The highest level that an output sample may have",
                            .fallback = "-1dB",
                            .range = {.minimum = 0, .open = true}},
                           {.name = "lookahead",
                            .kind = FieldKind::time,
                            .help = "How far the limiter looks ahead, up to 1s. This is both its attack time "
                                    "and its latency",
                            .fallback = "5ms"},
                           {.name = "release",
                            .kind = FieldKind::time,
                            .help = "The time constant with which the gain recovers after a peak",
                            .fallback = "50ms"}}};
    }

    explicit Limiter(const Settings& settings)
        : Unit(describe(), settings),
          ceiling_(static_cast<float>(settings.number("ceiling"))),
          lookahead_(settings.time("lookahead")),
          release_(settings.time("release")) {
        ceiling_ = ceiling_ > settings.number("ceiling") ? std::nextafter(ceiling_, 0.0F) : ceiling_;
    }

    double latency() const override { return static_cast<double>(tail().count()); }
    FrameCount tail() const override { return frames_of(lookahead_); }

private:
    /// Cuts are summed as integers, so that the running sum never drifts.
    static constexpr double whole_cut = 0x1p40;

    void on_configure(BusFormats& /*formats*/) override {
        if (tail() > rate().hz()) {
            throw Error(ErrorCode::invalid_value, "'lookahead' is over 1s; make it shorter", "lookahead");
        }
    }

    void on_prepare(const RenderSetup& setup) override {
        line_ = FrameRing(formats().outputs.front().channels, tail() + setup.max_frames);
        peaks_ = SlidingMaximum(tail().size() + 1);
        cuts_.resize(tail().size() + 1);
        const FrameCount release = frames_of(release_);
        decay_ = release == 0 ? 0 : dsp::exp(-1 / static_cast<double>(release.count()));
    }

    void on_reset() noexcept override {
        line_.clear();
        peaks_.clear();
        std::ranges::fill(cuts_, 0);
        cut_ = 0;
        sum_ = 0;
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        const ConstAudioView in = context.input();
        const AudioView out = context.output();
        line_.write(context.time(), in);
        line_.read(context.time() - (cuts_.size() - 1), out);
        for (std::size_t i = 0; i < out.frames().size(); ++i) {
            float peak = 0;
            for (std::size_t channel = 0; channel < in.channels(); ++channel) {
                peak = std::max(peak, std::abs(in.channel(channel)[i]));
            }
            const double gain = next_gain(peak);
            for (std::size_t channel = 0; channel < out.channels(); ++channel) {
                float& sample = out.channel(channel)[i];
                // The clamp catches the last bit of rounding. A NaN passes, to fail the test that made it.
                sample = std::clamp(static_cast<float>(sample * gain), -ceiling_, ceiling_);
            }
        }
        return RenderStatus::success;
    }

    double next_gain(float peak) noexcept {
        const double held = peaks_.push(peak);
        cut_ =
            std::max(held > ceiling_ ? 1 - (ceiling_ / held) : 0, cut_ * whole_cut < 1 ? 0 : cut_ * decay_);
        oldest_ = oldest_ + 1 < cuts_.size() ? oldest_ + 1 : 0;
        sum_ -= cuts_[oldest_];
        sum_ += cuts_[oldest_] = static_cast<std::int64_t>(cut_ * whole_cut);
        return 1 - (static_cast<double>(sum_) / (whole_cut * static_cast<double>(cuts_.size())));
    }

    float ceiling_;
    Duration lookahead_;
    Duration release_;
    FrameRing line_;
    SlidingMaximum peaks_;
    double decay_ = 0;
    double cut_ = 0;
    std::vector<std::int64_t> cuts_;
    std::size_t oldest_ = 0;
    std::int64_t sum_ = 0;
};

} // namespace

void register_limiter(Registry& registry) {
    registry.add<Limiter>();
}

} // namespace tapline::units
