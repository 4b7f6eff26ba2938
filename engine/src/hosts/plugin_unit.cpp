#include "core/midi_buffer.hpp"
#include "hosts/plugin.hpp"
#include "platform/unsafe_calls.hpp"

#include <fmt/format.h>

#include <cmath>
#include <fstream>
#include <set>
#include <sstream>
#include <utility>

namespace tapline {
namespace {

UnitDescription describe_plugin(const PluginFormat& format, const PluginInfo& info) {
    return {.type = std::string{format.name},
            .help = info.identity.manufacturer.empty() ? info.identity.name : info.identity.full_name(),
            .identity = info.identity,
            .inputs = info.inputs,
            // Only a node with an output is rendered, so a plugin without one gets a silent output.
            .outputs = info.outputs.empty() && !info.sends_midi ? std::vector{BusDescription("out", {1})}
                                                                : info.outputs,
            .midi_cables = std::min(info.midi_cables, max_midi_cables),
            .sends_midi = info.sends_midi,
            .follows_transport = true,
            .rings_on = true};
}

std::string read_state(const std::string& path) {
    std::ostringstream bytes;
    if (const std::ifstream file(path, std::ios::binary); !file || !(bytes << file.rdbuf())) {
        throw Error(
            ErrorCode::file_unreadable,
            fmt::format("cannot read a state from '{}'; name a file that `tapline render` wrote", path),
            "state");
    }
    return bytes.str();
}

/// A plugin's own copy of the audio, because it may write to its input and needs buffers that never move.
struct PortMemory {
    PortMemory() = default;
    PortMemory(const BusFormats& formats, FrameCount frames) {
        for (const auto& [side, buffers] :
             {std::pair{&formats.inputs, &inputs}, {&formats.outputs, &outputs}}) {
            for (const Format& format : *side) {
                buffers->emplace_back(format.channels, frames);
            }
        }
    }

    static std::vector<float*> channels_of(std::vector<AudioBuffer>& buses) {
        std::vector<float*> channels;
        for (AudioBuffer& bus : buses) {
            for (std::size_t channel = 0; channel < bus.channels(); ++channel) {
                channels.push_back(bus.channel(channel).data());
            }
        }
        return channels;
    }

    std::vector<AudioBuffer> inputs;
    std::vector<AudioBuffer> outputs;
};

class PluginUnit final : public Unit {
public:
    PluginUnit(const PluginFormat& format, std::unique_ptr<PluginType> plugin, const Settings& settings)
        : Unit(describe_plugin(format, plugin->info)),
          type_(std::move(plugin)),
          plugin_(type_->instantiate()),
          empty_blocks_(settings.boolean("empty_blocks") && format.allows_empty_blocks) {
        add_parameters();
        if (settings.has("preset")) {
            blame_field_for("preset", [&] { preset_ = preset_index(settings.text("preset")); });
        }
        state_ = settings.has("state") ? read_state(settings.text("state")) : "";
        blame_field_for("state", [&] { load_into(*plugin_); });
        for (std::uint32_t index = 0; index < parameters().size(); ++index) {
            set_value(ParameterId{index}, nearest_value(parameters()[index], plugin_->value(index)));
        }
        std::set<ParameterId> stated;
        for (const auto& given : settings.has("params") ? settings.named_values("params") : NamedValues{}) {
            blame_field_for("params." + given.first, [&] {
                const ParameterId id = parameter_id(given.first);
                if (!stated.insert(id).second) {
                    throw Error(ErrorCode::duplicate_name,
                                fmt::format("'{}' is also set under its other name; keep one", given.first));
                }
                set_value(id, parameter_value(parameters()[static_cast<std::size_t>(id)], given.second));
            });
        }
    }

