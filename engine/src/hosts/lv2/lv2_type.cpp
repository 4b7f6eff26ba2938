#ifdef TAPLINE_HAS_LILV

#include "hosts/lv2/lv2_type.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/core.h>
#include <lv2/atom/atom.h>
#include <lv2/buf-size/buf-size.h>
#include <lv2/midi/midi.h>
#include <lv2/options/options.h>
#include <lv2/presets/presets.h>
#include <lv2/resize-port/resize-port.h>
#include <lv2/state/state.h>
#include <lv2/time/time.h>
#include <lv2/units/units.h>
#include <lv2/worker/worker.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace tapline {
namespace {

/// LV2 can state a range as a share of the sample rate, which is not known yet. This rate stands in for it.
constexpr float nominal_rate = 48'000;

Lv2Node owned(LilvNode* node) {
    return {node, lilv().lilv_node_free};
}

std::string text_of(const LilvNode* node) {
    return node == nullptr ? "" : lilv().lilv_node_as_string(node);
}

/// Returns the text of each node, and frees the collection.
std::vector<std::string> texts_of(LilvNodes* nodes) {
    std::vector<std::string> texts;
    for (LilvIter* at = lilv().lilv_nodes_begin(nodes); !lilv().lilv_nodes_is_end(nodes, at);
         at = lilv().lilv_nodes_next(nodes, at)) {
        texts.push_back(text_of(lilv().lilv_nodes_get(nodes, at)));
    }
    lilv().lilv_nodes_free(nodes);
    return texts;
}

std::string spelt_unit(std::string_view uri) {
    static const std::map<std::string_view, std::string_view> spellings{{"db", "dB"},
                                                                        {"hz", "Hz"},
                                                                        {"khz", "kHz"},
                                                                        {"pc", "%"},
                                                                        {"cent", "cents"},
                                                                        {"frame", "frames"},
                                                                        {"semitone12TET", "semitones"},
                                                                        {"coef", ""}};
    const std::string_view prefix = LV2_UNITS_PREFIX;
    const std::string_view name = uri.starts_with(prefix) ? uri.substr(prefix.size()) : "";
    return std::string{spellings.contains(name) ? spellings.at(name) : name};
}

} // namespace

const Lilv& lilv() {
    static const Lilv loaded;
    return loaded;
}

LV2_URID UridMap::operator()(const char* uri) {
    const std::scoped_lock lock(mutex_);
    if (const auto known = ids_.find(uri); known != ids_.end()) {
        return known->second;
    }
    uris_.emplace_back(uri);
    return ids_[uris_.back()] = static_cast<LV2_URID>(uris_.size());
}

const char* UridMap::uri_of(LV2_URID id) {
    const std::scoped_lock lock(mutex_);
    return id >= 1 && id <= uris_.size() ? uris_[id - 1].c_str() : nullptr;
}

Lv2Type::Lv2Type(const Settings& settings) : world(lilv().lilv_world_new(), lilv().lilv_world_free) {
    find(settings);
    uri = text_of(lilv().lilv_plugin_get_uri(plugin));
    info.identity.name = text_of(owned(lilv().lilv_plugin_get_name(plugin)).get());
    info.identity.manufacturer = text_of(owned(lilv().lilv_plugin_get_author_name(plugin)).get());
    require_features();
    read_ports();
    read_presets();
}

Lv2Node Lv2Type::node(const char* text) const {
    return owned(lilv().lilv_new_uri(world.get(), text));
}

void Lv2Type::find(const Settings& settings) {
    const bool in_bundle = settings.has("path");
    if (in_bundle) {
        const std::filesystem::path bundle =
            std::filesystem::absolute(settings.text("path")).lexically_normal() / "";
        if (std::error_code error; !std::filesystem::exists(bundle / "manifest.ttl", error)) {
            throw Error(ErrorCode::file_unreadable,
                        fmt::format("'{}' is not an LV2 bundle; name the folder that holds manifest.ttl",
                                    settings.text("path")),
                        "path");
        }
        lilv().lilv_world_load_bundle(
            world.get(), owned(lilv().lilv_new_file_uri(world.get(), nullptr, bundle.c_str())).get());
    } else if (settings.has("uri")) {
        lilv().lilv_world_load_all(world.get());
    } else {
        throw Error(ErrorCode::missing_field, "an lv2 node needs a 'uri', or the 'path' of a bundle", "uri");
    }
    const LilvPlugins* all = lilv().lilv_world_get_all_plugins(world.get());
    std::vector<std::string> uris;
    for (LilvIter* at = lilv().lilv_plugins_begin(all); !lilv().lilv_plugins_is_end(all, at);
         at = lilv().lilv_plugins_next(all, at)) {
        plugin = lilv().lilv_plugins_get(all, at);
        uris.push_back(text_of(lilv().lilv_plugin_get_uri(plugin)));
        if (settings.has("uri") ? uris.back() == settings.text("uri") : lilv().lilv_plugins_size(all) == 1) {
            return;
        }
    }
    const std::string wanted = settings.has("uri") ? settings.text("uri") : "";
    if (in_bundle) {
        throw Error(ErrorCode::unknown_type,
                    fmt::format("'uri' must name one of the bundle's plugins; {}", suggest(wanted, uris)),
                    "uri");
    }
    const std::string near = suggest(wanted, uris);
    throw Error(ErrorCode::unknown_type,
                fmt::format("no LV2 plugin '{}' is installed; {}", wanted,
                            near.ends_with('?') ? near : "see `lv2ls`, or give the 'path' of its bundle"),
                "uri");
}

