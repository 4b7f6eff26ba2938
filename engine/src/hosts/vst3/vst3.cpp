#include "hosts/format_list.hpp"

#ifdef TAPLINE_HAS_DPF

#include "hosts/code_library.hpp"
#include "hosts/plugin.hpp"
#include "hosts/vst3/vst3_objects.hpp"
#include "platform/machine.hpp"
#include "platform/unsafe_calls.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace tapline::vst3 {
namespace {

using Component = v3_component;
using Processor = v3_audio_processor;
using Controller = v3_edit_controller;
using Factory = v3_plugin_factory;

/// VST3 numbers channel pressure and pitch bend after MIDI's 128 controllers.
constexpr std::int16_t pressure_controller = 128;
constexpr std::int16_t bend_controller = 129;

/// Returns the bundle's library for this machine, or the path itself if it is no folder.
std::filesystem::path binary_in(const std::filesystem::path& bundle) {
    const std::filesystem::path folder = bundle / "Contents" / (platform::architecture() + "-linux");
    const std::filesystem::path usual = folder / (bundle.stem().string() + ".so");
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(folder, absent)) {
        if (entry.path().extension() == ".so" && !std::filesystem::exists(usual)) {
            return entry.path();
        }
    }
    return std::filesystem::is_directory(bundle, absent) ? usual : bundle;
}

v3_process_context context_of(const PluginBlock& block, SampleRate rate) {
    const auto flag = [](bool wanted, std::uint32_t bit) { return wanted ? bit : 0; };
    const Transport& transport = block.transport;
    return {.state = V3_PROCESS_CTX_PROJECT_TIME_VALID | V3_PROCESS_CTX_TEMPO_VALID |
                     V3_PROCESS_CTX_BAR_POSITION_VALID | V3_PROCESS_CTX_TIME_SIG_VALID |
                     V3_PROCESS_CTX_CONT_TIME_VALID | flag(transport.moving, V3_PROCESS_CTX_PLAYING) |
                     flag(transport.recording, V3_PROCESS_CTX_RECORDING) |
                     flag(transport.cycling, V3_PROCESS_CTX_CYCLE_ACTIVE | V3_PROCESS_CTX_CYCLE_VALID),
            .sample_rate = rate.as_double(),
            .project_time_in_samples = transport.position.frame(),
            .continuous_time_in_samples = block.time.frame(),
            .project_time_quarters = block.music.beat,
            .bar_position_quarters = block.music.downbeat,
            .cycle_start_quarters = transport.cycle_start,
            .cycle_end_quarters = transport.cycle_end,
            .bpm = block.music.tempo,
            .time_sig_numerator = block.music.signature.numerator,
            .time_sig_denom = block.music.signature.denominator};
}

void send_event(const v3_event& event, const Plugin::MidiSink& send) {
    const SampleTime at{event.sample_offset};
    if (event.type == V3_EVENT_NOTE_ON) {
        send({.at = at,
              .bytes =
                  note_message(true, event.note_on.channel, event.note_on.pitch, event.note_on.velocity)});
    } else if (event.type == V3_EVENT_NOTE_OFF) {
        send({.at = at,
              .bytes = note_message(false, event.note_off.channel, event.note_off.pitch,
                                    event.note_off.velocity)});
    } else if (event.type == V3_EVENT_DATA) {
        send({.at = at, .bytes = {event.data.bytes, event.data.size}});
    } else if (event.type == V3_EVENT_LEGACY_MIDI_CC_OUT && event.midi_cc_out.cc_number <= bend_controller) {
        const v3_event_legacy_midi_cc_out& control = event.midi_cc_out;
        const auto message = [&](int status, int one, int two) {
            const std::array bytes{static_cast<std::uint8_t>(status + control.channel),
                                   static_cast<std::uint8_t>(one), static_cast<std::uint8_t>(two)};
            send({.at = at, .bytes = without_padding(bytes)});
        };
        control.cc_number < pressure_controller
            ? message(0xB0, control.cc_number, control.value)
            : message(control.cc_number == bend_controller ? 0xE0 : 0xD0, control.value, control.value2);
    }
}

