#include "hosts/format_list.hpp"

#ifdef TAPLINE_HAS_DPF

#include "hosts/code_library.hpp"
#include "hosts/plugin.hpp"
#include "platform/unsafe_calls.hpp"

#include <tapline/version.hpp>

#include <clap/entry.h>
#include <clap/ext/audio-ports.h>
#include <clap/ext/latency.h>
#include <clap/ext/note-ports.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/ext/thread-check.h>
#include <clap/plugin-factory.h>
#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>

namespace tapline {
namespace {

/// The extension `clap.tail`, which these headers lack.
struct ClapTail {
    std::uint32_t (*get)(const clap_plugin_t*);
};

template <typename Event>
clap_event_header_t clap_header(std::uint16_t type) {
    return {.size = sizeof(Event), .space_id = CLAP_CORE_EVENT_SPACE_ID, .type = type};
}

/// The events that the plugin gets in one block.
class ClapEvents {
public:
    ClapEvents() = default;
    ClapEvents(const ClapEvents&) = delete;
    ClapEvents& operator=(const ClapEvents&) = delete;
    ~ClapEvents() = default;

    void add_change(const clap_param_info_t& parameter, double value) {
        events.push_back({.value = {clap_header<clap_event_param_value_t>(CLAP_EVENT_PARAM_VALUE),
                                    parameter.id, parameter.cookie, -1, -1, -1, -1, value}});
    }

    /// A port that takes no MIDI gets the notes alone.
    void add_midi(const MidiEvent& event, const clap_note_port_info_t& port) {
        const MidiBytes bytes = event.bytes;
        const unsigned kind = bytes[0] & 0xF0U;
        const bool takes_midi =
            (port.supported_dialects & (CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE)) != 0;
        if (takes_midi && bytes[0] == 0xF0) {
            events.push_back(
                {.sysex = {clap_header<clap_event_midi_sysex_t>(CLAP_EVENT_MIDI_SYSEX), event.cable,
                           bytes.data(), static_cast<std::uint32_t>(bytes.size())}});
        } else if (takes_midi) {
            events.push_back({.midi = {clap_header<clap_event_midi_t>(CLAP_EVENT_MIDI), event.cable, {}}});
            std::memcpy(events.back().midi.data, bytes.data(), std::min<std::size_t>(bytes.size(), 3));
        } else if (kind == 0x80 || kind == 0x90) {
            const auto header = clap_header<clap_event_note_t>(
                kind == 0x90 && bytes[2] > 0 ? CLAP_EVENT_NOTE_ON : CLAP_EVENT_NOTE_OFF);
            events.push_back({.note = {header, -1, event.cable, static_cast<std::int16_t>(bytes[0] & 0x0FU),
                                       bytes[1], bytes[2] / 127.0}});
        }
    }

    union Event {
        clap_event_header_t header;
        clap_event_param_value_t value;
        clap_event_midi_t midi;
        clap_event_midi_sysex_t sysex;
        clap_event_note_t note;
    };