    double latency() const override { return latency_; }
    FrameCount tail() const override {
        return std::llround(std::ceil(latency_)) + (tail_ < Plugin::endless ? tail_ : 0);
    }
    Extent extent() const override {
        return tail_ < Plugin::endless ? Unit::extent() : Extent{.end = SampleTime::never()};
    }
    std::size_t own_midi_bytes() const override { return 65'536; }

private:
    static void blame_field_for(const std::string& field, const auto& step) {
        try {
            step();
        } catch (const Error& error) {
            throw Error(error.code(), error.what(), field);
        }
    }

    void add_parameters() {
        std::multiset<std::string> names;
        for (const PluginParameter& parameter : type_->info.parameters) {
            names.insert(parameter.name);
        }
        for (const PluginParameter& parameter : type_->info.parameters) {
            Field field = field_of(parameter);
            if (field.name.empty() || names.count(field.name) > 1) {
                std::swap(field.name, field.alias);
            }
            const double start = nearest_value(field, 0);
            add_parameter(std::move(field), start);
        }
        for (const auto& [name, values] : type_->info.presets) {
            Preset preset{.name = name};
            for (const auto& [index, value] : values) {
                const Field& field = parameters()[index];
                preset.values.emplace_back(field.name, fmt::to_string(nearest_value(field, value)));
            }
            add_preset(std::move(preset));
        }
    }

    void load_into(Plugin& plugin) const {
        if (preset_) {
            plugin.load_preset(*preset_);
        }
        if (!state_.empty()) {
            plugin.restore(state_);
        }
    }

    std::vector<double> initial_values() const {
        std::vector<double> values;
        for (std::uint32_t index = 0; index < parameters().size(); ++index) {
            values.push_back(initial_value(ParameterId{index}));
        }
        return values;
    }

    /// Activates the plugin. Only values that differ are set, because a plugin may treat any that it is sent
    /// as a user's gesture.
    void start(Plugin& plugin, PortMemory& memory, FrameCount frames, std::size_t midi_bytes) const {
        for (std::size_t index = 0; const double value : initial_values()) {
            if (plugin.value(index) != value) {
                plugin.set(index, value);
            }
            ++index;
        }
        memory = PortMemory(formats(), frames);
        plugin.activate({.rate = rate(),
                         .max_frames = frames,
                         .inputs = PortMemory::channels_of(memory.inputs),
                         .outputs = PortMemory::channels_of(memory.outputs),
                         .midi_bytes = midi_bytes,
                         .most_changes = parameters().size()});
    }

    /// Some plugins state their latency only once they have run, so another instance is run to find it.
    void on_configure(BusFormats& /*formats*/) override {
        constexpr FrameCount block = 512;
        auto wanted = std::pair{rate(), initial_values()};
        if (wanted == probed_) {
            return;
        }
        PortMemory memory;
        const std::unique_ptr<Plugin> probe = type_->instantiate();
        load_into(*probe);
        start(*probe, memory, block, 0);
        for (SampleTime time; time < SampleTime{block + block}; time += block) {
            probe->process({.frames = block,
                            .time = time,
                            .transport = {.changed = time == SampleTime{0}, .position = time},
                            .music = timeline().tempo().at(time, rate()),
                            .tempo = &timeline().tempo()},
                           [](const MidiEvent&) {});
        }
        latency_ = probe->latency();
        tail_ = probe->tail();
        probe->deactivate();
        if (std::isnan(latency_) || latency_ < 0 || latency_ > 1 << 24) {
            throw Error(ErrorCode::unit_failed,
                        fmt::format("the plugin declares a latency of {} frames", latency_));
        }
        probed_ = std::move(wanted);
    }

    void on_prepare(const RenderSetup& setup) override {
        const std::size_t midi_bytes = setup.midi_input_bytes + 16'384;
        midi_ = MidiBuffer(description().midi_cables > 0 ? midi_bytes : 0);
        sent_ = initial_values();
        changes_.reserve(sent_.size());
        start(*plugin_, memory_, setup.max_frames, description().midi_cables > 0 ? midi_bytes : 0);
        is_fresh_ = true;
    }

    void on_release() noexcept override { plugin_->deactivate(); }
    std::string on_save() const override { return plugin_->save(); }

    void on_restore(const std::string& data) override {
        if (!data.empty()) {
            plugin_->restore(data);
            state_ = data;
            probed_.reset();
        }
    }

    void on_reset() noexcept override {
        midi_.clear();
        if (!std::exchange(is_fresh_, true)) {
            plugin_->reset();
        }
    }

    void on_midi(const MidiEvent& event) noexcept override {
        if (!midi_.push({.cable = event.cable, .bytes = event.bytes})) {
            fail("too much MIDI came at one frame; spread it out", ErrorCode::event_queue_full);
        }
    }

    /// A plugin gets one value of a parameter for each block, so during a ramp each frame is a block of its
    /// own.
    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (RenderContext rest = context; rest.frames() > 0;) {
            const FrameCount frames = gather_changes(rest.time()) ? 1 : rest.frames();
            if (!process(rest.take(frames, frames))) {
                return fail("the plugin reported an error");
            }
        }
        return RenderStatus::success;
    }

