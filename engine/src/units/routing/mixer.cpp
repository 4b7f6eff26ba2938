#include "units/builtin_unit.hpp"
#include "units/gain_line.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::units {
namespace {

Field volume_field(std::string name, std::string help) {
    return {.name = std::move(name),
            .kind = FieldKind::level,
            .help = std::move(help),
            .fallback = "1",
            .automatable = true};
}

Field pan_field(std::string name) {
    return {.name = std::move(name),
            .help = "The balance of this bus. Values towards 1 fade out the left channel, and values towards "
                    "-1 fade out the right channel",
            .fallback = "0",
            .range = {.minimum = -1, .maximum = 1},
            .automatable = true};
}

class Mixer final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "mixer",
                .help = "Sums any number of input buses, each with a volume and a pan",
                .identity = builtin_identity(component_type::mixer, "mixr", "Mixer"),
                .inputs = {},
                .inputs_grow = true,
                .fields = {volume_field("volume", "The gain that is applied to the sum"),
                           {.name = "compensate_latency",
                            .kind = FieldKind::boolean,
                            .help = "Whether to delay each incoming connection, by whole frames, so that it "
                                    "lines up with the connection that has the most latency",
                            .fallback = "false"},
                           {.name = "inputs",
                            .kind = FieldKind::list,
                            .help = "The settings of each input bus, starting with bus 0. An event names "
                                    "such a setting by node, bus and field, as in `mix.0.volume`",
                            .items = {volume_field("volume", "The gain of this bus"), pan_field("pan")}}},
                .reconfigures_live = true,
                .has_fixed_latency = true};
    }

    explicit Mixer(const Settings& settings)
        : Unit(describe(), settings),
          volume_(parameter_id("volume")),
          compensates_(settings.boolean("compensate_latency")),
          stated_(settings.list("inputs")) {
        declare_self_contained(*this);
        offer_bus(Side::input, std::max<std::size_t>(stated_.size(), 1) - 1);
    }

    bool compensates_latency() const override { return compensates_; }

private:
    bool is_quiet(const RenderContext& /*context*/) const noexcept override { return true; }

    // Each bus's two parameters follow the mixer's own volume, so rendering needs no list that could grow.
    static ParameterId volume_of(std::size_t bus) { return static_cast<ParameterId>((2 * bus) + 1); }
    static ParameterId pan_of(std::size_t bus) { return static_cast<ParameterId>((2 * bus) + 2); }

    void on_input_bus_added(std::size_t bus) override {
        const bool stated = bus < stated_.size();
        add_parameter(volume_field(fmt::format("{}.volume", bus), "The gain of this bus"),
                      stated ? stated_[bus].number("volume") : 1);
        add_parameter(pan_field(fmt::format("{}.pan", bus)), stated ? stated_[bus].number("pan") : 0);
    }

    void on_configure(BusFormats& formats) override {
        bool pans = false;
        for (std::size_t bus = 0; bus < formats.inputs.size(); ++bus) {
            pans |= ever_leaves(pan_of(bus), 0);
        }
        const Format widest = std::ranges::max(formats.inputs, {}, &Format::channels);
        formats.outputs.front() = pans && widest.channels == 1 ? Format{rate(), 2} : widest;
        std::ranges::fill(formats.inputs, formats.outputs.front());
    }

    void on_prepare(const RenderSetup& setup) override { panned_.resize(setup.max_frames.size()); }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        const AudioView out = context.output();
        silence(out);
        for (std::size_t bus = 0; bus < context.input_count(); ++bus) {
            const dsp::GainLine volume = gain_line(parameter(volume_of(bus)), context.time());
            for (std::size_t channel = 0; channel < out.channels(); ++channel) {
                std::span<const float> in = context.input(bus).channel(channel);
                if (channel < 2 && out.channels() >= 2) {
                    in = balanced(in, channel == 0 ? 1 : -1, parameter(pan_of(bus)), context.time());
                }
                dsp::kernels().add_scaled(in, volume, out.channel(channel));
            }
        }
        apply_gain(parameter(volume_), context.time(), out, out);
        return RenderStatus::success;
    }

    /// Returns one side of an input with its pan applied. `away` is the direction that fades this side: 1 for
    /// the left, and -1 for the right.
    std::span<const float> balanced(std::span<const float> in, double away, const Ramp& pan,
                                    SampleTime time) noexcept {
        const auto gain_at = [&](SampleTime moment) { return std::min(1.0, 1 - (away * pan.at(moment))); };
        const std::span<float> out = std::span{panned_}.first(in.size());
        if (pan.moving()) {
            for (std::size_t i = 0; i < in.size(); ++i) {
                out[i] = in[i] * static_cast<float>(gain_at(time + i));
            }
        } else if (gain_at(time) == 1) {
            return in;
        } else {
            dsp::kernels().scale(in, {.from = gain_at(time)}, out);
        }
        return out;
    }

    ParameterId volume_;
    bool compensates_;
    std::vector<Settings> stated_;
    std::vector<float> panned_;
};

} // namespace

void register_mixer(Registry& registry) {
    registry.add<Mixer>();
}

} // namespace tapline::units