    std::vector<Event> events;
    const clap_input_events_t list{
        &events,
        [](const clap_input_events_t* self) {
            return static_cast<std::uint32_t>(static_cast<std::vector<Event>*>(self->ctx)->size());
        },
        [](const clap_input_events_t* self, std::uint32_t index) -> const clap_event_header_t* {
            return &(*static_cast<std::vector<Event>*>(self->ctx))[index].header;
        }};
};

/// Receives an event from the plugin. The list's context is a `MidiSink`, or null to drop the events.
bool take_clap_event(const clap_output_events_t* list, const clap_event_header_t* header) {
    const auto send = [&](MidiBytes bytes) {
        (*static_cast<const Plugin::MidiSink*>(list->ctx))({.at = SampleTime{header->time}, .bytes = bytes});
    };
    if (list->ctx == nullptr || header->space_id != CLAP_CORE_EVENT_SPACE_ID) {
        return true;
    }
    if (header->type == CLAP_EVENT_MIDI) {
        const MidiBytes bytes = reinterpret_cast<const clap_event_midi_t*>(header)->data;
        send(without_padding(bytes));
    } else if (header->type == CLAP_EVENT_MIDI_SYSEX) {
        const auto& sysex = *reinterpret_cast<const clap_event_midi_sysex_t*>(header);
        send({sysex.buffer, sysex.size});
    } else if (header->type == CLAP_EVENT_NOTE_ON || header->type == CLAP_EVENT_NOTE_OFF) {
        const auto& note = *reinterpret_cast<const clap_event_note_t*>(header);
        send(note_message(header->type == CLAP_EVENT_NOTE_ON, note.channel, note.key, note.velocity));
    }
    return true;
}

clap_event_transport_t clap_transport(const PluginBlock& block, SampleRate rate) {
    const auto fixed = [](double value) {
        return std::llround(value * static_cast<double>(CLAP_BEATTIME_FACTOR));
    };
    const auto flag = [](bool wanted, std::uint32_t bit) { return wanted ? bit : 0; };
    const auto seconds = [&](SampleTime position) {
        return fixed(static_cast<double>(position.frame()) / rate.as_double());
    };
    const Transport& transport = block.transport;
    return {.header = clap_header<clap_event_transport_t>(CLAP_EVENT_TRANSPORT),
            .flags = CLAP_TRANSPORT_HAS_TEMPO | CLAP_TRANSPORT_HAS_BEATS_TIMELINE |
                     CLAP_TRANSPORT_HAS_SECONDS_TIMELINE | CLAP_TRANSPORT_HAS_TIME_SIGNATURE |
                     flag(transport.moving, CLAP_TRANSPORT_IS_PLAYING) |
                     flag(transport.recording, CLAP_TRANSPORT_IS_RECORDING) |
                     flag(transport.cycling, CLAP_TRANSPORT_IS_LOOP_ACTIVE),
            .song_pos_beats = fixed(block.music.beat),
            .song_pos_seconds = seconds(transport.position),
            .tempo = block.music.tempo,
            .loop_start_beats = fixed(transport.cycle_start),
            .loop_end_beats = fixed(transport.cycle_end),
            .loop_start_seconds = seconds(block.tempo->frame_at(transport.cycle_start, rate)),
            .loop_end_seconds = seconds(block.tempo->frame_at(transport.cycle_end, rate)),
            .bar_start = fixed(block.music.downbeat),
            .bar_number = static_cast<std::int32_t>(block.music.bar),
            .tsig_num = static_cast<std::uint16_t>(block.music.signature.numerator),
            .tsig_denom = static_cast<std::uint16_t>(block.music.signature.denominator)};
}

/// CLAP lets a plugin ask which thread it is on. The calling thread counts as the audio thread during an
/// audio call, and else as the main thread.
thread_local bool in_clap_audio_call = false; // NOLINT(*-non-const-global-variables)

struct ClapAudioCall {
    ClapAudioCall() { in_clap_audio_call = true; }
    ClapAudioCall(const ClapAudioCall&) = delete;
    ClapAudioCall& operator=(const ClapAudioCall&) = delete;
    ~ClapAudioCall() { in_clap_audio_call = false; }
};

class ClapPlugin final : public Plugin {
public:
    ClapPlugin(const clap_plugin_factory_t& factory, const std::string& id)
        : plugin_(factory.create_plugin(&factory, &host_, id.c_str()),
                  [](const clap_plugin_t* plugin) { plugin->destroy(plugin); }) {
        if (!plugin_ || !plugin_->init(plugin_.get())) {
            throw Error(ErrorCode::load_failed, fmt::format("the plugin '{}' cannot be instantiated", id),
                        "path");
        }
        params_ = extension<clap_plugin_params_t>(CLAP_EXT_PARAMS);
        for (std::uint32_t index = 0; params_ != nullptr && index < params_->count(plugin_.get()); ++index) {
            if (clap_param_info_t info{}; params_->get_info(plugin_.get(), index, &info) &&
                                          (info.flags & CLAP_PARAM_IS_READONLY) == 0) {
                parameters_.push_back(info);
            }
        }
        note_ports_ = ports<clap_plugin_note_ports_t, clap_note_port_info_t>(CLAP_EXT_NOTE_PORTS, true);
    }
    ClapPlugin(const ClapPlugin&) = delete;
    ClapPlugin& operator=(const ClapPlugin&) = delete;
    ~ClapPlugin() override { deactivate(); }