class Instance final : public Plugin {
public:
    Instance(const Held<Factory>& factory, const std::uint8_t* id)
        : component_(create<Component>(factory, id, v3_component_iid)) {
        processor_ = component_.query<Processor>(v3_audio_processor_iid);
        if (!processor_ || v3_cpp_obj_initialize(component_.get(), application_.as<v3_funknown>()) != V3_OK) {
            throw Error(ErrorCode::load_failed, "the plugin cannot be instantiated", "path");
        }
        find_controller(factory);
        for (std::int32_t index = 0;
             controller_ && index < controller_.call(&Controller::get_parameter_count); ++index) {
            if (v3_param_info info{};
                controller_.call(&Controller::get_parameter_info, index, &info) == V3_OK &&
                (info.flags & (V3_PARAM_READ_ONLY | V3_PARAM_IS_HIDDEN)) == 0) {
                parameters_.push_back(info);
            }
        }
        map_midi_controllers();
    }
    Instance(const Instance&) = delete;
    Instance& operator=(const Instance&) = delete;

    ~Instance() override {
        deactivate();
        if (points_[0] && points_[1]) {
            points_[0].call(&v3_connection_point::disconnect, points_[1].get());
            points_[1].call(&v3_connection_point::disconnect, points_[0].get());
        }
        if (controller_is_apart_) {
            v3_cpp_obj_terminate(controller_.get());
        }
        v3_cpp_obj_terminate(component_.get());
    }

    PluginInfo describe() const {
        PluginInfo info{.midi_cables = buses(V3_EVENT, V3_INPUT).size(),
                        .sends_midi = !buses(V3_EVENT, V3_OUTPUT).empty()};
        for (const Side side : {Side::input, Side::output}) {
            for (const v3_bus_info& bus : buses(V3_AUDIO, side == Side::input ? V3_INPUT : V3_OUTPUT)) {
                info.add_bus(side, to_utf8(bus.bus_name), static_cast<std::size_t>(bus.channel_count),
                             bus.bus_type == V3_MAIN);
            }
        }
        for (const v3_param_info& parameter : parameters_) {
            info.parameters.push_back({.name = to_utf8(parameter.title),
                                       .alias = fmt::to_string(parameter.param_id),
                                       .help = fmt::format("Id {}", parameter.param_id),
                                       .unit = to_utf8(parameter.units),
                                       .minimum = plain(parameter, 0),
                                       .maximum = plain(parameter, 1),
                                       .fallback = plain(parameter, parameter.default_normalised_value),
                                       .stepped = parameter.step_count > 0});
        }
        return info;
    }

    /// The controller gets the value at once, and the processor with the next block.
    void set(std::size_t parameter, double value) override {
        const OffRealtime main_thread;
        const v3_param_id id = parameters_[parameter].param_id;
        const double normalised = controller_.call(&Controller::plain_parameter_to_normalised, id, value);
        controller_.call(&Controller::set_parameter_normalised, id, normalised);
        changes_.set(id, normalised);
    }

    double value(std::size_t parameter) override {
        return plain(parameters_[parameter], controller_.call(&Controller::get_parameter_normalised,
                                                              parameters_[parameter].param_id));
    }

    std::string save() override {
        Stream stream;
        if (const v3_result result = component_.call(&Component::get_state, stream.as<v3_bstream>());
            result != V3_OK && result != V3_NOT_IMPLEMENTED) {
            throw Error(ErrorCode::unit_failed, "the plugin failed to save its state");
        }
        return stream.bytes;
    }

    void restore(const std::string& state) override {
        if (component_.call(&Component::set_state, Stream(state).as<v3_bstream>()) != V3_OK) {
            throw Error(ErrorCode::invalid_value,
                        "the plugin refuses this state; save one with `tapline render`");
        }
        changes_.all.clear();
        tell_controller(state);
    }

