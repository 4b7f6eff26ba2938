#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_type.hpp"
#include "platform/unsafe_calls.hpp"

#include <fmt/format.h>
#include <lv2/atom/forge.h>
#include <lv2/atom/util.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/parameters/parameters.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <set>

namespace tapline {
namespace {

/// Does a plugin's background work at once, and holds the answers until its `run` has returned.
class Lv2Worker {
public:
    Lv2Worker() = default;
    Lv2Worker(const Lv2Worker&) = delete;
    Lv2Worker& operator=(const Lv2Worker&) = delete;
    ~Lv2Worker() = default;

    void serve(const LilvInstance* instance) {
        answers_.clear();
        handle_ = instance == nullptr ? nullptr : instance->lv2_handle;
        interface_ = instance == nullptr
                         ? nullptr
                         : static_cast<const LV2_Worker_Interface*>(
                               lilv_instance_get_extension_data(instance, LV2_WORKER__interface));
    }

    /// Delivers the waiting answers. Any new answers that this causes wait for the next call.
    void answer() noexcept {
        answering_.swap(answers_);
        for (const std::string& bytes : answering_) {
            if (interface_->work_response != nullptr) {
                interface_->work_response(handle_, static_cast<std::uint32_t>(bytes.size()), bytes.data());
            }
        }
        const OffRealtime ours;
        answering_.clear();
    }

    void end_run() noexcept {
        answer();
        if (interface_ != nullptr && interface_->end_run != nullptr) {
            interface_->end_run(handle_);
        }
    }

    LV2_Worker_Schedule schedule{this, work};

private:
    static LV2_Worker_Status work(void* handle, std::uint32_t size, const void* data) {
        const OffRealtime workers;
        const Lv2Worker& self = *static_cast<Lv2Worker*>(handle);
        return self.interface_ == nullptr ? LV2_WORKER_ERR_UNKNOWN
                                          : self.interface_->work(self.handle_, respond, handle, size, data);
    }

    static LV2_Worker_Status respond(void* handle, std::uint32_t size, const void* data) {
        static_cast<Lv2Worker*>(handle)->answers_.emplace_back(static_cast<const char*>(data), size);
        return LV2_WORKER_SUCCESS;
    }

    LV2_Handle handle_ = nullptr;
    const LV2_Worker_Interface* interface_ = nullptr;
    std::vector<std::string> answers_;
    std::vector<std::string> answering_;
};

/// lilv orders a state's properties by when their URIs were first mapped, which differs between instances.
std::string with_sorted_properties(std::string turtle) {
    constexpr std::string_view opening = "\tstate:state [\n\t\t<";
    constexpr std::string_view between = " ;\n\t\t<";
    const std::size_t found = turtle.find(opening);
    const std::size_t start = found + opening.size();
    const std::size_t end = turtle.rfind("\n\t]");
    // A multi-line string could contain the separator, so a state that has one is left as it is.
    if (found == std::string::npos || end == std::string::npos || end < start ||
        turtle.find(R"(""")") != std::string::npos) {
        return turtle;
    }
    std::multiset<std::string> properties;
    for (std::size_t at = start; at < end;) {
        const std::size_t next = std::min(turtle.find(between, at), end);
        properties.insert(turtle.substr(at, next - at));
        at = next + between.size();
    }
    return turtle.replace(start, end - start, fmt::to_string(fmt::join(properties, between)));
}

/// LV2 fixes the rate and the block size at instantiation. So the instance is made in `activate`, and made
/// anew if they change.
class Lv2Plugin final : public Plugin {
public:
    explicit Lv2Plugin(Lv2Type& type) : type_(type), memory_(type.ports.size()) {
        std::ranges::transform(type.ports, std::back_inserter(controls_), &Lv2Port::fallback);
        lv2_atom_forge_init(&forge_, &type.urids.map);
    }
    Lv2Plugin(const Lv2Plugin&) = delete;
    Lv2Plugin& operator=(const Lv2Plugin&) = delete;
    ~Lv2Plugin() override { deactivate(); }