    PluginInfo describe() const {
        const clap_plugin_descriptor_t& about = *plugin_->desc;
        PluginInfo info{
            .identity = {.manufacturer = about.vendor == nullptr ? "" : about.vendor, .name = about.name},
            .midi_cables = note_ports_.size(),
            .sends_midi =
                !ports<clap_plugin_note_ports_t, clap_note_port_info_t>(CLAP_EXT_NOTE_PORTS, false).empty()};
        for (const Side side : {Side::input, Side::output}) {
            for (bool first = true; const clap_audio_port_info_t& port : audio_ports(side)) {
                info.add_bus(side, port.name, port.channel_count, std::exchange(first, false));
            }
        }
        for (const clap_param_info_t& parameter : parameters_) {
            info.parameters.push_back({.name = parameter.name,
                                       .alias = fmt::to_string(parameter.id),
                                       .help = fmt::format("Id {}", parameter.id),
                                       .minimum = without_float_noise(parameter.min_value),
                                       .maximum = without_float_noise(parameter.max_value),
                                       .fallback = without_float_noise(parameter.default_value),
                                       .stepped = (parameter.flags & CLAP_PARAM_IS_STEPPED) != 0});
        }
        return info;
    }

    void set(std::size_t parameter, double value) override {
        events_.events.clear();
        events_.add_change(parameters_[parameter], in_range(parameter, value));
        const clap_output_events_t ignored{nullptr, take_clap_event};
        params_->flush(plugin_.get(), &events_.list, &ignored);
    }

    double value(std::size_t parameter) override {
        double value = parameters_[parameter].default_value;
        params_->get_value(plugin_.get(), parameters_[parameter].id, &value);
        return without_float_noise(value);
    }

    std::string save() override {
        std::string bytes;
        const clap_ostream_t stream{
            &bytes, [](const clap_ostream_t* self, const void* data, std::uint64_t size) {
                static_cast<std::string*>(self->ctx)->append(static_cast<const char*>(data), size);
                return static_cast<std::int64_t>(size);
            }};
        if (const auto* state = extension<clap_plugin_state_t>(CLAP_EXT_STATE);
            state != nullptr && !state->save(plugin_.get(), &stream)) {
            throw Error(ErrorCode::unit_failed, "the plugin failed to save its state");
        }
        return bytes;
    }

    void restore(const std::string& bytes) override {
        std::string_view rest = bytes;
        const clap_istream_t stream{&rest, [](const clap_istream_t* self, void* data, std::uint64_t size) {
                                        auto& left = *static_cast<std::string_view*>(self->ctx);
                                        const std::size_t given = left.copy(static_cast<char*>(data), size);
                                        left.remove_prefix(given);
                                        return static_cast<std::int64_t>(given);
                                    }};
        if (const auto* state = extension<clap_plugin_state_t>(CLAP_EXT_STATE);
            state == nullptr || !state->load(plugin_.get(), &stream)) {
            throw Error(ErrorCode::invalid_value,
                        "the plugin refuses this state; save one with `tapline render`");
        }
        call_back();
    }

    double latency() noexcept override {
        const auto* latency = extension<clap_plugin_latency_t>(CLAP_EXT_LATENCY);
        return latency == nullptr ? 0 : latency->get(plugin_.get());
    }

    FrameCount tail() override {
        const auto* tail = extension<ClapTail>("clap.tail");
        return tail == nullptr ? 0 : tail->get(plugin_.get());
    }

    bool arrange(const BusLayout& layout) override {
        return has_same_channels(layout, describe().default_layout());
    }

