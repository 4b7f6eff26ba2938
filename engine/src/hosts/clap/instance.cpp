#ifdef TAPLINE_HAS_DPF

#include "hosts/clap/instance.hpp"

#include "hosts/clap/preset_api.hpp"

#include <tapline/core/error.hpp>
#include <tapline/version.hpp>

#include <fmt/format.h>

namespace tapline::clap {

Instance::Instance(const clap_plugin_factory_t& factory, const clap_plugin_descriptor_t& listed,
                   PluginMessages& log)
    : id(listed.id),
      messages(log),
      host_{.clap_version = CLAP_VERSION,
            .host_data = this,
            .name = "Tapline",
            .vendor = "Tapline",
            .url = "",
            .version = TAPLINE_VERSION,
            .get_extension = host_extension,
            .request_restart = [](const clap_host_t* host) { of(host).requests.restart = true; },
            // A plugin is never put to sleep, so there is nothing to wake.
            .request_process = [](const clap_host_t*) {},
            .request_callback = [](const clap_host_t* host) { of(host).requests.callback = true; }} {
    const ThreadRole role(Thread::main);
    plugin_.reset(factory.create_plugin(&factory, &host_, listed.id));
    is_made_ = true;
    if (!plugin_ || !plugin_->init(plugin_.get())) {
        throw Error(ErrorCode::load_failed, fmt::format("the plugin '{}' cannot be instantiated", listed.id),
                    "path");
    }
    if (plugin_->on_main_thread == nullptr) {
        contract.dubious("has no function `on_main_thread`");
    }
    pool_ = extension<PluginThreadPool>();
    contract.check(listed, plugin_->desc == nullptr ? clap_plugin_descriptor_t{} : *plugin_->desc);
}

bool Instance::activate(SampleRate rate, FrameCount max_frames) {
    is_active_ = call(Thread::main, plugin_->activate, rate.as_double(), 1U,
                      static_cast<std::uint32_t>(max_frames.count()));
    return is_active_;
}

void Instance::deactivate() noexcept {
    if (is_active_.exchange(false)) {
        call(Thread::main, plugin_->deactivate);
    }
}

void Instance::destroy(const clap_plugin_t* plugin) {
    const ThreadRole role(Thread::main);
    plugin->destroy(plugin);
}

clap_process_status Instance::process(const clap_process_t& block) noexcept {
    takes_tasks_ = pool_ != nullptr;
    const clap_process_status status = call(Thread::audio, plugin_->process, &block);
    takes_tasks_ = false;
    return status;
}

/// The tasks run in order on the caller's thread, so their result cannot depend on a race.
bool Instance::run_tasks(const clap_host_t* host, std::uint32_t count) {
    Instance& self = of(host);
    if (!ThreadRole::is(Thread::audio) || !std::exchange(self.takes_tasks_, false)) {
        self.contract.violation("asks the thread pool for work outside `process`, or has no tasks to give");
        return false;
    }
    for (std::uint32_t task = 0; task < count; ++task) {
        self.call(Thread::audio, self.pool_->run_task, task);
    }
    self.takes_tasks_ = true;
    return true;
}

bool Instance::expect_main(std::string_view function) noexcept {
    if (!ThreadRole::is(Thread::main)) {
        contract.violation("calls its host's main-thread function from another thread", function);
    }
    return ThreadRole::is(Thread::main);
}

void Instance::expect_rescan(std::string_view function, bool is_structural) noexcept {
    if (expect_main(function) && is_structural && is_active_) {
        contract.violation("changes its ports or its list of parameters while it is active", function);
    }
}

void Instance::rescan_parameters(const clap_host_t* host, clap_param_rescan_flags flags) {
    Instance& self = of(host);
    self.expect_rescan("params.rescan", (flags & CLAP_PARAM_RESCAN_ALL) != 0);
    if ((flags & (CLAP_PARAM_RESCAN_ALL | CLAP_PARAM_RESCAN_INFO)) != 0) {
        self.requests.parameter_scan = true;
    }
    if ((flags & (CLAP_PARAM_RESCAN_ALL | CLAP_PARAM_RESCAN_VALUES)) != 0) {
        self.requests.value_scan = true;
    }
}

const void* Instance::host_extension(const clap_host_t* caller, const char* wanted) {
    if (Instance& self = of(caller); !self.is_made_) {
        self.contract.dubious("asks its host for an extension before it is initialised");
    }
    using Host = const clap_host_t*;
    static constexpr clap_host_thread_check_t threads{[](Host) { return ThreadRole::is(Thread::main); },
                                                      [](Host) { return ThreadRole::is(Thread::audio); }};
    static constexpr HostThreadPool pool{run_tasks};
    static constexpr HostLog log{[](Host host, std::int32_t severity, const char* text) {
        const bool is_known =
            severity >= 0 && severity <= static_cast<std::int32_t>(Severity::plugin_misbehaving);
        of(host).messages.add(is_known ? static_cast<Severity>(severity) : Severity::info,
                              text == nullptr ? "" : text);
    }};
    static constexpr clap_host_params_t parameters{.rescan = rescan_parameters,
                                                   .clear =
                                                       [](Host host, clap_id, clap_param_clear_flags) {
                                                           of(host).expect_main("params.clear");
                                                           of(host).requests.parameter_scan = true;
                                                       },
                                                   .request_flush =
                                                       [](Host host) {
                                                           if (ThreadRole::is(Thread::audio)) {
                                                               of(host).contract.dubious(
                                                                   "asks for a flush from the audio thread");
                                                           }
                                                           of(host).requests.flush = true;
                                                       }};
    static constexpr clap_host_timer_support_t timer_support{
        .register_timer =
            [](Host host, std::uint32_t milliseconds, clap_id* timer) {
                *timer = of(host).expect_main("register_timer") ? of(host).timers.add(milliseconds)
                                                                : CLAP_INVALID_ID;
                return *timer != CLAP_INVALID_ID;
            },
        .unregister_timer =
            [](Host host, clap_id timer) {
                return of(host).expect_main("unregister_timer") && of(host).timers.remove(timer);
            }};

    static constexpr HostPresetLoad presets{
        .on_error =
            [](Host host, PresetPlace, const char*, const char*, std::int32_t, const char* text) {
                if (of(host).expect_main("preset_load.on_error")) {
                    of(host).preset_error = or_empty(text);
                }
            },
        .on_load = [](Host host, PresetPlace, const char*,
                      const char*) { of(host).expect_main("preset_load.loaded"); }};

    // These notices need no answer, because nothing that they concern is kept: the latency, the tail and the
    // state are asked for whenever they are wanted, and the ports before each activation.
    static constexpr clap_host_latency_t latency{[](Host host) { of(host).expect_main("latency.changed"); }};
    static constexpr HostTail tail{[](Host) {}};
    static constexpr clap_host_state_t state{[](Host host) { of(host).expect_main("state.mark_dirty"); }};
    static constexpr clap_host_audio_ports_t audio_ports{
        .is_rescan_flag_supported = [](Host, std::uint32_t) { return true; },
        .rescan =
            [](Host host, std::uint32_t flags) {
                of(host).expect_rescan("audio_ports.rescan", flags > CLAP_AUDIO_PORTS_RESCAN_NAMES);
            }};
    static constexpr clap_host_note_ports_t note_ports{
        .supported_dialects = [](Host) -> std::uint32_t {
            return CLAP_NOTE_DIALECT_CLAP | CLAP_NOTE_DIALECT_MIDI | CLAP_NOTE_DIALECT_MIDI_MPE |
                   CLAP_NOTE_DIALECT_MIDI2;
        },
        .rescan =
            [](Host host, std::uint32_t flags) {
                of(host).expect_rescan("note_ports.rescan", (flags & CLAP_NOTE_PORTS_RESCAN_ALL) != 0);
            }};

    using Offer = std::pair<std::string_view, const void*>;
    for (const auto& [name, offered] : {Offer{CLAP_EXT_THREAD_CHECK, &threads},
                                        {HostThreadPool::id, &pool},
                                        {HostLog::id, &log},
                                        {CLAP_EXT_PARAMS, &parameters},
                                        {CLAP_EXT_TIMER_SUPPORT, &timer_support},
                                        {CLAP_EXT_LATENCY, &latency},
                                        {HostTail::id, &tail},
                                        {PluginPresetLoad::id, &presets},
                                        {PluginPresetLoad::draft_id, &presets},
                                        {CLAP_EXT_STATE, &state},
                                        {CLAP_EXT_AUDIO_PORTS, &audio_ports},
                                        {CLAP_EXT_NOTE_PORTS, &note_ports}}) {
        if (wanted != nullptr && name == wanted) {
            return offered;
        }
    }
    return nullptr;
}

} // namespace tapline::clap

#endif