void Lv2Type::require_features() const {
    constexpr std::array<std::string_view, 9> offered{LV2_URID__map,
                                                      LV2_URID__unmap,
                                                      LV2_WORKER__schedule,
                                                      LV2_OPTIONS__options,
                                                      LV2_BUF_SIZE__boundedBlockLength,
                                                      LV2_STATE__loadDefaultState,
                                                      LV2_CORE__inPlaceBroken,
                                                      LV2_CORE__isLive,
                                                      LV2_CORE__hardRTCapable};
    for (const std::string& feature : texts_of(lilv().lilv_plugin_get_required_features(plugin))) {
        if (std::ranges::count(offered, feature) == 0) {
            throw Error(
                ErrorCode::unsupported,
                fmt::format("the plugin requires <{}>, which this host lacks; make that feature optional",
                            feature),
                "uri");
        }
    }
}

Lv2Port Lv2Type::read_port(const LilvPort* port) const {
    const auto is_a = [&](const char* type) { return lilv().lilv_port_is_a(plugin, port, node(type).get()); };
    const auto takes = [&](const char* type) {
        return lilv().lilv_port_supports_event(plugin, port, node(type).get());
    };
    Lv2Port own{.is_input = is_a(LV2_CORE__InputPort),
                .symbol = text_of(lilv().lilv_port_get_symbol(plugin, port))};
    if (is_a(LV2_CORE__AudioPort)) {
        own.kind = Lv2Port::Kind::audio;
    } else if (is_a(LV2_CORE__ControlPort)) {
        own.kind = Lv2Port::Kind::control;
    } else if (is_a(LV2_CORE__CVPort)) {
        own.kind = Lv2Port::Kind::voltage;
    } else if (is_a(LV2_ATOM__AtomPort)) {
        own.kind = Lv2Port::Kind::atom;
        own.takes_midi = takes(LV2_MIDI__MidiEvent);
        own.takes_time = takes(LV2_TIME__Position);
        const Lv2Node least =
            owned(lilv().lilv_port_get(plugin, port, node(LV2_RESIZE_PORT__minimumSize).get()));
        own.least_bytes =
            least ? static_cast<std::size_t>(std::max(0, lilv().lilv_node_as_int(least.get()))) : 0;
    } else if (!lilv().lilv_port_has_property(plugin, port, node(LV2_CORE__connectionOptional).get())) {
        throw Error(ErrorCode::unsupported,
                    fmt::format("the plugin's port '{}' is not audio, control, CV or atom; make it optional",
                                own.symbol),
                    "uri");
    }
    return own;
}

PluginParameter Lv2Type::read_parameter(const LilvPort* port, float minimum, float maximum,
                                        float fallback) const {
    const auto is = [&](const char* property) {
        return lilv().lilv_port_has_property(plugin, port, node(property).get());
    };
    if (is(LV2_CORE__sampleRate)) {
        // Only the bounds are meant to be scaled, but many plugins state the default as a share too.
        fallback *= fallback >= minimum && fallback <= maximum ? nominal_rate : 1;
        minimum *= nominal_rate;
        maximum *= nominal_rate;
    }
    const std::string name = text_of(owned(lilv().lilv_port_get_name(plugin, port)).get());
    const bool toggled = is(LV2_CORE__toggled);
    PluginParameter parameter{
        .name = text_of(lilv().lilv_port_get_symbol(plugin, port)),
        .alias = name,
        .help = name,
        .unit =
            spelt_unit(text_of(owned(lilv().lilv_port_get(plugin, port, node(LV2_UNITS__unit).get())).get())),
        .minimum = toggled && std::isnan(minimum) ? 0 : as_written(minimum),
        .maximum = toggled && std::isnan(maximum) ? 1 : as_written(maximum),
        .fallback = as_written(fallback),
        .stepped = toggled || is(LV2_CORE__integer) || is(LV2_CORE__enumeration)};
    LilvScalePoints* points = lilv().lilv_port_get_scale_points(plugin, port);
    for (LilvIter* at = lilv().lilv_scale_points_begin(points); !lilv().lilv_scale_points_is_end(points, at);
         at = lilv().lilv_scale_points_next(points, at)) {
        const LilvScalePoint* point = lilv().lilv_scale_points_get(points, at);
        parameter.labels.emplace_back(
            text_of(lilv().lilv_scale_point_get_label(point)),
            as_written(lilv().lilv_node_as_float(lilv().lilv_scale_point_get_value(point))));
    }
    lilv().lilv_scale_points_free(points);
    std::ranges::sort(parameter.labels, {},
                      [](const auto& label) { return std::tie(label.second, label.first); });
    return parameter;
}