    void activate(PluginPorts ports) override {
        ports_ = std::move(ports);
        inputs_ = buffers(Side::input, ports_.inputs.data());
        outputs_ = buffers(Side::output, ports_.outputs.data());
        events_.events.reserve(parameters_.size() + (ports_.midi_bytes / 2));
        call_back();
        active_ = plugin_->activate(plugin_.get(), ports_.rate.as_double(), 1,
                                    static_cast<std::uint32_t>(ports_.max_frames.count()));
        const ClapAudioCall audio;
        if (processing_ = active_ && plugin_->start_processing(plugin_.get()); !processing_) {
            throw Error(ErrorCode::load_failed,
                        fmt::format("the plugin refuses to run at {} Hz", ports_.rate.hz()));
        }
    }

    void deactivate() noexcept override {
        if (std::exchange(processing_, false)) {
            const ClapAudioCall audio;
            plugin_->stop_processing(plugin_.get());
        }
        if (std::exchange(active_, false)) {
            plugin_->deactivate(plugin_.get());
        }
    }

    void reset() noexcept override {
        const ClapAudioCall audio;
        plugin_->reset(plugin_.get());
    }

    bool process(const PluginBlock& block, const MidiSink& send) noexcept override {
        events_.events.clear();
        for (const auto& [parameter, value, frame] : block.changes) {
            events_.add_change(parameters_[parameter], in_range(parameter, value));
        }
        for (const MidiEvent& event : block.midi) {
            events_.add_midi(event, note_ports_[event.cable]);
        }
        const clap_event_transport_t transport = clap_transport(block, ports_.rate);
        const clap_output_events_t sent{const_cast<MidiSink*>(&send), take_clap_event};
        const clap_process_t call{steady_time_,
                                  static_cast<std::uint32_t>(block.frames.count()),
                                  &transport,
                                  inputs_.data(),
                                  outputs_.data(),
                                  static_cast<std::uint32_t>(inputs_.size()),
                                  static_cast<std::uint32_t>(outputs_.size()),
                                  &events_.list,
                                  &sent};
        steady_time_ += block.frames.count();
        const bool succeeded =
            (ClapAudioCall(), plugin_->process(plugin_.get(), &call) != CLAP_PROCESS_ERROR);
        call_back();
        return succeeded;
    }

private:
    /// Many plugins store their values as floats, which turns 0.1 into 0.10000000149.
    static double without_float_noise(double value) {
        return static_cast<float>(value) == value ? as_written(static_cast<float>(value)) : value;
    }

    /// Removing that noise may have moved a value just outside the plugin's own range.
    double in_range(std::size_t parameter, double value) const {
        const auto [low, high] =
            std::minmax(parameters_[parameter].min_value, parameters_[parameter].max_value);
        return std::clamp(value, low, high);
    }

    template <typename Extension>
    const Extension* extension(const char* id) const {
        return static_cast<const Extension*>(plugin_->get_extension(plugin_.get(), id));
    }

    template <typename Extension, typename Port>
    std::vector<Port> ports(const char* id, bool is_input) const {
        const auto* list = extension<Extension>(id);
        std::vector<Port> all(list == nullptr ? 0 : list->count(plugin_.get(), is_input));
        for (std::uint32_t index = 0; list != nullptr && index < all.size(); ++index) {
            list->get(plugin_.get(), index, is_input, &all[index]);
        }
        return all;
    }

    std::vector<clap_audio_port_info_t> audio_ports(Side side) const {
        return ports<clap_plugin_audio_ports_t, clap_audio_port_info_t>(CLAP_EXT_AUDIO_PORTS,
                                                                        side == Side::input);
    }

    std::vector<clap_audio_buffer_t> buffers(Side side, float** channels) const {
        std::vector<clap_audio_buffer_t> all;
        for (const clap_audio_port_info_t& port : audio_ports(side)) {
            all.push_back({.data32 = std::exchange(channels, channels + port.channel_count),
                           .channel_count = port.channel_count});
        }
        return all;
    }

    void call_back() noexcept {
        if (wants_callback_.exchange(false)) {
            const OffRealtime main_thread;
            plugin_->on_main_thread(plugin_.get());
        }
    }

