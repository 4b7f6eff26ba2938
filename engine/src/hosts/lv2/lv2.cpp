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
                    .help = "The plugin's URI; with `path`, the bundle's only plugin, unless set"},
                   plugin_path_field("A bundle that is not installed", false),
                   {.name = "preset", .kind = FieldKind::text, .help = "One of its presets, by name"},
                   {.name = "properties",
                    .kind = FieldKind::named_values,
                    .help = "Strings for its properties, by name"},
                   {.name = "files",
                    .kind = FieldKind::named_values,
                    .help = "Paths for its properties, such as a sample, by name",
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