void Lv2Type::read_ports() {
    const std::uint32_t count = lilv().lilv_plugin_get_num_ports(plugin);
    std::vector<float> minimums(count);
    std::vector<float> maximums(count);
    std::vector<float> fallbacks(count);
    lilv().lilv_plugin_get_port_ranges_float(plugin, minimums.data(), maximums.data(), fallbacks.data());
    std::vector<std::uint32_t> side_chain;
    for (std::uint32_t index = 0; index < count; ++index) {
        const LilvPort* port = lilv().lilv_plugin_get_port_by_index(plugin, index);
        Lv2Port& own = ports.emplace_back(read_port(port));
        own.fallback = std::isnan(fallbacks[index]) ? 0 : fallbacks[index];
        if (own.kind == Lv2Port::Kind::audio) {
            const bool aside =
                lilv().lilv_port_has_property(plugin, port, node(LV2_CORE_PREFIX "isSideChain").get());
            std::vector<std::uint32_t>& heard = aside ? side_chain : input_ports;
            (own.is_input ? heard : output_ports).push_back(index);
        } else if (own.kind == Lv2Port::Kind::control && own.is_input) {
            parameter_ports.push_back(index);
            info.parameters.push_back(
                read_parameter(port, minimums[index], maximums[index], fallbacks[index]));
            own.fallback = static_cast<float>(
                nearest_value(field_of(info.parameters.back()), info.parameters.back().fallback));
        } else if (own.takes_midi) {
            info.midi_cables += own.is_input ? 1 : 0;
            info.sends_midi |= !own.is_input;
        }
    }
    info.add_bus(Side::input, "", input_ports.size(), true);
    info.add_bus(Side::input, "", side_chain.size(), false);
    info.add_bus(Side::output, "", output_ports.size(), true);
    input_ports.insert(input_ports.end(), side_chain.begin(), side_chain.end());
    if (const std::uint32_t index = lilv().lilv_plugin_has_latency(plugin)
                                        ? lilv().lilv_plugin_get_latency_port_index(plugin)
                                        : count;
        index < count) {
        latency_port = index;
    }
}

void Lv2Type::read_presets() {
    std::map<std::string, Lv2Node> by_name;
    std::vector<std::string> uris =
        texts_of(lilv().lilv_plugin_get_related(plugin, node(LV2_PRESETS__Preset).get()));
    std::ranges::sort(uris);
    for (const std::string& preset_uri : uris) {
        Lv2Node preset = node(preset_uri.c_str());
        lilv().lilv_world_load_resource(world.get(), preset.get());
        const Lv2Node label = owned(
            lilv().lilv_world_get(world.get(), preset.get(), node(LILV_NS_RDFS "label").get(), nullptr));
        by_name.emplace(label && !by_name.contains(text_of(label.get())) ? text_of(label.get()) : preset_uri,
                        std::move(preset));
    }
    for (auto& [name, preset] : by_name) {
        if (const Lv2State state = state_named(preset.get())) {
            info.presets.emplace_back(name, values_in(*state));
            presets.push_back(std::move(preset));
        }
    }
}

Lv2State Lv2Type::state_named(const LilvNode* name) {
    return {lilv().lilv_state_new_from_world(world.get(), &urids.map, name), lilv().lilv_state_free};
}

Lv2State Lv2Type::state_from(const std::string& text) {
    Lv2State state{lilv().lilv_state_new_from_string(world.get(), &urids.map, text.c_str()),
                   lilv().lilv_state_free};
    if (!state || text_of(lilv().lilv_state_get_plugin_uri(state.get())) != uri) {
        throw Error(ErrorCode::invalid_value,
                    "this is not a state of that plugin; save one with `tapline render`");
    }
    return state;
}

std::map<std::size_t, double> Lv2Type::values_in(const LilvState& state) {
    struct Reading {
        Lv2Type& type;
        std::map<std::size_t, double> values;
    } reading{*this, {}};
    const auto take = [](const char* symbol, void* data, const void* value, std::uint32_t /*size*/,
                         std::uint32_t kind) {
        auto& [type, values] = *static_cast<Reading*>(data);
        const auto found = std::ranges::find(type.info.parameters, symbol, &PluginParameter::name);
        if (found == type.info.parameters.end()) {
            return;
        }
        const auto index = static_cast<std::size_t>(found - type.info.parameters.begin());
        if (kind == type.urids(LV2_ATOM__Float)) {
            values[index] = as_written(*static_cast<const float*>(value));
        } else if (kind == type.urids(LV2_ATOM__Double)) {
            values[index] = *static_cast<const double*>(value);
        } else if (kind == type.urids(LV2_ATOM__Int) || kind == type.urids(LV2_ATOM__Bool)) {
            values[index] = *static_cast<const std::int32_t*>(value);
        }
    };
    lilv().lilv_state_emit_port_values(&state, take, &reading);
    return std::move(reading.values);
}

} // namespace tapline

#endif
