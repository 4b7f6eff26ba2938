#ifdef TAPLINE_HAS_DPF

#include "hosts/vst3/vst3_instance.hpp"

#include "hosts/vst3/vst3_preset.hpp"
#include "hosts/vst3/vst3_processing.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::vst3 {
namespace {

class Instance final : public Plugin {
public:
    explicit Instance(const PluginClass& plugin)
        : id_(plugin.id),
          parts_(plugin),
          parameters_(parts_),
          buses_(parts_),
          processing_(plugin, parts_, parameters_, buses_) {
        if (parameters_.has_duplicate_ids()) {
            messages.add(Severity::violation, "it gives two parameters the same id");
        }
    }
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;
    ~Instance() override { deactivate(); }

    PluginInfo describe() const {
        PluginInfo info{.allows_in_place = true,
                        .takes_doubles = parts_.processor.call(&Processor::can_process_sample_size,
                                                               V3_SAMPLE_64) == V3_OK};
        buses_.describe(info);
        parameters_.describe(info, processing_.midi_map());
        return info;
    }

    void set(std::size_t parameter, double value) override {
        const Handler::Listening listening(parts_.handler);
        parameters_.set(parameter, value);
        // JUCE prepares with the values that its processor has, and takes them in any state without running
        // the plugin.
        if (parts_.wrapper == Wrapper::juce) {
            processing_.flush();
        }
    }

    double value(std::size_t parameter) override { return parameters_.value(parameter); }
    double output_value(std::size_t index) noexcept override { return parameters_.output_value(index); }
    std::optional<std::string> text_of(std::size_t parameter, double value) override {
        return parameters_.text_of(parameter, value);
    }
    std::optional<double> value_of(std::size_t parameter, const std::string& text) override {
        return parameters_.value_of(parameter, text);
    }
    std::optional<double> value_at_share(std::size_t parameter, double share) override {
        return parameters_.value_at_share(parameter, share);
    }

    std::string save() override {
        if (parts_.wrapper != Wrapper::juce && parameters_.has_due_values()) {
            deliver_due_values();
        }
        std::optional<std::string> state = parts_.state();
        if (!state) {
            throw Error(ErrorCode::unit_failed, "the plugin failed to save its state");
        }
        return std::move(*state);
    }

    void restore(const std::string& state) override {
        const std::optional preset =
            PresetFile::is_one(state) ? std::optional{PresetFile(state, id_)} : std::nullopt;
        const std::string& bytes = preset ? preset->component : state;
        // DPF refuses its own state if a plugin has nothing to save. A state that it has already is not lost.
        const auto is_taken = [&] { return parts_.set_state(bytes) || parts_.state() == bytes; };
        if (!parameters_.replace_due(is_taken)) {
            throw Error(ErrorCode::invalid_value,
                        preset
                            ? "the plugin refuses this preset; save it again with this version of the plugin"
                            : "the plugin refuses this state; save one with `tapline render`");
        }
        if (preset && !preset->controller.empty() && !parts_.set_controller_state(preset->controller)) {
            throw Error(ErrorCode::invalid_value, "the plugin refuses the controller's part of this preset; "
                                                  "save it again with this version of the plugin");
        }
    }

    void exercise_state() override { parts_.exercise_state(); }
    void exercise_parameters() override { parameters_.exercise(); }

    double latency() noexcept override { return parts_.processor.call(&Processor::get_latency_samples); }
    FrameCount tail() override {
        return std::min<FrameCount>(parts_.processor.call(&Processor::get_tail_samples), endless);
    }

    bool arrange(const BusLayout& layout) override { return buses_.arrange(layout); }

    void activate(PluginPorts ports) override {
        const SampleRate rate = ports.rate;
        if (!processing_.prepare(std::move(ports)) || !switch_on()) {
            throw Error(ErrorCode::load_failed, fmt::format("the plugin refuses to run at {} Hz", rate.hz()));
        }
    }

    void deactivate() noexcept override {
        if (!std::exchange(is_active_, false)) {
            return;
        }
        parts_.processor.call(&Processor::set_processing, v3_bool{0});
        parts_.component.call(&Component::set_active, v3_bool{0});
    }

    void reset() noexcept override {
        deactivate();
        switch_on();
    }