    static const void* host_extension(const clap_host_t* /*host*/, const char* name) {
        using Host = const clap_host_t*;
        static constexpr clap_host_thread_check_t threads{[](Host) { return !in_clap_audio_call; },
                                                          [](Host) { return in_clap_audio_call; }};
        static constexpr clap_host_latency_t latency{[](Host) {}};
        static constexpr clap_host_state_t state{[](Host) {}};
        static constexpr clap_host_params_t params{[](Host, clap_param_rescan_flags) {},
                                                   [](Host, clap_id, clap_param_clear_flags) {}, [](Host) {}};
        using Offer = std::pair<std::string_view, const void*>;
        for (const auto& [id, offered] : {Offer{CLAP_EXT_THREAD_CHECK, &threads},
                                          {CLAP_EXT_LATENCY, &latency},
                                          {CLAP_EXT_STATE, &state},
                                          {CLAP_EXT_PARAMS, &params}}) {
            if (id == name) {
                return offered;
            }
        }
        return nullptr;
    }

    std::atomic<bool> wants_callback_ = false;
    clap_host_t host_{
        CLAP_VERSION,
        this,
        "Tapline",
        "Tapline",
        "",
        TAPLINE_VERSION,
        host_extension,
        [](const clap_host_t*) {},
        [](const clap_host_t*) {},
        [](const clap_host_t* host) { static_cast<ClapPlugin*>(host->host_data)->wants_callback_ = true; }};
    std::unique_ptr<const clap_plugin_t, void (*)(const clap_plugin_t*)> plugin_;
    const clap_plugin_params_t* params_ = nullptr;
    std::vector<clap_param_info_t> parameters_;
    std::vector<clap_note_port_info_t> note_ports_;
    PluginPorts ports_;
    std::vector<clap_audio_buffer_t> inputs_;
    std::vector<clap_audio_buffer_t> outputs_;
    ClapEvents events_;
    std::int64_t steady_time_ = 0;
    bool active_ = false;
    bool processing_ = false;
};

class ClapType final : public PluginType {
public:
    explicit ClapType(const Settings& settings) {
        const std::string path = std::filesystem::absolute(settings.text("path"));
        const CodeLibrary library(path);
        const auto* entry = library.find<const clap_plugin_entry_t>("clap_entry");
        if (entry != nullptr && clap_version_is_compatible(entry->clap_version) &&
            (entry_ = library.enter([&] { return entry->init(path.c_str()); }, entry->deinit))) {
            factory_ = static_cast<const clap_plugin_factory_t*>(entry->get_factory(CLAP_PLUGIN_FACTORY_ID));
        }
        if (factory_ == nullptr) {
            throw Error(ErrorCode::load_failed,
                        fmt::format("'{}' does not start as a CLAP plugin; name a .clap file", path), "path");
        }
        std::vector<std::pair<std::string, std::string>> plugins;
        for (std::uint32_t index = 0; index < factory_->get_plugin_count(factory_); ++index) {
            if (const clap_plugin_descriptor_t* about = factory_->get_plugin_descriptor(factory_, index)) {
                plugins.emplace_back(about->id, about->name);
            }
        }
        id_ = plugins[choose_plugin(plugins, settings)].first;
        info = ClapPlugin(*factory_, id_).describe();
    }

    std::unique_ptr<Plugin> instantiate() override { return std::make_unique<ClapPlugin>(*factory_, id_); }

private:
    CodeLibrary::Entry entry_;
    const clap_plugin_factory_t* factory_ = nullptr;
    std::string id_;
};

std::unique_ptr<PluginType> open_clap(const Settings& settings) {
    return std::make_unique<ClapType>(settings);
}

} // namespace
} // namespace tapline

#endif

tapline::PluginFormat tapline::clap_format() {
    return {
        .name = "clap",
        .title = "CLAP",
        .help = "A CLAP plugin",
        .package = "dpf-source",
        .fields = {plugin_path_field("The .clap file", true), plugin_id_field()},
        .allows_empty_blocks = false,
#ifdef TAPLINE_HAS_DPF
        .open = open_clap,
#endif
    };
}
