#pragma once

#include <tapline/unit/registry.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <utility>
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
    /// has its parameters. Without `tail`, the unit may ring on for any time. `latency` is also a [render]
    /// call, after a parameter has changed.
    std::function<double(Processor&)> latency;
    std::function<double(Processor&)> tail;
    std::vector<Parameter> parameters;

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
class Wrapper<Processor>::Wrapped final : public Unit {
public:
    Wrapped(const Wrapper& wrapper, const Settings& settings)
        : Unit(wrapper.describe(), settings),
          wrapper_(wrapper),
          sent_(wrapper.parameters.size()),
          channels_(wrapper.channels) {}

    double latency() const override { return latency_; }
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
        for (std::uint32_t index = 0; index < sent_.size(); ++index) {
            wrapper_.parameters[index].set(*processor_, sent_[index] = initial_value(ParameterId{index}));
        }
    }

    void on_configure(BusFormats& /*formats*/) override {
        make_processor(max_frames());
        latency_ = first_latency_ = wrapper_.latency ? wrapper_.latency(*processor_) : 0;
        tail_ = std::llround(std::ceil(latency() + (wrapper_.tail ? wrapper_.tail(*processor_) : 0)));
    }

    void on_prepare(const RenderSetup& setup) override {
        make_processor(setup.max_frames, setup.heap_is_marked);
        latency_ = first_latency_;
    }

    void on_rewind() noexcept override {
        if (wrapper_.latency) {
            send_parameters(SampleTime{0});
            follow_latency();
        }
    }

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
        copy(context.input(), context.output());
        for (FrameCount done = 0; done < context.frames();) {
            const FrameCount frames = send_parameters(context.time() + done) ? 1 : context.frames() - done;
            for (std::size_t channel = 0; channel < channels_.size(); ++channel) {
                channels_[channel] = context.output().after(done).channel(channel).data();
            }
            process_frames(static_cast<int>(frames.count()));
            done += frames;
        }
        follow_latency();
        return RenderStatus::success;
    }

    void follow_latency() noexcept {
        if (std::exchange(has_new_values_, false) && wrapper_.latency) {
            latency_ = wrapper_.latency(*processor_);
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
    bool send_parameters(SampleTime time) noexcept {
        bool moving = false;
        for (std::uint32_t index = 0; index < sent_.size(); ++index) {
            const Ramp& ramp = parameter(ParameterId{index});
            moving |= ramp.moving();
            if (const double now = ramp.at(time); now != sent_[index]) {
                wrapper_.parameters[index].set(*processor_, sent_[index] = now);
                has_new_values_ = true;
            }
        }
        return moving;
    }

    Wrapper wrapper_;
    std::unique_ptr<Processor> processor_;
    std::vector<double> sent_;
    std::vector<float*> channels_;
    bool has_new_values_ = false;
    /// The latency when the unit was configured, and now.
    double first_latency_ = 0;
    std::atomic<double> latency_ = 0;
    FrameCount tail_;
};

} // namespace tapline
