#include "hosts/format_list.hpp"

#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_type.hpp"

namespace tapline {
namespace {

std::unique_ptr<PluginType> open_lv2(const Settings& settings) {
    return std::make_unique<Lv2Type>(settings);
}

} // namespace
} // namespace tapline

#endif

tapline::PluginFormat tapline::lv2_format() {
    return {
        .name = "lv2",
        .title = "LV2",
        .help = "An LV2 plugin",
        .package = "liblilv-dev",
        .fields = {{.name = "uri",
                    .kind = FieldKind::text,
                    .help = "The plugin's URI. You can leave it out if `path` names a bundle that contains "
                            "only one plugin"},
                   plugin_path_field("The plugin's bundle, for a plugin that is not installed", false),
                   {.name = "preset",
                    .kind = FieldKind::text,
                    .help = "The name of one of the plugin's presets to load"},
                   {.name = "properties",
                    .kind = FieldKind::named_values,
                    .help = "String values for the plugin's properties, by property name"},
                   {.name = "files",
                    .kind = FieldKind::named_values,
                    .help = "File paths for the plugin's properties, by property name, such as the path of a "
                            "sample to load",
                    .items = {{.kind = FieldKind::path}}}},
        .id_field = "uri",
        .is_found_by_uri = true,
        .path_placeholder = "BUNDLE",
        .bundle_extension = ".lv2",
        .declares_tail = false,
#ifdef TAPLINE_HAS_LILV
        .open = open_lv2,
#endif
    };
}
