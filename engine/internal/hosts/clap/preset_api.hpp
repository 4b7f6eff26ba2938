#pragma once

#include "hosts/clap/api.hpp"

/// The binary layout of CLAP's preset discovery and of its loading of presets, which DPF's headers lack.
namespace tapline::clap {

/// A preset is in a file, which has a path, or inside the plugin, which has a null one.
enum class PresetPlace : std::uint32_t { file, plugin }; // NOLINT(performance-enum-size): CLAP's layout.

struct PluginPresetLoad {
    static constexpr const char* id = "clap.preset-load/2";
    static constexpr const char* draft_id = "clap.preset-load.draft/2";
    bool (*load)(const clap_plugin_t*, PresetPlace, const char* path, const char* key);
};

struct HostPresetLoad {
    void (*on_error)(const clap_host_t*, PresetPlace, const char* path, const char* key, std::int32_t code,
                     const char* text);
    void (*on_load)(const clap_host_t*, PresetPlace, const char* path, const char* key);
};

struct AnyPluginId {
    /// Such as "clap".
    const char* format;
    const char* id;
};

/// Takes what a provider has read in one file. Each `begin` starts a preset, which the later calls describe.
struct PresetReceiver {
    void* data;
    void (*on_error)(const PresetReceiver*, std::int32_t code, const char* text);
    bool (*begin)(const PresetReceiver*, const char* name, const char* key);
    void (*add_plugin)(const PresetReceiver*, const AnyPluginId*);
    void (*set_pack)(const PresetReceiver*, const char*);
    void (*set_flags)(const PresetReceiver*, std::uint32_t);
    void (*add_creator)(const PresetReceiver*, const char*);
    void (*set_description)(const PresetReceiver*, const char*);
    void (*set_times)(const PresetReceiver*, std::uint64_t made, std::uint64_t changed);
    void (*add_feature)(const PresetReceiver*, const char*);
    void (*add_extra)(const PresetReceiver*, const char* key, const char* value);
};

struct PresetFileType {
    const char* name;
    const char* description;
    /// It has no dot. If it is null or empty, every file matches.
    const char* extension;
};

struct PresetLocation {
    static constexpr std::uint32_t holds_users_presets = 1U << 1U;
    std::uint32_t flags;
    const char* name;
    PresetPlace place;
    /// A file or a folder.
    const char* path;
};

/// Takes what a provider declares while it is initialised.
struct PresetIndexer {
    clap_version_t clap_version;
    const char* name;
    const char* vendor;
    const char* url;
    const char* version;
    void* data;
    bool (*add_file_type)(const PresetIndexer*, const PresetFileType*);
    bool (*add_location)(const PresetIndexer*, const PresetLocation*);
    bool (*add_pack)(const PresetIndexer*, const void*);
    const void* (*get_extension)(const PresetIndexer*, const char* id);
};

struct PresetProviderDescriptor {
    clap_version_t clap_version;
    const char* id;
    const char* name;
    const char* vendor;
};

struct PresetProvider {
    const PresetProviderDescriptor* about;
    void* data;
    bool (*init)(const PresetProvider*);
    void (*destroy)(const PresetProvider*);
    bool (*read)(const PresetProvider*, PresetPlace, const char* path, const PresetReceiver*);
    const void* (*get_extension)(const PresetProvider*, const char* id);
};

struct PresetFactory {
    static constexpr const char* id = "clap.preset-discovery-factory/2";
    static constexpr const char* draft_id = "clap.preset-discovery-factory/draft-2";
    std::uint32_t (*count)(const PresetFactory*);
    const PresetProviderDescriptor* (*describe)(const PresetFactory*, std::uint32_t index);
    const PresetProvider* (*create)(const PresetFactory*, const PresetIndexer*, const char* id);
};

} // namespace tapline::clap