    void set(std::size_t parameter, double value) override {
        controls_[type_.parameter_ports[parameter]] = static_cast<float>(value);
    }
    double value(std::size_t parameter) override {
        return as_written(controls_[type_.parameter_ports[parameter]]);
    }
    double latency() noexcept override { return type_.latency_port ? controls_[*type_.latency_port] : 0; }
    void load_preset(std::size_t index) override { load(type_.state_named(type_.presets[index].get())); }
    void restore(const std::string& state) override { load(type_.state_from(state)); }

    std::string save() override {
        if (!instance_) {
            instantiate({.max_frames = 512});
        }
        const auto read = [](const char* symbol, void* data, std::uint32_t* size,
                             std::uint32_t* kind) -> const void* {
            Lv2Plugin& self = *static_cast<Lv2Plugin*>(data);
            *size = sizeof(float);
            *kind = self.forge_.Float;
            return &self.controls_[static_cast<std::size_t>(
                std::ranges::find(self.type_.ports, symbol, &Lv2Port::symbol) - self.type_.ports.begin())];
        };
        const Lv2State state{
            lilv().lilv_state_new_from_instance(type_.plugin, instance_.get(), &type_.urids.map, nullptr,
                                                nullptr, nullptr, nullptr, read, this,
                                                LV2_STATE_IS_POD | LV2_STATE_IS_PORTABLE, features_.data()),
            lilv().lilv_state_free};
        const std::unique_ptr<char, void (*)(void*)> text{
            lilv().lilv_state_to_string(type_.world.get(), &type_.urids.map, &type_.urids.unmap, state.get(),
                                        "urn:tapline:state", nullptr),
            lilv().lilv_free};
        return text ? with_sorted_properties(text.get()) : "";
    }

    bool arrange(const BusLayout& layout) override {
        return has_same_channels(layout, type_.info.default_layout());
    }

    void activate(PluginPorts ports) override {
        if (!instance_ || ports.rate.as_double() != rate_ || ports.max_frames != most_frames_) {
            instantiate(ports);
        }
        for (std::uint32_t index = 0; index < type_.ports.size(); ++index) {
            lilv_instance_connect_port(instance_.get(), index, memory_for(index, ports));
        }
        for (const auto& [indexes, channels] :
             {std::pair{&type_.input_ports, &ports.inputs}, {&type_.output_ports, &ports.outputs}}) {
            for (std::size_t channel = 0; channel < indexes->size(); ++channel) {
                lilv_instance_connect_port(instance_.get(), (*indexes)[channel], (*channels)[channel]);
            }
        }
        lilv_instance_activate(instance_.get());
        active_ = true;
        worker_.answer();
    }

    void deactivate() noexcept override {
        if (std::exchange(active_, false)) {
            lilv_instance_deactivate(instance_.get());
        }
    }

    void reset() noexcept override {
        lilv_instance_deactivate(instance_.get());
        lilv_instance_activate(instance_.get());
    }

    bool process(const PluginBlock& block, const MidiSink& send) noexcept override {
        for (const auto& [parameter, value, frame] : block.changes) {
            set(parameter, value);
        }
        std::size_t cable = 0;
        for (const auto& [port, atoms] : atom_ports_) {
            if (port->is_input) {
                write_events(*port, atoms, block, port->takes_midi ? cable++ : 0);
            } else {
                *reinterpret_cast<LV2_Atom*>(atoms.data()) = {
                    static_cast<std::uint32_t>(atoms.size_bytes() - sizeof(LV2_Atom)), forge_.Chunk};
            }
        }
        lilv_instance_run(instance_.get(), static_cast<std::uint32_t>(block.frames.count()));
        worker_.end_run();
        const auto output = std::ranges::find_if(
            atom_ports_, [](const auto& entry) { return entry.first->takes_midi && !entry.first->is_input; });
        if (output != atom_ports_.end()) {
            read_events(output->second, send);
        }
        return true;
    }

private:
    LV2_URID urid(const char* uri) { return type_.urids(uri); }

