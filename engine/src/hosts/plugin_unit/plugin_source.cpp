#include "hosts/plugin_unit/plugin_source.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <sstream>

namespace tapline {
namespace {

std::string read_bytes(const Settings& settings, const std::string& field, std::string_view fix) {
    std::ostringstream bytes;
    if (const std::ifstream file(settings.text(field), std::ios::binary); !file || !(bytes << file.rdbuf())) {
        throw Error(ErrorCode::file_unreadable,
                    fmt::format("cannot read a {} from '{}'; {}", field, settings.text(field), fix), field);
    }
    return bytes.str();
}

} // namespace

void blame_field_for(const std::string& field, const std::function<void()>& step) {
    try {
        step();
    } catch (const Error& error) {
        throw Error(error.code(), error.what(), field);
    }
}

bool takes_preset_files(const PluginFormat& format) {
    const auto field = std::ranges::find(format.fields, "preset", &Field::name);
    return field != format.fields.end() && field->kind == FieldKind::path;
}

PluginSource::PluginSource(const PluginFormat& format, const Settings& settings)
    : type_(format.open(settings)) {
    if (settings.has("preset") && takes_preset_files(format)) {
        states_.emplace_back("preset",
                             read_bytes(settings, "preset", "name one of the plugin's preset files"));
    }
    if (settings.has("state")) {
        states_.emplace_back("state",
                             read_bytes(settings, "state", "name a file that `tapline render` wrote"));
    }
}

std::unique_ptr<Plugin> PluginSource::make_blank() {
    std::unique_ptr<Plugin> plugin = type_->instantiate();
    threads_.settle();
    return plugin;
}

std::unique_ptr<Plugin> PluginSource::make() {
    std::unique_ptr<Plugin> plugin = make_blank();
    load(*plugin);
    set_values(*plugin);
    return plugin;
}

void PluginSource::load(Plugin& plugin) {
    if (preset_) {
        blame_field_for("preset", [&] { plugin.load_preset(*preset_); });
    }
    for (const auto& state : states_) {
        blame_field_for(state.first, [&] { plugin.restore(state.second); });
    }
    threads_.settle();
}

void PluginSource::set_values(Plugin& plugin) {
    for (const PluginChange& change : values_) {
        plugin.set(change.parameter, change.value);
        threads_.settle();
    }
}

void PluginSource::add_value(std::size_t parameter, double value) {
    values_.push_back({.parameter = parameter, .value = value});
    // A program changes other parameters, so it must not come after them.
    std::ranges::sort(values_, {}, [&](const PluginChange& change) {
        return std::pair{!info().parameters[change.parameter].traits.is_program, change.parameter};
    });
}

void PluginSource::replace_state(const std::string& state) {
    states_ = {{"state", state}};
    values_.clear();
}

} // namespace tapline