    double latency() noexcept override { return processor_.call(&Processor::get_latency_samples); }
    FrameCount tail() override { return processor_.call(&Processor::get_tail_samples); }

    bool arrange(const BusLayout& layout) override {
        return has_same_channels(layout, describe().default_layout());
    }

    void activate(PluginPorts ports) override {
        ports_ = std::move(ports);
        inputs_ = enable_buses(V3_INPUT, ports_.inputs.data());
        outputs_ = enable_buses(V3_OUTPUT, ports_.outputs.data());
        changes_.all.reserve(parameters_.size() + mapped_.size());
        events_.all.reserve(ports_.midi_bytes / 2);
        sent_.all.reserve(buses(V3_EVENT, V3_OUTPUT).empty() ? 0 : 4096);
        v3_process_setup setup{V3_REALTIME, V3_SAMPLE_32,
                               static_cast<std::int32_t>(ports_.max_frames.count()), ports_.rate.as_double()};
        if (processor_.call(&Processor::setup_processing, &setup) != V3_OK || !switch_on()) {
            throw Error(ErrorCode::load_failed,
                        fmt::format("the plugin refuses to run at {} Hz", ports_.rate.hz()));
        }
    }

    void deactivate() noexcept override {
        if (std::exchange(active_, false)) {
            processor_.call(&Processor::set_processing, v3_bool{0});
            component_.call(&Component::set_active, v3_bool{0});
        }
    }

    void reset() noexcept override {
        deactivate();
        switch_on();
    }

    bool process(const PluginBlock& block, const MidiSink& send) noexcept override {
        for (const auto& [parameter, value, frame] : block.changes) {
            set(parameter, value);
        }
        for (const MidiEvent& event : block.midi) {
            add_midi(event, block.music.beat);
        }
        v3_process_context context = context_of(block, ports_.rate);
        Changes dropped;
        v3_process_data data{V3_REALTIME,
                             V3_SAMPLE_32,
                             static_cast<std::int32_t>(block.frames.count()),
                             static_cast<std::int32_t>(inputs_.size()),
                             static_cast<std::int32_t>(outputs_.size()),
                             inputs_.data(),
                             outputs_.data(),
                             changes_.as<v3_param_changes>(),
                             dropped.as<v3_param_changes>(),
                             events_.as<v3_event_list>(),
                             sent_.as<v3_event_list>(),
                             &context};
        const bool succeeded = active_ && processor_.call(&Processor::process, &data) == V3_OK;
        for (const v3_event& event : sent_.all) {
            send_event(event, send);
        }
        // Some plugins ignore the parameters of an empty block, so they are sent again.
        if (block.frames > 0) {
            changes_.all.clear();
        }
        events_.all.clear();
        sent_.all.clear();
        return succeeded;
    }

private:
    template <typename Interface>
    static Held<Interface> create(const Held<Factory>& factory, const std::uint8_t* kind,
                                  const std::uint8_t* id) {
        void* made = nullptr;
        return Held<Interface>(factory.call(&Factory::create_instance, kind, id, &made) == V3_OK ? made
                                                                                                 : nullptr);
    }

    void find_controller(const Held<Factory>& factory) {
        controller_ = component_.query<Controller>(v3_edit_controller_iid);
        std::array<std::uint8_t, sizeof(v3_tuid)> id{};
        if (controller_ || component_.call(&Component::get_controller_class_id, id.data()) != V3_OK) {
            return;
        }
        controller_ = create<Controller>(factory, id.data(), v3_edit_controller_iid);
        controller_is_apart_ =
            controller_ && v3_cpp_obj_initialize(controller_.get(), application_.as<v3_funknown>()) == V3_OK;
        if (!controller_is_apart_) {
            controller_ = {};
            return;
        }
        points_ = {component_.query<v3_connection_point>(v3_connection_point_iid),
                   controller_.query<v3_connection_point>(v3_connection_point_iid)};
        if (points_[0] && points_[1]) {
            points_[0].call(&v3_connection_point::connect, points_[1].get());
            points_[1].call(&v3_connection_point::connect, points_[0].get());
        }
        if (Stream stream; component_.call(&Component::get_state, stream.as<v3_bstream>()) == V3_OK) {
            tell_controller(stream.bytes);
        }
    }

