#include "dsp/kernels.hpp"
#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"

namespace tapline::units {
namespace {

class Pan final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "pan",
                .help = "Pans as Web Audio's stereo panner does. A mono input is placed in the stereo field "
                        "at equal power. With a stereo input, one channel is moved into the other",
                .identity = builtin_identity(component_type::panner, "span", "Stereo Panner"),
                .inputs = {{"in", {1, 2}, {ChannelLayout::mono, ChannelLayout::stereo}}},
                .outputs = {{"out", {2}, {ChannelLayout::stereo}}},
                .fields = {{.name = "pan",
                            .help = "The position, from -1 (left) to 1 (right)",
                            .fallback = "0",
                            .range = {.minimum = -1, .maximum = 1},
                            .automatable = true,
                            .importance = 1}},
                .has_fixed_latency = true};
    }

    explicit Pan(const Settings& settings) : Unit(describe(), settings), pan_(parameter_id("pan")) {}

private:
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return true; }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        const FrameCount run = parameter(pan_).moving() ? 1 : context.frames();
        for (RenderContext rest = context; rest.frames() > 0;) {
            const RenderContext part = rest.take(run, run);
            place(parameter(pan_).at(part.time()), part.input(), part.output());
        }
        return RenderStatus::success;
    }

    static void place(double pan, ConstAudioView in, AudioView out) noexcept {
        const bool stereo = in.channels() == 2;
        // A stereo input keeps the channel that it is panned towards, and the other channel is spread over
        // both.
        const std::size_t moved = stereo && pan <= 0 ? 1 : 0;
        const double turn = stereo ? pan + static_cast<double>(moved) : (pan + 1) / 2;
        dsp::kernels().scale(in.channel(moved), {.from = dsp::cos_pi(turn / 2)}, out.channel(0));
        dsp::kernels().scale(in.channel(moved), {.from = dsp::sin_pi(turn / 2)}, out.channel(1));
        if (stereo) {
            dsp::kernels().add_scaled(in.channel(1 - moved), {}, out.channel(1 - moved));
        }
    }

    ParameterId pan_;
};

} // namespace

void register_pan(Registry& registry) {
    registry.add<Pan>();
}

} // namespace tapline::units