    void instantiate(const PluginPorts& ports) {
        if (instance_) {
            states_.clear();
            states_.push_back(type_.state_from(save()));
        }
        worker_.serve(nullptr);
        instance_.reset();
        rate_ = static_cast<float>(ports.rate.hz());
        most_frames_ = static_cast<std::int32_t>(ports.max_frames.count());
        const auto option = [&](const char* key, LV2_URID kind, const void* value) {
            return LV2_Options_Option{LV2_OPTIONS_INSTANCE, 0, urid(key), 4, kind, value};
        };
        options_ = {option(LV2_PARAMETERS__sampleRate, forge_.Float, &rate_),
                    option(LV2_BUF_SIZE__minBlockLength, forge_.Int, &least_frames),
                    option(LV2_BUF_SIZE__maxBlockLength, forge_.Int, &most_frames_),
                    option(LV2_BUF_SIZE__sequenceSize, forge_.Int, &sequence_bytes)};
        instance_.reset(
            lilv().lilv_plugin_instantiate(type_.plugin, ports.rate.as_double(), features_.data()));
        if (!instance_) {
            throw Error(ErrorCode::load_failed,
                        fmt::format("the plugin cannot be instantiated at {} Hz", ports.rate.hz()), "uri");
        }
        worker_.serve(instance_.get());
        // A plugin's restore may read its controls.
        for (std::uint32_t index = 0; index < type_.ports.size(); ++index) {
            if (type_.ports[index].kind == Lv2Port::Kind::control) {
                lilv_instance_connect_port(instance_.get(), index, &controls_[index]);
            }
        }
        apply(type_.state_named(lilv().lilv_plugin_get_uri(type_.plugin)));
        for (const Lv2State& state : std::exchange(states_, {})) {
            apply(state);
        }
    }

    void load(Lv2State state) {
        for (const auto& [parameter, value] : type_.values_in(*state)) {
            set(parameter, value);
        }
        if (instance_) {
            apply(state);
        } else {
            states_.push_back(std::move(state));
        }
    }

    /// Restores all of a state but its control values, which `load` has set.
    void apply(const Lv2State& state) {
        if (state) {
            lilv().lilv_state_restore(state.get(), instance_.get(), nullptr, nullptr, 0, features_.data());
        }
    }

    void* memory_for(std::uint32_t index, const PluginPorts& ports) {
        const Lv2Port& port = type_.ports[index];
        std::vector<float>& memory = memory_[index];
        if (index == 0) {
            atom_ports_.clear();
        }
        switch (port.kind) {
        case Lv2Port::Kind::control: return &controls_[index];
        case Lv2Port::Kind::voltage:
            memory.assign(ports.max_frames.size(), port.fallback);
            return memory.data();
        case Lv2Port::Kind::atom:
            // A MIDI message of two bytes takes 24 bytes in a sequence, hence the factor.
            memory.assign((std::max({port.least_bytes, std::size_t{sequence_bytes},
                                     port.takes_midi ? ports.midi_bytes * 13 : 0}) /
                           sizeof(float)) +
                              4,
                          0);
            atom_ports_.emplace_back(&port, memory);
            return memory.data();
        default: return nullptr;
        }
    }

    void write_events(const Lv2Port& port, std::span<float> atoms, const PluginBlock& block,
                      std::size_t cable) noexcept {
        lv2_atom_forge_set_buffer(&forge_, reinterpret_cast<std::uint8_t*>(atoms.data()), atoms.size_bytes());
        LV2_Atom_Forge_Frame sequence;
        lv2_atom_forge_sequence_head(&forge_, &sequence, 0);
        if (port.takes_time && block.transport.changed) {
            write_position(block);
        }
        for (const MidiEvent& event : block.midi) {
            if (const auto size = static_cast<std::uint32_t>(event.bytes.size());
                port.takes_midi && event.cable == cable) {
                lv2_atom_forge_frame_time(&forge_, 0);
                lv2_atom_forge_atom(&forge_, size, midi_event_);
                lv2_atom_forge_write(&forge_, event.bytes.data(), size);
            }
        }
        lv2_atom_forge_pop(&forge_, &sequence);
    }