    void tell_controller(const std::string& state) {
        if (controller_) {
            controller_.call(&Controller::set_component_state, Stream(state).as<v3_bstream>());
        }
    }

    /// VST3 has no controller messages. A plugin maps each MIDI controller to a parameter instead.
    void map_midi_controllers() {
        const auto mapping = controller_.query<v3_midi_mapping>(v3_midi_mapping_iid);
        const auto cables = static_cast<std::int32_t>(mapping ? buses(V3_EVENT, V3_INPUT).size() : 0);
        for (std::int32_t lane = 0; lane < cables * 16; ++lane) {
            for (std::int16_t number = 0; number <= bend_controller; ++number) {
                if (v3_param_id id = 0;
                    mapping.call(&v3_midi_mapping::get_midi_controller_assignment, lane / 16,
                                 static_cast<std::int16_t>(lane % 16), number, &id) == V3_OK) {
                    mapped_[{lane, number}] = id;
                }
            }
        }
    }

    void add_midi(const MidiEvent& midi, double beat) noexcept {
        const MidiBytes bytes = midi.bytes;
        const auto channel = static_cast<std::int16_t>(bytes[0] & 0x0FU);
        const float amount = bytes.size() == 3 ? static_cast<float>(bytes[2]) / 127 : 0;
        const auto control = [&](std::int16_t number, double value) {
            if (const auto found = mapped_.find({(midi.cable * 16) + channel, number});
                found != mapped_.end()) {
                changes_.set(found->second, value);
            }
        };
        v3_event event{.bus_index = midi.cable, .ppq_position = beat};
        const unsigned kind = bytes[0] == 0xF0 ? 0 : bytes[0] & 0xF0U;
        switch (kind == 0x90 && bytes[2] == 0 ? 0x80 : kind) {
        case 0:
            event.type = V3_EVENT_DATA;
            event.data = {static_cast<std::uint32_t>(bytes.size()), 0, bytes.data()};
            break;
        case 0x80:
            event.type = V3_EVENT_NOTE_OFF;
            event.note_off = {channel, bytes[1], amount, -1, 0};
            break;
        case 0x90:
            event.type = V3_EVENT_NOTE_ON;
            event.note_on = {channel, bytes[1], 0, amount, 0, -1};
            break;
        case 0xA0:
            event.type = V3_EVENT_POLY_PRESSURE;
            event.poly_pressure = {channel, bytes[1], amount, -1};
            break;
        case 0xB0: control(bytes[1], bytes[2] / 127.0); return;
        case 0xD0: control(pressure_controller, bytes[1] / 127.0); return;
        case 0xE0: control(bend_controller, (bytes[1] + (bytes[2] * 128)) / 16383.0); return;
        default: return;
        }
        events_.add(&event);
    }

    /// Returns the value in the plugin's own units. It is rounded to six digits, since normalising and
    /// converting back leaves noise.
    double plain(const v3_param_info& parameter, double normalised) const {
        double value =
            controller_.call(&Controller::normalised_parameter_to_plain, parameter.param_id, normalised);
        const std::string text = fmt::format("{:.6g}", value);
        std::from_chars(text.data(), text.data() + text.size(), value);
        return value;
    }

    std::vector<v3_bus_info> buses(std::int32_t medium, std::int32_t direction) const {
        std::vector<v3_bus_info> all;
        for (std::int32_t index = 0; index < component_.call(&Component::get_bus_count, medium, direction);
             ++index) {
            component_.call(&Component::get_bus_info, medium, direction, index, &all.emplace_back());
        }
        return all;
    }

