#pragma once

#include <tapline/adapters/latency_tracking.hpp>
#include <tapline/unit/registry.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace tapline {

/// Makes a unit type out of your own class, which works in place with `process(float** channels, int
/// frames)`:
///
///     Wrapper<Echo>{.type = "echo", .channels = 1}.add_to(registry);
///
/// Only `type` is required. Each run gets a new, default-constructed object, and one more is made to ask for
/// the latency and the tail. `process`, `set` and `reset` run on the render thread, and must not throw.
template <typename Processor>
struct Wrapper {
    struct Parameter {
        /// Describes the parameter. It needs a `name` and a `fallback`, and is made automatable.
        Field field;
        /// Gives the object a value. It is called before the first `process`, after a reset, and whenever the
        /// value changes. During a ramp, that is before every frame.
        std::function<void(Processor&, double)> set;
    };

    /// The name by which scenarios and the registry know the unit.
    std::string type;
    std::string help = "A unit of your own";
    /// How many channels `process` gets. The input is mixed to this many.
    std::size_t channels = 2;
    /// [setup] If set, it is called on each new object with the sample rate and the most frames in one call.
    std::function<void(Processor&, double, int)> prepare;
    /// [render] Clears the object's state. If it is not set, the class's own `reset()` is called if there is
    /// one.
    std::function<void(Processor&)> reset;
    /// [setup] If set, these return the latency and the tail in frames, for an object that is prepared and
    /// has its parameters. Without `tail`, the unit may ring on for any time. `latency` is asked again on the
    /// render thread whenever a parameter has changed, so it must not allocate or lock.
    std::function<double(Processor&)> latency;
    std::function<double(Processor&)> tail;
    std::vector<Parameter> parameters;
    /// If set, the type is a component, which `Registry::search` finds and which its units report.
    Identity identity;

    /// [setup] Adds the type to the registry, which keeps a copy of this wrapper. Throws as `Registry::add`
    /// does.
    void add_to(Registry& registry) const {
        registry.add(describe(), [*this](const Settings& settings) {
            return std::make_unique<Wrapped>(*this, settings);
        });
    }

private:
    UnitDescription describe() const {
        UnitDescription description{.type = type,
                                    .help = help,
                                    .identity = identity,
                                    .inputs = {{"in", {channels}}},
                                    .outputs = {{"out", {channels}}},
                                    .rings_on = !tail,
                                    .has_fixed_latency = !latency};
        for (const Parameter& parameter : parameters) {
            description.fields.emplace_back(parameter.field).automatable = true;
        }
        return description;
    }

    class Wrapped;
};

template <typename Processor>
class Wrapper<Processor>::Wrapped final : public adapting::LatencyTrackingUnit {
public:
    Wrapped(const Wrapper& wrapper, const Settings& settings)
        : LatencyTrackingUnit(wrapper.describe(), settings),
          wrapper_(wrapper),
          sent_(wrapper.parameters.size()),
          channels_(wrapper.channels) {}

    FrameCount tail() const override { return tail_; }

private:
    /// A class with no constructor has its members zeroed, unless a conformance check is looking for members
    /// that are read before they are set.
    void make_processor(FrameCount most_frames, bool leaves_unset = false) {
        processor_ =
            leaves_unset ? std::make_unique_for_overwrite<Processor>() : std::make_unique<Processor>();
        if (wrapper_.prepare) {
            wrapper_.prepare(*processor_, rate().as_double(), static_cast<int>(most_frames.count()));
        }
        send_initial_values();
    }

    void send_initial_values() override {
        for (std::uint32_t index = 0; index < sent_.size(); ++index) {
            wrapper_.parameters[index].set(*processor_, sent_[index] = initial_value(ParameterId{index}));
        }
    }

    double ask_latency() override { return wrapper_.latency ? wrapper_.latency(*processor_) : 0; }

    void on_configure(BusFormats& /*formats*/) override {
        make_processor(max_frames());
        const double frames = ask_latency();
        declare_latency(frames, wrapper_.latency != nullptr);
        tail_ = std::llround(std::ceil(frames + (wrapper_.tail ? wrapper_.tail(*processor_) : 0)));
    }

    void on_prepare(const RenderSetup& setup) override {
        make_processor(setup.max_frames, setup.heap_is_marked);
        prepare_latency();
    }

    void on_rewind() noexcept override { rewind_latency(); }

    void on_reset() noexcept override {
        if (wrapper_.reset) {
            wrapper_.reset(*processor_);
        } else if constexpr (requires { processor_->reset(); }) {
            processor_->reset();
        } else {
            return;
        }
        // Many classes go back to their default parameters in a reset.
        for (std::size_t index = 0; index < sent_.size(); ++index) {
            wrapper_.parameters[index].set(*processor_, sent_[index]);
        }
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        try {
            render_tracking_latency(context.time(), [&] { render(context); });
        } catch (...) {
            return fail("its `latency` threw; have it return a number for every value of the parameters");
        }
        return RenderStatus::success;
    }

    void render(const RenderContext& context) noexcept {
        copy(context.input(), context.output());
        for (FrameCount done = 0; done < context.frames();) {
            const FrameCount frames = send_parameters(context.time() + done) ? 1 : context.frames() - done;
            for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
                channels_[channel] = context.output().after(done).channel(channel).data();
            }
            process_frames(static_cast<int>(frames.count()));
            done += frames;
        }
    }

    /// The call goes through a pointer where it can, so that it is not inlined and a stack trace names it.
    void process_frames(int frames) noexcept {
        if constexpr (requires { ((*processor_).*&Processor::process)(channels_.data(), frames); }) {
            const volatile auto function = &Processor::process;
            ((*processor_).*function)(channels_.data(), frames);
        } else {
            processor_->process(channels_.data(), frames);
        }
    }

    /// Sends the values that have changed. Returns whether any parameter is in a ramp.
    bool send_parameters(SampleTime time) noexcept override {
        bool moving = false;
        for (std::uint32_t index = 0; index < sent_.size(); ++index) {
            const Ramp& ramp = parameter(ParameterId{index});
            moving |= ramp.moving();
            if (const double now = ramp.at(time); now != sent_[index]) {
                wrapper_.parameters[index].set(*processor_, sent_[index] = now);
            }
        }
        return moving;
    }

    Wrapper wrapper_;
    std::unique_ptr<Processor> processor_;
    std::vector<double> sent_;
    std::vector<float*> channels_;
    FrameCount tail_;
};

} // namespace tapline
