#include "hosts/code_library.hpp"
#include "hosts/plugin.hpp"

#include <tapline/hosts/hosts.hpp>
#include <tapline/hosts/module.hpp>

#include <fmt/core.h>

namespace tapline {
namespace {

Field code_path(std::string help, bool required) {
    return {.name = "path",
            .kind = FieldKind::path,
            .help = std::move(help),
            .required = required,
            .is_code = true};
}

Field text_field(std::string name, std::string help) {
    return {.name = std::move(name), .kind = FieldKind::text, .help = std::move(help)};
}

/// `open` is null if the format was left out of this build, for lack of `package`.
void add_format(Registry& registry, UnitDescription description, OpenPlugin* open, const char* package) {
    description.fields.insert(
        description.fields.end(),
        {{.name = "params",
          .kind = FieldKind::named_values,
          .help = "Parameters by name, in their own units"},
         {.name = "state", .kind = FieldKind::path, .help = "A saved state, as `tapline render` writes it"},
         {.name = "empty_blocks",
          .kind = FieldKind::boolean,
          .help = "Also call it with no frames before each block, as some hosts do",
          .fallback = "false"}});
    registry.add(description, [type = description.type, open, package](const Settings& settings) {
        if (open == nullptr) {
            throw Error(
                ErrorCode::unsupported,
                fmt::format("this build cannot host {}; install {} and build it again", type, package),
                "type");
        }
        return make_plugin_unit(type, open(settings), settings);
    });
}

} // namespace

void add_hosts(Registry& registry) {
    OpenPlugin* lv2 = nullptr;
    OpenPlugin* clap = nullptr;
    OpenPlugin* vst3 = nullptr;
#ifdef TAPLINE_HAS_LILV
    lv2 = open_lv2;
#endif
#ifdef TAPLINE_HAS_DPF
    clap = open_clap;
    vst3 = open_vst3;
#endif
    const Field id = text_field("id", "Which of the plugins in it, by id or name; the first, unless set");
    add_format(
        registry,
        {.type = "lv2",
         .help = "An LV2 plugin",
         .fields = {text_field("uri", "The plugin's URI; with `path`, the bundle's only plugin, unless set"),
                    code_path("A bundle that is not installed", false),
                    text_field("preset", "One of its presets, by name")}},
        lv2, "liblilv-dev");
    add_format(registry,
               {.type = "clap", .help = "A CLAP plugin", .fields = {code_path("The .clap file", true), id}},
               clap, "dpf-source");
    add_format(registry,
               {.type = "vst3", .help = "A VST3 plugin", .fields = {code_path("The .vst3 bundle", true), id}},
               vst3, "dpf-source");
    register_command(registry);
}

void add_module(Registry& registry, const std::filesystem::path& library) {
    const CodeLibrary module(library);
    auto* const abi = module.find<const char*()>("tapline_module_abi");
    auto* const add = module.find<void(Registry&)>("tapline_module_add");
    if (abi == nullptr || add == nullptr) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("'{}' is not a module; give it a `TAPLINE_MODULE(registry) {{ ... }}`",
                                library.string()));
    }
    if (std::string_view{abi()} != TAPLINE_MODULE_ABI) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("'{}' was built for {}, and this is {}; build it again", library.string(),
                                abi(), TAPLINE_MODULE_ABI));
    }
    add(registry);
}

} // namespace tapline
