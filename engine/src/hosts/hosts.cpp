#include "hosts/command/command.hpp"
#include "hosts/plugin.hpp"
#include "hosts/plugin_format.hpp"
#include "hosts/written_form.hpp"

#include <tapline/hosts/hosts.hpp>

#include <fmt/format.h>

namespace tapline {
namespace {

UnitDescription node_description_of(const PluginFormat& format) {
    UnitDescription description{
        .type = std::string{format.name}, .help = std::string{format.help}, .fields = format.fields};
    description.fields.insert(
        description.fields.end(),
        {{.name = "params",
          .kind = FieldKind::named_values,
          .help = "Parameters by name, as the plugin shows them",
          .choices = written_form_keys()},
         {.name = "state", .kind = FieldKind::path, .help = "A saved state, as `tapline render` writes it"},
         {.name = "channels",
          .kind = FieldKind::named_values,
          .help = "The channels of buses, by name; those of what is connected, unless set"},
         {.name = "meters",
          .kind = FieldKind::texts,
          .help = "Output parameters, each of which gets an output bus and is logged"},
         {.name = "offline",
          .kind = FieldKind::boolean,
          .help = "Tell it that it need not keep up with real time",
          .fallback = "false"},
         {.name = "stress",
          .kind = FieldKind::choice,
          .help = "Call it in an unusual way that its format allows",
          .fallback = "none",
          .choices = stress_names()},
         {.name = "empty_blocks",
          .kind = FieldKind::boolean,
          .help = "Also call it with no frames before each block, as some hosts do",
          .fallback = "false"}});
    return description;
}

std::unique_ptr<Unit> load_plugin(const PluginFormat& format, const Settings& settings) {
    if (!format.is_built_in()) {
        throw Error(ErrorCode::unsupported,
                    fmt::format("this build cannot host {}; install {} and build it again", format.name,
                                format.package),
                    "type");
    }
    return make_plugin_unit(format, settings);
}

} // namespace

void add_hosts(Registry& registry) {
    for (const PluginFormat& format : plugin_formats()) {
        registry.add(node_description_of(format),
                     [&format](const Settings& settings) { return load_plugin(format, settings); });
        registry.set_source(format.name, {.kind = UnitSource::Kind::tapline});
    }
    add_command(registry);
    registry.set_source(command_type, {.kind = UnitSource::Kind::tapline});
}

bool is_host_type(std::string_view type) {
    return find_plugin_format(type) != nullptr || type == command_type;
}

} // namespace tapline
