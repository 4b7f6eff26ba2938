#pragma once

#include <clap/entry.h>
#include <clap/ext/audio-ports.h>
#include <clap/ext/latency.h>
#include <clap/ext/note-ports.h>
#include <clap/ext/params.h>
#include <clap/ext/state.h>
#include <clap/ext/thread-check.h>
#include <clap/ext/timer-support.h>
#include <clap/plugin-factory.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

/// CLAP's headers as DPF ships them, and the binary layout of each extension that those lack. A `draft_id`
/// names the same layout in plugins from before CLAP 1.2.
namespace tapline::clap {

struct PluginTail {
    static constexpr const char* id = "clap.tail";
    /// In frames. From `INT32_MAX` up, it has no end.
    std::uint32_t (*get)(const clap_plugin_t*);
};

struct HostTail {
    static constexpr const char* id = PluginTail::id;
    void (*changed)(const clap_host_t*);
};

struct HostLog {
    static constexpr const char* id = "clap.log";
    /// The severities count up from 0, as those of `Severity` do.
    void (*log)(const clap_host_t*, std::int32_t severity, const char* text);
};

struct PluginRender {
    static constexpr const char* id = "clap.render";
    static constexpr std::int32_t real_time = 0;
    static constexpr std::int32_t offline = 1;
    bool (*needs_real_time)(const clap_plugin_t*);
    bool (*set)(const clap_plugin_t*, std::int32_t mode);
};

struct PluginThreadPool {
    static constexpr const char* id = "clap.thread-pool";
    void (*run_task)(const clap_plugin_t*, std::uint32_t task);
};

struct HostThreadPool {
    static constexpr const char* id = PluginThreadPool::id;
    bool (*run_tasks)(const clap_host_t*, std::uint32_t count);
};

/// One of the sets of audio ports that a plugin lists.
struct PortsConfig {
    clap_id id;
    std::array<char, CLAP_NAME_SIZE> name;
    std::uint32_t inputs;
    std::uint32_t outputs;
    bool has_main_input;
    std::uint32_t main_input_channels;
    const char* main_input_type;
    bool has_main_output;
    std::uint32_t main_output_channels;
    const char* main_output_type;
};

struct PluginPortsConfigs {
    static constexpr const char* id = "clap.audio-ports-config";
    std::uint32_t (*count)(const clap_plugin_t*);
    bool (*get)(const clap_plugin_t*, std::uint32_t index, PortsConfig*);
    bool (*select)(const clap_plugin_t*, clap_id config);
};

struct PluginPortsConfigInfo {
    static constexpr const char* id = "clap.audio-ports-config-info/1";
    static constexpr const char* draft_id = "clap.audio-ports-config-info/draft-0";
    clap_id (*current)(const clap_plugin_t*);
    bool (*get)(const clap_plugin_t*, clap_id config, std::uint32_t port, bool is_input,
                clap_audio_port_info_t*);
};

struct PluginSurround {
    static constexpr const char* id = "clap.surround/4";
    static constexpr const char* draft_id = "clap.surround.draft/4";
    bool (*takes_speakers)(const clap_plugin_t*, std::uint64_t mask);
    /// Writes the speaker of each channel, which is its bit in a mask, and returns their number.
    std::uint32_t (*get_speakers)(const clap_plugin_t*, bool is_input, std::uint32_t port,
                                  std::uint8_t* speakers, std::uint32_t most);
};

struct PluginAmbisonic {
    static constexpr const char* id = "clap.ambisonic/3";
    static constexpr const char* draft_id = "clap.ambisonic.draft/3";
    struct Convention {
        std::uint32_t order_of_channels;
        std::uint32_t normalisation;
    };
    bool (*takes)(const clap_plugin_t*, const Convention*);
    bool (*get)(const clap_plugin_t*, bool is_input, std::uint32_t port, Convention*);
};

/// The channels that a host wants one audio port to have.
struct PortRequest {
    bool is_input;
    std::uint32_t port;
    std::uint32_t channels;
    const char* type;
    const void* details;
};

struct PluginConfigurablePorts {
    static constexpr const char* id = "clap.configurable-audio-ports/1";
    static constexpr const char* draft_id = "clap.configurable-audio-ports.draft1";
    bool (*can_apply)(const clap_plugin_t*, const PortRequest*, std::uint32_t count);
    bool (*apply)(const clap_plugin_t*, const PortRequest*, std::uint32_t count);
};

struct PluginPortsActivation {
    static constexpr const char* id = "clap.audio-ports-activation/2";
    static constexpr const char* draft_id = "clap.audio-ports-activation/draft-2";
    bool (*can_switch_while_processing)(const clap_plugin_t*);
    bool (*set_active)(const clap_plugin_t*, bool is_input, std::uint32_t port, bool is_active,
                       std::uint32_t sample_bits);
};

/// Returns the text in one of CLAP's arrays, which a plugin may have filled without a terminator.
template <typename Array>
std::string text_in(const Array& letters) {
    return {std::begin(letters), std::ranges::find(letters, '\0')};
}

inline std::string_view or_empty(const char* text) {
    return text == nullptr ? "" : text;
}

inline std::vector<std::string_view> features_of(const clap_plugin_descriptor_t& about) {
    std::vector<std::string_view> features;
    for (const char* const* each = about.features; each != nullptr && *each != nullptr; ++each) {
        features.emplace_back(*each);
    }
    return features;
}

} // namespace tapline::clap