    bool process(const PluginBlock& block, const MidiSink& send) noexcept override {
        const Handler::Listening listening(parts_.handler);
        has_run_ |= block.frames > 0;
        had_changes_ |= !block.changes.empty();
        const bool succeeded = is_active_ && processing_.process(block, send);
        if (processing_.has_shown_false_silence() && !std::exchange(has_told_of_silence_, true)) {
            messages.add(Severity::violation, "it flags an output channel as silent that is not");
        }
        return succeeded;
    }

    /// A latency that moves is seen by asking, since JUCE tells of it late and from another thread. That
    /// restarts the plugin only after a change of a parameter, whose frame does not depend on the block size.
    /// A notice counts where the latency has not moved, because a plugin may keep the old one until
    /// restarted.
    bool serve(FrameCount /*rendered*/) noexcept override {
        // A request that a set has caused waits for the block that brings the value to the processor.
        if (!has_run_) {
            return false;
        }
        const std::uint32_t requests = parts_.handler.take_requests(Handler::restarts);
        const double before = std::exchange(latency_, latency());
        const bool had_changes = std::exchange(had_changes_, false);
        // DPF's notice after the first block only repeats what its activation has shown.
        const bool is_announced =
            (requests & V3_RESTART_LATENCY_CHANGED) != 0 && parts_.wrapper != Wrapper::dpf;
        const bool is_wanted = (requests & ~std::uint32_t{V3_RESTART_LATENCY_CHANGED}) != 0 ||
                               (latency_ != before ? had_changes : is_announced);
        // The block after a restart may repeat the changes that led to it.
        has_just_restarted_ = is_wanted && !has_just_restarted_;
        return has_just_restarted_;
    }

private:
    bool switch_on() noexcept {
        is_active_ = parts_.component.call(&Component::set_active, v3_bool{1}) == V3_OK;
        if (is_active_) {
            // Many plugins do not implement this call, so its result is ignored.
            parts_.processor.call(&Processor::set_processing, v3_bool{1});
        }
        processing_.reset();
        latency_ = latency();
        has_run_ = false;
        return is_active_;
    }

    /// A processor takes values only in `process`. One that is playing must not lose a frame to that, but any
    /// other gets one of silence in an activation of its own, since DPF ignores a call without frames.
    void deliver_due_values() {
        if (is_active_ && has_run_) {
            processing_.flush();
            return;
        }
        const std::optional ports = is_active_ ? std::optional{processing_.ports()} : std::nullopt;
        constexpr FrameCount usual_block = 512;
        AudioBuffer inputs(buses_.channels(Side::input), usual_block);
        AudioBuffer outputs(buses_.channels(Side::output), usual_block);
        const auto channels_of = [](AudioBuffer& buffer) {
            std::vector<float*> channels(buffer.channels());
            for (std::size_t channel = 0; channel < buffer.channels(); ++channel) {
                channels[channel] = buffer.channel(channel).data();
            }
            return channels;
        };
        const SampleRate rate = processing_.ports().rate;
        const TempoMap tempo;
        deactivate();
        activate({.rate = rate,
                  .max_frames = usual_block,
                  .inputs = channels_of(inputs),
                  .outputs = channels_of(outputs)});
        processing_.process(
            {.frames = 1, .transport = {.moving = false}, .music = tempo.at(SampleTime{}, rate)},
            [](const MidiEvent&) {});
        deactivate();
        if (ports) {
            activate(*ports);
        }
    }

    ClassId id_;
    Parts parts_;
    Parameters parameters_;
    Buses buses_;
    Processing processing_;

    bool is_active_ = false;
    /// Whether it has processed any frames since it was activated.
    bool has_run_ = false;
    /// The latency at the last activation or `serve`, and whether a block since then has changed a parameter.
    double latency_ = 0;
    bool had_changes_ = false;
    bool has_just_restarted_ = false;
    bool has_told_of_silence_ = false;
};

} // namespace

std::unique_ptr<Plugin> make_instance(const PluginClass& plugin) {
    return std::make_unique<Instance>(plugin);
}

PluginInfo describe_instance(const PluginClass& plugin) {
    return Instance(plugin).describe();
}

} // namespace tapline::vst3

#endif