    /// LV2 counts beats in the signature's unit, where Tapline counts quarter notes.
    void write_position(const PluginBlock& block) noexcept {
        const MusicalContext& music = block.music;
        const double pulse = music.signature.pulse();
        LV2_Atom_Forge_Frame object;
        lv2_atom_forge_frame_time(&forge_, 0);
        lv2_atom_forge_object(&forge_, &object, 0, position_);
        auto next = [&, key = position_keys_.begin()](auto write, auto value) mutable {
            lv2_atom_forge_key(&forge_, *key++);
            write(&forge_, value);
        };
        next(lv2_atom_forge_long, block.transport.position.frame());
        next(lv2_atom_forge_float, block.transport.moving ? 1.0F : 0.0F);
        next(lv2_atom_forge_long, music.bar);
        next(lv2_atom_forge_float, static_cast<float>(std::max(0.0, music.beat - music.downbeat) / pulse));
        next(lv2_atom_forge_int, music.signature.denominator);
        next(lv2_atom_forge_float, static_cast<float>(music.signature.numerator));
        next(lv2_atom_forge_float, static_cast<float>(music.tempo / pulse));
        lv2_atom_forge_pop(&forge_, &object);
    }

    void read_events(std::span<const float> atoms, const MidiSink& send) const noexcept {
        const auto* sequence = reinterpret_cast<const LV2_Atom_Sequence*>(atoms.data());
        if (sequence->atom.type != forge_.Sequence ||
            sequence->atom.size > atoms.size_bytes() - sizeof(LV2_Atom)) {
            return;
        }
        for (const LV2_Atom_Event* event = lv2_atom_sequence_begin(&sequence->body);
             !lv2_atom_sequence_is_end(&sequence->body, sequence->atom.size, event);
             event = lv2_atom_sequence_next(event)) {
            // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): events follow the body, inside `atoms`.
            const MidiBytes bytes{reinterpret_cast<const std::uint8_t*>(event + 1), event->body.size};
            if (event->body.type == midi_event_) {
                send({.at = SampleTime{event->time.frames}, .bytes = without_padding(bytes)});
            }
        }
    }

    static constexpr std::int32_t least_frames = 0;
    static constexpr std::int32_t sequence_bytes = 65'536;

    Lv2Type& type_;
    std::vector<float> controls_;
    /// A buffer for each port. The allocator's alignment is enough for atoms.
    std::vector<std::vector<float>> memory_;
    std::vector<std::pair<const Lv2Port*, std::span<float>>> atom_ports_;
    /// The states to restore once there is an instance.
    std::vector<Lv2State> states_;
    LV2_Atom_Forge forge_{};
    LV2_URID midi_event_ = urid(LV2_MIDI__MidiEvent);
    LV2_URID position_ = urid(LV2_TIME__Position);
    std::array<LV2_URID, 7> position_keys_{urid(LV2_TIME__frame),         urid(LV2_TIME__speed),
                                           urid(LV2_TIME__bar),           urid(LV2_TIME__barBeat),
                                           urid(LV2_TIME__beatUnit),      urid(LV2_TIME__beatsPerBar),
                                           urid(LV2_TIME__beatsPerMinute)};

    Lv2Worker worker_;
    float rate_ = 0;
    std::int32_t most_frames_ = 0;
    /// Each list ends with an empty entry.
    std::array<LV2_Options_Option, 5> options_{};
    std::array<LV2_Feature, 6> offered_{{{LV2_URID__map, &type_.urids.map},
                                         {LV2_URID__unmap, &type_.urids.unmap},
                                         {LV2_WORKER__schedule, &worker_.schedule},
                                         {LV2_OPTIONS__options, options_.data()},
                                         {LV2_BUF_SIZE__boundedBlockLength, nullptr},
                                         {LV2_STATE__loadDefaultState, nullptr}}};
    std::array<const LV2_Feature*, 7> features_{offered_.data(), &offered_[1], &offered_[2],
                                                &offered_[3],    &offered_[4], &offered_[5]};
    std::unique_ptr<LilvInstance, void (*)(LilvInstance*)> instance_{nullptr, lilv().lilv_instance_free};
    bool active_ = false;
};

} // namespace

std::unique_ptr<Plugin> Lv2Type::instantiate() {
    return std::make_unique<Lv2Plugin>(*this);
}

} // namespace tapline

#endif