    /// Returns whether any parameter is in a ramp.
    bool gather_changes(SampleTime time) noexcept {
        bool moving = false;
        changes_.clear();
        for (std::uint32_t index = 0; index < sent_.size(); ++index) {
            const Ramp& ramp = parameter(ParameterId{index});
            moving |= ramp.moving();
            if (const double now = ramp.at(time); now != sent_[index]) {
                changes_.push_back({index, sent_[index] = now});
            }
        }
        return moving;
    }

    /// Other hosts tolerate a plugin's invalid MIDI, so it is logged and the render goes on.
    void pass_on(MidiEvent event) noexcept {
        if (event.bytes.empty() || midi_message_length(event.bytes) != event.bytes.size()) {
            const OffRealtime ours;
            notify(event.at, "invalid_midi",
                   {{"bytes", to_hex(event.bytes.first(std::min<std::size_t>(event.bytes.size(), 8)))}});
            return;
        }
        event.at = midi_output().empty() ? event.at : std::max(event.at, midi_output().back().at);
        send_midi(event);
    }

    bool process(const RenderContext& context) noexcept {
        PluginBlock block{.time = context.time(),
                          .transport = transport(context),
                          .music = music(context),
                          .tempo = &timeline().tempo()};
        block.transport.changed |= std::exchange(is_fresh_, false) || block.music.tempo != music_.tempo ||
                                   block.music.signature != music_.signature;
        music_ = block.music;
        for (std::size_t bus = 0; bus < memory_.inputs.size(); ++bus) {
            copy(context.input(bus), memory_.inputs[bus].view());
        }
        for (AudioBuffer& output : memory_.outputs) {
            silence(output.view().first(context.frames()));
        }
        const auto send = [this, &context](MidiEvent event) {
            event.at = context.time() + std::clamp<FrameCount>(event.at.frame(), 0, context.frames() - 1);
            pass_on(event);
        };
        bool succeeded = !empty_blocks_ || plugin_->process(block, send);
        block.frames = context.frames();
        block.midi = midi_.events();
        block.changes = changes_;
        succeeded = succeeded && plugin_->process(block, send);
        midi_.clear();
        for (std::size_t bus = 0; bus < memory_.outputs.size(); ++bus) {
            copy(memory_.outputs[bus].view().first(context.frames()), context.output(bus));
        }
        return succeeded;
    }

    std::unique_ptr<PluginType> type_;
    PortMemory memory_;
    std::unique_ptr<Plugin> plugin_;
    bool empty_blocks_;
    std::optional<std::size_t> preset_;
    std::string state_;

    /// The rate and the parameters for which the latency and the tail were measured.
    std::optional<std::pair<SampleRate, std::vector<double>>> probed_;
    double latency_ = 0;
    FrameCount tail_;

    MidiBuffer midi_;
    std::vector<double> sent_;
    std::vector<PluginChange> changes_;
    MusicalContext music_;
    /// Whether the plugin has processed nothing since it was activated or reset.
    bool is_fresh_ = true;
};

} // namespace

std::unique_ptr<Unit> make_plugin_unit(const PluginFormat& format, std::unique_ptr<PluginType> plugin,
                                       const Settings& settings) {
    return std::make_unique<PluginUnit>(format, std::move(plugin), settings);
}

} // namespace tapline