    std::vector<v3_audio_bus_buffers> enable_buses(std::int32_t direction, float** channels) const {
        for (const std::int32_t medium : {V3_AUDIO, V3_EVENT}) {
            for (std::int32_t index = 0; index < std::ssize(buses(medium, direction)); ++index) {
                component_.call(&Component::activate_bus, medium, direction, index, v3_bool{1});
            }
        }
        std::vector<v3_audio_bus_buffers> all;
        for (const v3_bus_info& bus : buses(V3_AUDIO, direction)) {
            all.push_back({.num_channels = bus.channel_count});
            all.back().channel_buffers_32 = std::exchange(channels, channels + bus.channel_count);
        }
        return all;
    }

    bool switch_on() noexcept {
        active_ = component_.call(&Component::set_active, v3_bool{1}) == V3_OK;
        // Many plugins do not implement this call, so its result is ignored.
        processor_.call(&Processor::set_processing, v3_bool{1});
        return active_;
    }

    Application application_;
    Held<Component> component_;
    Held<Processor> processor_;
    Held<Controller> controller_;
    bool controller_is_apart_ = false;
    std::array<Held<v3_connection_point>, 2> points_;
    std::vector<v3_param_info> parameters_;
    /// The parameter for each MIDI controller. The key is cable * 16 + channel, and the controller's number.
    std::map<std::pair<std::int32_t, std::int16_t>, v3_param_id> mapped_;
    PluginPorts ports_;
    std::vector<v3_audio_bus_buffers> inputs_;
    std::vector<v3_audio_bus_buffers> outputs_;
    Changes changes_;
    Events events_;
    Events sent_;
    bool active_ = false;
};

class Type final : public PluginType {
public:
    explicit Type(const Settings& settings) {
        const std::filesystem::path bundle =
            std::filesystem::absolute(settings.text("path") + "/").lexically_normal().parent_path();
        const CodeLibrary library(binary_in(bundle));
        auto* const enter = library.find<bool(void*)>("ModuleEntry");
        auto* const get_factory = library.find<void*()>("GetPluginFactory");
        if (get_factory != nullptr &&
            (enter == nullptr || (entry_ = library.enter([&] { return enter(library.handle()); }, [] {})))) {
            factory_ = Held<Factory>(get_factory());
        }
        if (!factory_) {
            throw Error(
                ErrorCode::load_failed,
                fmt::format("'{}' does not start as a VST3 plugin; name a .vst3 bundle", bundle.string()),
                "path");
        }
        std::vector<v3_class_info> classes;
        std::vector<std::pair<std::string, std::string>> plugins;
        for (std::int32_t index = 0; index < factory_.call(&Factory::num_classes); ++index) {
            if (v3_class_info about{}; factory_.call(&Factory::get_class_info, index, &about) == V3_OK &&
                                       std::string_view{about.category} == "Audio Module Class") {
                classes.push_back(about);
                plugins.emplace_back(fmt::format("{:02X}", fmt::join(about.class_id, "")), about.name);
            }
        }
        class_ = classes[choose_plugin(plugins, settings)];
        v3_factory_info maker{};
        factory_.call(&Factory::get_factory_info, &maker);
        info = Instance(factory_, class_.class_id).describe();
        info.identity = {.manufacturer = maker.vendor, .name = class_.name};
    }

    std::unique_ptr<Plugin> instantiate() override {
        return std::make_unique<Instance>(factory_, class_.class_id);
    }

private:
    CodeLibrary::Entry entry_;
    Held<Factory> factory_;
    v3_class_info class_{};
};

std::unique_ptr<PluginType> open_bundle(const Settings& settings) {
    return std::make_unique<Type>(settings);
}

} // namespace
} // namespace tapline::vst3

#endif

tapline::PluginFormat tapline::vst3_format() {
    return {
        .name = "vst3",
        .title = "VST3",
        .help = "A VST3 plugin",
        .package = "dpf-source",
        .fields = {plugin_path_field("The .vst3 bundle", true), plugin_id_field()},
        .bundle_extension = ".vst3",
#ifdef TAPLINE_HAS_DPF
        .open = vst3::open_bundle,
#endif
    };
}
