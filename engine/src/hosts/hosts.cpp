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
          .help = "The starting values of the plugin's parameters, by name. Write each value as the plugin "
                  "displays it",
          .choices = written_form_keys()},
         {.name = "state",
          .kind = FieldKind::path,
          .help = "A file of saved plugin state to load, such as one that `tapline render` wrote"},
         {.name = "channels",
          .kind = FieldKind::named_values,
          .help = "The channel count of each bus, by the bus's name. By default, a bus is offered the "
                  "channel count of the signal that is connected to it"},
         {.name = "meters",
          .kind = FieldKind::texts,
          .help = "The names of the plugin's output parameters (meters) to read. Each meter gets an output "
                  "bus, and its changes are logged"},
         {.name = "offline",
          .kind = FieldKind::boolean,
          .help =
              "Whether to tell the plugin that it renders offline, and so need not keep up with real time",
          .fallback = "false"},
         {.name = "stress",
          .kind = FieldKind::choice,
          .help = "Tests the plugin by calling it in an unusual way that its plugin format allows",
          .fallback = "none",
          .choices = stress_names()},
         {.name = "empty_blocks",
          .kind = FieldKind::boolean,
          .help = "Whether to also call the plugin with a block of zero frames before each block, as some "
                  "hosts do",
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
